//! What a summary needs to know of a cell's data, so that a folder stands without its inputs.

use hoppe_learn::{Equation, Shown, Strength};
use hoppe_report::cell::CellFacts;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Results;
use crate::error::{Error, Result};

/// Each measured link, by its two variables.
pub type Strengths = Vec<((usize, usize), Strength)>;

/// A seal needs an object.
#[derive(Serialize, Deserialize)]
struct Equations {
    equations: Vec<Equation>,
}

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
            Some(_) => self.folder.write(facts_file(cell), &sealed(facts)?),
            None => Ok(()),
        }
    }

    pub fn write_strengths(&self, cell: usize, strengths: &Strengths) -> Result<()> {
        self.folder.write(strengths_file(cell), &sealed(&json!({ "strengths": strengths }))?)
    }

    pub fn read_strengths(&self, cell: usize) -> Result<Option<Strengths>> {
        // Earlier releases wrote the bare list.
        let read = |mut all: Value| {
            serde_json::from_value(all.get_mut("strengths").map(Value::take).unwrap_or(all))
        };
        self.folder.read_state(&strengths_file(cell), |bytes| {
            read(unsealed(bytes)?).map_err(|why| why.to_string())
        })
    }

    pub fn write_shown(&self, cell: usize, shown: &Shown) -> Result<()> {
        self.folder.write(shown_file(cell), &sealed(shown)?)
    }

    pub fn read_shown(&self, cell: usize) -> Result<Option<Shown>> {
        self.folder.read_state(&shown_file(cell), unsealed)
    }

    pub fn write_equations(&self, cell: usize, equations: &[Equation]) -> Result<()> {
        self.folder
            .write(equations_file(cell), &sealed(&Equations { equations: equations.into() })?)
    }

    pub fn read_equations(&self, cell: usize) -> Result<Option<Vec<Equation>>> {
        Ok(self
            .folder
            .read_state(&equations_file(cell), unsealed::<Equations>)?
            .map(|stored| stored.equations))
    }

    pub(super) fn read_facts(&self, cell: usize) -> Result<Option<CellFacts>> {
        self.folder.read_state(&facts_file(cell), unsealed)
    }
}

/// The last field of an object, which holds the CRC-32 of all before it.
const SEAL: &str = r#","crc32":""#;

fn seal(before: &[u8]) -> String {
    format!("{SEAL}{:08x}\"}}", hoppe_tables::checksum::of_bytes(before))
}

fn sealed(object: &impl Serialize) -> Result<Vec<u8>> {
    let mut bytes = serde_json::to_vec(object).map_err(Error::failure)?;
    bytes.pop();
    bytes.extend(seal(&bytes).bytes());
    Ok(bytes)
}

/// The files of earlier releases have no seal. One that nearly has it was damaged just there.
fn unsealed<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, String> {
    let (before, end) = bytes.split_at(bytes.len().saturating_sub(seal(&[]).len()));
    if end.iter().zip(SEAL.bytes()).filter(|&(&a, b)| a == b).count() + 1 >= SEAL.len()
        && end != seal(before).as_bytes()
    {
        return Err("it is damaged".into());
    }
    serde_json::from_slice(bytes).map_err(|why| why.to_string())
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

fn equations_file(cell: usize) -> String {
    format!("state/{cell}/equations.json")
}
