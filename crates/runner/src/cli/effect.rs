use std::path::PathBuf;

use clap::{Args, ValueEnum};
use hoppe_learn::{Among, Contrast, Control, Level};

use super::asking::{Threads, Which, warn};
use super::output;
use crate::ask::{effect_as_json, effect_in_words, fit_for_effects, require_a_table};
use crate::error::Result;

/// Estimate how much one variable changes another, with a 95% interval
#[derive(Args)]
#[command(after_help = "Example:\n  hoppe effect results/mine wage --of course --by area")]
pub struct Effect {
    /// The results folder
    dir: PathBuf,
    /// A variable, for its mean; or VARIABLE=state or 'VARIABLE>limit', for the probability of that
    outcome: String,
    /// The cause
    #[arg(long, value_name = "X")]
    of: String,
    /// Its value before [default: its lowest or commonest state, or its 10th percentile]
    #[arg(long, value_name = "a", allow_hyphen_values = true)]
    from: Option<String>,
    /// Its value after [default: its highest or most different state, or its 90th percentile]
    #[arg(long, value_name = "b", allow_hyphen_values = true)]
    to: Option<String>,
    /// Also give the effect in each state of this variable, and their differences
    #[arg(long, value_name = "G")]
    by: Option<String>,
    /// Whom to average over; the treated have the value --to
    #[arg(long, value_name = "CASES", default_value = "all")]
    on: On,
    /// In a time series, how many steps later the outcome is; an earlier value is named as in x[t-1]
    #[arg(long, value_name = "STEPS", default_value_t = 0)]
    horizon: usize,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    which: Which,
    #[command(flatten)]
    threads: Threads,
}

#[derive(Clone, Copy, ValueEnum)]
enum On {
    All,
    Treated,
    Untreated,
}

impl Effect {
    pub fn run(self) -> Result<()> {
        let mut contrast = Contrast::new(&self.outcome, &self.of).among(match self.on {
            On::All => Among::All,
            On::Treated => Among::Treated,
            On::Untreated => Among::Untreated,
        });
        (contrast.from, contrast.to, contrast.by) =
            (self.from.map(Level::Label), self.to.map(Level::Label), self.by);
        contrast.horizon = self.horizon;
        let (pool, beat) = (self.threads.pool()?, crate::heartbeat::of("estimating"));
        let result = fit_for_effects(&self.which.of(self.dir))?;
        let effect =
            require_a_table(&result)?.effect_with(&contrast, Control::default().on(&pool))?;
        drop(beat);
        warn(&effect.warnings);
        match self.json {
            true => output::print_json(&effect_as_json(&contrast, &effect)),
            false => output::print(&effect_in_words(&contrast, &effect).whole()),
        }
    }
}
