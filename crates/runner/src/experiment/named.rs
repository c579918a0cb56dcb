//! Settings that name variables or files, and so wait for the data.

use std::path::{Path, PathBuf};

use hoppe_learn::Knowledge;
use hoppe_learn::keys::Values;
use hoppe_learn::priors::PriorSettings;
use hoppe_model::{Constraints, Prior, Variable};
use serde::Deserialize;

use crate::error::{Error, Result};
use crate::input::{NamedGraph, read_weights};

/// `[constraints]`, whose edges are still in their files.
#[derive(Debug, Clone, Deserialize)]
pub struct Known {
    required: Option<PathBuf>,
    forbidden: Option<PathBuf>,
    #[serde(skip)]
    rest: Knowledge,
}

impl Known {
    pub fn parse(values: &Values) -> hoppe_learn::Result<Self> {
        Ok(Self { rest: values.typed()?, ..values.typed()? })
    }

    /// Its paths start from `folder`.
    pub fn read(&self, folder: &Path, variables: &[Variable]) -> Result<(Knowledge, Constraints)> {
        let names: Vec<_> = variables.iter().map(|variable| variable.name.as_str()).collect();
        let [required, forbidden] =
            [&self.required, &self.forbidden].map(|path| Some(folder.join(path.as_ref()?)));
        let edges = |path: Option<&Path>| -> Result<Vec<_>> {
            let read = |path| NamedGraph::read(path)?.edges_on(&names, "the data");
            let edges = path.map(read).transpose()?.into_iter().flatten();
            Ok(edges.map(|(from, to)| (names[from].into(), names[to].into())).collect())
        };
        let mut knowledge = self.rest.clone();
        (knowledge.required, knowledge.forbidden) =
            (edges(required.as_deref())?, edges(forbidden.as_deref())?);
        let constraints = knowledge.constraints(variables);
        Ok((
            knowledge,
            constraints.map_err(|error| placed(error, "required", required.as_deref()))?,
        ))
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
