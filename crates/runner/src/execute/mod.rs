//! Runs chains on a rayon pool. Each worker hands its output to a writer thread of its own, over a
//! bounded channel, so that no one thread or lock stands between the chains and the disk.

mod cells;
mod jobs;
mod progress;
mod running;
mod staged;
mod writer;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use rayon::prelude::*;

pub use jobs::{Job, Shard, divide};

use crate::error::{Error, Result, catch_panic, counted};
use crate::experiment::Experiment;
use crate::input::Inputs;
use crate::signals;
use crate::store::{ChainId, Folder, Lease};
use cells::Cells;
use progress::Progress;
use running::Running;
use writer::{Writer, with_writer};

/// What the workers of one run share.
struct Run<'a> {
    experiment: &'a Experiment,
    folder: &'a Folder,
    checkpoint_every: Duration,
    cells: Cells<'a>,
    stopped: AtomicBool,
    panics: Mutex<Vec<(ChainId, String)>>,
    progress: Progress,
}

/// Sizes the pool: by the flag, or else by what Slurm has granted, or else by the system.
pub fn use_threads(flag: Option<usize>) -> Result<()> {
    let granted = || {
        std::env::var("SLURM_CPUS_PER_TASK")
            .ok()?
            .trim()
            .parse()
            .ok()
            .filter(|&threads| threads > 0)
    };
    let threads = flag
        .or_else(granted)
        .unwrap_or_else(|| std::thread::available_parallelism().map_or(1, Into::into));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
    pool.build_global().map_err(|why| {
        Error::failure(format!("cannot start the threads: {why}"))
            .help("ask for fewer with --threads")
    })
}

/// Returns when all of `jobs` are finished, by this process or another.
pub fn execute(
    experiment: &Experiment,
    inputs: &Inputs,
    folder: &Folder,
    mut jobs: Vec<Job>,
    checkpoint_every: Duration,
) -> Result<()> {
    let left = jobs.iter().map(|job| job.unfinished(folder).len()).sum();
    let run = Run {
        experiment,
        folder,
        checkpoint_every,
        cells: Cells::new(experiment, inputs, folder),
        stopped: AtomicBool::new(false),
        panics: Mutex::default(),
        progress: Progress::start(left, experiment.total_chains()),
    };
    let outcome = signals::with_grace(|| {
        for pass in 0.. {
            let panics = run.panics.lock().unwrap_or_else(PoisonError::into_inner).clone();
            jobs.retain(|job| {
                !job.unfinished(folder).is_empty() && panics.iter().all(|(id, _)| *id != job.id)
            });
            if jobs.is_empty() || run.is_stopped() {
                break;
            }
            if pass == 1 {
                tracing::info!(
                    "waiting for another process, which is running the same chains; if it has died, they are taken over within a minute"
                );
            }
            std::thread::sleep(Duration::from_millis(pass.min(10) * 50));
            run.pass(&jobs)?;
        }
        Ok(())
    });
    run.progress.finish();
    outcome.and(signals::check())?;
    let panics = run.panics.into_inner().unwrap_or_else(PoisonError::into_inner);
    panics.first().map_or(Ok(()), |(id, why)| {
        let message = format!(
            "{} failed through a fault in hoppe, the first in cell {}: {why}",
            counted(panics.len(), "job"),
            id.cell
        );
        Err(Error::failure(message)
            .help("every other chain is finished and kept; the same command tries these again"))
    })
}

impl Run<'_> {
    /// Runs every job that no other process has.
    fn pass(&self, jobs: &[Job]) -> Result<()> {
        let (cells, chains): (Vec<Job>, Vec<Job>) =
            jobs.iter().partition(|job| job.is_whole_cell());
        let next = AtomicUsize::new(0);
        let mut outcomes = rayon::broadcast(|_| {
            self.stop_on_error(with_writer(self.folder, |writer| {
                self.work_through(&chains, &next, writer)
            }))
        });
        let run_cell = |job: &Job| {
            self.stop_on_error(self.attempt(job, |ids, lease| staged::run_cell(self, ids, lease)))
        };
        // A batch at a time, since every chain of a cell stays in memory until the cell is done.
        for batch in cells.chunks(rayon::current_num_threads().div_ceil(self.experiment.chains)) {
            outcomes.par_extend(batch.par_iter().map(run_cell));
        }
        outcomes.into_iter().collect()
    }

    /// One thread's loop. Chains are taken in order, so that few data sets are in memory at once.
    fn work_through(&self, jobs: &[Job], next: &AtomicUsize, writer: &Writer) -> Result<()> {
        // The last cell is kept until the next is ready, which is often the same or shares its data.
        let mut held = None;
        while let Some(job) =
            jobs.get(next.fetch_add(1, Ordering::Relaxed)).filter(|_| !self.is_stopped())
        {
            self.attempt(job, |_, lease| {
                let prepared =
                    held.insert(self.cells.get(&self.experiment.grid.cell(job.id.cell))?);
                let mut running = Running::start(self, job.id, prepared, lease)?;
                running.run_stage(writer)?;
                if running.chain.is_finished() {
                    running.finish(writer)
                } else {
                    running.save(writer)
                }
            })?;
        }
        Ok(())
    }

    /// Does a job under its lease. A panic costs only that job.
    fn attempt(
        &self,
        job: &Job,
        work: impl FnOnce(&[ChainId], &Arc<Lease>) -> Result<()>,
    ) -> Result<()> {
        let Some(lease) =
            (!self.is_stopped()).then(|| self.folder.lease(job.id)).transpose()?.flatten()
        else {
            return Ok(());
        };
        let unfinished = job.unfinished(self.folder);
        if unfinished.is_empty() {
            return Ok(());
        }
        self.folder.clear_failure(job.id);
        catch_panic(|| work(&unfinished, &Arc::new(lease))).unwrap_or_else(|why| {
            self.panics.lock().unwrap_or_else(PoisonError::into_inner).push((job.id, why.clone()));
            self.folder.write_failure(job.id, &why)
        })
    }

    fn is_stopped(&self) -> bool {
        self.stopped.load(Ordering::Relaxed) || signals::check().is_err()
    }

    fn stop_on_error(&self, outcome: Result<()>) -> Result<()> {
        outcome.inspect_err(|_| self.stopped.store(true, Ordering::Relaxed))
    }
}
