//! Experiment files: parsed, validated, and expanded into a grid of seeded cells.
//!
//! [`sections`] lists every key once. The parser, the command's flags and the columns of `cells/`
//! all follow from that list.

mod cost;
mod grid;
mod key;
mod parse;
mod schema;
pub mod sections;
mod seed;
mod settings;

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub use grid::{Cell, Grid};
pub use key::{Key, Section, Type};
pub use schema::schema;
pub use settings::Settings;

use crate::error::Result;

/// A valid experiment.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Experiment {
    pub name: String,
    pub seed: u64,
    pub chains: usize,
    pub notes: Option<String>,
    pub output: Settings,
    pub published: Vec<Settings>,
    pub grid: Grid,
    /// The file as it was written.
    pub toml: String,
    /// Where its paths start from.
    #[serde(skip)]
    pub folder: PathBuf,
}

impl Experiment {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&crate::input::read_text(path)?, path)
    }

    /// How many of a cell's best graphs are kept.
    pub fn top(&self) -> usize {
        self.output.count("top").unwrap_or(1) as usize
    }

    /// Every `thin`th iteration is traced; none for 0.
    pub fn thin(&self) -> u64 {
        self.output.count("thin").unwrap_or(1)
    }

    /// Whether the edges added and removed between traced iterations are stored.
    pub fn has_changes(&self) -> bool {
        self.output.get("changes").is_some_and(|changes| changes == true)
    }

    pub fn total_chains(&self) -> usize {
        self.grid.cells.len() * self.chains
    }
}
