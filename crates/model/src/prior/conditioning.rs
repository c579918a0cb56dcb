//! Nodes that are conditioned on and not modelled.
//!
//! Such a node has no parents, and the prior over the other nodes' graph is what it would be without it. With `c`
//! of them, each edge from one to a modelled node is present independently, with the odds `1 / c`. A modelled node
//! thus expects at most one such parent, however many there are.

use crate::{Dag, Layering};

#[derive(Debug, Clone)]
pub(super) struct Conditioning {
    /// Each node's number among the modelled nodes, or `None` if it is conditioned on.
    places: Vec<Option<usize>>,
    /// The log odds of each edge from a conditioned node.
    pub log_odds: f64,
    /// The log probability of no such edge.
    pub log_none: f64,
}

impl Conditioning {
    /// `conditioned` must ascend, and have at least one of the `nodes`.
    pub fn new(nodes: usize, conditioned: &[usize]) -> Self {
        let place =
            |node: usize| conditioned.binary_search(&node).err().map(|before| node - before);
        let (count, modelled) = (conditioned.len() as f64, (nodes - conditioned.len()) as f64);
        Self {
            places: (0..nodes).map(place).collect(),
            log_odds: -libm::log(count),
            log_none: -count * modelled * libm::log1p(1.0 / count),
        }
    }

    #[inline]
    pub fn place(&self, node: usize) -> Option<usize> {
        self.places[node]
    }

    /// Whether layer 0 holds just the conditioned nodes, and no edge goes into it.
    pub fn allows(&self, dag: &Dag, layering: &Layering) -> bool {
        let mut layers = layering.as_slice().iter().zip(&self.places);
        layers.all(|(&layer, place)| (layer == 0) == place.is_none()) && layering.fits(dag)
    }

    /// Turns the minimal layering of `dag` into the lowest that keeps layer 0 for the conditioned nodes.
    pub fn lift(&self, dag: &Dag, minimal: &mut Layering) {
        let mut classes = vec![Vec::new(); 2];
        let mut layer = vec![0; dag.nodes()];
        for node in minimal.order() {
            if self.places[node].is_some() {
                layer[node] = 1 + dag.parents(node).map(|parent| layer[parent]).max().unwrap_or(0);
            }
            classes.resize(classes.len().max(layer[node] + 1), Vec::new());
            classes[layer[node]].push(node);
        }
        *minimal = Layering::of_classes(&classes);
    }
}
