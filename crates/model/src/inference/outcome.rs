//! What an inference gives.

use crate::special::log_sum;

/// One normal distribution in a mixture.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Normal {
    /// Its share.
    pub weight: f64,
    /// Its mean.
    pub mean: f64,
    /// Its standard deviation.
    pub spread: f64,
}

impl Normal {
    /// That of the distribution alone, without its weight.
    #[inline]
    pub fn log_density(&self, value: f64) -> f64 {
        let distance = (value - self.mean) / self.spread;
        -0.5 * distance * distance - libm::log(self.spread * std::f64::consts::TAU.sqrt())
    }

    /// The log density of a mixture whose weights sum to 1.
    pub fn log_mixture_density(mixture: &[Self], value: f64) -> f64 {
        log_sum(mixture.iter().map(|normal| libm::log(normal.weight) + normal.log_density(value)))
    }

    /// The one with the weight, mean and variance of them all.
    pub fn merged(all: &[Self]) -> Self {
        let sum = |term: &dyn Fn(&Self) -> f64| {
            all.iter().map(|normal| normal.weight * term(normal)).sum()
        };
        let weight: f64 = sum(&|_| 1.0);
        let mean = sum(&|normal| normal.mean) / weight;
        let squares: f64 = sum(&|normal| normal.spread.powi(2) + (normal.mean - mean).powi(2));
        Self { weight, mean, spread: (squares / weight).sqrt() }
    }

    /// Neighbours merged, until there are about `most`.
    pub fn thinned(mut all: Vec<Self>, most: usize) -> Vec<Self> {
        all.retain(|normal| normal.weight > 0.0);
        if all.len() <= most {
            return all;
        }
        all.sort_by(|a, b| a.mean.total_cmp(&b.mean));
        let (share, mut held) = (Self::merged(&all).weight / most as f64, 0.0);
        let is_last = |normal: &Self| {
            held = if held < share { held + normal.weight } else { normal.weight };
            held >= share
        };
        all.split_inclusive(is_last).map(Self::merged).collect()
    }
}

/// One variable's distribution.
#[derive(Debug, Clone, PartialEq)]
pub enum Marginal {
    /// The probability of each state.
    Category(Vec<f64>),
    /// A mixture, on the model's scale.
    Measurement(Vec<Normal>),
}

impl Marginal {
    /// Adds another of the same variable. An empty one takes on its kind.
    pub fn add(&mut self, weight: f64, other: &Self) {
        match (&mut *self, other) {
            (Self::Category(sums), Self::Category(chances)) => {
                sums.resize(chances.len(), 0.0);
                sums.iter_mut().zip(chances).for_each(|(sum, chance)| *sum += weight * chance);
            }
            (Self::Measurement(all), Self::Measurement(more)) => all.extend(
                more.iter().map(|&normal| Normal { weight: weight * normal.weight, ..normal }),
            ),
            (_, Self::Measurement(_)) => {
                *self = Self::Measurement(Vec::new());
                self.add(weight, other);
            }
            (_, Self::Category(_)) => (),
        }
    }

    /// The probabilities, or the mean.
    pub fn summary(&self) -> Vec<f64> {
        match self {
            Self::Category(chances) => chances.clone(),
            Self::Measurement(parts) => vec![Normal::merged(parts).mean],
        }
    }
}

impl Default for Marginal {
    fn default() -> Self {
        Self::Category(Vec::new())
    }
}

/// What an inference gives.
#[derive(Debug, Clone, PartialEq)]
pub struct Outcome {
    /// The log probability, or density, of what was seen. If that is impossible, the rest means nothing.
    pub log_evidence: f64,
    /// The target's; empty without one.
    pub marginal: Marginal,
    /// If it was sampled, the largest standard error in the marginal's summary.
    pub error: Option<f64>,
    /// The effort, in steps of some nanoseconds. Budgets count this, so that no result depends on a clock.
    pub work: usize,
}
