use std::path::PathBuf;

use clap::Args;

use super::output;
use crate::ask::{Asked, relatives_as_json, relatives_in_words, require_a_graph};
use crate::error::Result;

/// List a variable's likely causes and effects, and its Markov blanket
#[derive(Args)]
#[command(after_help = "Example:\n  hoppe causes results/mine disease")]
pub struct Causes {
    /// The results folder
    dir: PathBuf,
    /// The variable to ask about
    variable: String,
    /// The cell, in a sweep [default: 1]
    #[arg(long, value_name = "N")]
    cell: Option<usize>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Causes {
    pub fn run(self) -> Result<()> {
        let (results, number) = Asked { path: self.dir, cell: self.cell, data: None }.open()?;
        let result = crate::fits::load(&results, number)?;
        require_a_graph(&result)?;
        let fit = result.fit;
        let relatives = fit.relatives(&self.variable)?;
        super::asking::warn(crate::ask::doubt_of_relatives(&fit).as_slice());
        match self.json {
            true => output::print_json(&relatives_as_json(&fit, &self.variable, &relatives)),
            false => output::print(&relatives_in_words(&fit, &self.variable, &relatives).whole()),
        }
    }
}
