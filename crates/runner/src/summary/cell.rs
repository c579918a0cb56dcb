//! One cell's chains, pooled and compared with the truth.

use std::collections::{BTreeMap, BTreeSet};

use hoppe_model::{Dag, Metrics};
use hoppe_sampler::{ChainRecord, Diagnostics, Pooled, Pooling, ScoredGraph};

use super::calibration::{self, Bin};
use super::damaged;
use super::spread::Spread;
use super::tables::{METRICS, metric_fields};
use crate::error::Result;
use crate::experiment::{Cell, Experiment};
use crate::store::{CellFacts, Results};

pub struct CellResult<'a> {
    pub experiment: &'a Experiment,
    pub cell: Cell<'a>,
    /// `None` until a chain has started.
    pub facts: Option<CellFacts>,
    /// Those that are finished.
    pub chains: Vec<ChainResult>,
    /// How many chains' best graphs have each edge.
    pub best_edges: BTreeMap<(usize, usize), usize>,
    pub pooled: Pooled,
    /// One for each of the pooled graphs, if there is a truth.
    pub metrics: Vec<Metrics>,
}

/// The little that is kept of a chain's record.
pub struct ChainResult {
    pub number: usize,
    pub iterations: u64,
    pub seconds: f64,
    pub proposals: u64,
    pub acceptance_rate: Option<f64>,
    pub best_log_score: Option<f64>,
    pub burn_in: Option<u64>,
}

impl ChainResult {
    fn new(number: usize, record: &ChainRecord) -> Self {
        Self {
            number,
            iterations: record.iterations,
            seconds: record.seconds,
            proposals: record.proposals,
            acceptance_rate: record.acceptance_rate,
            best_log_score: record.best.first().map(ScoredGraph::log_score),
            burn_in: record.burn_in(),
        }
    }
}

impl<'a> CellResult<'a> {
    /// Holds one record at a time, however many chains there are.
    pub fn load(results: &'a Results, number: usize) -> Result<Self> {
        let experiment = results.experiment();
        let (mut chains, mut best_edges, mut sizes) =
            (Vec::new(), BTreeMap::new(), BTreeSet::new());
        let mut pooling = Pooling::new(experiment.top());
        let facts = results.read_cell(number, |chain, record| {
            pooling.add(&record);
            chains.push(ChainResult::new(chain, &record));
            sizes.extend(record.best.iter().map(|graph| graph.layer().len()));
            let edges = record.best.first().into_iter().flat_map(ScoredGraph::edges);
            edges.for_each(|edge| *best_edges.entry(edge).or_default() += 1);
        })?;
        let pooled = pooling.finish(|visit| {
            // More chains may have finished since.
            let was_added = |chain| chains.binary_search_by_key(&chain, |own| own.number).is_ok();
            results
                .read_cell(number, |chain, record| {
                    if was_added(chain) {
                        visit(&record)
                    }
                })
                .map(drop)
        })?;
        let nodes = facts.as_ref().map_or(0, |facts| facts.variables.len());
        let true_edges =
            facts.as_ref().and_then(|facts| facts.truth.as_ref()).map(|truth| &truth.edges);
        let graphs_fit = sizes.iter().all(|&size| size == nodes);
        if !graphs_fit || true_edges.into_iter().flatten().any(|&(from, to)| from.max(to) >= nodes)
        {
            return Err(damaged(format!(
                "the chains of cell {number} do not match the variables stored for it"
            )));
        }
        let mut metrics = Vec::new();
        if let Some(edges) = true_edges {
            let truth = Dag::from_edges(nodes, edges.iter().copied()).map_err(damaged)?;
            for graph in &pooled.graphs {
                metrics.push(Metrics::new(&graph.dag().map_err(damaged)?, &truth));
            }
        }
        Ok(Self {
            experiment,
            cell: experiment.grid.cell(number),
            facts,
            chains,
            best_edges,
            pooled,
            metrics,
        })
    }

    pub fn names(&self) -> &[String] {
        self.facts.as_ref().map_or(&[], |facts| &facts.variables)
    }

    pub fn true_edges(&self) -> Option<&[(usize, usize)]> {
        Some(&self.facts.as_ref()?.truth.as_ref()?.edges)
    }

    pub fn probability(&self, edge: (usize, usize)) -> f64 {
        let edges = &self.pooled.edges;
        edges
            .binary_search_by_key(&edge, |own| (own.from, own.to))
            .map_or(0.0, |at| edges[at].probability)
    }

    pub fn meaning_of_probability(&self) -> String {
        match self.pooled.diagnostics {
            Some(_) => "the posterior probability".into(),
            None => format!("the share of the {} best graphs", self.pooled.graphs.len()),
        }
    }

    pub fn best(&self) -> Option<&ScoredGraph> {
        self.pooled.graphs.first()
    }

    pub fn spread(&self, metric: impl Fn(&Metrics) -> Option<f64>) -> Option<Spread> {
        Spread::of(self.metrics.iter().filter_map(metric))
    }
}

/// The little that is kept of each cell while the rest are summarized.
#[derive(Debug, Clone)]
pub struct Digest {
    pub number: usize,
    pub chains: usize,
    pub best_log_score: Option<f64>,
    pub edges: Option<f64>,
    pub layers: Option<f64>,
    pub tpr: Option<Spread>,
    pub spc: Option<Spread>,
    pub shd: Option<Spread>,
    pub diagnostics: Option<Diagnostics>,
    pub chains_at_best: usize,
    /// The mean of each of `METRICS` over the best graphs.
    pub metrics: [Option<f64>; METRICS.len()],
    pub calibration: Vec<Bin>,
}

impl Digest {
    pub fn new(result: &CellResult) -> Self {
        let fields: Vec<_> =
            result.metrics.iter().map(|metrics| metric_fields(Some(metrics))).collect();
        Self {
            number: result.cell.number,
            chains: result.chains.len(),
            best_log_score: result.best().map(ScoredGraph::log_score),
            edges: result.best().map(|graph| graph.edges().len() as f64),
            layers: result.best().map(|graph| graph.layers() as f64),
            tpr: result.spread(|metrics| metrics.tpr),
            spc: result.spread(|metrics| metrics.spc),
            shd: result.spread(|metrics| Some(metrics.shd as f64)),
            diagnostics: result.pooled.diagnostics.clone(),
            metrics: std::array::from_fn(|at| {
                Some(Spread::of(fields.iter().filter_map(|row| row[at].number()))?.mean)
            }),
            calibration: calibration::bins(result),
            chains_at_best: result.pooled.chains_at_best,
        }
    }
}
