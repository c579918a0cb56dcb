use std::path::PathBuf;

use clap::Args;

use super::output;
use crate::error::Result;
use crate::store::{Folder, Manifest};

/// Remake a results folder's tables, and print its summary
#[derive(Args)]
#[command(after_help = "Example:\n  hoppe summarize results/hepar")]
pub struct Summarize {
    /// The results folder
    dir: PathBuf,
}

impl Summarize {
    pub fn run(self) -> Result<()> {
        let folder = Folder::new(self.dir);
        summarize(&folder, &Manifest::read(&folder)?)
    }
}

pub fn summarize(folder: &Folder, manifest: &Manifest) -> Result<()> {
    output::print(&crate::summary::summarize(folder, manifest)?)?;
    tracing::info!("the results are in {}", folder.root().display());
    Ok(())
}
