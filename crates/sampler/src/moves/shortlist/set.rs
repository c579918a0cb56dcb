//! A set of parents that is small enough to be listed.

use crate::SamplerError;
use crate::codec::{Codec, Decoded};

/// With its length, a set then fills 24 bytes. Larger ones are reached one edge at a time.
const MOST_LISTED_PARENTS: usize = 11;

/// A few parents, ascending.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub(crate) struct ParentSet {
    length: u16,
    nodes: [u16; MOST_LISTED_PARENTS],
}

impl ParentSet {
    #[inline]
    pub fn new(parents: &[usize]) -> Option<Self> {
        Self::of(parents.iter().copied())
    }

    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.nodes[..self.length.into()].iter().map(|&node| node.into())
    }

    #[inline]
    pub fn of(parents: impl Iterator<Item = usize>) -> Option<Self> {
        let mut set = Self::default();
        for parent in parents {
            *set.nodes.get_mut(usize::from(set.length))? = parent as u16;
            set.length += 1;
        }
        Some(set)
    }

    pub fn is_full(&self) -> bool {
        usize::from(self.length) == MOST_LISTED_PARENTS
    }

    pub fn is_within(&self, other: &Self) -> bool {
        self.iter().all(|parent| other.iter().any(|member| member == parent))
    }

    #[inline]
    pub(super) fn hash(&self) -> usize {
        let mixed = self.iter().fold(1u64, |mixed, node| {
            (mixed ^ node as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(23)
        });
        (mixed.wrapping_mul(0xd6e8_feb8_6659_fd93) >> 32) as usize
    }

    /// The set with `parent` added, or removed if it is there. `None` if that is too large.
    pub(super) fn toggled(&self, parent: usize) -> Option<Self> {
        let added = self.iter().all(|other| other != parent).then_some(parent);
        let (below, above) = (
            self.iter().filter(|&other| other < parent),
            self.iter().filter(|&other| other > parent),
        );
        Self::of(below.chain(added).chain(above))
    }
}

impl Codec for ParentSet {
    fn put(&self, out: &mut Vec<u8>) {
        self.iter().collect::<Vec<_>>().put(out);
    }

    fn take(bytes: &mut &[u8]) -> Decoded<Self> {
        Self::new(&Vec::take(bytes)?).ok_or(SamplerError::Damaged)
    }
}
