//! The ways in which a drawn network's continuous variables can act on their children.

use crate::Random;

/// A line, a saturation, a V, a wave, a hinge and a bump.
const BENDS: [fn(f64) -> f64; 6] = [
    |x| x,
    |x| libm::tanh(2.0 * x),
    f64::abs,
    |x| libm::sin(1.5 * x),
    |x| x.max(0.0),
    |x| libm::exp(-x * x),
];
/// The cuts of a five-point scale, and the standard deviation of each scale's shift.
const LIKERT_CUTS: [f64; 4] = [-1.3, -0.45, 0.45, 1.3];
const LIKERT_SHIFT: f64 = 0.3;

/// How the continuous variables of a [`MixedNetwork`](super::MixedNetwork) act, and how they are seen.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Relations {
    /// Along straight lines.
    #[default]
    Linear,
    /// Each edge has one of six curves, of which some rise and fall.
    Bent,
    /// A child's first two continuous parents act through the product of their `tanh`. Half the time the second has no
    /// line beside that.
    Product,
    /// Along straight lines, but each is seen only on a five-point scale.
    Likert,
}

impl Relations {
    /// What each of a child's continuous `parents` gives it in place of its own standardised values, with the variance
    /// 1 again if those are normal. `None` leaves the values as they are.
    pub(super) fn terms(self, parents: &[&[f64]], random: &mut Random) -> Vec<Option<Vec<f64>>> {
        let mut terms = vec![None; parents.len()];
        match (self, parents) {
            (Self::Bent, _) => {
                for (term, values) in terms.iter_mut().zip(parents) {
                    let bend = BENDS[random.below(BENDS.len())];
                    let (mean, spread) = under_a_normal(bend);
                    *term =
                        Some(values.iter().map(|&value| (bend(value) - mean) / spread).collect());
                }
            }
            (Self::Product, [first, second, ..]) => {
                let spread = under_a_normal(libm::tanh).1.powi(2);
                terms[0] = Some(
                    first
                        .iter()
                        .zip(*second)
                        .map(|(&a, &b)| libm::tanh(a) * libm::tanh(b) / spread)
                        .collect(),
                );
                terms[1] = (random.below(2) == 0).then(|| vec![0.0; second.len()]);
            }
            _ => (),
        }
        terms
    }
}

/// The four cuts of one five-point scale.
pub(super) fn likert_cuts(random: &mut Random) -> [f64; 4] {
    let shift = LIKERT_SHIFT * random.gaussian();
    LIKERT_CUTS.map(|cut| cut + shift)
}

/// The mean and standard deviation of a function of a standard normal variable.
fn under_a_normal(function: fn(f64) -> f64) -> (f64, f64) {
    let points = || {
        (-120..=120)
            .map(|step| f64::from(step) / 20.0)
            .map(|x| (function(x), libm::exp(-0.5 * x * x)))
    };
    let total: f64 = points().map(|(_, weight)| weight).sum();
    let mean = points().map(|(value, weight)| weight * value).sum::<f64>() / total;
    (
        mean,
        (points().map(|(value, weight)| weight * (value - mean).powi(2)).sum::<f64>() / total)
            .sqrt(),
    )
}
