//! The one driver of chains. It is given a place to keep them: memory, or a results folder.

use std::borrow::{Borrow, BorrowMut};
use std::collections::VecDeque;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use hoppe_sampler::{Chain, ChainRecord, Diagnostics};

use crate::{Control, Ending, Progress, watch_stages};

/// The time in which every chain has a turn: too short to be noticed by someone who watches or cancels.
const ROUND: Duration = Duration::from_millis(100);

/// Where chains are kept while they run.
pub trait Keeper: Sync {
    /// A chain, with whatever is kept beside it.
    type Kept: BorrowMut<Chain> + Send;
    /// What can go wrong in keeping it.
    type Error: Send;

    /// Does the slow work that the chains share, and gives up on it once they [are stopped](Keeper::is_stopped).
    fn set_up(&self);

    /// The chain with this number, new or as it was saved.
    fn start(&self, number: usize) -> Result<Self::Kept, Self::Error>;

    /// Runs it for at most about `time`, and keeps what it draws.
    fn advance(&self, chain: &mut Self::Kept, time: Duration) -> Result<(), Self::Error>;

    /// Whether the chains should stop where they are.
    fn is_stopped(&self) -> bool;

    /// Called before each stage but the first, with the checks that the chains have not passed yet.
    fn note_checks(&self, _checks: &Diagnostics) {}
}

/// Runs the chains with these `numbers` to the end of their budget, or until they pass their checks together with
/// those that are `finished` already. If they are stopped, some may never have been begun, and are left out.
///
/// `overall` turns their progress into that of all the work that `control` reports on.
#[expect(clippy::type_complexity)]
pub fn drive<K: Keeper>(
    keeper: &K,
    numbers: &[usize],
    finished: &[ChainRecord],
    control: &mut Control,
    overall: impl Fn(Progress) -> Progress,
) -> Result<(Vec<(usize, K::Kept)>, Ending), K::Error> {
    let began = Instant::now();
    // Setting up a chain can take seconds, so none is begun once the run is stopped.
    let start = |&mut number: &mut usize| {
        keeper.set_up();
        (!keeper.is_stopped()).then(|| keeper.start(number).map(|chain| (number, chain)))
    };
    let started = control.map(&mut numbers.to_vec(), start).into_iter().flatten();
    let (begun, mut chains): (Vec<_>, Vec<_>) = started.collect::<Result<_, _>>()?;
    let run_stage = |chains: &mut [K::Kept], checks: Option<&Diagnostics>| {
        checks.into_iter().for_each(|checks| keeper.note_checks(checks));
        while !keeper.is_stopped() && !chains.iter().all(is_finished) {
            take_turns(keeper, chains, control)?;
            control.report(|| overall(progress(chains, checks, began)));
        }
        Ok(())
    };
    let ending = match begun.len() == numbers.len() {
        true => watch_stages(&mut chains, finished, run_stage)?,
        false => Ending::Stopped(Vec::new()),
    };
    Ok((begun.into_iter().zip(chains).collect(), ending))
}

fn is_finished(chain: &impl Borrow<Chain>) -> bool {
    chain.borrow().is_finished()
}

/// The chains queue for the threads, so that all advance together and a stopped run has something from each.
/// Progress is reported on the calling thread, so if anyone listens, this returns after one turn of each.
fn take_turns<K: Keeper>(
    keeper: &K,
    chains: &mut [K::Kept],
    control: &Control,
) -> Result<(), K::Error> {
    let waiting: VecDeque<_> = chains.iter_mut().filter(|chain| !is_finished(&**chain)).collect();
    let threads = control.threads().min(waiting.len());
    let (turn, goes_on) = (ROUND / waiting.len().div_ceil(threads) as u32, !control.reports());
    let waiting = Mutex::new(waiting);
    let queue = || waiting.lock().unwrap_or_else(PoisonError::into_inner);
    let work = |_: &mut ()| loop {
        let Some(chain) = queue().pop_front() else { return Ok(()) };
        keeper.advance(chain, turn).inspect_err(|_| queue().clear())?;
        if goes_on && !is_finished(chain) && !keeper.is_stopped() {
            queue().push_back(chain);
        }
    };
    control.map(&mut vec![(); threads], work).into_iter().collect()
}

fn progress(
    chains: &[impl Borrow<Chain>],
    checks: Option<&Diagnostics>,
    began: Instant,
) -> Progress {
    let chains = || chains.iter().map(Borrow::<Chain>::borrow);
    Progress {
        share: chains().map(Chain::progress).sum::<f64>() / chains().len() as f64,
        iterations: chains().map(Chain::iterations).sum(),
        elapsed: began.elapsed(),
        nearness: checks.map(Diagnostics::nearness),
    }
}
