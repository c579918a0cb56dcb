//! One cell's chains, pooled and compared with the truth.

use hoppe_model::{Dag, Metrics};
use hoppe_sampler::{ChainRecord, Diagnostics, Pooled, ScoredGraph};

use super::calibration::{self, Bin};
use super::damaged;
use super::spread::Spread;
use super::tables::{METRICS, metric_fields};
use crate::error::Result;
use crate::experiment::{Cell, Experiment};
use crate::store::{CellFacts, ChainId, Folder};

pub struct CellResult<'a> {
    pub experiment: &'a Experiment,
    pub cell: Cell<'a>,
    /// `None` until a chain has started.
    pub facts: Option<CellFacts>,
    /// The finished chains' numbers, and their records.
    pub chains: Vec<usize>,
    pub records: Vec<ChainRecord>,
    pub pooled: Pooled,
    /// One for each of the pooled graphs, if there is a truth.
    pub metrics: Vec<Metrics>,
}

impl<'a> CellResult<'a> {
    pub fn load(folder: &Folder, experiment: &'a Experiment, number: usize) -> Result<Self> {
        let (mut chains, mut records) = (Vec::new(), Vec::new());
        for chain in 1..=experiment.chains {
            if let Some(record) = folder.read_record(ChainId { cell: number, chain })? {
                chains.push(chain);
                records.push(record);
            }
        }
        let facts = folder.read_facts(number)?;
        let nodes = facts.as_ref().map_or(0, |facts| facts.variables.len());
        let true_edges =
            facts.as_ref().and_then(|facts| facts.truth.as_ref()).map(|truth| &truth.edges);
        let graphs_fit = records
            .iter()
            .flat_map(|record| &record.best)
            .all(|graph| graph.layer().len() == nodes);
        if !graphs_fit || true_edges.into_iter().flatten().any(|&(from, to)| from.max(to) >= nodes)
        {
            return Err(damaged(format!(
                "the chains of cell {number} do not match its state/{number}/cell.json"
            )));
        }
        let pooled = Pooled::new(&records, experiment.top());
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
            records,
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
        Self {
            number: result.cell.number,
            chains: result.records.len(),
            best_log_score: result.best().map(ScoredGraph::log_score),
            edges: result.best().map(|graph| graph.edges().len() as f64),
            layers: result.best().map(|graph| graph.layers() as f64),
            tpr: result.spread(|metrics| metrics.tpr),
            spc: result.spread(|metrics| metrics.spc),
            shd: result.spread(|metrics| Some(metrics.shd as f64)),
            diagnostics: result.pooled.diagnostics.clone(),
            metrics: std::array::from_fn(|at| {
                Some(result.spread(|metrics| metric_fields(Some(metrics))[at].number())?.mean)
            }),
            calibration: calibration::bins(result),
            chains_at_best: result.pooled.chains_at_best,
        }
    }
}
