//! What several chains on one target say together.

use std::collections::{BTreeMap, BTreeSet};
use std::convert::Infallible;

use crate::diagnostics::{DrawTotals, EdgeEstimate, Spread, settled, settled_by_members};
use crate::record::Draws;
use crate::{ChainRecord, Diagnostics, ScoredGraph};

/// Well above the rounding between equivalent graphs, and below any real difference.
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
    /// The same for the share that have it either way.
    pub link_error: Option<f64>,
    /// Whether it can be believed even if the chains have not converged, for samplers that draw.
    pub settled: Option<bool>,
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
        let mut pooling = Pooling::new(top);
        records.iter().for_each(|record| pooling.add(record));
        let Ok(pooled) = pooling.finish::<Infallible>(|visit| {
            records.iter().for_each(visit);
            Ok(())
        });
        pooled
    }

    /// That of one `(from, to)` edge.
    pub fn probability(&self, edge: (usize, usize)) -> f64 {
        self.edge(edge).map_or(0.0, |found| found.probability)
    }

    /// All that is known of one `(from, to)` edge, unless its probability is 0.
    pub fn edge(&self, edge: (usize, usize)) -> Option<&EdgeProbability> {
        self.edges
            .binary_search_by_key(&edge, |found| (found.from, found.to))
            .ok()
            .map(|at| &self.edges[at])
    }
}

/// [`Pooled::new`] for more records than fit in memory, which are then read twice.
#[derive(Debug, Clone)]
pub struct Pooling {
    top: usize,
    /// The best distinct graphs so far, best first.
    graphs: Vec<ScoredGraph>,
    /// Each chain's best log score.
    bests: Vec<f64>,
    totals: DrawTotals,
}

impl Pooling {
    /// With no records yet. It will keep `top` graphs.
    pub fn new(top: usize) -> Self {
        Self { top, graphs: Vec::new(), bests: Vec::new(), totals: DrawTotals::default() }
    }

    /// Adds a chain.
    pub fn add(&mut self, record: &ChainRecord) {
        self.bests.extend(record.best.first().map(ScoredGraph::log_score));
        draws(record).into_iter().for_each(|draws| self.totals.add(draws));
        let last = self.graphs.last().filter(|_| self.graphs.len() == self.top);
        let rivals =
            record.best.iter().filter(|graph| last.is_none_or(|last| graph.rank(last).is_lt()));
        let rivals: Vec<_> = rivals.cloned().collect();
        if !rivals.is_empty() {
            self.graphs.extend(rivals);
            keep_best_distinct(&mut self.graphs, self.top);
        }
    }

    /// If the chains have draws, `replay` is called, and must visit the added records again in order.
    pub fn finish<E>(
        self,
        replay: impl FnOnce(&mut dyn FnMut(&ChainRecord)) -> Result<(), E>,
    ) -> Result<Pooled, E> {
        let Self { graphs, bests, totals, .. } = self;
        let floor = graphs.first().map_or(f64::INFINITY, |best| best.log_score() - SAME_SCORE);
        let chains_at_best = bests.iter().filter(|&&best| best >= floor).count();
        let edge = |((from, to), probability)| EdgeProbability {
            from,
            to,
            probability,
            error: None,
            link_error: None,
            settled: None,
        };
        if totals.chains == 0 {
            let total = graphs.len() as u64;
            let present = shares(counts(graphs.iter().flat_map(ScoredGraph::edges)), total);
            let edges = present.map(edge).collect();
            let layers = layer_shares(
                counts(graphs.iter().flat_map(|graph| graph.layer().enumerate())),
                total,
            );
            return Ok(Pooled { graphs, edges, layers, diagnostics: None, chains_at_best });
        }
        let mut spread = Spread::new(&totals);
        replay(&mut |record| draws(record).into_iter().for_each(|draws| spread.add(draws)))?;
        let diagnostics = Diagnostics::new(&totals, &spread);
        let (draws, doubts) = (totals.draws, &diagnostics.doubts);
        let drawn = |(estimate, settled): (&_, bool)| {
            let &EdgeEstimate { edge: (from, to), probability, .. } = estimate;
            let pair = (from.min(to), from.max(to));
            let link = &spread.links[spread.links.partition_point(|link| link.edge < pair)];
            let settled = match totals.members {
                Some(_) => settled_by_members(link, draws, &diagnostics),
                None => settled,
            };
            EdgeProbability {
                error: estimate.error(draws),
                link_error: link.error(draws),
                settled: Some(settled),
                ..edge(((from, to), probability))
            }
        };
        let edges = spread.edges.iter().zip(settled(&spread.edges, draws, doubts)).map(drawn);
        Ok(Pooled {
            graphs,
            edges: edges.collect(),
            diagnostics: Some(diagnostics),
            layers: layer_shares(totals.layers, totals.draws),
            chains_at_best,
        })
    }
}

fn draws(record: &ChainRecord) -> Option<&Draws> {
    record.draws.as_ref().filter(|draws| draws.count > 0)
}

fn keep_best_distinct(graphs: &mut Vec<ScoredGraph>, top: usize) {
    graphs.sort_by(ScoredGraph::rank);
    let mut seen = BTreeSet::new();
    let are_first: Vec<_> = graphs.iter().map(|graph| seen.insert(graph.edge_list())).collect();
    let mut are_first = are_first.into_iter();
    graphs.retain(|_| are_first.next() == Some(true));
    graphs.truncate(top);
}

type Counts = BTreeMap<(usize, usize), u64>;

fn counts(pairs: impl Iterator<Item = (usize, usize)>) -> Counts {
    let mut counts = Counts::new();
    pairs.for_each(|pair| *counts.entry(pair).or_default() += 1);
    counts
}

fn shares(counts: Counts, total: u64) -> impl Iterator<Item = ((usize, usize), f64)> {
    counts.into_iter().map(move |(pair, count)| (pair, count as f64 / total as f64))
}

fn layer_shares(counts: Counts, total: u64) -> Vec<LayerProbability> {
    shares(counts, total)
        .map(|((node, layer), probability)| LayerProbability { node, layer, probability })
        .collect()
}
