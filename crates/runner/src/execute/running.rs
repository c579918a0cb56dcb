//! One chain under way, with the part of its trace that is not written yet.

use std::borrow::{Borrow, BorrowMut};
use std::sync::Arc;
use std::time::{Duration, Instant};

use hoppe_sampler::{Budget, Chain};

use super::Run;
use super::cells::ReadyCell;
use super::writer::{Output, Writer};
use crate::error::Result;

use crate::store::{ChainId, Changes, Checkpoint, Finished, Lease, Segment};

/// How often a chain looks up from its work.
const SLICE: Duration = Duration::from_millis(100);

pub(super) struct Running<'a> {
    run: &'a Run<'a>,
    id: ChainId,
    lease: Arc<Lease>,
    saved: Instant,
    has_checkpoint: bool,
    pub chain: Chain,
    segment: Segment,
    /// The progress reported so far.
    shown: u64,
}

impl Borrow<Chain> for Running<'_> {
    fn borrow(&self) -> &Chain {
        &self.chain
    }
}

impl BorrowMut<Chain> for Running<'_> {
    fn borrow_mut(&mut self) -> &mut Chain {
        &mut self.chain
    }
}

impl<'a> Running<'a> {
    /// From its checkpoint, if it has one.
    pub fn start(
        run: &'a Run<'a>,
        id: ChainId,
        ready: &ReadyCell,
        lease: &Arc<Lease>,
    ) -> Result<Self> {
        let (experiment, cell) = (run.experiment, run.experiment.grid.cell(id.cell));
        let options = experiment.options(&cell, id.chain, rayon::current_num_threads());
        let target = ready.target.clone();
        let checkpoint = run.results.read_checkpoint(id)?;
        let has_checkpoint = checkpoint.is_some();
        let (chain, mut segment) = match checkpoint {
            Some(saved) => (
                Chain::resume(target, &options, &saved.chain)
                    .map_err(|why| run.results.unreadable_checkpoint(id, why))?,
                saved.segment,
            ),
            None => (
                Chain::new(target, &options, experiment.chain_seed(&cell, id.chain))?,
                Segment::new(experiment.output.changes.then(|| Changes::new(ready.names.clone()))),
            ),
        };
        if has_checkpoint {
            let (ChainId { cell, chain: number }, done) = (id, chain.iterations());
            tracing::debug!("cell {cell}, chain {number}: continues from iteration {done}");
        }
        segment.changes.iter_mut().for_each(|changes| changes.names = ready.names.clone());
        if !matches!(options.budget, Budget::Iterations(_)) {
            run.results.truncate_trace(&lease.folder, id, chain.iterations())?;
        }
        Ok(Self {
            run,
            id,
            lease: lease.clone(),
            saved: Instant::now(),
            has_checkpoint,
            chain,
            segment,
            shown: 0,
        })
    }

    pub fn save(&mut self, writer: &Writer) -> Result<()> {
        let checkpoint = Checkpoint {
            progress: self.chain.progress(),
            segment: self.segment.clone(),
            chain: self.chain.checkpoint(),
        };
        writer.send(&self.lease, Output::Checkpoint(self.id, checkpoint))?;
        (self.saved, self.has_checkpoint) = (Instant::now(), true);
        Ok(())
    }

    /// Runs to the end of the budget or its stage, unless the run is stopped or has lost the chain.
    pub fn run_stage(&mut self, writer: &Writer) -> Result<()> {
        while !self.chain.is_finished() && !self.run.is_stopped() {
            self.advance();
            if self.segment.rows() == Segment::ROWS {
                writer.send(&self.lease, Output::Trace(self.id, self.segment.cut()))?;
            }
            self.run.progress.advance(&mut self.shown, self.chain.progress());
            if self.saved.elapsed() >= self.run.checkpoint_every && !self.chain.is_finished() {
                if self.lease.is_lost() {
                    break;
                }
                self.save(writer)?;
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> Finished {
        tracing::debug!(
            "cell {}, chain {}: {} iterations",
            self.id.cell,
            self.id.chain,
            self.chain.iterations()
        );
        self.run.progress.advance(&mut self.shown, 1.0);
        Finished {
            id: self.id,
            last_segment: (self.run.experiment.output.thin > 0).then_some(self.segment),
            record: self.chain.record(),
            has_checkpoint: self.has_checkpoint,
            is_paused: false,
        }
    }

    /// Runs for one slice, or until the segment is full.
    fn advance(&mut self) {
        let (thin, segment) = (self.run.experiment.output.thin, &mut self.segment);
        let slice = SLICE.min(self.run.checkpoint_every);
        crate::fault::in_chain();
        if thin == 0 {
            return self.chain.advance(u64::MAX, slice, |_, _| ());
        }
        let mut until_traced = thin - self.chain.iterations() % thin;
        let until_full = thin
            .saturating_mul((Segment::ROWS - segment.rows() - 1) as u64)
            .saturating_add(until_traced);
        self.chain.advance(until_full, slice, |draw, dag| {
            until_traced -= 1;
            if until_traced == 0 {
                segment.push(draw, dag);
                until_traced = thin;
            }
        });
    }
}
