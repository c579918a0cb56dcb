//! How well each edge's probability is known.

use crate::record::Draws;

/// One edge's spread about its probability, gathered chain by chain.
#[derive(Debug, Clone, Copy)]
pub(crate) struct EdgeEstimate {
    pub edge: (usize, usize),
    pub probability: f64,
    batches: Squares,
    chains: Squares,
    lowest: f64,
    highest: f64,
}

/// A count of parts, and their squared deviations weighted by their lengths.
#[derive(Debug, Clone, Copy, Default)]
struct Squares(f64, f64);

impl Squares {
    fn add(&mut self, seen: f64, length: f64, probability: f64) {
        let deviation = seen / length - probability;
        *self = Self(self.0 + 1.0, self.1 + length * deviation * deviation);
    }
}

impl EdgeEstimate {
    pub fn new(edge: (usize, usize), probability: f64) -> Self {
        let none = Squares::default();
        Self { edge, probability, batches: none, chains: none, lowest: 1.0, highest: 0.0 }
    }

    /// The Monte Carlo standard error, if there are two batches to compare. It is the larger of those
    /// that batches and whole chains show: batches see more, but understate it when chains sit in
    /// different modes.
    pub fn error(&self, draws: u64) -> Option<f64> {
        let variance =
            |Squares(count, sum)| (count > 1.0).then(|| sum / (count - 1.0) / draws as f64);
        [self.batches, self.chains].into_iter().filter_map(variance).reduce(f64::max).map(f64::sqrt)
    }

    /// The largest difference between two chains.
    pub fn gap(&self) -> f64 {
        self.highest - self.lowest
    }

    fn add(&mut self, chain: &Draws, counts: &[u32]) {
        for at in 0..(chain.count / chain.batch_length) as usize {
            let seen = counts.get(at).copied().map_or(0.0, f64::from);
            self.batches.add(seen, chain.batch_length as f64, self.probability);
        }
        let (seen, length) =
            (counts.iter().fold(0.0, |sum, &count| sum + f64::from(count)), chain.count as f64);
        self.chains.add(seen, length, self.probability);
        (self.lowest, self.highest) =
            (self.lowest.min(seen / length), self.highest.max(seen / length));
    }
}

/// `estimates` ascend, and include every edge of the chain.
pub(crate) fn add_chain(estimates: &mut [EdgeEstimate], chain: &Draws) {
    let mut seen = chain.edges.iter().peekable();
    for estimate in estimates {
        let counts = seen.next_if(|(edge, _)| *edge == estimate.edge);
        estimate.add(chain, counts.map_or(&[], |(_, counts)| counts));
    }
}
