//! The best graph of an experiment with a single cell.

use hoppe_learn::words::counted;
use hoppe_sampler::ScoredGraph;

use super::cell::{CellResult, damaged};
use super::layout::{Block, Text};
use super::metrics::describe_metrics;
use crate::error::{Error, Result};
use crate::escape;
use crate::experiment::Inputs;
use crate::store::Folder;

pub fn write_files(folder: &Folder, result: &CellResult) -> Result<()> {
    let (Some(graph), names) = (result.best(), result.names()) else { return Ok(()) };
    let edges = graph.edges().map(|(from, to)| escape::csv_line([&names[from], &names[to]]));
    folder.write("best.csv", ("from,to\n".to_string() + &edges.collect::<String>()).as_bytes())?;

    let mut dot = String::from("digraph best {\n");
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

/// Fitting needs the data, so only a run can write this, and not `summarize`.
pub fn write_network(folder: &Folder, result: &CellResult, inputs: &Inputs) -> Result<()> {
    let (Some(graph), cell) = (result.best(), &result.cell) else { return Ok(()) };
    let dag = graph.dag().map_err(damaged)?;
    match cell.likelihood().network(&inputs.observe(result.experiment, cell)?.table, &dag) {
        Ok(network) => folder
            .write("best.bif", super::bif::write(&network).map_err(Error::failure)?.as_bytes())?,
        Err(why) => tracing::warn!("best.bif is not written: {why}"),
    }
    Ok(())
}

pub fn describe(text: &mut Text, result: &CellResult) {
    let (Some(graph), names) = (result.best(), result.names()) else { return };
    text.say(format!(
        "The best graph has {} in {}.",
        counted(graph.edges().len(), "edge"),
        counted(graph.layers(), "layer")
    ));
    text.0.push(Block::Lists(
        (1..).map(|layer| format!("layer {layer}")).zip(by_layer(graph, names)).collect(),
    ));
    text.say(format!(
        "Its log score is {:.4}: log prior {:.4}, log likelihood {:.4}.",
        graph.log_score(),
        graph.log_prior,
        graph.log_likelihood
    ));
    if let Some(metrics) = result.metrics.first() {
        text.say(format!(
            "Against the truth it has {} true and {} false edges, directions ignored:",
            metrics.true_positives, metrics.false_positives
        ));
        let (header, row) =
            describe_metrics(metrics).map(|(name, value)| (name.to_string(), value)).unzip();
        text.0.push(Block::Table(0, vec![header, row]));
    }
}

pub fn list_edges(text: &mut Text, result: &CellResult) {
    let (Some(graph), names) =
        (result.best().filter(|graph| graph.edges().len() > 0), result.names())
    else {
        return;
    };
    let mut edges: Vec<_> = graph.edges().map(|edge| (edge, result.probability(edge))).collect();
    edges.sort_by(|a, b| b.1.total_cmp(&a.1));
    let rows = edges.iter().map(|&((from, to), chance)| {
        vec![names[from].clone(), names[to].clone(), format!("{chance:.2}")]
    });
    text.say(format!("The best graph's edges, with {}:", result.meaning_of_probability()));
    text.0.push(Block::Table(
        2,
        [["from", "to", "probability"].map(String::from).into()].into_iter().chain(rows).collect(),
    ));
}

fn by_layer(graph: &ScoredGraph, names: &[String]) -> Vec<Vec<String>> {
    let mut layers = vec![Vec::new(); graph.layers()];
    graph.layer().zip(names).for_each(|(layer, name)| layers[layer].push(name.clone()));
    layers
}
