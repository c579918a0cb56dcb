//! The parent sets that a chain has met lately, which its guide and its menus are made from.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::{Guide, Mover, ParentSet};
use crate::codec::fields;
use crate::state::State;

/// For each node: the sets counted, and of those the most that go on its menu at once.
const MOST_COUNTED: usize = 2048;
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

    /// Puts the sets on the menus and makes a guide of them; then lets them count half, so that
    /// the start of a run fades. Every state must then forget its places on the menus.
    pub fn teach(&mut self, mover: &mut Mover) -> Guide {
        for (node, counts) in self.counts.iter().enumerate() {
            let mut sets: Vec<_> = counts.iter().collect();
            sets.sort_by_key(|&(_, count)| Reverse(count));
            sets.iter()
                .take(MOST_LISTED)
                .for_each(|(set, _)| mover.menus.add(&mut mover.cache, node, **set));
        }
        mover.menus.publish(&mover.target);
        let guide = Guide::new(self.clone(), &mover.menus);
        self.samples /= 2;
        for counts in &mut self.counts {
            counts.values_mut().for_each(|count| *count /= 2);
            counts.retain(|_, count| *count > 0);
        }
        guide
    }
}
