//! One chain under way, with the part of its trace that is not written yet.

use std::time::Duration;

use hoppe_sampler::{Budget, Chain};

use super::Run;
use super::cells::Prepared;
use super::writer::{Output, Writer};
use crate::error::Result;
use crate::experiment::sections::sampler;
use crate::store::{ChainId, Segment};

/// How often a chain looks up from its work.
const SLICE: Duration = Duration::from_millis(100);

pub(super) struct Running<'a> {
    run: &'a Run<'a>,
    id: ChainId,
    pub chain: Chain,
    segment: Segment,
    /// The progress reported so far.
    shown: u64,
}

impl<'a> Running<'a> {
    pub fn start(run: &'a Run<'a>, id: ChainId, prepared: &Prepared) -> Result<Self> {
        let (experiment, cell) = (run.experiment, run.experiment.grid.cell(id.cell));
        let mut options = sampler::build(cell.sampler());
        options.top = experiment.top();
        if let Budget::Stages(seconds) = &mut options.budget {
            // The limit is for the cell, whose chains may have to take turns.
            *seconds /= experiment.chains.div_ceil(rayon::current_num_threads()) as f64;
        }
        let chain =
            Chain::new(prepared.target.clone(), &options, experiment.chain_seed(&cell, id.chain))?;
        Ok(Self { run, id, chain, segment: Segment::new(), shown: 0 })
    }

    /// Runs to the end of the budget or its stage, unless the run is stopped.
    pub fn run_stage(&mut self, writer: &Writer) -> Result<()> {
        while !self.chain.is_finished() && !self.run.is_stopped() {
            self.advance();
            if self.segment.rows() == Segment::ROWS {
                writer.send(
                    self.id,
                    Output::Trace(std::mem::replace(&mut self.segment, Segment::new())),
                )?;
            }
            self.run.progress.advance(&mut self.shown, self.chain.progress());
        }
        Ok(())
    }

    pub fn finish(mut self, writer: &Writer) -> Result<()> {
        tracing::debug!(
            "cell {}, chain {}: {} iterations",
            self.id.cell,
            self.id.chain,
            self.chain.iterations()
        );
        self.run.progress.advance(&mut self.shown, 1.0);
        if self.segment.rows() > 0 {
            writer.send(self.id, Output::Trace(self.segment))?;
        }
        writer.send(self.id, Output::Record(self.chain.record()))
    }

    /// Runs for one slice, or until the segment is full.
    fn advance(&mut self) {
        let (thin, segment) = (self.run.experiment.thin(), &mut self.segment);
        if thin == 0 {
            return self.chain.advance(u64::MAX, SLICE, |_| ());
        }
        let mut until_traced = thin - self.chain.iterations() % thin;
        let until_full = thin
            .saturating_mul((Segment::ROWS - segment.rows() - 1) as u64)
            .saturating_add(until_traced);
        self.chain.advance(until_full, SLICE, |draw| {
            until_traced -= 1;
            if until_traced == 0 {
                segment.push(draw);
                until_traced = thin;
            }
        });
    }
}
