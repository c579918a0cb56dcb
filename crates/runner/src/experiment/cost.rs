//! What a chain may cost, guessed before it runs.

use hoppe_sampler::{Budget, Sampler};

use super::Cell;
use super::sections::sampler;

impl Cell<'_> {
    /// A guess at one chain's seconds. `sizes` are the variables and rows of each data setting.
    pub fn chain_cost(&self, sizes: &[(usize, usize)]) -> f64 {
        let (nodes, rows) = sizes
            .get(self.picks[0])
            .map_or((1.0, 1.0), |&(nodes, rows)| (nodes as f64, rows as f64));
        let options = sampler::build(self.sampler());
        let proposals = match options.sampler {
            Sampler::StochasticSearch { .. } => 1.0 + nodes / 12.0,
            Sampler::Gibbs => nodes * nodes,
            Sampler::Posterior if self.prior().get("alpha").is_some() => 6.0 * nodes.max(24.0),
            _ => 2.0 * nodes.max(24.0),
        };
        let iteration = proposals * (2e-7 + 4e-12 * rows);
        match options.budget {
            Budget::Iterations(iterations) => iterations as f64 * iteration,
            Budget::Seconds(seconds) => seconds,
            _ => (80_000.0 * iteration).min(30.0),
        }
    }
}
