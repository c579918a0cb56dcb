//! Where to spend proposals, learned from the parent sets that a chain has visited.

use std::collections::BTreeMap;

use hoppe_model::Random;

use super::alias::Alias;
use super::neighbours::Neighbours;
use super::redraw::rough_exp;
use super::{Shortlists, Visits};

/// A set that a node always had counts as absent from this share of states, since burn-in is short and can be wrong.
const LEAST_DOUBT: f64 = 0.002;
/// Likewise, a pair that was always joined counts as apart in this share.
const LEAST_APART: f64 = 0.001;
/// A set's weight is this power of its doubt. It is below 1 because rare sets have the least well known shares.
const FLATTENING: f64 = 0.8;
/// Added to every node's mean number of children, so that any node can become a hub.
const LEAST_CHILDREN: f64 = 0.1;
/// The weight of an edge that was never seen reversed, which new parents for both ends may yet allow.
const NEVER_REVERSED: f64 = 0.1;
/// Shares among fewer states than this are mostly noise.
const FEWEST_SAMPLES: u64 = 8;
/// The weight that is spread over a node's whole shortlist, visited or not.
const UNVISITED: f64 = 0.3;
/// It is spread by this power of the scores, since a layered prior can favour a set by far more than its score says.
const UNVISITED_POWER: f32 = 0.25;

type Pairs = Alias<(u16, u16)>;

#[derive(Debug)]
pub(super) struct ProposalWeights {
    /// All else follows from these and the shortlists.
    pub visits: Visits,
    /// A node and a place on its shortlist.
    sets: Pairs,
    /// For each node and place, the log of its weight in `sets`.
    pub log_set_weights: Vec<Vec<f32>>,
    /// Edges whose presence is in doubt.
    toggles: Pairs,
    /// Pairs whose direction is in doubt.
    reversals: Pairs,
    /// Nodes with many children. A layered prior makes them cheap parents for anyone, though the
    /// data hardly ever propose it.
    hubs: Alias<usize>,
    pub log_hub_weights: Vec<f64>,
    /// Pairs that are often joined.
    joined: Pairs,
    pub neighbours: Neighbours,
}

impl ProposalWeights {
    pub fn new(visits: Visits, shortlists: &Shortlists) -> Self {
        let (nodes, edges) = (visits.counts.len(), visits.edge_shares());
        let weights = Vec::from_iter((0..nodes).map(|node| set_weights(&visits, shortlists, node)));
        let sets = weights.iter().zip(0..).flat_map(|(weights, node)| {
            weights.iter().zip(0..).map(move |(&weight, place)| ((node, place), weight))
        });
        let logs =
            |weights: &Vec<f64>| weights.iter().map(|&weight| libm::logf(weight as f32)).collect();
        let mut children = vec![LEAST_CHILDREN; nodes];
        edges.iter().for_each(|(&(from, _), share)| children[usize::from(from)] += share);
        Self {
            neighbours: Neighbours::new(nodes, &edges),
            sets: Alias::new(sets.filter(|&(_, weight)| weight > 0.0).collect()),
            log_set_weights: weights.iter().map(logs).collect(),
            log_hub_weights: children.iter().copied().map(libm::log).collect(),
            hubs: Alias::new(children.into_iter().enumerate().collect()),
            // Square roots spread the effort, as for strata sampled by their standard deviations.
            toggles: pairs(&edges, |share, back| {
                libm::sqrt(doubt(share).min((1.0 - share - back).max(LEAST_APART)))
            }),
            reversals: pairs(&edges, |share, back| libm::sqrt(share.min(back)) * (share + back)),
            joined: pairs(&edges, |share, back| {
                share * (NEVER_REVERSED + libm::sqrt(share.min(back)))
            }),
            visits,
        }
    }

    /// Whether too little was seen to steer by.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.visits.samples < FEWEST_SAMPLES
    }

    /// A node, and a place on its shortlist.
    #[inline]
    pub fn listed_set(&self, random: &mut Random) -> Option<(usize, usize)> {
        draw(&self.sets, random)
    }

    #[inline]
    pub fn doubtful_edge(&self, random: &mut Random) -> Option<(usize, usize)> {
        draw(&self.toggles, random)
    }

    #[inline]
    pub fn doubtful_direction(&self, random: &mut Random) -> Option<(usize, usize)> {
        draw(&self.reversals, random)
    }

    /// A hub, and any other node.
    #[inline]
    pub fn edge_from_hub(&self, random: &mut Random) -> Option<(usize, usize)> {
        Some((self.hubs.draw(random)?, random.below(self.log_hub_weights.len())))
            .filter(|(from, to)| from != to)
    }

    #[inline]
    pub fn joined_pair(&self, random: &mut Random) -> Option<(usize, usize)> {
        draw(&self.joined, random)
    }
}

/// How much doubt there is about something that this share of the states had.
fn doubt(share: f64) -> f64 {
    share.min(1.0 - share).max(LEAST_DOUBT * share)
}

/// The weight of each set on a node's shortlist. All are 0 if the node had none of them.
fn set_weights(visits: &Visits, shortlists: &Shortlists, node: usize) -> Vec<f64> {
    let (shortlist, counts) = (&shortlists[node], &visits.counts[node]);
    let weight = |&count: &u64| libm::pow(doubt(count as f64 / visits.samples as f64), FLATTENING);
    let mut weights =
        Vec::from_iter(shortlist.sets.iter().map(|set| counts.get(set).map_or(0.0, weight)));
    if let Some(best) = weights.iter().position(|&weight| weight > 0.0) {
        let part = |key: &f32| {
            f64::from(rough_exp(UNVISITED_POWER * (key - shortlist.keys[best]).min(0.0)))
        };
        let scale = UNVISITED / shortlist.keys.iter().map(part).sum::<f64>();
        weights
            .iter_mut()
            .zip(&shortlist.keys)
            .for_each(|(weight, key)| *weight += scale * part(key));
    }
    weights
}

/// The `edges`, each with a `weight` made from its share of the states and that of its reverse.
fn pairs(edges: &BTreeMap<(u16, u16), f64>, weight: fn(f64, f64) -> f64) -> Pairs {
    let back = |(from, to): (u16, u16)| edges.get(&(to, from)).copied().unwrap_or(0.0);
    let weighted = edges.iter().map(|(&edge, &share)| (edge, weight(share, back(edge))));
    Alias::new(weighted.filter(|&(_, weight)| weight > 0.0).collect())
}

#[inline]
fn draw(pairs: &Pairs, random: &mut Random) -> Option<(usize, usize)> {
    pairs.draw(random).map(|(first, second)| (first.into(), second.into()))
}
