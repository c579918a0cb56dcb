//! The family of distributions that chains are tempered through.

use crate::Target;
use crate::state::State;

/// What free classes pay for each layer of slack where the layered prior is switched off. Without
/// it, the many ways to spread the classes would outweigh the graph.
const SLACK_COST: f64 = 0.7;
/// A flattened likelihood no longer keeps out needless edges, so they are made dearer instead. Without the data, each
/// costs this much, as a parameter or two would in a small table.
const FLAT_EDGE_COST: f64 = 2.0;
/// What an edge that the prior rules out costs halfway to `sparse`. The cost grows without bound towards the
/// posterior, where such an edge is impossible.
const VIOLATION_COST: f64 = 4.0;

/// The weights of the parts of a log density, which are their inverse temperatures.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Tempering {
    pub likelihood: f64,
    pub family_prior: f64,
    /// Added to the log density for each edge.
    pub edge: f64,
    pub layered: f64,
    slack: f64,
    violation: f64,
}

impl Tempering {
    /// The likelihood to the power `likelihood`, and a layered prior blended with `sparse`, having
    /// the share `layered`. With both at 1 this is the posterior.
    pub fn new(target: &Target, likelihood: f64, layered: f64) -> Self {
        let (layered, unlayered) =
            if target.prior.is_layered() { (layered, 1.0 - layered) } else { (0.0, 0.0) };
        Self {
            likelihood,
            family_prior: 1.0,
            edge: unlayered * target.log_stand_in_edge()
                - FLAT_EDGE_COST * (1.0 - likelihood).max(0.0),
            layered,
            slack: -SLACK_COST * unlayered,
            violation: -VIOLATION_COST * layered / (unlayered + 1e-12),
        }
    }

    /// A point of an annealing schedule, which has these weights at a `heat` of 1 and is the posterior at 0.
    pub fn between(target: &Target, likelihood: f64, layered: f64, heat: f64) -> Self {
        Self::new(target, libm::pow(likelihood, heat), 1.0 - heat * (1.0 - layered))
    }

    /// The whole density to the power `power`.
    pub fn raised(self, power: f64) -> Self {
        Self {
            likelihood: self.likelihood * power,
            family_prior: self.family_prior * power,
            edge: self.edge * power,
            layered: self.layered * power,
            slack: self.slack * power,
            violation: self.violation * power,
        }
    }

    #[inline]
    pub fn log_layered(&self, state: &State) -> f64 {
        let blocks = state.block_score();
        if blocks.log_rest == f64::NEG_INFINITY {
            return blocks.log_rest;
        }
        self.layered * blocks.log_rest
            + self.violation * blocks.violations as f64
            + self.slack * state.total_slack() as f64
    }

    /// `unlayered` is the state's log prior without its layered part.
    #[inline]
    pub fn log_prior(&self, state: &State, unlayered: f64) -> f64 {
        self.family_prior * unlayered
            + self.edge * state.dag().edge_count() as f64
            + self.log_layered(state)
    }

    pub fn log_density(&self, state: &State, target: &Target) -> f64 {
        let log_prior = self.log_prior(state, target.prior.log_unlayered(state.dag()));
        self.likelihood * state.log_likelihood() + log_prior
    }
}
