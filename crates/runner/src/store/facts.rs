//! What a summary needs to know of a cell's data, so that a folder stands without its inputs.

use hoppe_learn::{Shown, Strength};
use hoppe_report::cell::CellFacts;

use super::Results;
use crate::error::{Error, Result};

/// Each measured link, by its two variables.
pub type Strengths = Vec<((usize, usize), Strength)>;

pub(super) fn to_bytes(facts: &CellFacts) -> Result<Vec<u8>> {
    serde_json::to_vec(facts).map_err(Error::failure)
}

pub(super) fn from_bytes(bytes: &[u8]) -> serde_json::Result<CellFacts> {
    serde_json::from_slice(bytes)
}

impl Results {
    /// Bundles keep the facts themselves, so only a cell with other chains gets a file.
    pub fn write_facts(&self, cell: usize, facts: &CellFacts) -> Result<()> {
        match self.lone_chains(cell).next() {
            Some(_) => self.folder.write(facts_file(cell), &to_bytes(facts)?),
            None => Ok(()),
        }
    }

    pub fn write_strengths(&self, cell: usize, strengths: &Strengths) -> Result<()> {
        self.folder
            .write(strengths_file(cell), &serde_json::to_vec(strengths).map_err(Error::failure)?)
    }

    pub fn read_strengths(&self, cell: usize) -> Result<Option<Strengths>> {
        self.folder.read_state(&strengths_file(cell), |bytes| serde_json::from_slice(bytes))
    }

    pub fn write_shown(&self, cell: usize, shown: &Shown) -> Result<()> {
        self.folder.write(shown_file(cell), &serde_json::to_vec(shown).map_err(Error::failure)?)
    }

    pub fn read_shown(&self, cell: usize) -> Result<Option<Shown>> {
        self.folder.read_state(&shown_file(cell), |bytes| serde_json::from_slice(bytes))
    }

    pub(super) fn read_facts(&self, cell: usize) -> Result<Option<CellFacts>> {
        self.folder.read_state(&facts_file(cell), from_bytes)
    }
}

fn facts_file(cell: usize) -> String {
    format!("state/{cell}/cell.json")
}

fn strengths_file(cell: usize) -> String {
    format!("state/{cell}/strengths.json")
}

fn shown_file(cell: usize) -> String {
    format!("state/{cell}/arrows.json")
}
