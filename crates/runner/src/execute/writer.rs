//! A worker's writer thread. It writes in the order sent, so a checkpoint or a record
//! follows the trace that it vouches for.

use std::sync::Arc;

use crossbeam_channel::{Sender, bounded};
use hoppe_sampler::ChainRecord;

use crate::error::{Error, Result};
use crate::store::{ChainId, Checkpoint, Folder, Lease, Segment};

/// A chain waits when its writer is this many files behind.
const BACKLOG: usize = 4;

pub(super) enum Output {
    Trace(Segment),
    Checkpoint(Checkpoint),
    Record(ChainRecord),
}

pub(super) struct Writer(Sender<(ChainId, Arc<Lease>, Output)>);

impl Writer {
    /// The lease is held until the output is written.
    pub fn send(&self, id: ChainId, lease: &Arc<Lease>, output: Output) -> Result<()> {
        self.0
            .send((id, lease.clone(), output))
            .map_err(|_| Error::failure("the writer has stopped"))
    }
}

/// Runs `work`, and waits until all that it sent is on disk. The writer's error comes first, as it
/// is the cause of the worker's.
pub(super) fn with_writer(folder: &Folder, work: impl FnOnce(&Writer) -> Result<()>) -> Result<()> {
    let (sender, receiver) = bounded(BACKLOG);
    std::thread::scope(|scope| {
        let write_all = move || {
            receiver.into_iter().try_for_each(
                |(id, lease, output): (_, Arc<Lease>, _)| match output {
                    _ if lease.is_lost() => Ok(()),
                    Output::Checkpoint(checkpoint) => folder.write_checkpoint(id, &checkpoint),
                    Output::Trace(segment) => folder.write_segment(id, segment),
                    Output::Record(record) => folder.write_record(id, &record),
                },
            )
        };
        let writer = std::thread::Builder::new().spawn_scoped(scope, write_all);
        let writer = writer.map_err(|why| {
            Error::failure(format!("cannot start a thread: {why}"))
                .help("ask for fewer with --threads")
        })?;
        let worked = work(&Writer(sender));
        writer.join().unwrap_or_else(|_| Err(Error::failure("the writer panicked"))).and(worked)
    })
}
