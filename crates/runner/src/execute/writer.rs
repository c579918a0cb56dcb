//! A worker's writer thread. It writes in the order sent, so a checkpoint or a record
//! follows the trace that it vouches for.

use std::sync::Arc;
use std::time::Instant;

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded};

use super::Run;
use crate::error::{Error, Result};
use crate::store::{BundleWriter, CellFacts, ChainId, Checkpoint, Finished, Lease, Segment};

/// A chain waits when its writer is this many outputs behind.
const BACKLOG: usize = 4;

pub(super) enum Output {
    Trace(ChainId, Segment),
    Checkpoint(ChainId, Checkpoint),
    /// Chains of one cell. A bundle stores all of them or none.
    Finished(Arc<CellFacts>, Vec<Finished>),
    /// A cell has run out of time at this limit, in seconds.
    Pause {
        cell: usize,
        limit: f64,
    },
    EndOfJob,
}

pub(super) struct Writer(Sender<(Arc<Lease>, Output)>);

impl Writer {
    /// The lease is held until the output is written.
    pub fn send(&self, lease: &Arc<Lease>, output: Output) -> Result<()> {
        self.0.send((lease.clone(), output)).map_err(|_| Error::failure("the writer has stopped"))
    }
}

/// Runs `work`, and waits until all that it sent is on disk. The writer's error comes first, as it
/// is the cause of the worker's.
pub(super) fn with_writer(run: &Run, work: impl FnOnce(&Writer) -> Result<()>) -> Result<()> {
    let (sender, receiver) = bounded(BACKLOG);
    std::thread::scope(|scope| {
        let write_all = move || Desk { run, open: None }.write_all(&receiver);
        let writer = std::thread::Builder::new().spawn_scoped(scope, write_all);
        let writer = writer.map_err(|why| {
            Error::failure(format!("cannot start a thread: {why}"))
                .help("ask for fewer with --threads")
        })?;
        let worked = work(&Writer(sender));
        writer.join().unwrap_or_else(|_| Err(Error::failure("the writer panicked"))).and(worked)
    })
}

/// What the writer thread has in hand.
struct Desk<'a> {
    run: &'a Run<'a>,
    open: Option<OpenBundle<'a>>,
}

/// A bundle with finished chains that are not published yet.
struct OpenBundle<'a> {
    writer: BundleWriter<'a>,
    since: Instant,
}

impl Desk<'_> {
    fn write_all(mut self, outputs: &Receiver<(Arc<Lease>, Output)>) -> Result<()> {
        loop {
            let time_left =
                |open: &OpenBundle| self.run.checkpoint_every.checked_sub(open.since.elapsed());
            let next = match self.open.as_ref().map(time_left) {
                None => outputs.recv().map_err(Into::into),
                Some(None) => Err(RecvTimeoutError::Timeout),
                Some(Some(time)) => outputs.recv_timeout(time),
            };
            match next {
                Ok((lease, output)) => self.write(lease, output)?,
                Err(RecvTimeoutError::Timeout) => self.publish()?,
                Err(RecvTimeoutError::Disconnected) => return self.publish(),
            }
        }
    }

    fn write(&mut self, lease: Arc<Lease>, output: Output) -> Result<()> {
        let results = self.run.results;
        match output {
            Output::EndOfJob => self.publish(),
            Output::Finished(facts, chains) => {
                chains.into_iter().try_for_each(|chain| self.finish(&lease, &facts, chain))
            }
            Output::Pause { cell, limit } => results.pause(&lease, cell, limit),
            Output::Checkpoint(id, checkpoint) => results.write_checkpoint(&lease, id, &checkpoint),
            Output::Trace(id, segment) => results.write_segment(&lease.folder, id, segment),
        }
    }

    fn finish(&mut self, lease: &Arc<Lease>, facts: &CellFacts, chain: Finished) -> Result<()> {
        let results = self.run.results;
        match (&mut self.open, results.bundle_of(chain.id)) {
            (_, None) => results.write_finished(lease, chain),
            (Some(open), _) => open.writer.add(facts, chain),
            (None, Some(bundle)) => {
                let mut writer = BundleWriter::new(results, lease.clone(), bundle)?;
                writer.add(facts, chain)?;
                self.open = Some(OpenBundle { writer, since: Instant::now() });
                Ok(())
            }
        }
    }

    fn publish(&mut self) -> Result<()> {
        self.open.take().map_or(Ok(()), |open| open.writer.publish())
    }
}
