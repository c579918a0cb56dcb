use std::path::PathBuf;

use clap::Args;
use hoppe_model::Metrics;
use hoppe_report::summary::{METRICS, describe_metrics};
use hoppe_tables::NamedGraph;

use super::output;
use crate::error::Result;
use crate::summary::metric_fields;

/// Compare a graph with the true one
#[derive(Args)]
#[command(after_help = "Example:\n  hoppe compare results/mine/best.csv truth.bif")]
pub struct Compare {
    /// An edge list, an adjacency matrix, a model string, DOT, Tetrad's text or a network
    graph: PathBuf,
    /// The true graph, in any of those forms
    truth: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Compare {
    pub fn run(self) -> Result<()> {
        let (graph, truth) = (NamedGraph::read(&self.graph)?, NamedGraph::read(&self.truth)?);
        let (mut names, owner): (Vec<_>, _) =
            match (graph.names_every_variable, truth.names_every_variable) {
                (_, true) => (truth.names().collect(), "the truth"),
                (true, false) => (graph.names().collect(), "the graph"),
                (false, false) => (graph.names().chain(truth.names()).collect(), "either graph"),
            };
        names.sort_unstable();
        names.dedup();
        let metrics = Metrics::new(&graph.on(&names, owner)?, &truth.on(&names, owner)?);
        if self.json {
            let values = metric_fields(Some(&metrics)).into_iter().map(output::to_json);
            return output::print_json(
                &METRICS.iter().map(|&(name, _)| name).zip(values).collect(),
            );
        }
        let explained = |(name, value): (&'static str, String)| match name {
            "spc" => (
                name,
                value + "  (true edges / (true edges + false edges), not the usual specificity)",
            ),
            _ => (name, value),
        };
        output::print_pairs(describe_metrics(&metrics).map(explained))
    }
}
