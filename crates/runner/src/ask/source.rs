//! What a folder can answer from: its own copy of the table, the table's file, or else its best network.

use std::path::{Path, PathBuf};

use hoppe_learn::{Control, Fit, Predictor, Prepared};
use hoppe_model::{Dag, Network, Variable};

use crate::error::{Error, Result};
use crate::experiment::{Cell, Data, checksum};
use crate::input::{Table, read_network, read_text};
use crate::store::{Folder, Results};
use crate::summary::CellResult;

/// What a question goes to.
#[derive(Debug, Clone)]
pub struct Asked {
    /// A results folder, or a network's file.
    pub path: PathBuf,
    /// It can be left out where there is only one.
    pub cell: Option<usize>,
    /// The table's file, for a folder that did not keep the table.
    pub data: Option<PathBuf>,
}

impl Asked {
    /// With the number of a cell that has a graph.
    pub fn open(&self) -> Result<(Results, usize)> {
        let results = Results::open(Folder::new(&self.path))?;
        let cells = results.experiment().grid.cells.len();
        if self.cell.is_none() && cells > 1 {
            tracing::warn!("this is the first of {cells} cells; --cell chooses another");
        }
        let number = results.experiment().grid.find(self.cell.unwrap_or(1))?.number;
        Ok((results, number))
    }
}

/// The table that the folder kept, or else the one in the run's own file, or in `file`.
fn stored_table(results: &Results, cell: &Cell, file: Option<&Path>) -> Result<Option<Prepared>> {
    if let Some(table) = results.read_table(cell)? {
        return Ok(Some(table));
    }
    let Data::File { file: own, options, .. } = cell.data() else { return Ok(None) };
    let path = file.unwrap_or(Path::new(own));
    match (checksum(path), file) {
        (Ok(sum), _) if results.manifest.checksums.get(own) == Some(&sum) => {
            Ok(Some(Table::read(path, &options.reading)?.prepare(&options.preparation)?.0))
        }
        (_, None) => Ok(None),
        (sum, Some(_)) => {
            Err(sum.err().unwrap_or(Error::reading(path, "it is not the table that the run read")))
        }
    }
}

/// A cell that has a graph.
pub fn finished(results: &Results, number: usize) -> Result<CellResult<'_>> {
    pooled(results, number)?.with_arrows(results)
}

fn pooled(results: &Results, number: usize) -> Result<CellResult<'_>> {
    let result = CellResult::pool(results, number)?;
    if result.best().is_none() {
        return Err(Error::input(format!("cell {number} has no finished chain"))
            .help("the command that began the run continues it"));
    }
    Ok(result)
}

/// The same, with its table if that can be found.
fn fit_with_table<'a>(
    results: &'a Results,
    number: usize,
    file: Option<&Path>,
) -> Result<CellResult<'a>> {
    let mut result = pooled(results, number)?;
    let table = stored_table(results, &result.cell, file)?;
    if let Some(table) = table.filter(|table| table.names() == result.names()) {
        result.fit = result.fit.with_table(result.cell.likelihood().table(&table)?);
    }
    result.with_arrows(results)
}

pub fn predictor(asked: &Asked, control: &Control) -> Result<Predictor> {
    if asked.path.is_file() {
        let (network, warnings) = read_network(&asked.path)?;
        warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
        return Ok(Predictor::of_network(network)?);
    }
    let (results, number) = asked.open()?;
    let CellResult { fit, facts, .. } = fit_with_table(&results, number, asked.data.as_deref())?;
    let path = asked.path.join("best.bif");
    match facts {
        _ if fit.table().is_some() => Ok(Predictor::new(&fit, control)?),
        Some(facts) if path.exists() => {
            let network = under_its_own_names(&path, &fit)?;
            Ok(Predictor::of_fitted(network, Some((facts.rows, facts.equivalence)))?)
        }
        _ => Err(lacks_both(asked)),
    }
}

/// The best graph with its tables, under the variables' own names.
pub fn best_network(asked: &Asked) -> Result<Network> {
    let (results, number) = asked.open()?;
    let CellResult { fit, cell, .. } = fit_with_table(&results, number, asked.data.as_deref())?;
    let path = asked.path.join("best.bif");
    match fit.table().zip(fit.best()) {
        Some((table, _)) if table.has_measurements() => {
            Err(Error::input("a network with measurements has no probability tables")
                .help("learn with `bins` set to 3, which makes them categories"))
        }
        Some((table, best)) => {
            Ok(cell.likelihood().network(table, &best.dag().map_err(Error::input)?)?)
        }
        None if path.exists() => under_its_own_names(&path, &fit),
        None => Err(lacks_both(asked)),
    }
}

fn lacks_both(asked: &Asked) -> Error {
    Error::input(format!(
            "{} holds neither its table nor a fitted network, and so cannot answer",
            asked.path.display()
        ))
        .help(
            "name the run's table with --data, or repeat the command that made the folder, which adds \
             the table and runs no chain again; a sweep on drawn data needs `draws` under `[output]`",
        )
}

/// `best.bif` has plain names and states, and a comment above each variable that was respelled.
fn under_its_own_names(path: &Path, fit: &Fit) -> Result<Network> {
    let ((network, _), text) = (read_network(path)?, read_text(path)?);
    let misfit = || {
        Error::reading(path, "its variables are not the run's")
            .help("run the experiment again, which remakes it")
    };
    if network.variables().len() != fit.names().len() {
        return Err(misfit());
    }
    let lines: Vec<_> = text.lines().collect();
    let above =
        lines.windows(2).filter(|pair| pair[1].starts_with("variable ")).map(|pair| pair[0]);
    let (mut variables, mut tables) = (Vec::new(), Vec::new());
    for (node, (name, comment)) in fit.names().iter().zip(above).enumerate() {
        let written = &network.variables()[node].states;
        let own = comment
            .strip_prefix(&format!("// {name}: "))
            .map(|list| Vec::from_iter(list.split(", ")));
        // A constant was given a second state.
        let is_constant = network.table(node) == [1.0, 0.0];
        let count = if is_constant { 1 } else { written.len() };
        let states = own.filter(|own| own.len() == count);
        variables.push(Variable::new(
            name,
            states.unwrap_or(written[..count].iter().map(String::as_str).collect()),
        ));
        tables.push(if is_constant { vec![1.0] } else { network.table(node).into() });
    }
    Network::new(variables, Dag::clone(network.dag()), tables).map_err(|_| misfit())
}
