//! Running chains until they converge.

use std::borrow::BorrowMut;

use hoppe_sampler::{Chain, ChainRecord, Doubt, Pooled};

/// How [`run_stages`] ended.
#[derive(Debug, Clone, PartialEq)]
pub enum Ending {
    /// The chains passed their checks, or have no budget left.
    Finished,
    /// A stage was cut short. These are the records from the end of the stage before, if it was run
    /// in this call: the chains themselves have discarded those draws.
    Stopped(Vec<ChainRecord>),
}

/// Runs chains stage by stage, until they pass their checks together with those that are `finished`
/// already, or have no time for another stage. Most budgets are a single stage.
///
/// `run_stage` must advance every chain until it [is finished](Chain::is_finished), or else stop.
pub fn run_stages<C: BorrowMut<Chain>, E>(
    chains: &mut [C],
    finished: &[ChainRecord],
    mut run_stage: impl FnMut(&mut [C]) -> Result<(), E>,
) -> Result<Ending, E> {
    let mut records = Vec::new();
    loop {
        run_stage(chains)?;
        let mut chains: Vec<&mut Chain> = chains.iter_mut().map(C::borrow_mut).collect();
        if !chains.iter().all(|chain| chain.is_finished()) {
            return Ok(Ending::Stopped(records));
        }
        // After an interruption some chains may be a stage behind. They catch up before any verdict.
        let furthest = chains.iter().map(|chain| chain.stages()).max().unwrap_or_default();
        let is_behind = |chain: &&mut Chain| chain.stages() < furthest && chain.can_extend();
        if chains.iter().any(is_behind) {
            chains.into_iter().filter(is_behind).for_each(Chain::extend);
            continue;
        }
        if !chains.iter().all(|chain| chain.can_extend()) {
            return Ok(Ending::Finished);
        }
        records =
            finished.iter().cloned().chain(chains.iter_mut().map(|chain| chain.record())).collect();
        if pass(&records) {
            return Ok(Ending::Finished);
        }
        records.drain(..finished.len());
        chains.into_iter().for_each(Chain::extend);
    }
}

/// A lone chain has nothing to be compared with, and more time will not change that.
fn pass(records: &[ChainRecord]) -> bool {
    let pooled = Pooled::new(records, 1);
    match pooled.diagnostics {
        Some(diagnostics) => diagnostics.doubts.iter().all(|&doubt| doubt == Doubt::OneChain),
        None => pooled.chains_at_best == records.len(),
    }
}
