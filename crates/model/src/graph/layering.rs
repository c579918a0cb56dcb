use crate::error::require;
use crate::{Dag, ModelError};

const UNPLACED: usize = usize::MAX;

/// An ordered partition of the nodes into layers, none of them empty. Layers count from 0.
#[derive(Debug, Clone)]
pub struct Layering {
    layer: Vec<usize>,
    layers: usize,
    stack: Vec<usize>,
}

impl PartialEq for Layering {
    fn eq(&self, other: &Self) -> bool {
        self.layer == other.layer
    }
}

impl Layering {
    /// The layering that puts node `v` in `layer[v]`.
    pub fn new(layer: Vec<usize>) -> Result<Self, ModelError> {
        let mut used = layer.clone();
        used.sort_unstable();
        used.dedup();
        require(used.iter().copied().eq(0..used.len()), || {
            "a layering may not skip a layer".into()
        })?;
        Ok(Self { stack: Vec::with_capacity(layer.len()), layers: used.len(), layer })
    }

    /// Nodes without parents in layer 0, and any other one layer above its highest parent.
    pub fn minimal(dag: &Dag) -> Self {
        let nodes = dag.nodes();
        let mut layering =
            Self { layer: vec![0; nodes], layers: 0, stack: Vec::with_capacity(nodes) };
        layering.set_minimal(dag);
        layering
    }

    /// Becomes the minimal layering of `dag`, without allocating.
    pub fn set_minimal(&mut self, dag: &Dag) {
        self.layer.resize(dag.nodes(), 0);
        match dag.single_words() {
            Some(parents) => self.peel(parents),
            None => self.descend(dag),
        }
    }

    /// The number of layers.
    #[inline]
    pub fn layers(&self) -> usize {
        self.layers
    }

    /// Each node's layer.
    #[inline]
    pub fn as_slice(&self) -> &[usize] {
        &self.layer
    }

    /// The nodes of one layer.
    pub fn members(&self, layer: usize) -> impl Iterator<Item = usize> + Clone {
        (0..self.layer.len()).filter(move |&node| self.layer[node] == layer)
    }

    /// The nodes, layer by layer.
    pub fn order(&self) -> Vec<usize> {
        let mut order: Vec<_> = (0..self.layer.len()).collect();
        order.sort_by_key(|&node| self.layer[node]);
        order
    }

    /// From each layer's nodes, which must be all the nodes once.
    pub(crate) fn of_classes(classes: &[Vec<usize>]) -> Self {
        let mut layer = vec![0; classes.iter().map(Vec::len).sum()];
        classes
            .iter()
            .enumerate()
            .for_each(|(class, nodes)| nodes.iter().for_each(|&node| layer[node] = class));
        Self { layer, layers: classes.len(), stack: Vec::new() }
    }

    /// Whether every edge goes to a higher layer.
    pub fn fits(&self, dag: &Dag) -> bool {
        dag.edges().all(|(from, to)| self.layer[from] < self.layer[to])
    }

    /// Takes off one layer at a time: the nodes with no parent left.
    fn peel(&mut self, parents: &[u64]) {
        let mut left = u64::MAX.checked_shr(64 - parents.len() as u32).unwrap_or(0);
        self.layers = 0;
        while left != 0 {
            let (mut rest, mut blocked) = (left, 0);
            while rest != 0 {
                let node = rest.trailing_zeros() as usize;
                rest &= rest - 1;
                self.layer[node] = self.layers;
                blocked |= u64::from(parents[node] & left != 0) << node;
            }
            assert_ne!(blocked, left, "the graph has a cycle");
            left = blocked;
            self.layers += 1;
        }
    }

    /// Depth first through the parents, on a stack of our own so that long paths are safe.
    fn descend(&mut self, dag: &Dag) {
        self.layer.fill(UNPLACED);
        self.layers = 0;
        for start in 0..dag.nodes() {
            self.stack.push(start);
            'nodes: while let Some(&node) = self.stack.last() {
                let mut layer = 0;
                for parent in dag.parents(node) {
                    if self.layer[parent] == UNPLACED {
                        assert!(self.stack.len() < dag.nodes(), "the graph has a cycle");
                        self.stack.push(parent);
                        continue 'nodes;
                    }
                    layer = layer.max(self.layer[parent] + 1);
                }
                self.layer[node] = layer;
                self.layers = self.layers.max(layer + 1);
                self.stack.pop();
            }
        }
    }
}
