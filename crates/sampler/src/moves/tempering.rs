//! The family of distributions that chains are tempered through.

use crate::Target;
use crate::state::State;

/// What free classes pay for each layer of slack where the layered prior is switched off. Without
/// it, the many ways to spread the classes would outweigh the graph.
const SLACK_COST: f64 = 0.7;

/// Weights for the parts of a log density.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Tempering {
    pub likelihood: f64,
    pub family_prior: f64,
    pub edge: f64,
    pub layered: f64,
    slack: f64,
    violation: f64,
}

/// The parts that a [`Tempering`] weighs, but for the layered ones, which the state holds.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Totals {
    likelihood: f64,
    family_prior: f64,
}

impl Totals {
    pub fn of(state: &State, target: &Target) -> Self {
        Self {
            likelihood: state.log_likelihood(),
            family_prior: target.prior.log_unlayered(state.dag()),
        }
    }
}

impl Tempering {
    /// The likelihood to the power `likelihood`, and a layered prior blended with `sparse`, having
    /// the share `layered`. With both at 1 this is the posterior.
    pub fn new(target: &Target, likelihood: f64, layered: f64) -> Self {
        let (layered, unlayered) =
            if target.prior.is_layered() { (layered, 1.0 - layered) } else { (0.0, 0.0) };
        // A flattened likelihood no longer keeps out idle edges, so they are made dearer instead.
        // Without the data, each costs as much as a parameter or two would in a small table.
        let idle_edge_cost = 2.0 * (1.0 - likelihood).max(0.0);
        Self {
            likelihood,
            family_prior: 1.0,
            edge: unlayered * target.log_stand_in_edge() - idle_edge_cost,
            layered,
            slack: -SLACK_COST * unlayered,
            // Grows without bound towards the posterior, where a violation is impossible.
            violation: -4.0 * layered / (unlayered + 1e-12),
        }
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
        self.weigh(state, &Totals::of(state, target))
    }

    /// The log density, from totals that several temperings can share.
    pub fn weigh(&self, state: &State, totals: &Totals) -> f64 {
        self.likelihood * totals.likelihood + self.log_prior(state, totals.family_prior)
    }
}
