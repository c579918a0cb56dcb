//! Keeps a cell's chains in the results folder while they run: their traces, checkpoints and records.

use std::borrow::{Borrow, BorrowMut};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use hoppe_learn::driver::{Keeper, drive};
use hoppe_learn::{Control, Ending, passes};
use hoppe_sampler::{Budget, Chain, Diagnostics, Pooled};

use super::Run;
use super::cells::ReadyCell;
use super::writer::{Output, Writer};
use crate::error::Result;
use crate::experiment::Cell;
use crate::store::{ChainId, Changes, Checkpoint, Finished, Lease, Segment};

pub(super) struct InFolder<'a> {
    pub run: &'a Run<'a>,
    pub cell: Cell<'a>,
    pub ready: &'a ReadyCell,
    pub lease: &'a Arc<Lease>,
    pub writer: &'a Writer,
    /// Whether another process has been seen to hold the lease.
    pub is_lost: AtomicBool,
}

/// One chain under way, with the part of its trace that is not written yet.
pub(super) struct Running {
    id: ChainId,
    chain: Chain,
    segment: Segment,
    saved_at: Instant,
    /// The iterations in its checkpoint, if it has one.
    saved: Option<u64>,
    /// The progress reported so far.
    shown: u64,
}

impl InFolder<'_> {
    /// Runs unfinished chains of the cell, and stores their records. If the run stops first, they are saved.
    pub fn run_chains(&self, ids: &[ChainId]) -> Result<()> {
        let (experiment, mut records) = (self.run.experiment, Vec::new());
        if self.cell.runs_in_stages() {
            self.run.results.read_cell(self.cell.number, |_, record| records.push(record))?;
        }
        let (numbers, mut control) =
            (Vec::from_iter(ids.iter().map(|id| id.chain)), Control::default().on_current_pool());
        let (mut chains, ending) =
            drive(self, &numbers, &records, &mut control, |progress| progress)?;
        if ending != Ending::Finished {
            let is_unsaved = |running: &Running| running.saved != Some(running.chain.iterations());
            return chains
                .iter_mut()
                .filter(|(_, running)| is_unsaved(running))
                .try_for_each(|(_, running)| self.save(running));
        }
        let mut chains: Vec<_> =
            chains.into_iter().map(|(_, running)| self.finish(running)).collect();
        if let Some(limit) =
            experiment.time_limit(&self.cell).filter(|_| self.saves_each_stage(ids[0]))
        {
            records.extend(chains.iter().map(|chain| chain.record.clone()));
            if !passes(&Pooled::new(&records, 1), records.len()) {
                self.writer.send(self.lease, Output::Pause { cell: self.cell.number, limit })?;
                chains.iter_mut().for_each(|chain| chain.is_paused = true);
            }
        }
        crate::signals::note_saved();
        self.writer.send(self.lease, Output::Finished(self.ready.facts.clone(), chains))
    }

    /// A kill can come between two chains' records, and the second must then go on from the same stage. A bundle
    /// stores all the records at once, and is there to save files, so its cells keep no checkpoints.
    fn saves_each_stage(&self, id: ChainId) -> bool {
        self.cell.runs_in_stages() && self.run.results.bundle_of(id).is_none()
    }

    fn save(&self, running: &mut Running) -> Result<()> {
        let Running { id, chain, segment, .. } = running;
        let checkpoint = Checkpoint {
            progress: chain.progress(),
            segment: segment.clone(),
            chain: chain.checkpoint(),
        };
        self.writer.send(self.lease, Output::Checkpoint(*id, checkpoint))?;
        crate::signals::note_saved();
        (running.saved_at, running.saved) = (Instant::now(), Some(running.chain.iterations()));
        Ok(())
    }

    fn finish(&self, running: Running) -> Finished {
        let Running { id, mut chain, segment, saved, mut shown, .. } = running;
        tracing::debug!("cell {}, chain {}: {} iterations", id.cell, id.chain, chain.iterations());
        self.run.progress.advance(&mut shown, 1.0);
        Finished {
            id,
            last_segment: (self.run.experiment.output.thin > 0).then_some(segment),
            record: chain.record(),
            has_checkpoint: saved.is_some(),
            is_paused: false,
        }
    }
}

impl Keeper for InFolder<'_> {
    type Kept = Running;
    type Error = crate::Error;

    fn set_up(&self) {
        let options = self.run.experiment.options(&self.cell, 1, rayon::current_num_threads());
        options.set_up(&self.ready.target, &|| self.run.is_stopped());
    }

    fn start(&self, number: usize) -> Result<Running> {
        let (Run { experiment, results, .. }, ReadyCell { target, names, .. }) =
            (self.run, self.ready);
        let id = ChainId { cell: self.cell.number, chain: number };
        let options = experiment.options(&self.cell, number, rayon::current_num_threads());
        let (chain, mut segment, saved) = match results.read_checkpoint(id)? {
            Some(Checkpoint { chain, segment, .. }) => {
                let chain = Chain::resume(target.clone(), &options, &chain)
                    .map_err(|why| results.unreadable_checkpoint(id, why))?;
                let done = chain.iterations();
                tracing::debug!(
                    "cell {}, chain {number}: continues from iteration {done}",
                    id.cell
                );
                (chain, segment, Some(done))
            }
            None => {
                let chain = Chain::new(
                    target.clone(),
                    &options,
                    experiment.chain_seed(&self.cell, number),
                )?;
                (
                    chain,
                    Segment::new(experiment.output.changes.then(|| Changes::new(names.clone()))),
                    None,
                )
            }
        };
        segment.changes.iter_mut().for_each(|changes| changes.names = names.clone());
        if !matches!(options.budget, Budget::Iterations(_)) {
            results.truncate_trace(&self.lease.folder, id, chain.iterations())?;
        }
        Ok(Running { id, chain, segment, saved_at: Instant::now(), saved, shown: 0 })
    }

    fn advance(&self, running: &mut Running, time: Duration) -> Result<()> {
        let every = self.run.checkpoint_every;
        crate::fault::in_chain();
        running.trace(self.run.experiment.output.thin, time.min(every));
        if running.segment.rows() == Segment::ROWS {
            self.writer.send(self.lease, Output::Trace(running.id, running.segment.cut()))?;
        }
        self.run.progress.advance(&mut running.shown, running.chain.progress());
        let is_due = match running.chain.is_finished() {
            true => self.saves_each_stage(running.id),
            false => running.saved_at.elapsed() >= every,
        };
        if is_due {
            self.is_lost.fetch_or(self.lease.is_lost(), Ordering::Relaxed);
            self.save(running)?;
        }
        Ok(())
    }

    fn is_stopped(&self) -> bool {
        self.run.is_stopped() || self.is_lost.load(Ordering::Relaxed)
    }

    fn note_checks(&self, checks: &Diagnostics) {
        self.run.progress.note_checks(self.cell.number, checks);
    }
}

impl Running {
    /// Runs for `time`, or until the segment is full, and traces every `thin`th iteration.
    fn trace(&mut self, thin: u64, time: Duration) {
        let segment = &mut self.segment;
        if thin == 0 {
            return self.chain.advance(u64::MAX, time, |_, _| ());
        }
        let mut until_traced = thin - self.chain.iterations() % thin;
        let until_full = thin
            .saturating_mul((Segment::ROWS - segment.rows() - 1) as u64)
            .saturating_add(until_traced);
        self.chain.advance(until_full, time, |draw, dag| {
            until_traced -= 1;
            if until_traced == 0 {
                segment.push(draw, dag);
                until_traced = thin;
            }
        });
    }
}

impl Borrow<Chain> for Running {
    fn borrow(&self) -> &Chain {
        &self.chain
    }
}

impl BorrowMut<Chain> for Running {
    fn borrow_mut(&mut self) -> &mut Chain {
        &mut self.chain
    }
}
