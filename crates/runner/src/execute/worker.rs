//! One thread's way through a job.

use std::sync::Arc;

use super::cells::ReadyCell;
use super::keeper::InFolder;
use super::writer::{Output, Writer};
use super::{Job, Panic, Run};
use crate::error::Result;
use crate::panics::catch_panic;
use crate::store::{ChainId, Lease};

pub(super) struct Worker<'a> {
    run: &'a Run<'a>,
    writer: &'a Writer,
    /// The last cell is kept until the next is ready, which is often the same or shares its data.
    held: Option<Arc<ReadyCell>>,
}

impl<'a> Worker<'a> {
    pub fn new(run: &'a Run<'a>, writer: &'a Writer) -> Self {
        Self { run, writer, held: None }
    }

    /// Does a job unless another process has it. A panic costs one chain, or one cell that runs in stages.
    pub fn attempt(&mut self, job: &Job) -> Result<()> {
        let (run, results) = (self.run, self.run.results);
        let Some(lease) = results.lease(job.id)?.map(Arc::new) else { return Ok(()) };
        let unfinished = job.unfinished(results)?;
        results.clear_failure(job.id);
        let go_together = |a: &ChainId, b: &ChainId| {
            a.cell == b.cell && run.experiment.grid.cell(a.cell).runs_in_stages()
        };
        let mut failure = None;
        for ids in unfinished.chunk_by(go_together) {
            if run.is_stopped() || lease.is_lost() {
                return self.writer.send(&lease, Output::EndOfJob);
            }
            catch_panic(|| self.run_chains(ids, &lease)).unwrap_or_else(|why| {
                failure.get_or_insert_with(|| why.clone());
                run.panics().push(Panic { job: job.id, cell: ids[0].cell, why });
                Ok(())
            })?;
        }
        self.writer.send(&lease, Output::EndOfJob)?;
        // Written last, because it marks as failed all that the job has left unfinished.
        failure.map_or(Ok(()), |why| results.write_failure(job.id, &why))
    }

    fn run_chains(&mut self, ids: &[ChainId], lease: &Arc<Lease>) -> Result<()> {
        let cell = self.run.experiment.grid.cell(ids[0].cell);
        let ready = self.held.insert(self.run.cells.get(&cell)?);
        InFolder { run: self.run, cell, ready, lease, writer: self.writer, is_lost: false.into() }
            .run_chains(ids)
    }
}
