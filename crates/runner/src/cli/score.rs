use std::path::{Path, PathBuf};

use clap::Args;
use hoppe_learn::Prepared;
use hoppe_learn::keys::{Key, Section};
use hoppe_learn::likelihoods::LikelihoodSettings;
use hoppe_learn::words::listed;
use hoppe_model::Dataset;

use super::flags::{Flags, Offered};
use super::output;
use crate::error::{Error, Result};

use crate::experiment::sections::{CONSTRAINTS, DATA, LIKELIHOOD, PRIOR, SOURCES, TOP};
use crate::experiment::{Known, prior_on};
use crate::input::{NamedGraph, Table};

/// Score one graph on a data set
#[derive(Args)]
#[command(
    after_help = "Example:\n  hoppe score mine.csv --graph results/mine/best.csv --prior uniform"
)]
pub struct Score {
    /// CSV or TSV (gzipped or not), Parquet or xlsx; - for standard input
    data: PathBuf,
    /// A BIF file, an edge list, an adjacency matrix or a model string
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

    fn takes(key: &Key) -> bool {
        key.name == "auto" || (TOP.key(key.name).is_none() && !Self::EXCEPT.contains(&key.name))
    }
}

impl Score {
    pub fn run(self) -> Result<()> {
        let likelihood = LikelihoodSettings::parse(&self.flags.given(&LIKELIHOOD)?)?;
        let options = self.flags.file_options()?;
        let (table, notes) =
            Table::read(&self.data, &options.reading)?.prepare(&options.preparation)?;
        notes.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
        let graph = NamedGraph::read(&self.graph)?;
        let names = table.names();
        let dag = graph.on(&names, "the data")?;

        let known = self.flags.given(&CONSTRAINTS)?;
        if known != Default::default() {
            let (_, constraints) =
                Known::parse(&known)?.read(Path::new(""), table.data().variables())?;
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
        let mut scorer = likelihood.scores(&with_states_of(&graph, table)?)?.scorer();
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
                    "the states of `{}` differ between the data and the network; the data's are used",
                    variable.name
                );
            }
        }
    }
    if variables == data.variables() {
        return Ok(table);
    }
    let nodes = 0..variables.len();
    let set: Vec<_> =
        (0..data.rows()).map(|row| nodes.clone().find(|&node| data.was_set(node, row))).collect();
    Ok(Dataset::new(variables, nodes.map(|node| data.column(node).into()).collect())?
        .with_interventions(&set)?
        .into())
}
