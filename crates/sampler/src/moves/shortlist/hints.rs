//! What one chain's shortlists tell another, which has other rows and so must score every set itself.

use super::grow::Scoring;
use super::{ParentSet, Shortlists};
use crate::codec::fields;

/// A search takes time with the square of the nodes that each may have as parents. Twice as many gave no
/// fewer errors, and single edges can still come from any node.
const MOST_NEAR: usize = 16;
const MOST_SETS: usize = 16;

/// Where one node's parents are worth looking for.
#[derive(Debug, Clone)]
pub(crate) struct Hint {
    /// The likeliest parents first.
    near: Vec<usize>,
    /// Its best sets, which a climb would miss if their parents are good only together.
    sets: Vec<ParentSet>,
}
fields!(Hint: near, sets);

impl Hint {
    pub fn is_for(&self, nodes: usize) -> bool {
        let parents = self.sets.iter().flat_map(ParentSet::iter);
        parents.chain(self.near.iter().copied()).all(|other| other < nodes)
    }
}

impl Shortlists {
    pub fn hint(&self, node: usize) -> Hint {
        let shortlist = &self[node];
        let mut near = Vec::new();
        let listed = shortlist.sets.iter().flat_map(ParentSet::iter);
        for other in shortlist.cores.parents.iter().copied().chain(listed) {
            near.extend((!near.contains(&other)).then_some(other));
        }
        near.truncate(MOST_NEAR);
        let sets = shortlist.cores.sets.iter().take(MOST_SETS).map(|&(set, _)| set);
        Hint { near, sets: sets.collect() }
    }

    /// Starts a node's shortlist from a hint. From then on, no set is tried with every node.
    pub fn begin_from(&mut self, hint: &Hint, (target, cache): Scoring, node: usize) {
        self.stays_near = true;
        hint.near.iter().for_each(|&other| self.bring_near(node, other));
        hint.sets.iter().for_each(|&set| self.add(cache, node, set));
        self.list_fewest((target, cache), node);
    }
}
