//! A node's part of the state, in a form that can be stored, compared and put back.

use crate::codec::fields;
use crate::moves::ParentSet;
use crate::state::State;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub(crate) struct Placement {
    pub parents: ParentSet,
    pub slack: u32,
}

fields!(Placement: parents, slack);

impl Placement {
    /// `None` if the node has more parents than can be stored.
    #[inline]
    pub fn of(state: &State, node: usize) -> Option<Self> {
        Some(Self {
            parents: ParentSet::new(state.parents(node))?,
            slack: state.slack(node) as u32,
        })
    }

    #[inline]
    pub fn is(&self, state: &State, node: usize) -> bool {
        self.slack as usize == state.slack(node)
            && self.parents.iter().eq(state.parents(node).iter().copied())
    }
}
