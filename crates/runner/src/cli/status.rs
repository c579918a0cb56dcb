use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use indicatif::HumanDuration;
use serde_json::json;

use super::output;
use crate::error::Result;
use crate::execute::Job;
use crate::store::{Folder, Manifest};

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
        let folder = Folder::new(self.dir);
        let manifest = Manifest::read(&folder)?;
        let (mut finished, mut failures, mut cost_left) = (Vec::new(), Vec::new(), 0.0);
        let (mut running, mut failed, mut left) = (0, 0, 0);
        for job in Job::all(&manifest) {
            let unfinished = job.unfinished(&folder);
            finished.extend(
                job.chains().filter(|id| !unfinished.contains(id)).map(|id| (id, job.cost)),
            );
            for &id in &unfinished {
                cost_left += job.cost
                    * (1.0
                        - folder
                            .read_checkpoint(id)
                            .ok()
                            .flatten()
                            .map_or(0.0, |saved| saved.progress));
            }
            if unfinished.is_empty() {
                continue;
            } else if folder.is_leased(job.id) {
                running += unfinished.len();
            } else if let Some(why) = folder.read_failure(job.id)? {
                failed += unfinished.len();
                failures.push(format!("cell {}: {why}", job.id.cell));
            } else {
                left += unfinished.len();
            }
        }

        let (mut seconds, mut cost) = (0.0, 0.0);
        for &(id, own_cost) in finished.iter().step_by(1 + finished.len() / TIMED) {
            seconds += folder.read_record(id)?.map_or(0.0, |record| record.seconds);
            cost += own_cost;
        }
        let core_seconds = cost_left * if cost > 0.0 { seconds / cost } else { 1.0 };
        let seconds_left = core_seconds / running.max(1) as f64;
        let counts = [
            ("total", manifest.experiment.total_chains()),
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
