//! The two passes over the chains' draws. Neither holds more for longer chains or for more of them.

use std::collections::BTreeMap;

use super::edges::{self, EdgeEstimate};
use crate::record::Draws;

/// R-hat and ESS rank at most this many scores: all that 16 chains keep.
const MOST_SCORES: usize = 1 << 18;
/// Rather than thin a chain to fewer than this, they leave the last chains out.
const FEWEST_SCORES: usize = 256;
/// Scores closer than this are ties, so that rounding gives equivalent graphs no ranks.
const TIE: f64 = 1.0 / (1u64 << 20) as f64;

/// The first pass: totals.
#[derive(Debug, Clone, Default)]
pub(crate) struct DrawTotals {
    pub chains: usize,
    pub draws: u64,
    pub edges: BTreeMap<(usize, usize), u64>,
    pub layers: BTreeMap<(usize, usize), u64>,
    /// The fewest draws in a chain, and the fewest scores.
    pub shortest: (u64, usize),
    pub is_confined: bool,
    /// The members of bagged chains that made all their draws.
    pub members: Option<u64>,
}

impl DrawTotals {
    pub fn add(&mut self, chain: &Draws) {
        let (draws, scores) = if self.chains == 0 { (u64::MAX, usize::MAX) } else { self.shortest };
        self.shortest = (draws.min(chain.count), scores.min(chain.scores.len()));
        self.chains += 1;
        self.draws += chain.count;
        self.is_confined |= chain.is_confined;
        if let Some(length) = chain.member_draws {
            *self.members.get_or_insert(0) += chain.count / length;
        }
        for (edge, counts) in &chain.edges {
            *self.edges.entry(*edge).or_default() +=
                counts.iter().copied().map(u64::from).sum::<u64>();
        }
        chain
            .layers
            .iter()
            .for_each(|&(place, count)| *self.layers.entry(place).or_default() += count);
    }
}

/// The second pass: the spread about those totals.
pub(crate) struct Spread {
    pub edges: Vec<EdgeEstimate>,
    /// Each pair's, the lower node first, with its two directions added up.
    pub links: Vec<EdgeEstimate>,
    /// Chains with a budget in seconds differ in length, so each is thinned evenly to `length`.
    pub scores: Vec<Vec<f64>>,
    length: usize,
}

impl Spread {
    pub fn new(totals: &DrawTotals) -> Self {
        let estimate = |(&edge, &seen): (_, &u64)| {
            EdgeEstimate::new(edge, seen as f64 / totals.draws as f64, totals.members.is_some())
        };
        let mut links = BTreeMap::new();
        for (&(from, to), seen) in &totals.edges {
            *links.entry((from.min(to), from.max(to))).or_insert(0) += seen;
        }
        Self {
            edges: totals.edges.iter().map(estimate).collect(),
            links: links.iter().map(estimate).collect(),
            scores: Vec::new(),
            length: totals.shortest.1.min(FEWEST_SCORES.max(MOST_SCORES / totals.chains)),
        }
    }

    pub fn add(&mut self, chain: &Draws) {
        edges::add_chain(&mut self.edges, chain);
        edges::add_chain_to_links(&mut self.links, chain);
        let (scores, length) = (&chain.scores, self.length);
        if (self.scores.len() + 1) * length <= MOST_SCORES && scores.len() >= length {
            self.scores.push(
                (0..length).map(|at| (scores[at * scores.len() / length] / TIE).round()).collect(),
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The scores kept of `chains` chains, each of whose scores are 0, 1, 2 and so on.
    fn kept(chains: usize, scores: usize) -> Vec<Vec<f64>> {
        let chain = Draws {
            count: scores as u64,
            batch_length: scores as u64,
            edges: Vec::new(),
            layers: Vec::new(),
            score_stride: 1,
            scores: (0..scores).map(|at| at as f64 * TIE).collect(),
            is_confined: false,
            member_draws: None,
        };
        let mut totals = DrawTotals::default();
        (0..chains).for_each(|_| totals.add(&chain));
        let mut spread = Spread::new(&totals);
        (0..chains).for_each(|_| spread.add(&chain));
        spread.scores
    }

    #[test]
    fn many_chains_are_thinned_evenly_and_then_left_out() {
        let every = |step, end| (0..end).step_by(step).map(f64::from).collect::<Vec<_>>();
        assert_eq!(kept(16, 16_384), vec![every(1, 16_384); 16]);
        assert_eq!(kept(64, 16_384), vec![every(4, 16_384); 64]);
        assert_eq!(kept(5000, 1024), vec![every(4, 1024); 1024]);
        assert_eq!(kept(5000, 20), vec![every(1, 20); 5000]);
    }
}
