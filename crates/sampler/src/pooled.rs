//! What several chains on one target say together.

use std::collections::{BTreeMap, BTreeSet};

use crate::record::Draws;
use crate::{ChainRecord, ScoredGraph};

/// The probability of one edge.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct EdgeProbability {
    /// The parent.
    pub from: usize,
    /// The child.
    pub to: usize,
    /// The share of the draws that have it or, for an optimiser, of the best graphs.
    pub probability: f64,
}

/// The probability that a node is in a layer.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct LayerProbability {
    /// The node.
    pub node: usize,
    /// The layer, from 0.
    pub layer: usize,
    /// The share of the draws that have it or, for an optimiser, of the best graphs.
    pub probability: f64,
}

/// The pooled results of chains that share a target and a sampler.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Pooled {
    /// The best distinct graphs, best first.
    pub graphs: Vec<ScoredGraph>,
    /// The edges whose probability is not 0, in ascending order.
    pub edges: Vec<EdgeProbability>,
    /// The layers whose probability is not 0, in ascending order.
    pub layers: Vec<LayerProbability>,
}

impl Pooled {
    /// Pools `records`, keeping `top` graphs. Every draw weighs the same.
    pub fn new(records: &[ChainRecord], top: usize) -> Self {
        let graphs = best_distinct(records, top);
        let draws: Vec<&Draws> =
            records.iter().filter_map(|record| record.draws.as_ref()).collect();
        let (edges, layers) = if draws.is_empty() {
            let edges = graphs.iter().flat_map(|graph| graph.edges().map(|edge| (edge, 1)));
            let layers =
                graphs.iter().flat_map(|graph| graph.layer().enumerate().map(|place| (place, 1)));
            (shares(edges, graphs.len() as u64), shares(layers, graphs.len() as u64))
        } else {
            let total = draws.iter().map(|chain| chain.count).sum();
            let edges = draws.iter().flat_map(|chain| &chain.edges);
            let edges =
                edges.map(|(edge, batches)| (*edge, batches.iter().copied().map(u64::from).sum()));
            (
                shares(edges, total),
                shares(draws.iter().flat_map(|chain| chain.layers.iter().copied()), total),
            )
        };
        Self {
            edges: edges
                .into_iter()
                .map(|((from, to), probability)| EdgeProbability { from, to, probability })
                .collect(),
            layers: layers
                .into_iter()
                .map(|((node, layer), probability)| LayerProbability { node, layer, probability })
                .collect(),
            graphs,
        }
    }
}

fn best_distinct(records: &[ChainRecord], top: usize) -> Vec<ScoredGraph> {
    let mut all: Vec<_> = records.iter().flat_map(|record| &record.best).collect();
    all.sort_by(|a, b| a.rank(b));
    let mut seen = BTreeSet::new();
    all.into_iter().filter(|graph| seen.insert(graph.edge_list())).take(top).cloned().collect()
}

fn shares(
    counts: impl Iterator<Item = ((usize, usize), u64)>,
    total: u64,
) -> Vec<((usize, usize), f64)> {
    let mut sums = BTreeMap::new();
    counts.for_each(|(key, count)| *sums.entry(key).or_insert(0) += count);
    sums.into_iter().map(|(key, sum)| (key, sum as f64 / total as f64)).collect()
}
