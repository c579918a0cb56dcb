//! What a chain may cost, guessed before it runs.

use hoppe_sampler::Budget;
use serde::{Deserialize, Serialize};

use super::Cell;

/// The usual time between checkpoints.
const SHORT_SECONDS: f64 = 30.0;

/// A way to guess. A folder keeps the one that it began with, since its shards rest on it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Costs {
    #[default]
    Iterations,
    /// Also counts the family scores that a chain computes at its start, which are most of a short chain's time.
    WithSetUp,
}

impl Costs {
    pub const LATEST: Self = Self::WithSetUp;

    pub fn is_first(&self) -> bool {
        *self == Self::Iterations
    }
}

impl Cell<'_> {
    /// Whether a chain, or all `chains` if they run in stages, should end before a first checkpoint.
    pub fn is_short(&self, sizes: &[(usize, usize)], chains: usize, costs: Costs) -> bool {
        let together = if self.runs_in_stages() { chains as f64 } else { 1.0 };
        self.chain_cost(sizes, costs) * together < SHORT_SECONDS
    }

    /// A chain's iterations, if they are set beforehand.
    pub fn iterations(&self) -> Option<u64> {
        if let Budget::Iterations(iterations) = self.budget() { Some(iterations) } else { None }
    }

    /// A guess at one chain's seconds. `sizes` are the variables and rows of each data setting.
    pub fn chain_cost(&self, sizes: &[(usize, usize)], costs: Costs) -> f64 {
        let (nodes, rows) = sizes
            .get(self.picks[0])
            .map_or((1.0, 1.0), |&(nodes, rows)| (nodes as f64, rows as f64));
        let proposals = self.sampler().proposals(nodes, self.prior().is_layered());
        // Other figures need another kind of `Costs`.
        let (iteration, score) = (proposals * (2e-7 + 4e-12 * rows), 8e-7 + 6e-10 * rows);
        let of = |iterations: f64| match costs {
            Costs::Iterations => iterations * iteration,
            Costs::WithSetUp => {
                iterations * iteration + self.sampler().set_up_scores(nodes, iterations) * score
            }
        };
        match self.budget() {
            Budget::Iterations(iterations) => of(iterations as f64),
            Budget::Seconds(seconds) => seconds,
            // Most cells end after two stages.
            Budget::Stages(_) | _ => of(80_000.0).min(30.0),
        }
    }
}
