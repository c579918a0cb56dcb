use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use indicatif::HumanDuration;
use serde_json::json;

use super::output;
use crate::error::Result;
use crate::execute::Job;
use crate::store::{Folder, Results};

/// Finished chains read to learn how fast the machines are.
const TIMED: usize = 200;

/// Count the chains that are done, running, failed and left, and estimate the time
#[derive(Args)]
#[command(after_help = "Example:\n  hoppe status results/hepar")]
pub struct Status {
    /// The results folder
    dir: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Status {
    pub fn run(self) -> Result<()> {
        let results = Results::open(Folder::new(self.dir))?;
        let (mut finished, mut failures, mut cost_left) = (Vec::new(), Vec::new(), 0.0);
        let (mut running, mut failed, mut left) = (0, 0, 0);
        for job in Job::all(&results) {
            let unfinished = job.unfinished(&results)?;
            finished.extend(job.chains.iter().filter(|id| unfinished.binary_search(id).is_err()));
            for &id in &unfinished {
                let checkpoint = results.read_checkpoint(id).ok().flatten();
                cost_left +=
                    results.chain_cost(id) * (1.0 - checkpoint.map_or(0.0, |saved| saved.progress));
            }
            let Some(first) = unfinished.first() else { continue };
            if results.is_leased(job.id) {
                // A bundle's chains take turns.
                let at_once = if job.is_whole_cell() { unfinished.len() } else { 1 };
                (running, left) = (running + at_once, left + unfinished.len() - at_once);
            } else if let Some(why) = results.read_failure(job.id)? {
                failed += unfinished.len();
                failures.push(format!("cell {}: {why}", first.cell));
            } else {
                left += unfinished.len();
            }
        }

        let (mut seconds, mut cost) = (0.0, 0.0);
        for &id in finished.iter().step_by(1 + finished.len() / TIMED) {
            seconds += results.read_record(id)?.map_or(0.0, |record| record.seconds);
            cost += results.chain_cost(id);
        }
        let core_seconds = cost_left * if cost > 0.0 { seconds / cost } else { 1.0 };
        let seconds_left = core_seconds / running.max(1) as f64;
        let counts = [
            ("total", results.experiment().total_chains()),
            ("done", finished.len()),
            ("running", running),
            ("failed", failed),
            ("left", left),
        ];
        if self.json {
            let estimates = [
                ("seconds_left", json!(seconds_left)),
                ("core_seconds_left", json!(core_seconds)),
                ("failures", json!(failures)),
            ];
            return output::print_json(
                &counts
                    .map(|(name, count)| (name, json!(count)))
                    .into_iter()
                    .chain(estimates)
                    .collect(),
            );
        }
        let time = HumanDuration(Duration::from_secs_f64(seconds_left.min(1e12)));
        let pace = if running > 0 { "at the present pace" } else { "on one core" };
        let estimate = (cost_left > 0.0).then(|| {
            (
                "time left",
                format!(
                    "about {time} {pace}{}",
                    if cost > 0.0 { "" } else { "; a guess, as no chain is done" }
                ),
            )
        });
        let failures = failures.into_iter().take(10).map(|failure| ("failure", failure));
        output::print_pairs(
            counts
                .map(|(name, count)| (name, count.to_string()))
                .into_iter()
                .chain(estimate)
                .chain(failures),
        )
    }
}
