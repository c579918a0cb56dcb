//! A second scale for a variable that is far from normal, such as one that was set to random, even steps.
//!
//! With normal noise alone, a curve from its effects could mimic its shape, and would gain by that. The graph would
//! then make it their child, and link it to their other causes. A regression of its normal scores has that shape
//! anyway.

use crate::Scale;
use crate::gaussian::{Scaling, Weighted};

/// The slope of the scale is taken over this much to each side, in normal scores, since ranks are jagged.
const WINDOW: f64 = 0.25;
/// What it costs to estimate the scale, in log likelihood. A normal sample gains about a third of this by chance.
const COST: f64 = 15.0;

#[derive(Debug, Clone)]
pub(super) struct NormalScores {
    pub scaling: Scaling,
    /// The mean log Jacobian.
    for_a_case: f64,
}

impl NormalScores {
    /// For standardised values. `None` unless they gain clearly.
    pub fn of(values: Vec<Weighted>) -> Option<Self> {
        let scaling = Scaling::new(values.clone(), Scale::Normal).thinned();
        let log_slope = |value: f64| {
            let score = scaling.apply(value);
            libm::log(
                (scaling.undo(score + WINDOW) - scaling.undo(score - WINDOW)) / (2.0 * WINDOW),
            )
        };
        let (cases, gain) = values.iter().fold((0.0, 0.0), |(all, gain), &(value, cases)| {
            (all + cases, gain - cases * log_slope(value))
        });
        (gain.is_finite() && gain > 2.0 * COST).then(|| Self { for_a_case: gain / cases, scaling })
    }

    /// What makes a log likelihood of so many normal scores comparable with one on the variable's own scale.
    #[inline]
    pub fn log_odds(&self, cases: f64) -> f64 {
        cases * self.for_a_case - COST
    }
}
