//! The `map` search: cycles of heating and cooling, or of moves among orders, each merged into the best graph so far.
//!
//! It never looks at its budget, so a longer run is a shorter one continued.

mod merge;
mod neighbours;
mod orders;
mod polish;

use std::sync::Arc;

use hoppe_model::{Dag, Layering, Random};

use super::saving::{put_state, take_state};
use super::{Kernel, Moment};
use crate::codec::{Codec, Decoded, fields};
use crate::moves::{Mover, Shortlists, Tempering, times};
use crate::state::State;
use crate::{Mechanism, Outcome, Scores, Target, View};
pub(super) use orders::OrderSearch;
use polish::{LEAST_GAIN, polish};

/// The share of a cycle after which it is colder than the posterior.
const WARM_SHARE: f64 = 0.7;
/// The power of the posterior at a cycle's end, where a loss of 1 in log score passes once in 400.
const COLDEST: f64 = 6.0;
/// In sweeps. Gains are merged only between cycles, so a long run still needs many of them.
const LONGEST_CYCLE: f64 = 800.0;
/// The share of cycles that start from the best graph. In the others the explorer goes its own way,
/// and finds what that graph's mode hides.
const FROM_THE_BEST: f64 = 0.7;
/// A smaller graph gets the climbs of this many nodes. They are cheap there, and a missed set can hide a whole mode.
const FEWEST_CLIMBING: usize = 64;
/// A graph with fewer nodes looks ahead less often, in proportion. It has fewer pairs, and at the full rate its
/// shortlists would fill with sets that only slow the moves.
const FULL_LOOK_AHEAD: f64 = 128.0;
/// Cycles differ in length and temperature, and so many in a row have tried most kinds.
const STALLED_CYCLES: usize = 20;
/// Only states at powers of the likelihood in this range say which proposals are worth making at the posterior.
const NEAR_THE_POSTERIOR: std::ops::Range<f64> = 0.5..2.0;

/// How often a search moves among orders, starting with its first cycle.
#[derive(Debug, Clone, Copy)]
struct Reordering {
    /// In cycles.
    interval: u64,
    /// The most iterations of such a cycle, after its first local optimum.
    longest: u64,
}

/// Heating seldom finds the best graph of measurements, whose scores are sharp and cheap.
const OF_MEASUREMENTS: Reordering = Reordering { interval: 2, longest: 64 };
/// Among categories it does, but for a slow start on large graphs.
const OF_CATEGORIES: Reordering = Reordering { interval: 16, longest: 8 };
/// An iteration among orders moves one node in so many. A move tries the node in every place.
const NODES_FOR_EACH_MOVE: usize = 16;

pub(super) struct Map {
    pub mover: Mover,
    best: State,
    explorer: State,
    cycles: u64,
    cycles_at_best: usize,
    cycle: Cycle,
    reordering: Reordering,
    /// The work of climbs on the shortlists that exceeded their rate so far. Later steps do that much less.
    work_ahead: usize,
    /// In a cycle among orders.
    orders: Option<OrderSearch>,
}

/// One run of the explorer from hot to cold.
#[derive(Debug, Clone, Copy, Default)]
struct Cycle {
    done: u64,
    sweeps: u64,
    /// The weights of the likelihood and of the layered prior at the start.
    likelihood: f64,
    layered: f64,
}
fields!(Cycle: done, sweeps, likelihood, layered);

impl Map {
    pub fn new(target: Arc<Target>, cache: Scores) -> Self {
        let mut mover = Mover::new(target, cache);
        Self {
            best: mover.start(),
            explorer: mover.start(),
            cycles: 0,
            cycles_at_best: 0,
            cycle: Cycle::default(),
            reordering: if mover.target.has_measurements() {
                OF_MEASUREMENTS
            } else {
                OF_CATEGORIES
            },
            work_ahead: 0,
            orders: None,
            mover,
        }
    }

    /// Whether it has reached its first local optimum.
    pub fn has_started(&self) -> bool {
        self.cycles > 0
    }

    pub fn best(&self) -> &State {
        &self.best
    }

    /// Whether it has had the cycles that finding a narrow mode usually takes.
    pub fn has_searched_widely(&self) -> bool {
        2 * self.cycles >= self.mover.target.nodes() as u64
    }

    /// Whether it has searched widely, and its latest cycles have all failed to find a better graph.
    pub fn has_stalled(&self) -> bool {
        self.has_searched_widely() && self.cycles_at_best >= STALLED_CYCLES
    }

    /// Early cycles are short, so that a good graph comes soon.
    fn start_cycle(&mut self, random: &mut Random) {
        let target = &self.mover.target;
        let longest = (16.0 + 8.0 * self.cycles as f64).min(LONGEST_CYCLE);
        if random.unit() < FROM_THE_BEST {
            self.explorer.copy_from(&self.best, &target.prior);
        }
        // No one length or temperature suits all data, so each is drawn. The ranges overshoot, so that a sixth
        // of the cycles keep the whole likelihood, and a third start without the layered prior.
        self.cycle = Cycle {
            done: 0,
            sweeps: (longest * (0.25 + 0.75 * random.unit())) as u64,
            likelihood: libm::pow(
                target.flattest(),
                if self.cycles == 0 { 0.5 } else { (1.2 * random.unit() - 0.2).max(0.0) },
            ),
            layered: if self.cycles == 0 { 0.0 } else { (1.5 * random.unit() - 0.5).max(0.0) },
        };
        if self.cycles.is_multiple_of(self.reordering.interval) {
            let mut orders = OrderSearch::default();
            orders.start(&self.explorer, &mut self.mover, random);
            (self.orders, self.cycle.sweeps) =
                (Some(orders), self.cycle.sweeps.min(self.reordering.longest));
        }
    }

    fn reorder(&mut self, random: &mut Random) {
        let Self { mover, explorer, cycle, orders: Some(orders), .. } = self else { return };
        let moves = mover.target.nodes().div_ceil(NODES_FOR_EACH_MOVE);
        (0..moves).for_each(|_| orders.step(mover, random));
        // The cycle's own length is for what follows the first local optimum.
        cycle.done += u64::from(!orders.is_climbing());
        // In the first cycle, the best graph follows the explorer.
        if cycle.done == cycle.sweeps || self.cycles == 0 {
            let dag = orders.best();
            explorer.assign_minimal(&dag, &mover.target, &mut mover.cache);
        }
        if cycle.done == cycle.sweeps {
            mover.visits.add(explorer);
            self.orders = None;
        }
    }

    /// Grows the shortlists away from where the search has been.
    fn grow_shortlists(&mut self, random: &mut Random) {
        let Self { mover, best, work_ahead, .. } = self;
        let (nodes, tuning) = (mover.target.nodes(), mover.tuning);
        let work = (tuning.rate(Mechanism::Climbs) * nodes.max(FEWEST_CLIMBING) as f64) as usize;
        while *work_ahead < work {
            let scoring = (&*mover.target, &mut mover.cache);
            let (done, has_listed) =
                mover.shortlists.climb_in_random_order(scoring, random.below(nodes), random);
            mover.count(Mechanism::Climbs, has_listed);
            *work_ahead += done;
        }
        *work_ahead -= work;
        let share = (nodes as f64 / FULL_LOOK_AHEAD).min(1.0);
        for _ in 0..times(tuning.rate(Mechanism::LookAhead) * share, random) {
            let scoring = (&*mover.target, &mut mover.cache);
            let has_found = mover.shortlists.look_ahead(scoring, best, random.below(nodes), random);
            mover.count(Mechanism::LookAhead, has_found);
        }
    }

    fn anneal(&mut self, random: &mut Random) {
        self.grow_shortlists(random);
        let Self { mover, explorer, cycle, .. } = self;
        cycle.done += 1;
        let progress = cycle.done as f64 / cycle.sweeps as f64;
        let heat = (1.0 - progress / WARM_SHARE).max(0.0);
        let chill = ((progress - WARM_SHARE) / (1.0 - WARM_SHARE)).max(0.0);
        let tempering = Tempering::between(&mover.target, cycle.likelihood, cycle.layered, heat)
            .raised(libm::pow(COLDEST, chill));
        let mut walk = mover.searching(explorer, tempering, random);
        if !cycle.done.is_multiple_of(2) {
            return walk.guided_sweep();
        }
        walk.blind_sweep();
        if NEAR_THE_POSTERIOR.contains(&tempering.likelihood) {
            mover.visits.add(explorer);
        }
    }

    fn finish_cycle(&mut self, moment: &mut Moment, random: &mut Random) {
        self.cycles += 1;
        self.mover.shortlists.make_room((&self.mover.target, &mut self.mover.cache));
        self.mover.explore(&self.best);
        for _ in 0..2 {
            self.mover.explore(&self.explorer);
            self.mover.shortlists.publish(&self.mover.target);
            polish(&mut self.mover, &mut self.explorer, random);
        }
        self.mover.learn();
        let has_improved = self.merge_and_polish(random);
        self.mover.count(Mechanism::Search, has_improved);
        moment.top.offer(&self.explorer.view(&self.mover.target.prior));
        moment.top.offer(&self.view());
        neighbours::offer_neighbours(&mut self.mover, moment.top, self.cycles_at_best);
        self.cycles_at_best += 1;
    }

    /// Takes what is good in a graph that was found elsewhere, and leaves that `state` changed.
    pub fn learn_from(&mut self, state: &mut State, random: &mut Random) {
        std::mem::swap(&mut self.explorer, state);
        polish(&mut self.mover, &mut self.explorer, random);
        self.merge_and_polish(random);
        std::mem::swap(&mut self.explorer, state);
    }

    /// Merges the explorer into the best graph, and says whether that improved it.
    fn merge_and_polish(&mut self, random: &mut Random) -> bool {
        let before = self.log_score(&self.best);
        self.merge();
        let has_improved = self.log_score(&self.best) > before + LEAST_GAIN;
        if has_improved {
            polish(&mut self.mover, &mut self.best, random);
            self.cycles_at_best = 0;
        }
        has_improved
    }

    /// States that the prior rules out come last, but not equal last.
    fn log_score(&self, state: &State) -> f64 {
        let target = &self.mover.target;
        Tempering::new(target, 1.0, 1.0).log_density(state, target)
    }
}

impl Kernel for Map {
    fn step(&mut self, mut moment: Moment, random: &mut Random) -> Outcome {
        self.mover.deadline = moment.deadline;
        if self.cycle.sweeps == 0 {
            self.mover.begin();
        }
        if self.cycle.done == self.cycle.sweeps {
            self.start_cycle(random);
        }
        match self.orders {
            Some(_) => self.reorder(random),
            None => self.anneal(random),
        }
        let ends = self.cycle.done == self.cycle.sweeps;
        if ends {
            self.finish_cycle(&mut moment, random);
        } else if self.cycles == 0 && self.log_score(&self.explorer) > self.log_score(&self.best) {
            self.best.copy_from(&self.explorer, &self.mover.target.prior);
        }
        self.mover.outcome(ends || self.cycles == 0)
    }

    fn start_from(&mut self, dag: &Dag, layering: &Layering) {
        for state in [&mut self.best, &mut self.explorer] {
            state.assign(dag, layering.as_slice(), &self.mover.target, &mut self.mover.cache);
        }
    }

    fn version(&self) -> u64 {
        3
    }

    fn save(&self, out: &mut Vec<u8>) {
        self.mover.shortlists.save(out);
        put_state(&self.best, out);
        put_state(&self.explorer, out);
        self.mover.save_visits(out);
        ((self.cycles, self.cycles_at_best), self.cycle).put(out);
        (self.work_ahead, self.orders.is_some()).put(out);
        self.orders.iter().for_each(|orders| orders.save(out));
    }

    fn load(&mut self, bytes: &mut &[u8]) -> Decoded<()> {
        self.mover.shortlists = Shortlists::load(bytes, &self.mover.target)?;
        self.best = take_state(bytes, &mut self.mover)?;
        self.explorer = take_state(bytes, &mut self.mover)?;
        self.mover.load_visits(bytes)?;
        ((self.cycles, self.cycles_at_best), self.cycle) = Codec::take(bytes)?;
        self.work_ahead = usize::take(bytes)?;
        if bool::take(bytes)? {
            self.orders = Some(OrderSearch::load(bytes, &mut self.mover)?);
        }
        Ok(())
    }

    fn view(&self) -> View<'_> {
        self.best.view(&self.mover.target.prior)
    }
}
