//! Runs chains on a rayon pool. Each worker hands its output to a writer thread of its own, over a
//! bounded channel, so that no one thread or lock stands between the chains and the disk.

mod cells;
mod progress;
mod worker;
mod writer;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use crate::error::{Error, Result};
use crate::experiment::Experiment;
use crate::input::Inputs;
use crate::store::{ChainId, Folder};
use cells::Cells;
use progress::Progress;
use worker::Worker;

/// What the workers of one run share.
struct Run<'a> {
    experiment: &'a Experiment,
    cells: Cells<'a>,
    jobs: &'a [ChainId],
    next_job: AtomicUsize,
    stopped: AtomicBool,
    progress: Progress,
}

/// Sets the size of the pool; by default, the cores that this process may use.
pub fn use_threads(threads: Option<usize>) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or_default());
    pool.build_global().map_err(|why| {
        Error::failure(format!("cannot start the threads: {why}"))
            .help("ask for fewer with --threads")
    })
}

pub fn all_chains(experiment: &Experiment) -> impl Iterator<Item = ChainId> {
    (1..=experiment.grid.cells.len())
        .flat_map(|cell| (1..=experiment.chains).map(move |chain| ChainId { cell, chain }))
}

/// Runs the chains that are not finished yet.
pub fn execute(experiment: &Experiment, inputs: &Inputs, folder: &Folder) -> Result<()> {
    let jobs: Vec<_> = all_chains(experiment).filter(|&id| !folder.is_finished(id)).collect();
    let run = Run {
        experiment,
        cells: Cells::new(experiment, inputs, folder),
        jobs: &jobs,
        next_job: AtomicUsize::new(0),
        stopped: AtomicBool::new(false),
        progress: Progress::start(jobs.len(), experiment.total_chains()),
    };
    let outcomes = rayon::broadcast(|_| {
        let outcome = writer::with_writer(folder, |writer| Worker::new(&run, writer).work());
        outcome.inspect_err(|_| run.stopped.store(true, Ordering::Relaxed))
    });
    run.progress.finish();
    outcomes.into_iter().collect()
}
