//! A site's settings for Slurm.

use std::num::NonZeroUsize;
use std::path::Path;

use hoppe_tables::text::read_text;
use serde::Deserialize;

use crate::error::{Error, Result};

const USUAL_PATH: &str = "configs/slurm.toml";

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Profile {
    /// Arguments for every job.
    pub sbatch: Vec<String>,
    /// Shell lines that run before hoppe does.
    pub setup: String,
    pub max_running: Option<NonZeroUsize>,
    pub max_array_size: Option<NonZeroUsize>,
    pub max_array_tasks: Option<NonZeroUsize>,
    pub max_requeues: Option<u32>,
}

impl Profile {
    pub fn read(chosen: Option<&Path>) -> Result<Self> {
        let Some(path) = chosen.or(Some(Path::new(USUAL_PATH)).filter(|path| path.exists())) else {
            return Ok(Self::default());
        };
        let text = read_text(path)?;
        toml::from_str(&text).map_err(|error| {
            Error::input(error.message()).at_span(path, &text, error.span().unwrap_or_default())
        })
    }
}
