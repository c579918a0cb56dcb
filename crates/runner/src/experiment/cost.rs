//! What a chain may cost, guessed before it runs.

use hoppe_sampler::Budget;

use super::Cell;

/// The usual time between checkpoints.
const SHORT_SECONDS: f64 = 30.0;

impl Cell<'_> {
    /// Whether a chain, or all `chains` if they run in stages, should end before a first checkpoint.
    pub fn is_short(&self, sizes: &[(usize, usize)], chains: usize) -> bool {
        let together = if self.runs_in_stages() { chains as f64 } else { 1.0 };
        self.chain_cost(sizes) * together < SHORT_SECONDS
    }

    /// A chain's iterations, if they are set beforehand.
    pub fn iterations(&self) -> Option<u64> {
        if let Budget::Iterations(iterations) = self.budget() { Some(iterations) } else { None }
    }

    /// A guess at one chain's seconds. `sizes` are the variables and rows of each data setting.
    pub fn chain_cost(&self, sizes: &[(usize, usize)]) -> f64 {
        let (nodes, rows) = sizes
            .get(self.picks[0])
            .map_or((1.0, 1.0), |&(nodes, rows)| (nodes as f64, rows as f64));
        let proposals = self.sampler().proposals(nodes, self.prior().is_layered());
        // Stored folders' shards rest on these figures, so they may not change for them.
        let iteration = proposals * (2e-7 + 4e-12 * rows);
        match self.budget() {
            Budget::Iterations(iterations) => iterations as f64 * iteration,
            Budget::Seconds(seconds) => seconds,
            // Most cells end after two stages.
            Budget::Stages(_) | _ => (80_000.0 * iteration).min(30.0),
        }
    }
}
