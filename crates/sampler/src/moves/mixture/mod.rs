//! Moves straight from one mode to another, among those that burn-in has found.
//!
//! Under a layered prior, a mode is another layering, to which most nodes have adapted their parents.
//! Local moves cross between such modes too seldom to weigh them, even with tempering.

mod jump;
mod mode;
mod placement;

use std::collections::BTreeMap;

pub(crate) use mode::{Mode, Survey};

use super::alias::Alias;
use crate::Scores;
use crate::state::State;
use placement::Placement;

/// The share of each mode that is the mean of all modes, so that none rules a placement out.
const BLUR: f32 = 0.03;
/// The place of a placement that no mode has. No jump leads to it or from it.
const UNLISTED: usize = usize::MAX;

/// Modes as a mixture distribution. In each, the nodes take their placements independently. A placement is a node's
/// parents and, with free classes, its distance above them.
#[derive(Debug)]
pub(crate) struct ModeMixture {
    pub modes: Vec<Mode>,
    /// For each mode, the sum of its posterior probabilities given each state that jumps have started from.
    pub usage: Vec<f64>,
    /// Where each node's placements start; they are ascending.
    starts: Vec<usize>,
    placements: Vec<Placement>,
    /// Their scores when the mixture was made, which only screen proposals.
    families: Vec<f64>,
    /// By mode, and then by placement.
    chances: Vec<f32>,
    /// Their logs by placement, and then by mode.
    logs: Vec<f32>,
    log_weights: Vec<f32>,
    by_weight: Alias<usize>,
    scratch: jump::Scratch,
}

impl ModeMixture {
    pub fn new(modes: Vec<Mode>, nodes: usize, cache: &mut Scores) -> Self {
        let count = modes.len();
        let (mut starts, mut placements, mut families, mut means) =
            (vec![0], Vec::new(), Vec::new(), Vec::new());
        for node in 0..nodes {
            let mut sums = BTreeMap::new();
            for &(placement, share) in modes.iter().flat_map(|mode| &mode.shares[node]) {
                *sums.entry(placement).or_insert(0.0) += share;
            }
            families.extend(
                sums.keys()
                    .map(|placement: &Placement| cache.family(node, placement.parents.iter())),
            );
            means.extend(sums.values().map(|sum| sum / count as f32));
            placements.extend(sums.into_keys());
            starts.push(placements.len());
        }
        let mut mixture = Self {
            usage: vec![0.0; count],
            starts,
            placements,
            families,
            chances: Vec::with_capacity(means.len() * count),
            logs: vec![0.0; means.len() * count],
            log_weights: modes.iter().map(|mode| libm::log(mode.weight) as f32).collect(),
            by_weight: Alias::new(modes.iter().map(|mode| mode.weight).enumerate().collect()),
            scratch: jump::Scratch::new(nodes, count),
            modes,
        };
        (0..count).for_each(|mode| mixture.tabulate(mode, &means));
        mixture
    }

    fn tabulate(&mut self, mode: usize, means: &[f32]) {
        let mut chances: Vec<_> = means.iter().map(|mean| BLUR * mean).collect();
        for (node, shares) in self.modes[mode].shares.iter().enumerate() {
            shares.iter().for_each(|(placement, share)| {
                chances[self.place(node, placement)] += (1.0 - BLUR) * share
            });
            let of_node = &mut chances[self.starts[node]..self.starts[node + 1]];
            let total: f32 = of_node.iter().sum();
            of_node.iter_mut().for_each(|chance| *chance /= total);
        }
        for (place, &chance) in chances.iter().enumerate() {
            self.logs[place * self.modes.len() + mode] = libm::logf(chance);
        }
        self.chances.extend(chances);
    }

    #[inline]
    fn place(&self, node: usize, placement: &Placement) -> usize {
        let listed = &self.placements[self.starts[node]..self.starts[node + 1]];
        listed.binary_search(placement).map_or(UNLISTED, |at| self.starts[node] + at)
    }

    /// Finds a node's placement, which is most often where it was last time.
    #[inline]
    fn locate(&mut self, state: &State, node: usize) -> usize {
        if !self
            .placements
            .get(self.scratch.here[node])
            .is_some_and(|placement| placement.is(state, node))
        {
            self.scratch.here[node] = Placement::of(state, node)
                .map_or(UNLISTED, |placement| self.place(node, &placement));
        }
        self.scratch.here[node]
    }
}
