use std::path::PathBuf;

use clap::Args;

use super::output;
use crate::ask::{Asked, require_a_graph};
use crate::error::Result;

/// Print a paragraph for a paper, with a fit's settings and references
#[derive(Args)]
#[command(after_help = "Example:\n  hoppe methods results/mine > methods.md")]
pub struct Methods {
    /// The results folder
    dir: PathBuf,
    /// The cell, in a sweep [default: 1]
    #[arg(long, value_name = "N")]
    cell: Option<usize>,
}

impl Methods {
    pub fn run(self) -> Result<()> {
        let (results, number) = Asked { path: self.dir, cell: self.cell, data: None }.open()?;
        let result = crate::fits::pool(&results, number)?;
        require_a_graph(&result)?;
        output::print(&crate::summary::methods(&results, &result))
    }
}
