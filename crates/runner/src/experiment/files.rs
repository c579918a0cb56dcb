//! Where the files are that an experiment names.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use hoppe_tables::NamedGraph;

use crate::error::Result;

#[derive(Debug, Clone, Default)]
pub struct Files {
    /// Where their paths start from.
    pub folder: PathBuf,
    /// Lists of edges that were given in memory, by the names that the experiment has for them.
    pub attached: BTreeMap<PathBuf, String>,
}

impl Files {
    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.join(name)
    }

    pub fn graph(&self, name: impl AsRef<Path>) -> Result<NamedGraph> {
        match self.attached.get(name.as_ref()) {
            Some(text) => NamedGraph::parse(text.clone().into(), name.as_ref()),
            None => NamedGraph::open(&self.path(name)),
        }
    }
}
