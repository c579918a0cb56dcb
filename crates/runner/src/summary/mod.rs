//! From the chains' records to the result tables, and to text for people.

mod arrows;
mod best;
mod calibration;
mod calibration_table;
mod cell;
mod convergence;
mod digest;
mod groups;
mod layout;
mod links;
mod markup;
mod metrics;
mod rates;
mod settings_table;
mod spread;
mod table;
mod tables;
mod text;

use std::collections::HashSet;

use hoppe_learn::parallel;

pub use arrows::{how_to_order, in_words as arrows_in_words};
pub use cell::CellResult;
pub use convergence::NOT_CONVERGED;
pub use digest::Digest;
pub use groups::Labels;
pub use layout::{Block, Text};
pub use links::strength_in_words;
pub use metrics::{METRICS, describe_metrics, metric_fields};
pub use spread::Spread;

use crate::error::Result;
use crate::experiment::{Experiment, Inputs};
use crate::store::{Results, Rows, TableWriter, table_key};

/// Cells are summarized this many at a time for each thread, so memory does not grow with the grid.
const CELLS_AT_ONCE: usize = 8;

pub struct Summary<'a> {
    pub text: Text,
    /// One for each cell.
    pub digests: Vec<Digest>,
    /// Kept whole, since these are usually the ones that the report shows.
    pub first_cells: Vec<CellResult<'a>>,
}

impl<'a> Summary<'a> {
    /// Writes nothing.
    pub fn read(results: &'a Results) -> Result<Self> {
        Self::gather(results, None, |_| Ok(()))
    }

    /// `visit` sees all the cells in order, a few at a time.
    fn gather(
        results: &'a Results,
        inputs: Option<&Inputs>,
        mut visit: impl FnMut(&[CellResult]) -> Result<()>,
    ) -> Result<Self> {
        let experiment = results.experiment();
        let numbers: Vec<_> = (1..=experiment.grid.cells.len()).collect();
        let (mut digests, mut first_cells) = (Vec::with_capacity(numbers.len()), Vec::new());
        // A cell's draws can outweigh all the rest of it.
        let at_once = if experiment.output.draws() > 0 { 1 } else { CELLS_AT_ONCE };
        for numbers in numbers.chunks(at_once * rayon::current_num_threads()) {
            let load = |&number: &usize| match inputs {
                Some(inputs) => CellResult::measure(results, number, inputs),
                None => CellResult::load(results, number),
            };
            let cells = parallel::try_map(numbers, load)?;
            visit(&cells)?;
            digests.extend(parallel::map(&cells, Digest::new));
            if first_cells.is_empty() {
                first_cells = cells.into_iter().take(at_once).collect();
            }
        }
        let text =
            text::write(experiment, &digests, first_cells.first().filter(|_| numbers.len() == 1));
        Ok(Self { text, digests, first_cells })
    }
}

pub fn table_names(experiment: &Experiment) -> Vec<&'static str> {
    tables::of(experiment).iter().map(|table| table.name).collect()
}

/// Makes a table from the chains' records. `visit` gets its columns with no rows, and then each cell's rows.
pub fn make_table(
    results: &Results,
    name: &str,
    cells: impl Iterator<Item = usize>,
    mut visit: impl FnMut(Rows) -> Result<()>,
) -> Result<()> {
    let Some(table) = tables::of(results.experiment()).into_iter().find(|own| own.name == name)
    else {
        return Ok(());
    };
    visit(table.no_rows())?;
    for cell in cells {
        let mut rows = table.no_rows();
        (table.rows)(&CellResult::load(results, cell)?, &mut |row| {
            rows.push(&[&[cell.into()], row].concat())
        });
        visit(rows)?;
    }
    Ok(())
}

/// Writes every table but the traces. With `inputs`, links are measured, the data are kept, and a single cell
/// gets `best.bif`.
pub fn summarize<'a>(results: &'a Results, inputs: Option<&Inputs>) -> Result<Summary<'a>> {
    let (folder, tables) = (&results.folder, tables::of(results.experiment()));
    let inputs = inputs.filter(|inputs| inputs.are_those_of(results.experiment()));
    let mut csv = folder.create("summary.csv")?;
    csv.append(tables::csv_header(&tables).as_bytes())?;
    let mut writers = parallel::try_map(&tables, |table| table.create(folder))?;
    let mut kept = HashSet::new();
    let summary = Summary::gather(results, inputs, |cells| {
        for (result, inputs) in cells.iter().filter_map(|result| Some((result, inputs?))) {
            if result.keeps_its_table() && kept.insert(table_key(&result.cell)) {
                let bytes =
                    || Ok(inputs.observe(result.experiment, &result.cell)?.table.to_bytes());
                results.keep_table(&result.cell, bytes)?;
            }
        }
        let pairs = writers.iter_mut().zip(&tables);
        parallel::try_map(pairs, |(writer, table)| table.write(cells, writer))?;
        csv.append(parallel::map(cells, |cell| tables::csv_row(&tables, cell)).concat().as_bytes())
    })?;
    parallel::try_map(writers, TableWriter::publish)?;
    results.ensure_traces()?;
    csv.publish()?;
    match summary.first_cells.first().filter(|_| summary.digests.len() == 1) {
        Some(cell) => {
            best::write_files(folder, cell)?;
            best::write_network(folder, cell)?;
        }
        // The experiment may have had a single cell before it grew.
        None => ["best.csv", "best.dot", "best.bif", "consensus.csv"]
            .into_iter()
            .for_each(|name| folder.discard(name)),
    }
    folder.write("summary.md", summary.text.markdown().as_bytes())?;
    Ok(summary)
}
