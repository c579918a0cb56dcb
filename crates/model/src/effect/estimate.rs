//! A number with its uncertainty.

use crate::special::student_quantile;

/// With fewer degrees of freedom, a variance says next to nothing.
const LEAST_FREEDOM: f64 = 3.0;

/// An estimate whose error follows Student's t.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimate {
    /// The estimate itself.
    pub value: f64,
    /// The square of its standard error.
    pub variance: f64,
    /// The degrees of freedom of that variance.
    pub freedom: f64,
}

impl Estimate {
    /// The interval that misses the truth with this probability.
    pub fn interval(&self, miss: f64) -> [f64; 2] {
        let reach = student_quantile(1.0 - miss / 2.0, self.freedom.max(LEAST_FREEDOM));
        [-reach, reach].map(|reach| self.value + reach * self.variance.sqrt())
    }

    /// Rubin's rules, for estimates from several imputations or graphs. Each comes with its number of draws.
    pub fn pooled(all: &[(usize, Self)]) -> Self {
        let draws = all.iter().map(|&(draws, _)| draws).sum::<usize>() as f64;
        let mean = |of: &dyn Fn(&Self) -> f64| {
            all.iter().map(|(count, estimate)| *count as f64 * of(estimate)).sum::<f64>() / draws
        };
        let (value, within) = (mean(&|one| one.value), mean(&|one| one.variance));
        let others = (draws - 1.0).max(1.0);
        let between =
            mean(&|one| (one.value - value) * (one.value - value)) * (draws + 1.0) / others;
        let variance = within + between;
        // Satterthwaite's approximation, for a sum of two variances.
        let noise = within * within / mean(&|one| one.freedom) + between * between / others;
        Self { value, variance, freedom: variance * variance / noise.max(f64::MIN_POSITIVE) }
    }

    /// The robustness value of Cinelli and Hazlett (2020), from so many `cases`: the share of what is unexplained in
    /// both the treatment and the outcome that a confounder would need, to bring the estimate to 0.
    pub fn robustness(&self, cases: f64) -> f64 {
        let size = self.value * self.value / (self.variance * cases).max(f64::MIN_POSITIVE);
        2.0 / (1.0 + (1.0 + 4.0 / size).sqrt())
    }

    pub(super) fn scaled(self, unit: f64) -> Self {
        Self { value: self.value * unit, variance: self.variance * unit * unit, ..self }
    }

    pub(super) fn shifted(self, centre: f64) -> Self {
        Self { value: self.value + centre, ..self }
    }
}
