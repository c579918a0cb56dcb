//! What a summary needs to know of a cell's data, so that a folder stands without its inputs.

use serde::{Deserialize, Serialize};

use super::Folder;
use crate::error::{Error, Result};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct CellFacts {
    pub rows: usize,
    pub variables: Vec<String>,
    pub truth: Option<Truth>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Truth {
    pub edges: Vec<(usize, usize)>,
    /// `None` if the prior rules the graph out.
    pub log_prior: Option<f64>,
    pub log_likelihood: f64,
}

impl Folder {
    pub fn write_facts(&self, cell: usize, facts: &CellFacts) -> Result<()> {
        self.write(facts_file(cell), &serde_json::to_vec(facts).map_err(Error::failure)?)
    }

    pub fn read_facts(&self, cell: usize) -> Result<Option<CellFacts>> {
        let name = facts_file(cell);
        let facts = self.read(&name)?.map(|bytes| serde_json::from_slice(&bytes)).transpose();
        facts.map_err(|why| self.unreadable_state(&name, why))
    }
}

fn facts_file(cell: usize) -> String {
    format!("state/{cell}/cell.json")
}
