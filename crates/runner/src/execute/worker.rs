//! One thread's loop: take the next chain, and run it.

use std::sync::atomic::Ordering;
use std::time::Duration;

use hoppe_sampler::Chain;

use super::Run;
use super::cells::Prepared;
use super::writer::{Output, Writer};
use crate::error::Result;
use crate::experiment::sections::sampler;
use crate::store::{ChainId, Segment};

/// How often a chain looks up from its work.
const SLICE: Duration = Duration::from_millis(100);

pub(super) struct Worker<'a> {
    run: &'a Run<'a>,
    writer: &'a Writer,
    thin: u64,
}

impl<'a> Worker<'a> {
    pub fn new(run: &'a Run<'a>, writer: &'a Writer) -> Self {
        Self { run, writer, thin: run.experiment.output.count("thin").unwrap_or(1) }
    }

    pub fn work(&self) -> Result<()> {
        let run = self.run;
        // The last cell is kept until the next is ready, which is often the same or shares its data.
        let mut held = None;
        while let Some(&id) = run.jobs.get(run.next_job.fetch_add(1, Ordering::Relaxed)) {
            if run.stopped.load(Ordering::Relaxed) {
                break;
            }
            self.run_chain(id, held.insert(run.cells.get(&run.experiment.grid.cell(id.cell))?))?;
        }
        Ok(())
    }

    fn run_chain(&self, id: ChainId, prepared: &Prepared) -> Result<()> {
        let experiment = self.run.experiment;
        let cell = experiment.grid.cell(id.cell);
        let mut options = sampler::build(cell.sampler());
        options.top = experiment.top();
        let mut chain =
            Chain::new(prepared.target.clone(), &options, experiment.chain_seed(&cell, id.chain))?;

        let (mut segment, mut shown) = (Segment::new(), 0);
        while !chain.is_finished() {
            if self.run.stopped.load(Ordering::Relaxed) {
                return Ok(());
            }
            self.advance(&mut chain, &mut segment);
            if segment.rows() == Segment::ROWS || (chain.is_finished() && segment.rows() > 0) {
                self.writer
                    .send(id, Output::Trace(std::mem::replace(&mut segment, Segment::new())))?;
            }
            self.run.progress.advance(&mut shown, chain.progress());
        }
        tracing::debug!("cell {}, chain {}: {} iterations", id.cell, id.chain, chain.iterations());
        self.writer.send(id, Output::Record(chain.record()))
    }

    /// Runs for one slice, or until the segment is full.
    fn advance(&self, chain: &mut Chain, segment: &mut Segment) {
        if self.thin == 0 {
            return chain.advance(u64::MAX, SLICE, |_| ());
        }
        let mut until_traced = self.thin - chain.iterations() % self.thin;
        let until_full = self
            .thin
            .saturating_mul((Segment::ROWS - segment.rows() - 1) as u64)
            .saturating_add(until_traced);
        chain.advance(until_full, SLICE, |draw| {
            until_traced -= 1;
            if until_traced == 0 {
                segment.push(draw);
                until_traced = self.thin;
            }
        });
    }
}
