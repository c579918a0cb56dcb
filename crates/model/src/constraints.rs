//! What is known of a graph before the data are seen.

use crate::{Cycle, Dag};

/// Edges that must be present, edges that may not be, a limit on parents, and nodes that are only conditioned on.
///
/// Every edit keeps the required edges a graph that satisfies the rest, so one always exists.
#[derive(Debug, Clone, PartialEq)]
pub struct Constraints {
    required: Dag,
    /// At `to * nodes + from`, 64 to a word.
    forbidden: Vec<u64>,
    max_parents: usize,
    /// Ascending.
    conditioned: Vec<usize>,
    is_free: bool,
}

/// Why a constraint cannot hold together with the earlier ones.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Contradiction {
    /// This `(from, to)` edge would be both required and forbidden.
    #[error("the edge {0} -> {1} is both required and forbidden")]
    Edge(usize, usize),
    /// This node would need more parents than it may have.
    #[error("node {0} has more required parents than the limit")]
    Parents(usize),
    /// The required edges would form a cycle.
    #[error(transparent)]
    Cycle(#[from] Cycle),
}

impl Constraints {
    /// No constraint at all.
    pub fn none(nodes: usize) -> Self {
        Self {
            required: Dag::empty(nodes),
            forbidden: vec![0; (nodes * nodes).div_ceil(64)],
            max_parents: usize::MAX,
            conditioned: Vec::new(),
            is_free: true,
        }
    }

    /// Requires `from -> to`.
    pub fn require(&mut self, from: usize, to: usize) -> Result<(), Contradiction> {
        if self.is_forbidden(from, to) {
            return Err(Contradiction::Edge(from, to));
        }
        if !self.required.has_edge(from, to)
            && self.required.parents(to).count() >= self.max_parents
        {
            return Err(Contradiction::Parents(to));
        }
        self.is_free = false;
        Ok(self.required.add_edge(from, to)?)
    }

    /// Forbids `from -> to`, but not its reverse.
    pub fn forbid(&mut self, from: usize, to: usize) -> Result<(), Contradiction> {
        if self.required.has_edge(from, to) {
            return Err(Contradiction::Edge(from, to));
        }
        let at = to * self.required.nodes() + from;
        self.forbidden[at / 64] |= 1 << (at % 64);
        self.is_free = false;
        Ok(())
    }

    /// Conditions on a node without modelling it, as one would a batch or an earlier value. It has no parents, its
    /// family adds nothing to a score, and it may be a parent of any modelled node. The prior is then
    /// [that of the modelled nodes](crate::Prior::on_conditioned).
    pub fn condition_on(&mut self, node: usize) -> Result<(), Contradiction> {
        if let Some(parent) = self.required.parents(node).next() {
            return Err(Contradiction::Edge(parent, node));
        }
        if let Err(at) = self.conditioned.binary_search(&node) {
            self.conditioned.insert(at, node);
        }
        (0..self.required.nodes()).try_for_each(|from| self.forbid(from, node))
    }

    /// The nodes that are conditioned on, ascending.
    pub fn conditioned(&self) -> &[usize] {
        &self.conditioned
    }

    /// Allows no node more than `most` parents.
    pub fn limit_parents(&mut self, most: usize) -> Result<(), Contradiction> {
        if let Some(node) =
            (0..self.required.nodes()).find(|&node| self.required.parents(node).count() > most)
        {
            return Err(Contradiction::Parents(node));
        }
        (self.max_parents, self.is_free) = (self.max_parents.min(most), false);
        Ok(())
    }

    /// The required edges: the smallest graph that is allowed.
    pub fn required(&self) -> &Dag {
        &self.required
    }

    /// The forbidden `(from, to)` edges, ordered by `to` and then by `from`.
    pub fn forbidden(&self) -> impl Iterator<Item = (usize, usize)> {
        let nodes = self.required.nodes();
        let words = self.forbidden.iter().enumerate().filter(|&(_, &word)| word != 0);
        words
            .flat_map(|(at, word)| {
                (0..64).filter(move |bit| word >> bit & 1 == 1).map(move |bit| 64 * at + bit)
            })
            .map(move |at| (at % nodes, at / nodes))
    }

    /// The most parents that a node may have, if there is a limit.
    pub fn max_parents(&self) -> Option<usize> {
        Some(self.max_parents).filter(|&most| most < usize::MAX)
    }

    /// Whether `child` may have exactly these distinct parents.
    #[inline]
    pub fn allows_family(
        &self,
        child: usize,
        parents: impl Iterator<Item = usize> + Clone,
    ) -> bool {
        self.is_free
            || (parents.clone().count() <= self.max_parents
                && parents.clone().all(|parent| !self.is_forbidden(parent, child))
                && self
                    .required
                    .parents(child)
                    .all(|needed| parents.clone().any(|parent| parent == needed)))
    }

    #[inline]
    fn is_forbidden(&self, from: usize, to: usize) -> bool {
        let at = to * self.required.nodes() + from;
        self.forbidden[at / 64] >> (at % 64) & 1 == 1
    }
}
