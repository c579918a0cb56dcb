use std::path::PathBuf;

use clap::Args;
use hoppe_learn::Control;

use super::asking::{Threads, Which, warn};
use super::output;
use crate::ask::{drivers_as_json, drivers_in_words, fit_for_effects, require_a_table};
use crate::error::Result;

/// List the effects of all the other variables on an outcome, largest first
#[derive(Args)]
#[command(after_help = "Example:\n  hoppe drivers results/mine disease=yes")]
pub struct Drivers {
    /// The results folder
    dir: PathBuf,
    /// A variable, for its mean; or VARIABLE=state or 'VARIABLE>limit', for the probability of that
    outcome: String,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    which: Which,
    #[command(flatten)]
    threads: Threads,
}

impl Drivers {
    pub fn run(self) -> Result<()> {
        let (pool, beat) = (self.threads.pool()?, crate::heartbeat::of("estimating"));
        let result = fit_for_effects(&self.which.of(self.dir))?;
        let drivers =
            require_a_table(&result)?.drivers_with(&self.outcome, Control::default().on(&pool))?;
        drop(beat);
        warn(&drivers.warnings);
        match self.json {
            true => output::print_json(&drivers_as_json(&drivers)),
            false => output::print(&drivers_in_words(&drivers).whole()),
        }
    }
}
