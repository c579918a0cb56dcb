//! Experiment files: parsed, validated, and expanded into a grid of seeded cells.
//!
//! [`sections`] lists every key once. The parser, the command's flags and the columns of `cells/`
//! all follow from that list, and all other code reads typed settings.

mod cost;
mod data;
mod grid;
mod inputs;
mod named;
mod parse;
mod schema;
pub mod sections;
mod seed;

use std::path::{Path, PathBuf};

use hoppe_learn::Sampling;
use serde::{Deserialize, Serialize};

pub use data::{Data, FileOptions};
pub use grid::{Cell, Grid};
pub use inputs::{Inputs, Observed};
pub use named::{Known, prior_on};
pub use schema::schema;
use sections::{Output, Published};

use crate::error::Result;

/// A valid experiment.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Experiment {
    pub name: String,
    pub seed: u64,
    pub chains: usize,
    pub notes: Option<String>,
    /// Whether hoppe was asked to choose. Only the choices are stored, so a folder never changes.
    #[serde(skip)]
    pub is_auto: bool,
    pub output: Output,
    pub published: Vec<Published>,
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

    pub fn sampling(&self, cell: &Cell) -> Sampling {
        let mut sampling = Sampling::new(cell.sampler().clone());
        (sampling.budget, sampling.chains) = (Some(cell.budget()), self.chains);
        (sampling.top, sampling.draws) = (self.output.top, self.output.draws());
        sampling
    }

    /// Says what `auto` came to.
    pub fn announce_choices(&self) {
        let kinds = |axis: usize| {
            let mut kinds: Vec<_> =
                self.grid.settings[axis].iter().map(|values| values.kind()).collect();
            kinds.dedup();
            kinds.join(", ")
        };
        if self.is_auto {
            tracing::info!(
                "auto: the likelihood is {}, and the prior is {}",
                kinds(1),
                kinds(Grid::PRIOR)
            );
        }
    }

    pub fn total_chains(&self) -> usize {
        self.grid.cells.len() * self.chains
    }
}
