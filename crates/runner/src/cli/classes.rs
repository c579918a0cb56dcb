use std::path::PathBuf;

use clap::Args;
use hoppe_learn::Kind;
use hoppe_learn::keys::{Key, Section};
use hoppe_learn::priors::HoppeBeta;
use hoppe_learn::words::listed;
use hoppe_model::Layering;
use hoppe_report::summary::{Block, Text};
use hoppe_sampler::Classes as Found;
use hoppe_tables::NamedGraph;
use serde_json::{Value, json};

use super::flags::{Flags, Offered};
use super::output;
use crate::error::{Error, Result};

use crate::experiment::sections::PRIOR;

/// A wider table of pairs would not fit a terminal.
const MOST_SHOWN_TOGETHER: usize = 14;

/// Find ordered classes among the nodes of an observed graph, under the hoppe-beta prior
#[derive(Args)]
#[command(after_help = "Example:\n  hoppe classes configs/clinic.bif")]
pub struct Classes {
    /// A DAG in any form; in an adjacency matrix, NA marks what was not observed
    graph: PathBuf,
    /// An edge list of the pairs that were not observed, in either direction
    #[arg(long, value_name = "FILE")]
    unobserved: Option<PathBuf>,
    /// Sweeps over the nodes by each of the four chains [default: a few seconds' worth]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    iterations: Option<u32>,
    /// The same seed gives the same figures
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Print one JSON object, with every probability
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: Flags<Self>,
}

impl Offered for Classes {
    const SECTIONS: &[&Section] = &[&PRIOR];

    fn takes(key: &Key) -> bool {
        HoppeBeta::KEYS.iter().any(|known| known.name == key.name)
    }
}

impl Classes {
    pub fn run(self) -> Result<()> {
        let model = self.flags.settings(&PRIOR)?.typed::<HoppeBeta>()?.blocks.model();
        let (graph, mut unobserved) = NamedGraph::read_with_missing(&self.graph)?;
        let hidden = self.unobserved.as_deref().map(NamedGraph::read).transpose()?;
        let mut names: Vec<_> = graph.names().collect();
        // An edge list cannot name a node without edges, and this file may.
        names.extend(hidden.iter().flat_map(NamedGraph::names).filter(|&name| {
            !graph.names_every_variable && graph.names().all(|named| named != name)
        }));
        let dag = graph.on(&names, "the graph")?;
        if names.is_empty() {
            return Err(Error::input("the graph has no nodes").in_file(&self.graph));
        }
        for (a, b) in hidden
            .as_ref()
            .map(|hidden| hidden.edges_on(&names, "the graph"))
            .transpose()?
            .into_iter()
            .flatten()
        {
            if dag.has_edge(a, b) || dag.has_edge(b, a) {
                return Err(Error::input(format!(
                    "{} have an edge, and are also listed as unobserved",
                    listed([names[a], names[b]])
                ))
                .help("remove one of the two"));
            }
            unobserved.extend([(a, b), (b, a)]);
        }

        let depth = Layering::minimal(&dag).layers() + 2;
        let work = names.len() * (depth.pow(3) + names.len())
            + depth * (dag.edge_count() + unobserved.len());
        let sweeps = self
            .iterations
            .map_or((100_000_000 / work).clamp(100, 50_000), |sweeps| sweeps as usize);
        let found = Found::find(&dag, &unobserved, &model, sweeps, self.seed)?;
        if found.max_gap > 0.1 {
            tracing::warn!(
                "the chains differ by {:.2} on a probability after {sweeps} iterations, \
so do not trust those; raise --iterations",
                found.max_gap
            );
        }
        if self.json {
            let best: Value = found.best.iter().map(|class| class + 1).collect();
            let Found { best_log_joint, probabilities, together, max_gap, .. } = found;
            return output::print_json(&json!({
                "nodes": names,
                "best": best,
                "best_log_joint": best_log_joint,
                "probabilities": probabilities,
                "together": together,
                "max_gap": max_gap,
            }));
        }
        output::print(&describe(&found, &names).whole())
    }
}

fn describe(found: &Found, names: &[&str]) -> Text {
    let (mut text, classes) = (Text::default(), found.best.iter().max().map_or(0, |top| top + 1));
    let mut order: Vec<_> = (0..names.len()).collect();
    order.sort_by_key(|&node| found.best[node]);
    let members = |class| {
        order
            .iter()
            .filter(|&&node| found.best[node] == class)
            .map(|&node| names[node].to_string())
            .collect()
    };
    text.say(format!(
        "The best classification has log joint probability {:.4}:",
        found.best_log_joint
    ));
    text.0.push(Block::Lists(
        (0..classes).map(|class| (format!("class {}", class + 1), members(class))).collect(),
    ));

    let table = |header: Vec<String>, row: &dyn Fn(usize) -> Vec<f64>| {
        let row = |&node: &usize| {
            [names[node].to_string()]
                .into_iter()
                .chain(row(node).iter().map(|chance| format!("{chance:.2}")))
                .collect()
        };
        Block::Table(
            1,
            [[vec!["node".into()], header].concat()]
                .into_iter()
                .chain(order.iter().map(row))
                .collect(),
        )
    };
    let likely = found
        .probabilities
        .iter()
        .filter_map(|row| row.iter().rposition(|&chance| chance >= 0.005))
        .max()
        .unwrap_or(0);
    text.say("Each node's probability of each class:");
    text.0.push(table((1..=likely + 1).map(|class| class.to_string()).collect(), &|node| {
        found.probabilities[node][..=likely].into()
    }));
    if names.len() <= MOST_SHOWN_TOGETHER {
        text.say("How often two nodes share a class; the columns are in the order of the rows:");
        text.0.push(table((1..=names.len()).map(|at| at.to_string()).collect(), &|node| {
            order.iter().map(|&other| found.together[node][other]).collect()
        }));
    } else {
        text.say("--json also gives how often each two nodes share a class.");
    }
    text
}
