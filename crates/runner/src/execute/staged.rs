//! Cells without a budget run in stages, all their chains together, until they pass their checks.

use std::sync::Arc;

use hoppe_sampler::{ChainRecord, Doubt, Pooled};
use rayon::prelude::*;

use super::Run;
use super::cells::Prepared;
use super::running::Running;
use super::writer::with_writer;
use crate::error::Result;
use crate::store::{ChainId, Finished, Lease};

/// `ids` are unfinished chains of one cell. If the run stops first, they are saved and none is returned.
pub(super) fn run_cell(
    run: &Run,
    ids: &[ChainId],
    prepared: &Prepared,
    lease: &Arc<Lease>,
) -> Result<Vec<Finished>> {
    let (cell, mut finished) = (ids[0].cell, Vec::new());
    run.results.read_cell(cell, |_, record| finished.push(record))?;
    let mut chains: Vec<_> = ids
        .par_iter()
        .map(|&id| Running::start(run, id, prepared, lease))
        .collect::<Result<_>>()?;
    // Outside a bundle, a kill can come between two chains' records. The second must then go on
    // from the same stage, so every stage is saved.
    let is_bundled = run.results.bundle_of(ids[0]).is_some();
    loop {
        chains.par_iter_mut().try_for_each(|running| {
            with_writer(run, |writer| {
                running.run_stage(writer)?;
                if is_bundled && running.chain.is_finished() {
                    Ok(())
                } else {
                    running.save(writer)
                }
            })
        })?;
        if !chains.iter().all(|running| running.chain.is_finished()) {
            let mut unsaved =
                chains.iter_mut().filter(|running| is_bundled && running.chain.is_finished());
            with_writer(run, |writer| unsaved.try_for_each(|running| running.save(writer)))?;
            return Ok(Vec::new());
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
            return Ok(chains.into_iter().map(Running::finish).collect());
        }
        tracing::debug!("cell {cell} does not pass its checks yet, and runs on");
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
