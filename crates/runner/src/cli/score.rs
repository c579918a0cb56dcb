use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use hoppe_model::{Dataset, Scorer};

use super::flags::{Flags, Offered};
use super::output;
use crate::error::Result;
use crate::experiment::Section;
use crate::experiment::sections::{LIKELIHOOD, PRIOR, likelihood, prior};
use crate::input::{NamedGraph, read_table};

/// Score one graph on a data set
#[derive(Args)]
#[command(
    after_help = "Example:\n  hoppe score mine.csv --graph results/mine/best.csv --prior uniform"
)]
pub struct Score {
    /// A table with one column for each variable
    data: PathBuf,
    /// A BIF file, an edge list or an adjacency matrix
    #[arg(long)]
    graph: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: Flags<Self>,
}

impl Offered for Score {
    const SECTIONS: &[&Section] = &[&LIKELIHOOD, &PRIOR];
}

impl Score {
    pub fn run(self) -> Result<()> {
        let likelihood = likelihood::build(&self.flags.settings(&LIKELIHOOD)?);
        let prior = prior::build(&self.flags.settings(&PRIOR)?);
        let (data, graph) = (read_table(&self.data)?, NamedGraph::read(&self.graph)?);
        let names: Vec<_> =
            data.variables().iter().map(|variable| variable.name.as_str()).collect();
        let dag = graph.on(&names, "the data")?;

        let log_prior = prior.on(dag.nodes())?.log_density(&dag);
        if log_prior == f64::NEG_INFINITY {
            tracing::warn!("the prior gives this graph probability 0");
        }
        let log_likelihood =
            Scorer::new(Arc::new(with_states_of(&graph, data)?), likelihood)?.graph(&dag);
        let logs = [
            ("log_prior", log_prior),
            ("log_likelihood", log_likelihood),
            ("log_score", log_prior + log_likelihood),
        ];
        if self.json {
            return output::print_json(&logs.into_iter().collect());
        }
        output::print_pairs(logs.map(|(name, value)| (name, format!("{value:.6}"))))
    }
}

/// A network's states count in the score even where the sample lacks them.
fn with_states_of(graph: &NamedGraph, data: Dataset) -> Result<Dataset> {
    let mut variables = data.variables().to_vec();
    for declared in graph.variables.iter().filter(|declared| !declared.states.is_empty()) {
        for variable in variables.iter_mut().filter(|variable| variable.name == declared.name) {
            if variable.states.iter().all(|state| declared.states.contains(state)) {
                let unseen: Vec<_> = declared
                    .states
                    .iter()
                    .filter(|state| !variable.states.contains(state))
                    .cloned()
                    .collect();
                variable.states.extend(unseen);
            } else if variable.states.len() != declared.states.len() {
                tracing::warn!(
                    "the states of `{}` differ between the data and the network; the data's are used",
                    variable.name
                );
            }
        }
    }
    let columns = (0..variables.len()).map(|node| data.column(node).to_vec()).collect();
    Ok(Dataset::new(variables, columns)?)
}
