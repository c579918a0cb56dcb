//! From data to the posterior of any family's parameters.

use std::sync::Arc;

use super::regression::Regression;
use super::table::Counts;
use super::{Family, Normal};
use crate::gaussian::{Design, Moments};
use crate::{Dataset, Likelihood, Scale};

/// A scale of ranks is jagged, so its slope is taken over this much to each side.
const WINDOW: f64 = 0.25;
/// The points to each side of a normal's mean at which it is summed, and the spreads between them.
const POINTS: i32 = 20;
const STEP: f64 = 0.25;

/// Complete data under a likelihood.
#[derive(Debug)]
pub struct Parameters {
    data: Arc<Dataset>,
    likelihood: Option<Likelihood>,
    measured: Option<(Arc<Design>, Moments)>,
}

impl Parameters {
    /// Tables get the `likelihood`'s prior, or else BDeu's with its size averaged out. With no `scale`, a
    /// measurement's bins are categories.
    pub fn new(data: Arc<Dataset>, likelihood: Option<Likelihood>, scale: Option<Scale>) -> Self {
        let design = scale.map(|scale| Arc::new(Design::new(&data, scale)));
        let measured = design.map(|design| (design.clone(), Moments::new(&design, &data)));
        Self::of(data, likelihood, measured)
    }

    pub(crate) fn of(
        data: Arc<Dataset>,
        likelihood: Option<Likelihood>,
        measured: Option<(Arc<Design>, Moments)>,
    ) -> Self {
        Self { data, likelihood, measured }
    }

    /// The scales of its measurements.
    pub fn units(&self) -> Units {
        Units(self.measured.as_ref().map(|(design, _)| design.clone()))
    }

    /// `parents` ascend.
    pub fn family(&self, child: usize, parents: &[usize]) -> Family {
        let units = self.units();
        let (measured, mut given): (Vec<_>, Vec<_>) =
            parents.iter().partition(|&&parent| units.is_measured(parent));
        let regression = |node: usize, given: &[usize]| {
            let (design, moments) = self.measured.as_ref()?;
            let given = given.iter().map(|&own| (own, self.data.states(own))).collect();
            Some(Regression::new((design, moments), child, node, given))
        };
        if units.is_measured(child) {
            return Family::new(child, parents, None, Vec::from_iter(regression(child, parents)));
        }
        let counts = Counts::new(&self.data, child, &given, self.likelihood);
        given.push(child);
        let next = |node: usize| {
            given.push(node);
            regression(node, &given[..given.len() - 1])
        };
        Family::new(child, parents, Some(counts), measured.into_iter().filter_map(next).collect())
    }
}

/// Between measurements' own units and the model's scale. The default has no measurements.
#[derive(Debug, Clone, Default)]
pub struct Units(Option<Arc<Design>>);

impl Units {
    /// Whether a variable is modelled as a measurement.
    pub fn is_measured(&self, node: usize) -> bool {
        self.0.as_ref().is_some_and(|design| design.is_measured(node))
    }

    /// Whether normal scores stand in for its values.
    pub fn is_ranked(&self, node: usize) -> bool {
        self.0.as_ref().is_some_and(|design| design.is_ranked(node))
    }

    /// A value as the model has it. A state stays as it is.
    pub fn scaled(&self, node: usize, value: f64) -> f64 {
        self.0.as_ref().map_or(value, |design| design.scaled(node, value))
    }

    /// The inverse of [`Units::scaled`].
    pub fn unscaled(&self, node: usize, value: f64) -> f64 {
        self.0.as_ref().map_or(value, |design| design.unscaled(node, value))
    }

    /// The own units to one of the model's, about a `scaled` value.
    pub fn slope(&self, node: usize, scaled: f64) -> f64 {
        let [low, high] = [-WINDOW, WINDOW].map(|step| self.unscaled(node, scaled + step));
        if high > low { (high - low) / (2.0 * WINDOW) } else { 1.0 }
    }

    /// A mixture's mean and standard deviation in the variable's own units.
    pub fn moments(&self, node: usize, mixture: &[Normal]) -> [f64; 2] {
        if !self.is_ranked(node) {
            let Normal { mean, spread, .. } = Normal::merged(mixture);
            return [self.unscaled(node, mean), spread * self.slope(node, mean)];
        }
        let mut points = Vec::new();
        for step in (-POINTS..=POINTS).map(|step| f64::from(step) * STEP) {
            let density = libm::exp(-0.5 * step * step);
            points.extend(mixture.iter().map(|own| Normal {
                weight: own.weight * density,
                mean: self.unscaled(node, own.mean + step * own.spread),
                spread: 0.0,
            }));
        }
        let Normal { mean, spread, .. } = Normal::merged(&points);
        [mean, spread]
    }

    /// The value, in the variable's own units, that has a `share` of a mixture below it.
    pub fn quantile(&self, node: usize, mixture: &[Normal], share: f64) -> f64 {
        let whole = Normal::merged(mixture);
        let below = |value: f64| {
            let tail = |own: &Normal| (own.mean - value) / (own.spread * std::f64::consts::SQRT_2);
            mixture.iter().map(|own| own.weight * 0.5 * libm::erfc(tail(own))).sum::<f64>()
        };
        // By Chebyshev's inequality, under 1% lies beyond this.
        let (mut middle, mut step) = (whole.mean, 5.0 * whole.spread);
        for _ in 0..24 {
            middle += if below(middle) < share * whole.weight { step } else { -step };
            step /= 2.0;
        }
        self.unscaled(node, middle)
    }
}
