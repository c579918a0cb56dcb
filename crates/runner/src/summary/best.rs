//! The best graph of an experiment with a single cell.

use hoppe_learn::Link;
use hoppe_learn::words::counted;
use hoppe_sampler::ScoredGraph;

use super::cell::{CellResult, damaged};
use super::layout::{Block, Text};
use super::metrics::describe_metrics;
use crate::error::{Error, Result};
use crate::escape;
use crate::store::Folder;

/// Beyond so many unsure variables, the layers as a whole are what is unsure.
const MOST_NAMED: usize = 12;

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

/// Fitting needs the data, so only a run can write this, and not `summarize`.
pub fn write_network(folder: &Folder, result: &CellResult) -> Result<()> {
    let (Some(graph), Some(table)) = (result.best(), result.fit.table()) else { return Ok(()) };
    if table.has_measurements() {
        // BIF has no measurements.
        return Ok(());
    }
    let dag = graph.dag().map_err(damaged)?;
    match result.cell.likelihood().network(table, &dag) {
        Ok(network) => folder.write(
            "best.bif",
            crate::networks::bif::write(&network).map_err(Error::failure)?.as_bytes(),
        )?,
        Err(why) => tracing::warn!("best.bif is not written: {why}"),
    }
    Ok(())
}

pub fn describe(text: &mut Text, result: &CellResult) {
    let (Some(graph), names) = (result.best(), result.names()) else { return };
    let edges = counted(graph.edges().len(), "edge");
    // A prior with fixed rates takes layers for granted, so they are shown with how sure they are.
    if result.has_layers() || (result.cell.prior().is_layered() && result.rates().is_none()) {
        text.say(format!("The best graph has {edges} in {}.", counted(graph.layers(), "layer")));
        text.0.push(Block::Lists(
            (1..).map(|layer| format!("layer {layer}")).zip(by_layer(graph, names)).collect(),
        ));
        describe_layers(text, result, graph);
    } else {
        text.say(format!("The best graph has {edges}."));
    }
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

/// How far the draws agree with the layers of the best graph.
fn describe_layers(text: &mut Text, result: &CellResult, graph: &ScoredGraph) {
    if result.fit.diagnostics().is_none() {
        return;
    }
    let chance = |place| result.layer_probability(place);
    let chances = graph.layer().enumerate().map(chance).zip(result.names());
    let unsure: Vec<_> = chances
        .filter(|&(chance, _)| chance < Link::SURE)
        .map(|(chance, name)| format!("{name} ({chance:.2})"))
        .collect();
    let (all, sure) = (result.names().len(), Link::SURE);
    text.say(format!(
        "For {} of the {all} variables, the layer that it gives has a probability of {sure} \
         or more. Layers group variables that play a like part; only arrows say which comes first.",
        all - unsure.len()
    ));
    if (1..=MOST_NAMED).contains(&unsure.len()) {
        text.0.push(Block::Lists(vec![("less sure".into(), unsure)]));
    }
}

fn by_layer(graph: &ScoredGraph, names: &[String]) -> Vec<Vec<String>> {
    let mut layers = vec![Vec::new(); graph.layers()];
    graph.layer().zip(names).for_each(|(layer, name)| layers[layer].push(name.clone()));
    layers
}
