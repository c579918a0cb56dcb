//! From the chains' records to the result tables, and to text for people.

mod best;
mod bif;
mod calibration;
mod cell;
mod convergence;
mod groups;
mod layout;
mod markup;
mod spread;
mod tables;
mod text;

use rayon::prelude::*;

pub use best::describe_metrics;
pub use cell::{CellResult, Digest};
pub use groups::Labels;
pub use layout::{Block, Text};
pub use spread::Spread;
pub use tables::{METRICS, metric_fields};

use crate::error::{Error, Result};
use crate::input::Inputs;
use crate::store::{Results, Staged, TableWriter};

/// Cells are summarized this many at a time for each thread, so memory does not grow with the grid.
const CELLS_AT_ONCE: usize = 8;

pub struct Summary<'a> {
    pub text: Text,
    /// One for each cell.
    pub digests: Vec<Digest>,
    /// Kept whole, since these are usually the ones that the report shows.
    pub first_cells: Vec<CellResult<'a>>,
}

/// Writes every table but the traces. With `inputs`, a single cell also gets `best.bif`.
pub fn summarize<'a>(results: &'a Results, inputs: Option<&Inputs>) -> Result<Summary<'a>> {
    let (folder, experiment) = (&results.folder, results.experiment());
    let numbers: Vec<_> = (1..=experiment.grid.cells.len()).collect();
    let (mut writers, mut first_cells) = (Vec::new(), Vec::new());
    let mut digests = Vec::with_capacity(numbers.len());
    let mut csv = Staged::new(folder, "summary.csv".as_ref())?;
    csv.append(tables::csv_header().as_bytes())?;
    for numbers in numbers.chunks(CELLS_AT_ONCE * rayon::current_num_threads()) {
        let load = |&number: &usize| CellResult::load(results, number);
        let cells: Vec<_> = numbers.par_iter().map(load).collect::<Result<_>>()?;
        let batches: Vec<_> =
            tables::all().par_iter().map(|table| table.batch(&cells)).collect::<Result<_>>()?;
        if writers.is_empty() {
            let open = |(table, batch): (&tables::Table, _)| {
                TableWriter::new(folder, &format!("{0}/{0}.parquet", table.name), batch)
            };
            writers = tables::all().par_iter().zip(&batches).map(open).collect::<Result<_>>()?;
        } else {
            writers
                .par_iter_mut()
                .zip(&batches)
                .try_for_each(|(writer, batch)| writer.append(batch))?;
        }
        csv.append(cells.par_iter().map(tables::csv_row).collect::<String>().as_bytes())?;
        digests.par_extend(cells.par_iter().map(Digest::new));
        if first_cells.is_empty() {
            first_cells = cells.into_iter().take(CELLS_AT_ONCE).collect();
        }
    }
    writers.into_par_iter().try_for_each(TableWriter::publish)?;
    results.ensure_traces()?;
    csv.publish()?;

    let only_cell = first_cells.first().filter(|_| numbers.len() == 1);
    match only_cell {
        Some(cell) => {
            best::write_files(folder, cell)?;
            inputs.map_or(Ok(()), |inputs| best::write_network(folder, cell, inputs))?;
        }
        // The experiment may have had a single cell before it grew.
        None => {
            ["best.csv", "best.dot", "best.bif"].into_iter().for_each(|name| folder.discard(name))
        }
    }
    let text = text::write(experiment, &digests, only_cell);
    folder.write("summary.md", text.markdown().as_bytes())?;
    Ok(Summary { text, digests, first_cells })
}

fn damaged(what: impl std::fmt::Display) -> Error {
    Error::input(format!("the results are damaged: {what}"))
        .help("run the experiment into a new folder")
}
