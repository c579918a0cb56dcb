use std::path::PathBuf;

use clap::Args;

use super::output;
use crate::error::Result;
use crate::store::{Folder, Manifest};

/// Remake a results folder's tables and report, and print its summary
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
    let summary = crate::summary::summarize(folder, manifest)?;
    crate::report::write(folder, manifest, &summary, &[])?;
    output::print(&summary.text.terminal())?;
    tracing::info!("the results are in {}; start with report.html", folder.root().display());
    Ok(())
}
