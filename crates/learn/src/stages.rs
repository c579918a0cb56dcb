//! Running chains until they converge.

use std::borrow::BorrowMut;

use hoppe_sampler::{Chain, ChainRecord, Diagnostics, Doubt, Pooled, Sequel};

/// If chains seem to need more than this many times their draws, better proposals are the quicker way.
const HOPELESS: f64 = 10.0;
/// Likewise once they have run so many stages past their plan, which is six times as long.
const MOST_PAST_PLAN: i64 = 8;
/// A chain's iterations times its variables, up to which draws are cheap: a few seconds' worth.
const CHEAP: u64 = 500_000;
/// The same for bagged chains, in seconds for each variable and over all chains.
const CHEAP_MEMBERS: f64 = 0.6;
/// At this error, two seeds hardly ever differ by 0.1 on any of some hundreds of links.
const AIM_OF_MEMBERS: f64 = 0.018;

/// How [`run_stages`] ended.
#[derive(Debug, Clone, PartialEq)]
pub enum Ending {
    /// The chains passed their checks, or have no budget left.
    Finished,
    /// A stage was cut short. These are the records from the end of the stage before, if it was run
    /// in this call: the chains themselves may have discarded those draws.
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
    watch_stages(chains, finished, |chains, _| run_stage(chains))
}

/// [`run_stages`], in which `run_stage` is also given the latest checks that the chains failed.
pub fn watch_stages<C: BorrowMut<Chain>, E>(
    chains: &mut [C],
    finished: &[ChainRecord],
    mut run_stage: impl FnMut(&mut [C], Option<&Diagnostics>) -> Result<(), E>,
) -> Result<Ending, E> {
    let mut checks = None;
    let mut records = Vec::new();
    loop {
        run_stage(chains, checks.as_ref())?;
        let mut chains: Vec<&mut Chain> = chains.iter_mut().map(C::borrow_mut).collect();
        if !chains.iter().all(|chain| chain.is_finished()) {
            return Ok(Ending::Stopped(records));
        }
        // After an interruption some chains may be a stage behind. They catch up before any verdict.
        let leader = chains.iter().max_by_key(|chain| chain.stages());
        let (furthest, past_plan) =
            leader.map_or((0, 0), |chain| (chain.stages(), chain.stages_past_plan()));
        let mut has_lagged = false;
        for chain in chains.iter_mut().filter(|chain| chain.stages() < furthest) {
            let shares_burn_in =
                past_plan - chain.stages_past_plan() == (furthest - chain.stages()) as i64;
            let sequel = if shares_burn_in { Sequel::MoreDraws } else { Sequel::NewBurnIn };
            has_lagged |= chain.can_go_on(sequel);
            chain.go_on(sequel);
        }
        if has_lagged {
            continue;
        }
        let all_can = |sequel| chains.iter().all(|chain| chain.can_go_on(sequel));
        if !all_can(Sequel::MoreDraws) {
            return Ok(Ending::Finished);
        }
        let may_burn_in = past_plan >= 0 && all_can(Sequel::NewBurnIn);
        records =
            finished.iter().cloned().chain(chains.iter_mut().map(|chain| chain.record())).collect();
        let pooled = Pooled::new(&records, 1);
        if passes(&pooled, records.len()) && !is_worth_more(&pooled, &records) {
            return Ok(Ending::Finished);
        }
        // Bagged members are independent, so more of them always help.
        let is_stuck = |checks: &Diagnostics| {
            checks.members.is_none() && (past_plan >= MOST_PAST_PLAN || is_hopeless(checks))
        };
        checks = pooled.diagnostics;
        let sequel = match may_burn_in && checks.as_ref().is_some_and(is_stuck) {
            true => Sequel::NewBurnIn,
            false => Sequel::MoreDraws,
        };
        records.drain(..finished.len());
        chains.into_iter().for_each(|chain| chain.go_on(sequel));
    }
}

/// The largest of many errors is often twice the standard one. So while draws are cheap, chains aim well below
/// what passes.
fn is_worth_more(pooled: &Pooled, records: &[ChainRecord]) -> bool {
    let nodes = pooled.graphs.first().map_or(0, |graph| graph.layer().len() as u64);
    if let Some(checks) = pooled.diagnostics.as_ref().filter(|checks| checks.members.is_some()) {
        let seconds: f64 = records.iter().map(|record| record.seconds).sum();
        return checks.max_link_error > AIM_OF_MEMBERS && seconds < CHEAP_MEMBERS * nodes as f64;
    }
    records.iter().all(|record| record.iterations * nodes < CHEAP)
        && pooled
            .diagnostics
            .as_ref()
            .is_some_and(|checks| 2.0 * checks.max_edge_error > Diagnostics::MAX_EDGE_ERROR)
}

/// Errors fall with the root of the draws.
fn is_hopeless(checks: &Diagnostics) -> bool {
    let excess = checks.max_edge_error / Diagnostics::MAX_EDGE_ERROR;
    checks.doubts.contains(&Doubt::Confined)
        || excess * excess > HOPELESS
        || checks.ess.is_some_and(|ess| HOPELESS * ess < Diagnostics::MIN_ESS)
}

/// Whether so many `chains` need no more time. Time cannot give a lone one another to be compared with.
pub fn passes(pooled: &Pooled, chains: usize) -> bool {
    match &pooled.diagnostics {
        Some(diagnostics) => diagnostics.doubts.iter().all(|&doubt| doubt == Doubt::OneChain),
        None => pooled.chains_at_best == chains,
    }
}
