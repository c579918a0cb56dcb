//! A cell without a budget: its chains run together, under one lease, until they pass their checks.

use std::sync::Arc;

use hoppe_learn::{Ending, parallel, run_stages};

use super::Run;
use super::cells::ReadyCell;
use super::running::Running;
use super::writer::with_writer;
use crate::error::Result;
use crate::store::{ChainId, Finished, Lease};

/// `ids` are unfinished chains of one cell. If the run stops first, they are saved and none is returned.
pub(super) fn run_cell(
    run: &Run,
    ids: &[ChainId],
    ready: &ReadyCell,
    lease: &Arc<Lease>,
) -> Result<Vec<Finished>> {
    let mut finished = Vec::new();
    run.results.read_cell(ids[0].cell, |_, record| finished.push(record))?;
    let start = |&id: &ChainId| Running::start(run, id, ready, lease);
    let mut chains = parallel::try_map(ids, start)?;
    // Outside a bundle, a kill can come between two chains' records. The second must then go on
    // from the same stage, so every stage is saved.
    let is_bundled = run.results.bundle_of(ids[0]).is_some();
    let can_wait = |running: &Running| is_bundled && running.chain.is_finished();
    let ending = run_stages(&mut chains, &finished, |chains| {
        let run_stage = |running: &mut Running| {
            with_writer(run, |writer| {
                running.run_stage(writer)?;
                if can_wait(running) { Ok(()) } else { running.save(writer) }
            })
        };
        parallel::try_map(chains, run_stage).map(drop)
    })?;
    match ending {
        Ending::Finished => Ok(chains.into_iter().map(Running::finish).collect()),
        Ending::Stopped(_) => {
            let mut unsaved = chains.iter_mut().filter(|running| can_wait(running));
            with_writer(run, |writer| unsaved.try_for_each(|running| running.save(writer)))?;
            Ok(Vec::new())
        }
    }
}
