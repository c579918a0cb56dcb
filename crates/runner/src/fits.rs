//! Each cell's fit, pooled from the records that its chains left.

use std::collections::BTreeMap;

use hoppe_learn::{Fit, Link, Prepared};
use hoppe_report::cell::CellResult;
use hoppe_sampler::ScoredGraph;

use crate::error::{Error, Result};
use crate::experiment::{Cell, Data, Experiment, Inputs};
use crate::store::Results;

/// Pools a cell's chains, without strengths or arrows. It holds one record at a time, however many chains there are.
pub fn pool(results: &Results, number: usize) -> Result<CellResult> {
    let (experiment, cell) = (results.experiment(), results.experiment().grid.cell(number));
    let (mut facts, mut best_edges, mut passes) = (None, BTreeMap::new(), 0);
    let fit = Fit::pool(&experiment.sampling(&cell), |visit| {
        passes += 1;
        facts = results.read_cell(number, |chain, record| {
            visit(chain, &record);
            let best = record.best.first().filter(|_| passes == 1);
            for edge in best.into_iter().flat_map(ScoredGraph::edges) {
                *best_edges.entry(edge).or_default() += 1;
            }
        })?;
        Ok(facts.as_ref().map(|facts| facts.variables.clone()).unwrap_or_default())
    });
    let misfit =
        || damaged(format!("the chains of cell {number} do not match the variables stored for it"));
    let fit =
        fit.map_err(|error: Error| if error.learn_error().is_some() { misfit() } else { error })?;
    let mut true_edges = facts.iter().flat_map(|facts| &facts.truth).flat_map(|truth| &truth.edges);
    let factors = facts.as_ref().map(|facts| facts.factors.clone()).unwrap_or_default();
    if true_edges.any(|&(from, to)| from.max(to) >= fit.names().len())
        || !factors.is_for(fit.names().len())
    {
        return Err(misfit());
    }
    let equivalence = facts.as_ref().map(|facts| facts.equivalence.clone());
    let fit = fit
        .with_equivalence(equivalence.unwrap_or_default())
        .with_factors(factors)
        .with_likelihood(cell.likelihood().clone());
    let mut result =
        CellResult::new(number, fit, (cell.prior(), cell.sampler()), facts).map_err(damaged)?;
    result.best_edges = best_edges;
    result.has_auto_model = cell.has_auto_model();
    result.has_drawn_truth = matches!(cell.data(), Data::Prior { .. });
    result.paused_at = if cell.runs_in_stages() { results.paused_at(number)? } else { None };
    Ok(result)
}

/// A cell's fit, whose links have the strengths and the arrows that the last run stored, as it has the equations.
pub fn load(results: &Results, number: usize) -> Result<CellResult> {
    load_with(results, number, None)
}

/// Like [`load`], but the fit also gets its `table`, if that is given and has the cell's variables.
pub fn load_with(results: &Results, number: usize, table: Option<Prepared>) -> Result<CellResult> {
    let (mut result, cell) = (pool(results, number)?, results.experiment().grid.cell(number));
    if let Some(table) = table.filter(|table| table.names() == result.names()) {
        result.fit = result.fit.with_table(cell.likelihood().table(&table)?);
    }
    if !measures_links(results.experiment()) || result.best().is_none() {
        return Ok(result);
    }
    if let Some(shown) =
        results.read_shown(number)?.filter(|shown| shown.is_for(result.names().len()))
    {
        result.fit = result.fit.with_shown(shown);
    } else if result.fit.table().is_none()
        && let Some(table) = table_of(results, &result)?
    {
        // The folder is from a release that stored no arrows.
        let shown = result.fit.clone().with_table(table).shown().clone();
        result.fit = result.fit.with_shown(shown);
    }
    if result.fit.table().is_none()
        && let Some(strengths) = results.read_strengths(number)?
    {
        result.fit = result.fit.with_strengths(&strengths);
    }
    if let Some(equations) = results.read_equations(number)? {
        result.fit = result.fit.with_equations(equations);
    }
    Ok(result)
}

/// Measures its links in the data, and stores that for summaries that have no inputs.
pub fn measure(results: &Results, number: usize, inputs: &Inputs) -> Result<CellResult> {
    let (experiment, mut result) = (results.experiment(), pool(results, number)?);
    if !measures_links(experiment) || result.facts.is_none() {
        return Ok(result);
    }
    let cell = experiment.grid.cell(number);
    let observed = inputs.observe(experiment, &cell)?;
    let table = cell.likelihood().table(&observed.table)?;
    if table.names() != result.names() {
        return load(results, number);
    }
    result.fit = result.fit.with_table(table);
    if !result.fit.factors().is_empty() {
        result.fit = result.fit.with_augmented(inputs.augmented(&observed, &cell)?);
    }
    let measured = |link: &Link| Some(((link.from, link.to), link.strength?));
    results.write_strengths(number, &result.fit.links().iter().filter_map(measured).collect())?;
    results.write_shown(number, result.fit.shown())?;
    results.write_equations(number, result.fit.equations())?;
    Ok(result)
}

/// The fit's own table, or else the folder's copy, as the likelihood sees it.
pub fn table_of(results: &Results, result: &CellResult) -> Result<Option<Prepared>> {
    if let Some(table) = result.fit.table() {
        return Ok(Some(table.clone()));
    }
    let cell = results.experiment().grid.cell(result.number);
    let copy = results.read_table(&cell)?.filter(|table| table.names() == result.names());
    Ok(copy.map(|table| cell.likelihood().table(&table)).transpose()?)
}

/// Stores a copy of a cell's table, for questions. A sweep that does not measure links keeps no drawn data.
pub fn keep_table(results: &Results, cell: &Cell, inputs: &Inputs) -> Result<()> {
    if !measures_links(results.experiment()) && cell.data().rows().is_some() {
        return Ok(());
    }
    results.keep_table(cell, || Ok(inputs.observe(results.experiment(), cell)?.table.to_bytes()))
}

/// A sweep of many short chains would spend more on strengths and arrows, and on their files, than on its chains.
pub fn measures_links(experiment: &Experiment) -> bool {
    experiment.grid.cells.len() == 1 || experiment.output.draws() > 0
}

/// A network of probability tables has no place for a factor.
pub fn warn_of_factors_left_out(result: &CellResult) {
    if !result.fit.factors().is_empty() {
        tracing::warn!(
            "the network that other tools get lacks the hidden factors, and so all that the variables share through \
             them; learn with --factors 0 for a whole one"
        );
    }
}

pub fn damaged(what: impl std::fmt::Display) -> Error {
    Error::input(format!("the results are damaged: {what}"))
        .help("run the experiment into a new folder")
}
