//! One cell's chains, pooled and compared with the truth.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::OnceLock;

use hoppe_learn::priors::PriorSettings;
use hoppe_learn::{Fit, Link};
use hoppe_model::{Dag, Metrics, RatesPosterior};
use hoppe_sampler::{Diagnostics, ScoredGraph};

use super::spread::Spread;
use crate::error::{Error, Result};
use crate::experiment::{Cell, Experiment, Inputs};
use crate::store::{CellFacts, Results};

/// The mean probability of the linked variables' layers from which those are a finding.
const AGREED_LAYERS: f64 = 0.75;

pub struct CellResult<'a> {
    pub experiment: &'a Experiment,
    pub cell: Cell<'a>,
    /// `None` until a chain has started.
    pub facts: Option<CellFacts>,
    /// Of the chains that are finished.
    pub fit: Fit,
    /// How many chains' best graphs have each edge.
    pub best_edges: BTreeMap<(usize, usize), usize>,
    /// One for each of the pooled graphs, if there is a truth.
    pub metrics: Vec<Metrics>,
    /// The time limit at which it gave up, if it can go on from there.
    pub paused_at: Option<f64>,
    rates: OnceLock<Option<RatesPosterior>>,
}

impl<'a> CellResult<'a> {
    /// Its links have the strengths and the arrows that the last run stored.
    pub fn load(results: &'a Results, number: usize) -> Result<Self> {
        let mut result = Self::pool(results, number)?.with_arrows(results)?;
        if result.has_strengths()
            && let Some(strengths) = results.read_strengths(number)?
        {
            result.fit = result.fit.with_strengths(&strengths);
        }
        Ok(result)
    }

    /// With the arrows that the last run stored, or else those that its table or the folder's copy shows.
    pub fn with_arrows(mut self, results: &Results) -> Result<Self> {
        if !self.has_strengths() || self.best().is_none() {
            return Ok(self);
        }
        let stored = results.read_shown(self.cell.number)?;
        if let Some(shown) = stored.filter(|own| own.is_for(self.names().len())) {
            self.fit = self.fit.with_shown(shown);
        } else if self.fit.table().is_none()
            && let Some(table) = results.read_table(&self.cell)?
            && table.names() == self.names()
        {
            let table = self.cell.likelihood().table(&table)?;
            let shown = self.fit.clone().with_table(table).shown().clone();
            self.fit = self.fit.with_shown(shown);
        }
        Ok(self)
    }

    /// Measures its links in the data, and stores that for summaries that have no inputs.
    pub fn measure(results: &'a Results, number: usize, inputs: &Inputs) -> Result<Self> {
        let mut result = Self::pool(results, number)?;
        if !result.has_strengths() || result.facts.is_none() {
            return Ok(result);
        }
        let table = result
            .cell
            .likelihood()
            .table(&inputs.observe(result.experiment, &result.cell)?.table)?;
        if table.names() != result.names() {
            return Self::load(results, number);
        }
        result.fit = result.fit.with_table(table);
        let measured = |link: &Link| Some(((link.from, link.to), link.strength?));
        results
            .write_strengths(number, &result.fit.links().iter().filter_map(measured).collect())?;
        results.write_shown(number, result.fit.shown())?;
        Ok(result)
    }

    /// A sweep of many short chains would spend more on them, and on their files, than on its chains.
    fn has_strengths(&self) -> bool {
        self.experiment.grid.cells.len() == 1 || self.experiment.output.draws() > 0
    }

    /// Nor does such a sweep keep each data set that it draws.
    pub fn keeps_its_table(&self) -> bool {
        self.has_strengths() || self.cell.data().rows().is_none()
    }

    /// With no strengths. It holds one record at a time, however many chains there are.
    pub fn pool(results: &'a Results, number: usize) -> Result<Self> {
        let (experiment, cell) = (results.experiment(), results.experiment().grid.cell(number));
        let (mut facts, mut best_edges, mut passes) = (None, BTreeMap::new(), 0);
        let fit = Fit::pool(&experiment.sampling(&cell), |visit| {
            passes += 1;
            facts = results.read_cell(number, |chain, record| {
                visit(chain, &record);
                let best = record.best.first().filter(|_| passes == 1);
                best.into_iter()
                    .flat_map(ScoredGraph::edges)
                    .for_each(|edge| *best_edges.entry(edge).or_default() += 1);
            })?;
            Ok(facts.as_ref().map(|facts| facts.variables.clone()).unwrap_or_default())
        });
        let misfit = || {
            damaged(format!("the chains of cell {number} do not match the variables stored for it"))
        };
        let fit = fit
            .map_err(|error: Error| if error.learn_error().is_some() { misfit() } else { error })?;
        let equivalence = facts.as_ref().map(|facts| facts.equivalence.clone());
        let fit = fit
            .with_equivalence(equivalence.unwrap_or_default())
            .with_likelihood(cell.likelihood().clone());
        let nodes = fit.names().len();
        let true_edges =
            facts.as_ref().and_then(|facts| facts.truth.as_ref()).map(|truth| &truth.edges);
        if true_edges.into_iter().flatten().any(|&(from, to)| from.max(to) >= nodes) {
            return Err(misfit());
        }
        let mut metrics = Vec::new();
        if let Some(edges) = true_edges {
            let truth = Dag::from_edges(nodes, edges.iter().copied()).map_err(damaged)?;
            for graph in fit.graphs() {
                metrics.push(Metrics::new(&graph.dag().map_err(damaged)?, &truth));
            }
        }
        let paused_at = if cell.runs_in_stages() { results.paused_at(number)? } else { None };
        Ok(Self {
            experiment,
            cell,
            facts,
            fit,
            best_edges,
            metrics,
            paused_at,
            rates: OnceLock::new(),
        })
    }

    pub fn names(&self) -> &[String] {
        self.fit.names()
    }

    pub fn true_edges(&self) -> Option<&[(usize, usize)]> {
        Some(&self.facts.as_ref()?.truth.as_ref()?.edges)
    }

    pub fn probability(&self, edge: (usize, usize)) -> f64 {
        self.fit.pooled().probability(edge)
    }

    pub fn meaning_of_probability(&self) -> String {
        match self.fit.pooled().diagnostics {
            Some(Diagnostics { members: Some(_), .. }) => "the bagged probability".into(),
            Some(_) => "the posterior probability".into(),
            None => format!("the share of the {} best graphs", self.fit.pooled().graphs.len()),
        }
    }

    /// If its prior learns them.
    pub fn rates(&self) -> Option<&RatesPosterior> {
        let PriorSettings::LearnedRates(prior) = self.cell.prior() else { return None };
        self.rates.get_or_init(|| self.fit.rates(prior)).as_ref()
    }

    /// The probability that a variable is in a layer.
    pub fn layer_probability(&self, place: (usize, usize)) -> f64 {
        let layers = &self.fit.pooled().layers;
        let at = layers.binary_search_by_key(&place, |own| (own.node, own.layer));
        at.map_or(0.0, |at| layers[at].probability)
    }

    /// Whether layers are a finding: the prior has them, the data do not speak against them, and the graphs
    /// agree on who is in which.
    pub fn has_layers(&self) -> bool {
        let Some(best) = self.best() else { return false };
        let linked: BTreeSet<_> = best.edges().flat_map(|(from, to)| [from, to]).collect();
        let places = best.layer().enumerate().filter(|(node, _)| linked.contains(node));
        let agreement = Spread::of(places.map(|place| self.layer_probability(place)));
        self.cell.prior().is_layered()
            && self.rates().is_none_or(|rates| rates.layered >= Link::SURE)
            && agreement.is_some_and(|own| own.mean >= AGREED_LAYERS)
    }

    pub fn best(&self) -> Option<&ScoredGraph> {
        self.fit.pooled().graphs.first()
    }

    pub fn spread(&self, metric: impl Fn(&Metrics) -> Option<f64>) -> Option<Spread> {
        Spread::of(self.metrics.iter().filter_map(metric))
    }
}

pub(super) fn damaged(what: impl std::fmt::Display) -> Error {
    Error::input(format!("the results are damaged: {what}"))
        .help("run the experiment into a new folder")
}
