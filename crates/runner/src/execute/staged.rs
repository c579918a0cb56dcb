//! Cells without a budget run in stages, all their chains together, until they pass their checks.

use std::sync::Arc;

use hoppe_sampler::{ChainRecord, Doubt, Pooled};
use rayon::prelude::*;

use super::Run;
use super::running::Running;
use super::writer::with_writer;
use crate::error::Result;
use crate::store::{ChainId, Lease};

/// `ids` are the unfinished chains of one cell.
pub(super) fn run_cell(run: &Run, ids: &[ChainId], lease: &Arc<Lease>) -> Result<()> {
    let cell = run.experiment.grid.cell(ids[0].cell);
    let prepared = run.cells.get(&cell)?;
    let others = (1..=run.experiment.chains)
        .map(|chain| ChainId { cell: cell.number, chain })
        .filter(|id| !ids.contains(id));
    let finished: Vec<_> =
        others.filter_map(|id| run.folder.read_record(id).transpose()).collect::<Result<_>>()?;
    let mut chains: Vec<_> = ids
        .par_iter()
        .map(|&id| Running::start(run, id, &prepared, lease))
        .collect::<Result<_>>()?;
    loop {
        chains.par_iter_mut().try_for_each(|chain| {
            with_writer(run.folder, |writer| {
                chain.run_stage(writer).and_then(|()| chain.save(writer))
            })
        })?;
        if !chains.iter().all(|running| running.chain.is_finished()) {
            return Ok(());
        }
        // After an interruption some chains may be a stage behind. They catch up before any verdict.
        let furthest =
            chains.iter().map(|running| running.chain.stages()).max().unwrap_or_default();
        let is_behind =
            |running: &Running| running.chain.stages() < furthest && running.chain.can_extend();
        if chains.iter().any(is_behind) {
            chains
                .iter_mut()
                .filter(|running| is_behind(running))
                .for_each(|running| running.chain.extend());
            continue;
        }
        let records: Vec<_> = finished
            .iter()
            .cloned()
            .chain(chains.iter_mut().map(|running| running.chain.record()))
            .collect();
        if passes(&records) || !chains.iter().all(|running| running.chain.can_extend()) {
            return with_writer(run.folder, |writer| {
                chains.into_iter().try_for_each(|chain| chain.finish(writer))
            });
        }
        tracing::debug!("cell {} does not pass its checks yet, and runs on", cell.number);
        chains.iter_mut().for_each(|running| running.chain.extend());
    }
}

/// A lone chain has nothing to be compared with, and more time will not change that.
fn passes(records: &[ChainRecord]) -> bool {
    let pooled = Pooled::new(records, 1);
    match pooled.diagnostics {
        Some(diagnostics) => diagnostics.doubts.iter().all(|&doubt| doubt == Doubt::OneChain),
        None => pooled.chains_at_best == records.len(),
    }
}
