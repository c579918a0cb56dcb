//! Cycle checks, which the layers mostly answer without a search.

use super::{Layers, State};

#[derive(Debug)]
pub(super) struct Search {
    /// A node has been seen if its mark is the current one, so nothing needs clearing.
    marks: Vec<u64>,
    mark: u64,
    stack: Vec<usize>,
}

impl Search {
    pub fn new(nodes: usize) -> Self {
        Self { marks: vec![0; nodes], mark: 0, stack: Vec::with_capacity(2 * nodes) }
    }
}

impl State {
    /// Whether `child` can have `parents` without a cycle or, if the layers stay, a downward edge.
    /// The layers must be settled.
    #[inline]
    pub fn can_take(&mut self, child: usize, parents: &[usize], layers: Layers) -> bool {
        let own = self.layer[child];
        if layers == Layers::Stay {
            return parents.iter().all(|&parent| self.layer[parent] < own);
        }
        // A descendant is in a higher layer, and so is every node on the way to it.
        let Search { marks, mark, stack } = &mut self.search;
        *mark += 1;
        stack.clear();
        stack.extend(parents.iter().filter(|&&parent| self.layer[parent] > own));
        while let Some(node) = stack.pop() {
            for &parent in &self.parents[node] {
                if parent == child {
                    return false;
                }
                if self.layer[parent] > own && std::mem::replace(&mut marks[parent], *mark) != *mark
                {
                    stack.push(parent);
                }
            }
        }
        true
    }
}
