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

pub use best::{describe_metrics, write_best_network};
pub use cell::{CellResult, Digest};
pub use groups::Labels;
pub use layout::{Block, Text};
pub use spread::Spread;
pub use tables::{METRICS, metric_fields};

use crate::error::{Error, Result};
use crate::store::{Folder, Manifest, TableWriter};

/// Cells are summarized this many at a time for each thread, so memory does not grow with the grid.
const CELLS_AT_ONCE: usize = 8;

pub struct Summary {
    pub text: Text,
    /// One for each cell.
    pub digests: Vec<Digest>,
}

/// Writes every table but the traces.
pub fn summarize(folder: &Folder, manifest: &Manifest) -> Result<Summary> {
    let experiment = &manifest.experiment;
    let numbers: Vec<_> = (1..=experiment.grid.cells.len()).collect();
    let (mut writers, mut digests, mut csv) = (Vec::new(), Vec::new(), tables::csv_header());
    for numbers in numbers.chunks(CELLS_AT_ONCE * rayon::current_num_threads()) {
        let load = |&number: &usize| CellResult::load(folder, experiment, number);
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
        csv.extend(cells.iter().map(tables::csv_row));
        digests.extend(cells.iter().map(Digest::new));
    }
    writers.into_par_iter().try_for_each(TableWriter::publish)?;
    folder.ensure_traces()?;
    folder.write("summary.csv", csv.as_bytes())?;

    let only_cell =
        (numbers.len() == 1).then(|| CellResult::load(folder, experiment, 1)).transpose()?;
    match &only_cell {
        Some(cell) => best::write_files(folder, cell)?,
        // The experiment may have had a single cell before it grew.
        None => {
            ["best.csv", "best.dot", "best.bif"].into_iter().for_each(|name| folder.discard(name))
        }
    }
    let text = text::write(experiment, &digests, only_cell.as_ref());
    folder.write("summary.md", text.markdown().as_bytes())?;
    Ok(Summary { text, digests })
}

fn damaged(what: impl std::fmt::Display) -> Error {
    Error::input(format!("the results are damaged: {what}"))
        .help("run the experiment into a new folder")
}
