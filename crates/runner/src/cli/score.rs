use std::path::{Path, PathBuf};

use clap::Args;
use hoppe_learn::Prepared;
use hoppe_learn::keys::Section;
use hoppe_tables::NamedGraph;

use hoppe_learn::words::listed;
use hoppe_model::Dataset;

use super::flags::{Flags, Offered};
use super::output;
use crate::error::{Error, Result};

use crate::experiment::sections::{CONSTRAINTS, DATA, LIKELIHOOD, PRIOR, SOURCES, TOP};
use crate::experiment::{Files, Known, prior_on};

/// Score one graph on a data set
#[derive(Args)]
#[command(
    after_help = "Example:\n  hoppe score mine.csv --graph results/mine/best.csv --prior uniform"
)]
pub struct Score {
    /// CSV, TSV, ARFF, Parquet, Feather or a spreadsheet, compressed or not; - for standard input
    data: PathBuf,
    /// An edge list, an adjacency matrix, a model string, DOT, Tetrad's text or a network
    #[arg(long)]
    graph: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: Flags<Self>,
}

impl Offered for Score {
    const SECTIONS: &[&Section] = &[&TOP, &DATA, &LIKELIHOOD, &PRIOR, &CONSTRAINTS];
    const EXCEPT: &[&str] = SOURCES;
    const SHADOWED: Option<&str> = Some("graph");

    const RUNS_NO_CHAIN: bool = true;
}

impl Score {
    pub fn run(self) -> Result<()> {
        let (table, likelihood, notes) = self.flags.read_table(&self.data)?;
        notes.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
        let graph = NamedGraph::read(&self.graph)?;
        let names = table.names();
        let dag = graph.on(&names, "the data")?;

        let known = self.flags.given(&CONSTRAINTS)?;
        if known != Default::default() {
            let (variables, mut warnings) = (table.data().variables(), Vec::new());
            let (_, constraints) = Known::parse(&known)?.read(
                &Files::default(),
                variables,
                Some(&table),
                &mut warnings,
            )?;
            warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
            if let Some(node) =
                (0..dag.nodes()).find(|&node| !constraints.allows_family(node, dag.parents(node)))
            {
                let error = Error::input(format!(
                    "the constraints rule out the parents that {} has",
                    listed([names[node]])
                ));
                return Err(error
                    .in_file(&self.graph)
                    .help("leave the constraints out to score the graph anyway"));
            }
        }

        let prior = prior_on(&self.flags.prior()?, Path::new(""), &names)?;
        let log_prior = prior.on(dag.nodes())?.log_density(&dag);
        if log_prior == f64::NEG_INFINITY {
            tracing::warn!("the prior gives this graph probability 0");
        }
        let mut scorer = likelihood.scores_of(&with_states_of(&graph, table)?)?.scorer();
        let family = |node| scorer.family(node, &dag.parents(node).collect::<Vec<_>>());
        let log_likelihood: f64 = (0..dag.nodes()).map(family).sum();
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
fn with_states_of(graph: &NamedGraph, table: Prepared) -> Result<Prepared> {
    let data = table.data();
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
                    "the states of `{}` differ between the data and the network; the data's \
                     are used",
                    variable.name
                );
            }
        }
    }
    if variables == data.variables() {
        return Ok(table);
    }
    Ok(Dataset::clone(data).with_variables(variables)?.into())
}
