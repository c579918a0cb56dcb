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
    #[inline]
    pub fn can_take(&mut self, child: usize, parents: &[usize], layers: Layers) -> bool {
        let child_layer = self.layer[child];
        if layers == Layers::Stay {
            return parents.iter().all(|&parent| self.layer[parent] < child_layer);
        }
        // A descendant is in a higher layer, and so is every node on the way to it. In the middle
        // of an edit the layers are stale, and rule nothing out.
        let lowest = if self.journal.is_settled() { child_layer + 1 } else { 0 };
        let Search { marks, mark, stack } = &mut self.search;
        *mark += 1;
        stack.clear();
        stack.extend(parents.iter().filter(|&&parent| self.layer[parent] >= lowest));
        while let Some(node) = stack.pop() {
            for &parent in &self.parents[node] {
                if parent == child {
                    return false;
                }
                if self.layer[parent] >= lowest
                    && std::mem::replace(&mut marks[parent], *mark) != *mark
                {
                    stack.push(parent);
                }
            }
        }
        true
    }

    /// For every node, the bits of the `members` from which a path leads to it through no other. A member has
    /// just its own.
    pub fn find_ancestors_among(&mut self, members: &[usize], ancestors: &mut Vec<u16>) {
        let Search { marks, mark, stack } = &mut self.search;
        *mark += 1;
        ancestors.clear();
        ancestors.resize(marks.len(), 0);
        stack.clear();
        for (at, &member) in members.iter().enumerate() {
            (marks[member], ancestors[member]) = (*mark, 1 << at);
            stack.push(member);
        }
        while let Some(node) = stack.pop() {
            for &child in &self.children[node] {
                if marks[child] != *mark && ancestors[node] & !ancestors[child] != 0 {
                    ancestors[child] |= ancestors[node];
                    stack.push(child);
                }
            }
        }
    }

    /// Lists a node and then its descendants, as they would be if `orphan` had no parents.
    #[inline]
    pub fn find_descendants(&mut self, node: usize, orphan: usize, found: &mut Vec<usize>) {
        let Search { marks, mark, .. } = &mut self.search;
        *mark += 1;
        marks[orphan] = *mark;
        found.clear();
        found.push(node);
        let mut next = 0;
        while let Some(&at) = found.get(next) {
            next += 1;
            found.extend(
                self.children[at]
                    .iter()
                    .filter(|&&child| std::mem::replace(&mut marks[child], *mark) != *mark),
            );
        }
    }
}
