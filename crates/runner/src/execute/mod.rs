//! Runs chains on a rayon pool. Each worker hands its output to a writer thread of its own, over a
//! bounded channel, so that no one thread or lock stands between the chains and the disk.

mod cells;
mod progress;
mod running;
mod staged;
mod writer;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::experiment::Experiment;
use crate::input::Inputs;
use crate::store::{ChainId, Folder};
use cells::Cells;
use progress::Progress;
use running::Running;
use writer::Writer;

/// What the workers of one run share.
struct Run<'a> {
    experiment: &'a Experiment,
    folder: &'a Folder,
    cells: Cells<'a>,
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
        folder,
        cells: Cells::new(experiment, inputs, folder),
        stopped: AtomicBool::new(false),
        progress: Progress::start(jobs.len(), experiment.total_chains()),
    };
    let (staged, fixed): (Vec<_>, Vec<_>) =
        jobs.into_iter().partition(|id| experiment.grid.cell(id.cell).runs_in_stages());
    let next = AtomicUsize::new(0);
    let mut outcomes = rayon::broadcast(|_| {
        run.stop_on_error(writer::with_writer(folder, |writer| {
            run.work_through(&fixed, &next, writer)
        }))
    });
    let staged: Vec<_> = staged.chunk_by(|a, b| a.cell == b.cell).collect();
    outcomes.par_extend(
        staged
            .into_par_iter()
            .filter(|_| !run.is_stopped())
            .map(|ids| run.stop_on_error(staged::run_cell(&run, ids))),
    );
    run.progress.finish();
    outcomes.into_iter().collect()
}

impl Run<'_> {
    /// One thread's loop. Chains are taken in order, so that few data sets are in memory at once.
    fn work_through(&self, jobs: &[ChainId], next: &AtomicUsize, writer: &Writer) -> Result<()> {
        // The last cell is kept until the next is ready, which is often the same or shares its data.
        let mut held = None;
        while let Some(&id) =
            jobs.get(next.fetch_add(1, Ordering::Relaxed)).filter(|_| !self.is_stopped())
        {
            let prepared = held.insert(self.cells.get(&self.experiment.grid.cell(id.cell))?);
            let mut running = Running::start(self, id, prepared)?;
            running.run_stage(writer)?;
            if running.chain.is_finished() {
                running.finish(writer)?;
            }
        }
        Ok(())
    }

    fn is_stopped(&self) -> bool {
        self.stopped.load(Ordering::Relaxed)
    }

    fn stop_on_error(&self, outcome: Result<()>) -> Result<()> {
        outcome.inspect_err(|_| self.stopped.store(true, Ordering::Relaxed))
    }
}
