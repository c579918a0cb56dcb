//! Settings that name variables or files, and so wait for the data.

use std::path::{Path, PathBuf};

use hoppe_learn::keys::Values;
use hoppe_learn::priors::PriorSettings;
use hoppe_learn::{Knowledge, Prepared};
use hoppe_model::{Constraints, Prior, Variable};
use hoppe_tables::NamedGraph;
use hoppe_tables::knowledge::KnowledgeFile;
use hoppe_tables::weights::read_weights;
use serde::Deserialize;

use super::Files;
use crate::error::{Error, Result};

/// `[constraints]`, whose edges are still in their files.
#[derive(Debug, Clone, Deserialize)]
pub struct Known {
    required: Option<PathBuf>,
    forbidden: Option<PathBuf>,
    knowledge: Option<PathBuf>,
    graph: Option<PathBuf>,
    #[serde(skip)]
    rest: Knowledge,
}

impl Known {
    pub fn parse(values: &Values) -> hoppe_learn::Result<Self> {
        let mut known = Self { rest: values.typed()?, ..values.typed()? };
        if let Some(graph) = &known.graph {
            if known.required.replace(graph.clone()).is_some() {
                let message = "`graph` gives all the edges, so leave out `required`";
                return Err(hoppe_learn::Error::bad_setting("graph", message));
            }
            known.rest.is_whole_graph = true;
        }
        Ok(known)
    }

    /// What it says of columns that a `table` leaves out is passed over.
    pub fn read(
        &self,
        files: &Files,
        variables: &[Variable],
        table: Option<&Prepared>,
        warnings: &mut Vec<String>,
    ) -> Result<(Knowledge, Constraints)> {
        let left_out = table.map_or(&[][..], Prepared::left_out);
        let names = variables.iter().map(|variable| &variable.name).chain(left_out);
        let names: Vec<_> = names.map(String::as_str).collect();
        let [required, file] =
            [&self.required, &self.knowledge].map(|name| Some(files.path(name.as_ref()?)));
        let edges = |graph: Option<Result<NamedGraph>>| -> Result<Vec<_>> {
            let edges = graph.map(|graph| graph?.edges_on(&names, "the data")).transpose()?;
            Ok(edges
                .into_iter()
                .flatten()
                .map(|(from, to)| (names[from].into(), names[to].into()))
                .collect())
        };
        let mut knowledge = self.rest.clone();
        knowledge.follow(table.and_then(Prepared::layout));
        knowledge.required =
            edges(self.required.as_ref().map(|name| files.graph(name)?.directed()))?;
        knowledge.forbidden =
            edges(self.forbidden.as_ref().map(|name| files.graph(name)?.both_ways()))?;
        if let Some(path) = &file {
            let found = KnowledgeFile::read(path)?
                .add_to(&mut knowledge, &names)
                .map_err(|error| error.in_file(path))?;
            warnings.extend(found.iter().map(|words| format!("{}: {words}", path.display())));
        }
        if self.rest.tiers.len() == 1 {
            warnings.push(
                "`tiers` has a single tier, which orders nothing. To put its variables before all the others, \
                 add a tier for those, as in --tiers \"age,sex;*\""
                    .into(),
            );
        }
        warnings.extend(knowledge.pass_over(left_out).map(|note| note.text));
        let constraints = knowledge.constraints(variables).map_err(|error| match error.key() {
            Some("tiers") => {
                placed(error, "tiers", file.as_deref().filter(|_| self.rest.tiers.is_empty()))
            }
            Some("adjust") => error.into(),
            _ => placed(error, "required", required.or(file).as_deref()),
        })?;
        Ok((knowledge, constraints))
    }
}

/// The prior on the variables `names`. Its paths start from `folder`.
pub fn prior_on(settings: &PriorSettings, folder: &Path, names: &[&str]) -> Result<Prior> {
    let (mut settings, mut path) = (settings.clone(), None);
    if let PriorSettings::Concordance(prior) = &mut settings
        && let Some(file) = prior.weights_file()
    {
        prior.weights = read_weights(path.insert(folder.join(file)))?;
    }
    settings.prior_on(names).map_err(|error| placed(error, "weights", path.as_deref()))
}

/// Names the file of `key`, if that is the setting at fault.
fn placed(error: hoppe_learn::Error, key: &str, path: Option<&Path>) -> Error {
    match path.filter(|_| error.key() == Some(key)) {
        Some(path) => Error::from(error).in_file(path),
        None => error.into(),
    }
}
