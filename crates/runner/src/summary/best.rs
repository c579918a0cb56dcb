//! The files of the best graph, for an experiment with a single cell.

use hoppe_learn::Prepared;
use hoppe_report::cell::CellResult;
use hoppe_report::summary::by_layer;
use hoppe_tables::escape;

use crate::error::{Error, Result};
use crate::fits::damaged;
use crate::store::{Folder, Results};

pub fn write_files(folder: &Folder, result: &CellResult) -> Result<()> {
    let (Some(graph), names) = (result.best(), result.names()) else { return Ok(()) };
    let write_list = |name, edges: &mut dyn Iterator<Item = (usize, usize)>| {
        let lines: String =
            edges.map(|(from, to)| escape::csv_line([&names[from], &names[to]])).collect();
        folder.write(name, format!("from,to\n{lines}").as_bytes())
    };
    write_list("best.csv", &mut graph.edges())?;
    write_list("consensus.csv", &mut result.fit.consensus().edges())?;

    let mut dot = String::from("digraph best {\n");
    // Graphviz takes a name that starts with `%` for one of its own, and reads entities in labels.
    for name in names.iter().filter(|name| name.starts_with('%') || name.contains('&')) {
        dot += &format!(
            "  {} [label={}];\n",
            escape::dot(name),
            escape::dot(&name.replace('&', "&amp;"))
        );
    }
    for layer in by_layer(graph, names) {
        dot += &format!(
            "  {{ rank=same; {} }}\n",
            layer.iter().map(|name| escape::dot(name) + ";").collect::<Vec<_>>().join(" ")
        );
    }
    dot.extend(graph.edges().map(|(from, to)| {
        format!("  {} -> {};\n", escape::dot(&names[from]), escape::dot(&names[to]))
    }));
    folder.write("best.dot", (dot + "}\n").as_bytes())
}

/// Writes `best.bif`, if the fit or the folder has the data to estimate its probability tables from.
pub fn write_network(
    results: &Results,
    result: &CellResult,
    table: Option<&Prepared>,
) -> Result<()> {
    let (folder, cell) = (&results.folder, results.experiment().grid.cell(result.number));
    // BIF has no continuous variables.
    let table = table.filter(|table| !table.has_measurements());
    let (Some(graph), Some(table)) = (result.best(), table) else { return Ok(()) };
    let dag = graph.dag().map_err(damaged)?;
    crate::fits::warn_of_factors_left_out(result);
    match cell.likelihood().network(table, &dag) {
        Ok(network) => folder.write(
            "best.bif",
            hoppe_tables::export::bif::write(&network).map_err(Error::failure)?.as_bytes(),
        )?,
        Err(why) => tracing::warn!("best.bif is not written: {why}"),
    }
    Ok(())
}
