//! One short chain on its own rows. It starts from a random order, so it owes its mode to no other member.

use std::sync::Arc;

use hoppe_model::{Dag, Random};

use super::emptying::Emptying;
use super::schedule::{Task, schedule};
use crate::checkpoint::in_layers;
use crate::codec::fields;
use crate::kernel::Kernel;
use crate::kernel::map::{Map, OrderSearch};
use crate::moves::{Hint, Mover, Shortlists, Tempering};
use crate::state::State;
use crate::target::log_likelihood;
use crate::{Outcome, ScoredGraph, Target};

/// The draws of a member with up to so many rows. With more, its time goes with its rows and so do its draws,
/// so that an iteration costs about the same on any table. Counting categories is what takes that time.
const FEWEST_DRAWS: usize = 64;
const ROWS_IF_CATEGORICAL: usize = 1200;
const ROWS_IF_CONTINUOUS: usize = 4000;
/// Up to this size a member tries every node as a parent, and owes no link to burn-in. Hints would make
/// a chain's members alike where many graphs fit about as well. Beyond it, trying every pair costs too much.
const MOST_UNGUIDED_NODES: usize = 100;
/// Cooling starts with this power of the likelihood, and without a layered prior. Weak edges can then give
/// way to layers, and strong ones stay.
const FIRST_LIKELIHOOD: f64 = 0.7;
/// In log prior. For less, members would only copy directions that the prior leaves open.
const CLEARLY_BETTER_LAYERS: f64 = 3.0;
/// The share of sweeps that do without learned proposals, which rest on few graphs.
const BLIND: f64 = 0.25;

/// What all of a chain's members have in common from the start.
#[derive(Clone)]
pub(super) struct Plan {
    pub target: Arc<Target>,
    pub rows: usize,
    pub draws: u64,
    length: u64,
    cache_bytes: usize,
}

impl Plan {
    pub fn new(target: Arc<Target>, rows: usize, length: u64, cache_bytes: usize) -> Self {
        let unit = if target.has_measurements() { ROWS_IF_CONTINUOUS } else { ROWS_IF_CATEGORICAL };
        let draws = (FEWEST_DRAWS * rows / unit).max(FEWEST_DRAWS) as u64;
        Self { target, rows, draws, length, cache_bytes }
    }

    pub fn needs_hints(&self) -> bool {
        self.target.nodes() > MOST_UNGUIDED_NODES
    }
}

/// What burn-in tells the members.
#[derive(Debug, Clone)]
pub(super) struct Guide {
    seed: u64,
    /// One for each node, or none.
    hints: Vec<Hint>,
    /// The best graph on all the rows. Members do not start from it, or they would all share its mode.
    best: ScoredGraph,
}
fields!(Guide: seed, hints, best);

impl Guide {
    pub fn new(plan: &Plan, search: &Map, random: &mut Random) -> Self {
        let hint = |node| search.mover.shortlists.hint(node);
        let hints = (0..plan.target.nodes()).filter(|_| plan.needs_hints()).map(hint).collect();
        Self { seed: random.bits(), hints, best: ScoredGraph::of(&search.view()) }
    }

    pub fn is_for(&self, nodes: usize) -> bool {
        self.best.layer().len() == nodes && self.hints.iter().all(|hint| hint.is_for(nodes))
    }
}

pub(super) struct Member {
    plan: Plan,
    guide: Arc<Guide>,
    random: Random,
    /// The next is last.
    tasks: Vec<Task>,
    running: Option<Box<Running>>,
    pub draws: Vec<ScoredGraph>,
    pub outcome: Outcome,
}

struct Running {
    mover: Mover,
    state: State,
    orders: OrderSearch,
    emptying: Option<Emptying>,
}

impl Member {
    pub fn new(plan: &Plan, guide: &Arc<Guide>, number: u64) -> Self {
        Self {
            tasks: schedule(plan.length, plan.draws, plan.target.share_of_gaps())
                .into_iter()
                .rev()
                .collect(),
            plan: plan.clone(),
            guide: guide.clone(),
            random: Random::new(guide.seed.wrapping_add(number)),
            running: None,
            draws: Vec::new(),
            outcome: Outcome::new(0, 0),
        }
    }

    pub fn is_finished(&self) -> bool {
        self.tasks.is_empty()
    }

    /// Makes some progress, and goes on until it is finished or it is `time_to_pause`.
    pub fn run(&mut self, time_to_pause: &dyn Fn() -> bool) {
        if self.is_finished() {
            return;
        }
        let Some(mut running) = self.running.take().or_else(|| self.start()) else { return };
        while let Some(task) = self.tasks.pop() {
            self.carry_out(task, &mut running);
            if !self.is_finished() && time_to_pause() {
                return self.running = Some(running);
            }
        }
        self.outcome = running.mover.outcome(true);
    }

    fn start(&mut self) -> Option<Box<Running>> {
        let Plan { target, rows, cache_bytes, .. } = &self.plan;
        let scores = target.subsample_scores(*rows, *cache_bytes, &mut self.random)?;
        let mut mover = Mover::new(target.clone(), scores);
        Some(Box::new(Running {
            state: mover.start(),
            orders: OrderSearch::default(),
            emptying: None,
            mover,
        }))
    }

    fn carry_out(&mut self, task: Task, running: &mut Running) {
        let (target, random) = (&*self.plan.target, &mut self.random);
        match task {
            Task::Impute => running.impute(random),
            Task::StartSearch => running.start_search(&self.guide.hints, random),
            Task::Search => self.tasks.extend(running.search(random).then_some(task)),
            Task::Cool(done) => {
                let likelihood = libm::pow(FIRST_LIKELIHOOD, 1.0 - done);
                running.sweep(&Tempering::new(target, likelihood, done), random);
                running.mover.visits.add(&running.state);
            }
            Task::TryLayers => running.try_layers_of(&self.guide.best, random),
            Task::Learn => {
                running.mover.explore(&running.state);
                running.mover.learn();
                let may_be_noise = self.guide.best.edges().next().is_none();
                if may_be_noise && !self.plan.needs_hints() && !target.prior.has_free_classes() {
                    running.emptying = Some(Emptying::new(&mut running.mover));
                }
            }
            Task::Settle => {
                running.sweep(&Tempering::new(target, 1.0, 1.0), random);
                running.mover.visits.add(&running.state);
            }
            Task::EndBurnIn => running.leave_if_impossible(&self.guide.best),
            Task::Sweep => running.sweep(&Tempering::new(target, 1.0, 1.0), random),
            Task::Draw => self.draws.push(ScoredGraph::of(&running.state.view(&target.prior))),
        }
    }
}

impl Running {
    fn impute(&mut self, random: &mut Random) {
        if let Some(gaps) = self.mover.cache.gaps_mut() {
            gaps.redraw(self.state.dag(), random);
        }
        self.state.rescore(&mut self.mover.cache);
    }

    fn start_search(&mut self, hints: &[Hint], random: &mut Random) {
        let Mover { target, cache, shortlists, .. } = &mut self.mover;
        *shortlists = Shortlists::new(target);
        for node in 0..target.nodes() {
            match hints.get(node) {
                Some(hint) => shortlists.begin_from(hint, (target, cache), node),
                None => shortlists.begin((target, cache), node),
            }
        }
        shortlists.publish(target);
        self.orders.start(&self.state, &mut self.mover, random);
    }

    /// Says whether there is more to do. If not, it has taken the graph that it found.
    fn search(&mut self, random: &mut Random) -> bool {
        let Self { mover, state, orders, .. } = self;
        orders.step(mover, random);
        if !orders.is_climbing() {
            let dag = orders.best();
            state.assign_minimal(&dag, &mover.target, &mut mover.cache);
        }
        orders.is_climbing()
    }

    fn sweep(&mut self, tempering: &Tempering, random: &mut Random) {
        let Self { mover, state, emptying, .. } = self;
        // It exists only once cooling is over.
        if let Some(emptying) = emptying {
            emptying.step(state, mover, random);
        }
        let is_blind = random.unit() < BLIND;
        let mut walk = mover.sampling(state, *tempering, random);
        if is_blind { walk.blind_sweep() } else { walk.guided_sweep() }
    }

    /// Layerings are narrow modes, between which many edges must turn at once. So it tries its own links,
    /// turned as the layers of `other` have them, and takes that only for a clearly better prior.
    fn try_layers_of(&mut self, other: &ScoredGraph, random: &mut Random) {
        let (Self { mover, state, .. }, layer) = (self, Vec::from_iter(other.layer()));
        let target = mover.target.clone();
        let turn = |(from, to): (usize, usize)| {
            if layer[to] < layer[from] { (to, from) } else { (from, to) }
        };
        let turned = Dag::from_edges(layer.len(), state.dag().edges().map(turn));
        let Some(dag) = turned.ok().filter(|dag| target.allows_graph(dag)) else { return };
        let gain = target.prior.log_density(&dag) - state.view(&target.prior).log_prior;
        if gain > CLEARLY_BETTER_LAYERS
            && random
                .accepts(gain + log_likelihood(&mut mover.cache, &dag) - state.log_likelihood())
        {
            state.assign_minimal(&dag, &target, &mut mover.cache);
        }
    }

    /// A short chain may never find its way to what a prior with rates of 0 or 1 allows.
    fn leave_if_impossible(&mut self, allowed: &ScoredGraph) {
        let Self { mover, state, .. } = self;
        if state.view(&mover.target.prior).log_prior == f64::NEG_INFINITY
            && let Ok((dag, layering)) = in_layers(allowed)
        {
            state.assign(&dag, layering.as_slice(), &mover.target, &mut mover.cache);
        }
    }
}
