//! What several chains on one target say together.

use std::collections::{BTreeMap, BTreeSet};

use crate::diagnostics::edges::{self, EdgeEstimate};
use crate::record::Draws;
use crate::{ChainRecord, Diagnostics, ScoredGraph};

const SAME_SCORE: f64 = 1e-6;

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
    /// The Monte Carlo standard error of that share, for samplers that draw.
    pub error: Option<f64>,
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
    /// For samplers that draw.
    pub diagnostics: Option<Diagnostics>,
    /// How many chains came within 1e-6 of the best log score.
    pub chains_at_best: usize,
}

impl Pooled {
    /// Pools `records`, keeping `top` graphs. Every draw weighs the same.
    pub fn new(records: &[ChainRecord], top: usize) -> Self {
        let graphs = best_distinct(records, top);
        let draws: Vec<&Draws> = records
            .iter()
            .filter_map(|record| record.draws.as_ref())
            .filter(|draws| draws.count > 0)
            .collect();
        let (edges, layers, diagnostics);
        if draws.is_empty() {
            let present = shares(
                graphs.iter().flat_map(|graph| graph.edges().map(|edge| (edge, 1))),
                graphs.len() as u64,
            );
            edges = present
                .map(|((from, to), probability)| EdgeProbability {
                    from,
                    to,
                    probability,
                    error: None,
                })
                .collect();
            let places =
                graphs.iter().flat_map(|graph| graph.layer().enumerate().map(|place| (place, 1)));
            (layers, diagnostics) = (layer_shares(places, graphs.len() as u64), None);
        } else {
            let estimates = edges::estimate(&draws);
            diagnostics = Some(Diagnostics::new(&draws, estimates.values()));
            let edge = |((from, to), EdgeEstimate { probability, error, .. })| EdgeProbability {
                from,
                to,
                probability,
                error,
            };
            edges = estimates.into_iter().map(edge).collect();
            layers = layer_shares(
                draws.iter().flat_map(|chain| chain.layers.iter().copied()),
                draws.iter().map(|chain| chain.count).sum(),
            );
        }
        let floor = graphs.first().map_or(f64::INFINITY, |best| best.log_score() - SAME_SCORE);
        let chains_at_best = records
            .iter()
            .filter_map(|record| record.best.first())
            .filter(|best| best.log_score() >= floor)
            .count();
        Self { graphs, edges, layers, diagnostics, chains_at_best }
    }
}

fn layer_shares(
    counts: impl Iterator<Item = ((usize, usize), u64)>,
    total: u64,
) -> Vec<LayerProbability> {
    shares(counts, total)
        .map(|((node, layer), probability)| LayerProbability { node, layer, probability })
        .collect()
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
) -> impl Iterator<Item = ((usize, usize), f64)> {
    let mut sums = BTreeMap::new();
    counts.for_each(|(key, count)| *sums.entry(key).or_insert(0) += count);
    sums.into_iter().map(move |(key, sum)| (key, sum as f64 / total as f64))
}
