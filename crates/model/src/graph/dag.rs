use std::collections::VecDeque;

use crate::Cycle;

/// A directed acyclic graph. Each parent set is a bitset of as many words as the graph needs.
///
/// Methods panic on a node that the graph does not have.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Dag {
    nodes: usize,
    words: usize,
    edges: usize,
    parents: Vec<u64>,
}

impl Dag {
    /// The graph without edges.
    pub fn empty(nodes: usize) -> Self {
        let words = nodes.div_ceil(64).max(1);
        Self { nodes, words, edges: 0, parents: vec![0; nodes * words] }
    }

    /// The graph of `(from, to)` pairs. A repeated edge counts once.
    pub fn from_edges(
        nodes: usize,
        edges: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self, Cycle> {
        let mut dag = Self::empty(nodes);
        let edges: Vec<_> = edges.into_iter().collect();
        for &(from, to) in &edges {
            dag.set_edge_unchecked(from, to, true);
        }
        if dag.is_acyclic() {
            return Ok(dag);
        }
        // Only a faulty input pays for a search at every edge, which names the first cycle.
        let mut dag = Self::empty(nodes);
        edges.into_iter().try_for_each(|(from, to)| dag.add_edge(from, to)).map(|()| dag)
    }

    /// The number of nodes.
    #[inline]
    pub fn nodes(&self) -> usize {
        self.nodes
    }

    /// The number of edges.
    #[inline]
    pub fn edge_count(&self) -> usize {
        self.edges
    }

    /// Whether `from -> to` is present.
    #[inline]
    pub fn has_edge(&self, from: usize, to: usize) -> bool {
        self.parent_words(to)[from / 64] >> (from % 64) & 1 == 1
    }

    /// A node's parents, in ascending order.
    #[inline]
    pub fn parents(&self, node: usize) -> Nodes<'_> {
        let words = self.parent_words(node);
        Nodes { word: words[0], offset: 0, rest: &words[1..] }
    }

    /// All `(from, to)` pairs, ordered by `to` and then by `from`.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        (0..self.nodes).flat_map(|to| self.parents(to).map(move |from| (from, to)))
    }

    /// Adds `from -> to`, unless that closes a cycle.
    pub fn add_edge(&mut self, from: usize, to: usize) -> Result<(), Cycle> {
        if let Some(mut path) = self.path(to, from) {
            path.push(to);
            return Err(Cycle { path });
        }
        self.set_edge_unchecked(from, to, true);
        Ok(())
    }

    /// Removes `from -> to`, if present.
    pub fn remove_edge(&mut self, from: usize, to: usize) {
        self.set_edge_unchecked(from, to, false);
    }

    /// Adds or removes an edge without looking for a cycle, for callers that hold a layering.
    /// Other methods may panic or give nonsense while the graph has a cycle.
    #[inline]
    pub fn set_edge_unchecked(&mut self, from: usize, to: usize, present: bool) {
        assert!(from < self.nodes, "node {from} is not in the graph");
        if self.has_edge(from, to) != present {
            self.parents[to * self.words + from / 64] ^= 1 << (from % 64);
            self.edges = if present { self.edges + 1 } else { self.edges - 1 };
        }
    }

    /// A shortest directed path, with both its ends.
    pub fn path(&self, from: usize, to: usize) -> Option<Vec<usize>> {
        let mut towards_end = vec![None; self.nodes];
        let mut queue = VecDeque::from([to]);
        while let Some(node) = queue.pop_front() {
            if node == from {
                return Some(std::iter::successors(Some(from), |&at| towards_end[at]).collect());
            }
            for parent in self.parents(node) {
                if towards_end[parent].is_none() {
                    towards_end[parent] = Some(node);
                    queue.push_back(parent);
                }
            }
        }
        None
    }

    #[inline]
    pub(super) fn parent_words(&self, node: usize) -> &[u64] {
        &self.parents[node * self.words..][..self.words]
    }

    /// The parent sets as one word each, where the graph is small enough.
    #[inline]
    pub(super) fn single_words(&self) -> Option<&[u64]> {
        (self.words == 1).then_some(&self.parents)
    }

    fn is_acyclic(&self) -> bool {
        let mut children = vec![0usize; self.nodes];
        self.edges().for_each(|(from, _)| children[from] += 1);
        let mut leaves: Vec<_> = (0..self.nodes).filter(|&node| children[node] == 0).collect();
        let mut peeled = 0;
        while let Some(leaf) = leaves.pop() {
            peeled += 1;
            for parent in self.parents(leaf) {
                children[parent] -= 1;
                if children[parent] == 0 {
                    leaves.push(parent);
                }
            }
        }
        peeled == self.nodes
    }
}

/// The members of a set of nodes, in ascending order.
#[derive(Debug, Clone)]
pub struct Nodes<'a> {
    word: u64,
    offset: usize,
    rest: &'a [u64],
}

impl Iterator for Nodes<'_> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        while self.word == 0 {
            let (&word, rest) = self.rest.split_first()?;
            *self = Self { word, offset: self.offset + 64, rest };
        }
        let node = self.offset + self.word.trailing_zeros() as usize;
        self.word &= self.word - 1;
        Some(node)
    }
}
