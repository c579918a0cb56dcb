//! How well each edge's probability is known.

use std::collections::BTreeSet;

use super::{Diagnostics, Doubt};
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
    /// Whether its batches are independent, as those of a bagged chain's members are.
    is_bagged: bool,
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
    pub fn new(edge: (usize, usize), probability: f64, is_bagged: bool) -> Self {
        let none = Squares::default();
        Self {
            edge,
            probability,
            batches: none,
            chains: none,
            lowest: 1.0,
            highest: 0.0,
            is_bagged,
        }
    }

    /// The Monte Carlo standard error, if there are two batches to compare. It is the larger of those
    /// that batches and whole chains show: batches see more, but understate it when chains sit in
    /// different modes.
    pub fn error(&self, draws: u64) -> Option<f64> {
        let variance =
            |Squares(count, sum)| (count > 1.0).then(|| sum / (count - 1.0) / draws as f64);
        let (batches, chains) = (variance(self.batches), variance(self.chains));
        match batches.zip(chains) {
            // A chain's members may share hints, which counts only if chains differ far beyond chance.
            Some((batches, chains))
                if self.is_bagged && chains < batches * chance_ratio(self.chains.0 - 1.0) =>
            {
                Some(batches.sqrt())
            }
            _ => batches.into_iter().chain(chains).reduce(f64::max).map(f64::sqrt),
        }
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

/// The same for estimates of pairs, which ascend.
pub(crate) fn add_chain_to_links(estimates: &mut [EdgeEstimate], chain: &Draws) {
    let counts = |edge| {
        let at = chain.edges.binary_search_by_key(&edge, |counted| counted.0);
        at.map_or(&[][..], |at| &chain.edges[at].1)
    };
    for estimate in estimates {
        let (a, b) = estimate.edge;
        let (forward, back) = (counts((a, b)), counts((b, a)));
        let both = |at| forward.get(at).unwrap_or(&0) + back.get(at).unwrap_or(&0);
        estimate.add(chain, &Vec::from_iter((0..forward.len().max(back.len())).map(both)));
    }
}

/// A chi-square over its degrees of `freedom` passes this at most once in 50,000 times, so among some
/// hundreds of doubtful links hardly one does.
fn chance_ratio(freedom: f64) -> f64 {
    1.0 + (4.0 * (2.0 * freedom).sqrt() + 12.0) / freedom
}

/// Chains that differ by this much on an edge are in different modes, of which there may be more.
const WIDE_GAP: f64 = 0.25;
/// An edge within this of 0 or 1.
const ALL_BUT_SURE: f64 = 0.01;

/// Whether each edge's probability can be believed, whatever the others' can. `doubts` are those of the whole.
pub(crate) fn settled(estimates: &[EdgeEstimate], draws: u64, doubts: &[Doubt]) -> Vec<bool> {
    let has_basis = !doubts.contains(&Doubt::OneChain) && !doubts.contains(&Doubt::FewDraws);
    let ends = |estimate: &EdgeEstimate| [estimate.edge.0, estimate.edge.1];
    let torn: BTreeSet<_> =
        estimates.iter().filter(|estimate| estimate.gap() > WIDE_GAP).flat_map(ends).collect();
    // Chains can agree on a mode and all miss another. That seldom takes away a link which is all but sure.
    let may_miss_modes = !torn.is_empty() || doubts.contains(&Doubt::Confined);
    let is_sure = |estimate: &EdgeEstimate| {
        let back =
            estimates.binary_search_by_key(&(estimate.edge.1, estimate.edge.0), |other| other.edge);
        estimate.probability + back.map_or(0.0, |at| estimates[at].probability)
            >= 1.0 - ALL_BUT_SURE
    };
    let is_settled = |estimate: &EdgeEstimate| {
        estimate.gap() <= Diagnostics::MAX_EDGE_GAP
            && estimate.error(draws).is_some_and(|error| error <= Diagnostics::MAX_EDGE_ERROR)
            && !ends(estimate).iter().any(|node| torn.contains(node))
            && (!may_miss_modes || is_sure(estimate))
    };
    estimates
        .iter()
        .map(|estimate| doubts.is_empty() || (has_basis && is_settled(estimate)))
        .collect()
}

/// So many members are too few to tell an error, and enough to believe a link that all of them are sure of.
const MEMBERS_FOR_SURE: u64 = 16;

/// The same for bagged chains, in which an edge is settled if its link is known well enough.
pub(crate) fn settled_by_members(link: &EdgeEstimate, draws: u64, checks: &Diagnostics) -> bool {
    let is_sure = link.probability >= 1.0 - ALL_BUT_SURE;
    let fewest = if is_sure { MEMBERS_FOR_SURE } else { Diagnostics::MIN_MEMBERS };
    checks.members >= Some(fewest)
        && !checks.doubts.contains(&Doubt::OneChain)
        && link.error(draws).is_some_and(|error| error <= Diagnostics::MAX_LINK_ERROR)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether each edge is settled, given its counts in two chains of 1,000 draws.
    fn verdicts(counts: &[((usize, usize), [u32; 2])], doubts: &[Doubt]) -> Vec<bool> {
        let estimate = |&(edge, [a, b]): &(_, [u32; 2])| {
            EdgeEstimate::new(edge, f64::from(a + b) / 2000.0, false)
        };
        let mut estimates: Vec<_> = counts.iter().map(estimate).collect();
        for chain in 0..2 {
            let draws = Draws {
                count: 1000,
                batch_length: 1000,
                edges: counts
                    .iter()
                    .map(|(edge, by_chain)| (*edge, vec![by_chain[chain]]))
                    .collect(),
                layers: Vec::new(),
                score_stride: 1,
                scores: Vec::new(),
                is_confined: false,
                member_draws: None,
            };
            add_chain(&mut estimates, &draws);
        }
        settled(&estimates, 2000, doubts)
    }

    #[test]
    fn the_worse_the_chains_fare_the_fewer_edges_are_settled() {
        let counts = |last| {
            [((0, 1), [1000, 1000]), ((1, 2), [500, 510]), ((3, 4), [1000, 1000]), ((4, 5), last)]
        };
        let (noisy, torn) = (counts([500, 560]), counts([100, 900]));
        assert_eq!(verdicts(&noisy, &[Doubt::EdgeError]), [true, true, true, false]);
        assert_eq!(verdicts(&noisy, &[Doubt::Confined]), [true, false, true, false]);
        assert_eq!(verdicts(&torn, &[Doubt::EdgeGap]), [true, false, false, false]);
        assert_eq!(verdicts(&noisy, &[Doubt::FewDraws]), [false; 4]);
    }
}
