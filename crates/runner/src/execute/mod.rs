//! Runs chains on a rayon pool. Each worker hands its output to a writer thread of its own, over a
//! bounded channel, so that no one thread or lock stands between the chains and the disk.

mod cells;
mod jobs;
mod keeper;
mod progress;
mod repair;
mod worker;
mod writer;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use hoppe_learn::parallel;
use hoppe_learn::words::counted;

pub use jobs::{Job, Shard, are_finished, divide};
pub use repair::{damage, damaged};

use crate::error::{Error, Result};
use crate::experiment::{Experiment, Inputs};
use crate::signals;
use crate::store::{ChainId, Results};
use crate::watch::Watch;
use cells::Cells;
use progress::Progress;
use worker::Worker;
use writer::with_writer;

/// What the workers of one run share.
struct Run<'a> {
    experiment: &'a Experiment,
    results: &'a Results,
    checkpoint_every: Duration,
    watch: Option<&'a Watch>,
    cells: Cells<'a>,
    stopped: AtomicBool,
    panics: Mutex<Vec<Panic>>,
    progress: Progress,
}

/// How a run is carried out.
pub struct Pace {
    pub checkpoint_every: Duration,
    /// For Python and R. Progress goes here and not to the terminal, and this cancels the run in place of a signal.
    pub watch: Option<Arc<Watch>>,
}

struct Panic {
    job: ChainId,
    cell: usize,
    why: String,
}

/// Sizes the process's own pool.
pub fn use_threads(flag: Option<usize>) -> Result<()> {
    sized(flag).build_global().map_err(no_threads)
}

/// A pool for one piece of work.
pub fn pool(flag: Option<usize>) -> Result<rayon::ThreadPool> {
    sized(flag).build().map_err(no_threads)
}

/// A pool whose threads send their logs to `logs`, and not to the process's subscriber.
pub fn pool_with_logs(flag: Option<usize>, logs: tracing::Dispatch) -> Result<rayon::ThreadPool> {
    let spawn = |thread: rayon::ThreadBuilder| {
        let logs = logs.clone();
        let run = move || tracing::dispatcher::with_default(&logs, || thread.run());
        // The stack is as large as that of a process's main thread.
        std::thread::Builder::new().stack_size(8 << 20).spawn(run).map(drop)
    };
    sized(flag).spawn_handler(spawn).build().map_err(no_threads)
}

/// The number of threads is the flag's, or else what Slurm has granted, or else the number of cores.
fn sized(flag: Option<usize>) -> rayon::ThreadPoolBuilder {
    let granted = || {
        let text = std::env::var("SLURM_CPUS_PER_TASK").ok()?;
        text.trim().parse().ok().filter(|&threads| threads > 0)
    };
    let threads = flag
        .or_else(granted)
        .unwrap_or_else(|| std::thread::available_parallelism().map_or(1, Into::into));
    rayon::ThreadPoolBuilder::new().num_threads(threads)
}

fn no_threads(why: rayon::ThreadPoolBuildError) -> Error {
    Error::failure(format!("cannot start the threads: {why}")).help("ask for fewer with --threads")
}

/// Returns when all of `jobs` are finished, by this process or another.
pub fn execute(results: &Results, inputs: &Inputs, jobs: Vec<Job>, pace: &Pace) -> Result<()> {
    repair::forget_damaged(&jobs, results)?;
    repair::unpause(&jobs, results)?;
    let left = jobs.iter().map(|job| Ok(job.unfinished(results)?.len())).sum::<Result<_>>()?;
    let run = Run {
        experiment: results.experiment(),
        results,
        checkpoint_every: pace.checkpoint_every,
        watch: pace.watch.as_deref(),
        cells: Cells::new(results, inputs),
        stopped: AtomicBool::new(false),
        panics: Mutex::default(),
        progress: Progress::start(left, results.experiment().total_chains(), pace.watch.clone()),
    };
    signals::with_grace(|| {
        let outcome = run.see_through(jobs);
        run.progress.finish();
        outcome
    })?;
    let panics = run.panics();
    panics.first().map_or(Ok(()), |Panic { cell, why, .. }| {
        let message = format!(
            "{} failed through a fault in hoppe, the first in cell {cell}: {why}",
            counted(panics.len(), "job"),
        );
        Err(Error::failure(message)
            .help("every other chain is finished and kept; the same command tries these again"))
    })
}

impl Run<'_> {
    fn see_through(&self, mut jobs: Vec<Job>) -> Result<()> {
        for pass in 0.. {
            let failed: Vec<_> = self.panics().iter().map(|panic| panic.job).collect();
            for job in std::mem::take(&mut jobs) {
                if !failed.contains(&job.id) && !job.unfinished(self.results)?.is_empty() {
                    jobs.push(job);
                }
            }
            if jobs.is_empty() || self.is_stopped() {
                break;
            }
            if pass == 1 {
                tracing::info!(
                    "waiting for another process, which is running the same chains; \
if it has died, they are taken over within a minute"
                );
            }
            std::thread::sleep(Duration::from_millis(pass.min(10) * 50));
            self.pass(&jobs)?;
        }
        Ok(())
    }

    /// Runs every job that no other process has.
    fn pass(&self, jobs: &[Job]) -> Result<()> {
        let (cells, others): (Vec<&Job>, Vec<&Job>) =
            jobs.iter().partition(|job| job.is_whole_cell());
        // Jobs are taken in order, so that few data sets are in memory at once.
        let next = AtomicUsize::new(0);
        let queue =
            || std::iter::from_fn(|| others.get(next.fetch_add(1, Ordering::Relaxed)).copied());
        let mut outcomes = rayon::broadcast(|_| self.work_through(queue()));
        // A batch at a time, since every chain of a cell stays in memory until the cell is done.
        for batch in cells.chunks(rayon::current_num_threads().div_ceil(self.experiment.chains)) {
            outcomes.extend(parallel::map(batch, |&job| self.work_through([job].into_iter())));
        }
        outcomes.into_iter().collect()
    }

    /// One thread's loop. Its error stops the others.
    fn work_through<'j>(&self, jobs: impl Iterator<Item = &'j Job>) -> Result<()> {
        let outcome = with_writer(self, |writer| {
            let mut worker = Worker::new(self, writer);
            jobs.take_while(|_| !self.is_stopped()).try_for_each(|job| worker.attempt(job))
        });
        outcome.inspect_err(|_| self.stopped.store(true, Ordering::Relaxed))
    }

    fn panics(&self) -> MutexGuard<'_, Vec<Panic>> {
        self.panics.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn is_stopped(&self) -> bool {
        self.stopped.load(Ordering::Relaxed)
            || self.watch.map_or_else(signals::check, Watch::check).is_err()
    }
}
