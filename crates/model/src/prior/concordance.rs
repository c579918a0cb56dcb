//! Mukherjee and Speed's prior: a log weight for each feature that a graph has.

use crate::ModelError;
use crate::error::require;

/// Log weights for edges and for numbers of parents. The prior is not normalised.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Concordance {
    /// For every edge.
    pub any_edge: f64,
    /// For `(from, to)` edges. Those given twice add up.
    pub edges: Vec<((usize, usize), f64)>,
    /// For a node with 0, 1, 2, ... parents. The last also serves for any more.
    pub in_degree: Vec<f64>,
}

#[derive(Debug, Clone)]
pub(super) struct ConcordanceDensity {
    nodes: usize,
    /// At `to * nodes + from`.
    edges: Vec<f64>,
    in_degree: Vec<f64>,
}

impl ConcordanceDensity {
    pub fn new(prior: &Concordance, nodes: usize) -> Result<Self, ModelError> {
        let mut weights = prior
            .edges
            .iter()
            .map(|(_, weight)| weight)
            .chain(&prior.in_degree)
            .chain([&prior.any_edge]);
        require(weights.all(|weight| weight.abs() <= 1e6), || {
            "log weights must lie between -1e6 and 1e6".into()
        })?;
        let mut edges = vec![0.0; nodes * nodes];
        for &((from, to), weight) in &prior.edges {
            require(from.max(to) < nodes, || {
                format!("the edge {from} -> {to} is not among {nodes} nodes")
            })?;
            edges[to * nodes + from] += weight;
        }
        Ok(Self { nodes, edges, in_degree: prior.in_degree.clone() })
    }

    #[inline]
    pub fn log_family(&self, child: usize, parents: impl Iterator<Item = usize>) -> f64 {
        let (count, sum) = parents.fold((0, 0.0), |(count, sum), parent| {
            (count + 1, sum + self.edges[child * self.nodes + parent])
        });
        sum + self.in_degree.get(count).or(self.in_degree.last()).unwrap_or(&0.0)
    }
}
