use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use hoppe_learn::words::counted;

use super::output;
use crate::error::Result;
use crate::execute::{self, Job, Pace, Shard};
use crate::experiment::{Experiment, Inputs};
use crate::publish::{jobs, open, run_chains};
use crate::signals;
use crate::store::{Manifest, Results};

/// Run an experiment's grid, or what is left of it
#[derive(Args)]
#[command(after_help = "Example:\n  hoppe run experiments/hepar.toml")]
pub struct Run {
    /// The experiment, a TOML file
    experiment: PathBuf,
    #[command(flatten)]
    place: Place,
    /// Run only part I of N, counting from 0
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// List the cells and estimate the rows; run nothing and write nothing
    #[arg(long)]
    dry_run: bool,
    /// In a Slurm job: after saving on SIGUSR1, requeue it, up to N times
    #[arg(long, value_name = "N")]
    requeue: Option<u32>,
}

/// Where, and on how many threads.
#[derive(Args)]
pub struct Place {
    /// The results folder [default: results/NAME]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// How many chains run at once [default: SLURM_CPUS_PER_TASK, or all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// How often unfinished chains are saved
    #[arg(long, value_name = "S", default_value = "30", value_parser = seconds)]
    checkpoint_seconds: Duration,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("it must be a positive number")
}

impl Place {
    pub fn prepare(&self) -> Result<()> {
        execute::use_threads(self.threads.map(Into::into)).and_then(|()| signals::listen())
    }

    /// Runs the chains, and summarizes if none is left in any shard.
    pub fn carry_out(&self, results: Results, inputs: &Inputs, shard: Option<Shard>) -> Result<()> {
        let pace = Pace { checkpoint_every: self.checkpoint_seconds, watch: None };
        match run_chains(results, inputs, shard, &pace)? {
            (latest, true) => super::summarize::summarize(&latest, Some(inputs)),
            (_, false) => {
                tracing::info!(
                    "these chains are finished, and others are not yet; `hoppe status` counts them"
                );
                Ok(())
            }
        }
    }
}

impl Run {
    pub fn run(self) -> Result<()> {
        self.place.prepare()?;
        self.requeue.into_iter().for_each(crate::slurm::requeue_when_warned);
        let (experiment, folder) = open(&self.experiment, self.place.out.clone())?;
        let inputs = Inputs::read(&experiment)?;
        let shards = self.shard.map_or(1, |shard| shard.count);
        if self.dry_run {
            let manifest = Manifest::plan(&folder, &experiment, &inputs, shards)?;
            let results = Results::new(folder, manifest);
            return output::stream(|out| {
                list_cells(results.experiment(), jobs(&results, self.shard), out)
            });
        }
        inputs.check_memory(&experiment, rayon::current_num_threads())?;
        let manifest = Manifest::settle(&folder, &experiment, &inputs, shards)?;
        drop(experiment);
        self.place.carry_out(Results::new(folder, manifest), &inputs, self.shard)
    }
}

fn list_cells(experiment: &Experiment, jobs: Vec<Job>, out: &mut dyn Write) -> std::io::Result<()> {
    let (mut cells, mut chains, mut rows, mut timed) = (0, 0, 0u128, 0);
    let mut ids: Vec<_> = jobs.into_iter().flat_map(|job| job.chains).collect();
    ids.sort_unstable();
    for ids in ids.chunk_by(|a, b| a.cell == b.cell) {
        let (cell, count) = (experiment.grid.cell(ids[0].cell), ids.len());
        writeln!(out, "cell {}: {}", cell.number, cell.describe())?;
        (cells, chains) = (cells + 1, chains + count);
        match cell.iterations() {
            Some(iterations) => {
                rows += u128::from(iterations.checked_div(experiment.output.thin).unwrap_or(0))
                    * count as u128
            }
            None => timed += count,
        }
    }
    write!(out, "{}, {}, {rows} trace rows", counted(cells, "cell"), counted(chains, "chain"))?;
    if timed > 0 && experiment.output.thin > 0 {
        write!(
            out,
            " and those of {} without a set number of iterations",
            counted(timed, "chain")
        )?;
    }
    writeln!(out, ", and up to {} best graphs", cells * experiment.output.top)
}
