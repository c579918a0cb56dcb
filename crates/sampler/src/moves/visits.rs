//! The parent sets that a chain has met lately, which its proposal weights and its shortlists are made from.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::ParentSet;
use crate::codec::fields;
use crate::state::State;

/// For each node, to bound the memory. A node with more sets than this has none that matters.
const MOST_COUNTED: usize = 2048;
/// A tenth of a shortlist, so that all the rounds of a burn-in can add theirs.
const MOST_LISTED: usize = 400;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Visits {
    pub(super) samples: u64,
    pub(super) counts: Vec<BTreeMap<ParentSet, u64>>,
}

fields!(Visits: samples, counts);

impl Visits {
    pub fn new(nodes: usize) -> Self {
        Self { samples: 0, counts: vec![BTreeMap::new(); nodes] }
    }

    pub fn add(&mut self, state: &State) {
        self.samples += 1;
        for (node, counts) in self.counts.iter_mut().enumerate() {
            match ParentSet::new(state.parents(node)) {
                Some(set) if counts.len() < MOST_COUNTED || counts.contains_key(&set) => {
                    *counts.entry(set).or_insert(0) += 1
                }
                _ => (),
            }
        }
    }

    pub(super) fn is_for(&self, nodes: usize) -> bool {
        let mut parents = self.counts.iter().flat_map(BTreeMap::keys).flat_map(ParentSet::iter);
        self.counts.len() == nodes && parents.all(|parent| parent < nodes)
    }

    /// The share of the visited states that had each `(from, to)` edge.
    pub(super) fn edge_shares(&self) -> BTreeMap<(u16, u16), f64> {
        let mut edges = BTreeMap::new();
        for (counts, node) in self.counts.iter().zip(0..) {
            for (set, &count) in counts {
                let share = count as f64 / self.samples as f64;
                set.iter()
                    .for_each(|parent| *edges.entry((parent as u16, node)).or_default() += share);
            }
        }
        edges
    }

    /// A node's sets that are worth a place on its shortlist, the commonest first.
    pub(super) fn commonest(&self, node: usize) -> impl Iterator<Item = ParentSet> {
        let mut sets: Vec<_> = self.counts[node].iter().collect();
        sets.sort_by_key(|&(_, count)| Reverse(count));
        sets.into_iter().take(MOST_LISTED).map(|(&set, _)| set)
    }

    /// Lets all visits so far count half, so that the start of a run fades.
    pub(super) fn fade(&mut self) {
        self.samples /= 2;
        for counts in &mut self.counts {
            counts.values_mut().for_each(|count| *count /= 2);
            counts.retain(|_, count| *count > 0);
        }
    }
}
