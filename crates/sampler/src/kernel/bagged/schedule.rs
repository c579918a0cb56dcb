//! What a member does, in order.

/// Sweeps cost little beside the first search, whose scores they mostly find again. So there are as many as
/// layers need to form on weak data: these while cooling, and then twice these at the posterior.
const COOLING_SWEEPS: u64 = 160;
const SETTLING_SWEEPS: u64 = 128;
/// The draws are spread over so many more.
const DRAWING_SWEEPS: u64 = 128;

/// How a member imputes. It starts from values seen in other rows, which weaken every link. So it searches and
/// imputes by turns, and each round wins back about half of what is still lost.
struct Imputing {
    rounds: u64,
    /// Over the missing values, in each round.
    passes: u64,
    /// The sweeps for each later pass, which can cost as much as all of them.
    interval: u64,
}

/// A smaller share of missing values than this hardly holds a graph in place.
const FEW_GAPS: f64 = 0.03;
const WITH_FEW_GAPS: Imputing = Imputing { rounds: 1, passes: 3, interval: 128 };
const WITH_MANY_GAPS: Imputing = Imputing { rounds: 3, passes: 3, interval: 64 };

/// A piece of a member's work, after which it can pause.
#[derive(Debug, Clone, Copy)]
pub(super) enum Task {
    /// Lists parent sets, and takes a random order that fits its graph.
    StartSearch,
    /// Moves among orders. It is repeated until it reaches a local optimum.
    Search,
    /// A pass over the missing values, given its graph.
    Impute,
    /// A sweep that is this far from a flattened posterior to the true one.
    Cool(f64),
    /// Tries the layers of the best graph of all the rows.
    TryLayers,
    /// Learns proposals from the graphs so far.
    Learn,
    /// A sweep at the posterior, whose graph is noted for that.
    Settle,
    /// Leaves a graph that the prior rules out. From here on, every task leaves the posterior invariant.
    EndBurnIn,
    Sweep,
    Draw,
}

/// `length` multiplies all but the draws. `gaps` is the share of the table's values that are missing.
pub(super) fn schedule(length: u64, draws: u64, gaps: f64) -> Vec<Task> {
    let repeat = |task, count: u64| std::iter::repeat_n(task, count as usize);
    let imputing =
        (gaps > 0.0).then_some(if gaps < FEW_GAPS { WITH_FEW_GAPS } else { WITH_MANY_GAPS });
    let (search, mut all) = ([Task::StartSearch, Task::Search], Vec::new());
    if let Some(Imputing { rounds, passes, .. }) = imputing {
        let round = |_| search.into_iter().chain(repeat(Task::Impute, passes));
        all.extend((0..length * rounds).flat_map(round));
    }
    all.extend((0..length).flat_map(|_| search));

    let (cooling, settling) = (length * COOLING_SWEEPS, length * SETTLING_SWEEPS);
    let cool = (0..cooling).map(|at| Task::Cool(at as f64 / cooling as f64));
    let settle = (0..2).flat_map(|_| {
        [Task::TryLayers, Task::Learn].into_iter().chain(repeat(Task::Settle, settling))
    });
    let sweeps_before = |draw: u64| (draw * length * DRAWING_SWEEPS).div_ceil(draws);
    let draw =
        |at| repeat(Task::Sweep, sweeps_before(at + 1) - sweeps_before(at)).chain([Task::Draw]);
    let mut sweeps = 0u64;
    for task in cool.chain(settle).chain([Task::EndBurnIn]).chain((0..draws).flat_map(draw)) {
        if let (Some(imputing), Task::Cool(_) | Task::Settle | Task::Sweep) = (&imputing, task) {
            sweeps += 1;
            all.extend(sweeps.is_multiple_of(imputing.interval).then_some(Task::Impute));
        }
        all.push(task);
    }
    all
}
