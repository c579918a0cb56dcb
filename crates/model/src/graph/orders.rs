use crate::error::require;
use crate::{Dag, ModelError};

impl Dag {
    /// The most nodes whose orders can be counted: time and memory double with each.
    pub const MAX_ORDERED_NODES: usize = 22;

    /// The number of orders of the nodes in which every edge goes forward (its linear extensions).
    pub fn orders(&self) -> Result<f64, ModelError> {
        Self::check_countable(self.nodes())?;
        let parents: Vec<usize> = (0..self.nodes())
            .map(|node| self.parents(node).map(|parent| 1 << parent).sum())
            .collect();
        // For each set of nodes, the ways to put just those first.
        let mut ways = vec![0.0; 1 << self.nodes()];
        ways[0] = 1.0;
        for placed in 0..ways.len() {
            let so_far = ways[placed];
            for (node, needed) in parents.iter().enumerate().take_while(|_| so_far > 0.0) {
                if placed >> node & 1 == 0 && needed & !placed == 0 {
                    ways[placed | 1 << node] += so_far;
                }
            }
        }
        Ok(ways[ways.len() - 1])
    }

    pub(crate) fn check_countable(nodes: usize) -> Result<(), ModelError> {
        require(nodes <= Self::MAX_ORDERED_NODES, || {
            format!(
                "this needs the number of a graph's orders, which can be counted for at most {} nodes, not {nodes}",
                Self::MAX_ORDERED_NODES
            )
        })
    }
}
