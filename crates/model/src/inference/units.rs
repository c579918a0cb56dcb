//! Between a continuous variable's own units and the scale on which it is modelled.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::Normal;

/// A scale of ranks is jagged, so its slope is taken over this much to each side.
const WINDOW: f64 = 0.25;
/// The points to each side of a normal's mean at which it is summed, and the spreads between them.
const POINTS: i32 = 20;
const STEP: f64 = 0.25;

/// An increasing function of each continuous variable, such as its log, on which a likelihood models it.
pub trait Transform: Debug + Send + Sync + RefUnwindSafe {
    /// A value as the model has it. A categorical variable's state must stay as it is.
    fn scaled(&self, node: usize, value: f64) -> f64;

    /// The inverse of [`Transform::scaled`].
    fn unscaled(&self, node: usize, value: f64) -> f64;

    /// Whether it only shifts and stretches a variable, so that a mean can be transformed back directly.
    fn is_linear(&self, _node: usize) -> bool {
        false
    }

    /// Whether it goes by ranks, so that a value beyond the table's counts as the nearest that the table has.
    fn is_ranked(&self, _node: usize) -> bool {
        false
    }
}

/// Converts values and distributions between the table's units and the model's scale. By default they are the same.
#[derive(Debug, Clone, Default)]
pub struct Units(Option<Arc<dyn Transform>>);

impl Units {
    /// For a model of transformed values.
    pub fn new(transform: Arc<dyn Transform>) -> Self {
        Self(Some(transform))
    }

    /// Whether normal scores stand in for its values.
    pub fn is_ranked(&self, node: usize) -> bool {
        self.0.as_ref().is_some_and(|transform| transform.is_ranked(node))
    }

    /// A value as the model has it. A state stays as it is.
    pub fn scaled(&self, node: usize, value: f64) -> f64 {
        self.0.as_ref().map_or(value, |transform| transform.scaled(node, value))
    }

    /// The inverse of [`Units::scaled`].
    pub fn unscaled(&self, node: usize, value: f64) -> f64 {
        self.0.as_ref().map_or(value, |transform| transform.unscaled(node, value))
    }

    /// The own units to one of the model's, about a `scaled` value.
    pub fn slope(&self, node: usize, scaled: f64) -> f64 {
        let [low, high] = [-WINDOW, WINDOW].map(|step| self.unscaled(node, scaled + step));
        if high > low { (high - low) / (2.0 * WINDOW) } else { 1.0 }
    }

    /// A mixture's mean and standard deviation in the variable's own units.
    pub fn moments(&self, node: usize, mixture: &[Normal]) -> [f64; 2] {
        if self.0.as_ref().is_none_or(|transform| transform.is_linear(node)) {
            let Normal { mean, spread, .. } = Normal::merged(mixture);
            return [self.unscaled(node, mean), spread * self.slope(node, mean)];
        }
        let mut points = Vec::new();
        for step in (-POINTS..=POINTS).map(|step| f64::from(step) * STEP) {
            let density = libm::exp(-0.5 * step * step);
            points.extend(mixture.iter().map(|normal| Normal {
                weight: normal.weight * density,
                mean: self.unscaled(node, normal.mean + step * normal.spread),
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
            let tail = |normal: &Normal| {
                (normal.mean - value) / (normal.spread * std::f64::consts::SQRT_2)
            };
            mixture.iter().map(|normal| normal.weight * 0.5 * libm::erfc(tail(normal))).sum::<f64>()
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
