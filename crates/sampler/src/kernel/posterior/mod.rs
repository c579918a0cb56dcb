//! The `posterior` sampler: guided local moves, jumps between known modes, and parallel tempering.
//!
//! All three leave the posterior invariant whatever was learned, and nothing is learned after burn-in.
//! With missing values, each replica has an imputation of its own, which travels with its graph.

mod burn_in;
mod modes;
mod replicas;
mod scouting;

use std::sync::Arc;

use hoppe_model::{Dag, Layering, Random};

use super::imputations::{Imputations, lend};
use super::map::Map;
use super::saving::{put_state, take_state};
use super::{Kernel, Moment};
use crate::codec::{Codec, Decoded, sound_if};
use crate::moves::{ModeMixture, Mover, Shortlists, times};
use crate::state::State;
use crate::{Count, Mechanism, MechanismCounts, Outcome, Scores, Statistics, Target, Tuning, View};
use modes::Candidates;
use replicas::Replicas;

/// Without a layered prior, local moves seldom need the help of jumps, so those come once in this many iterations.
const UNLAYERED_JUMP_INTERVAL: u64 = 16;

pub(super) struct Posterior {
    mover: Mover,
    replicas: Replicas,
    mixture: ModeMixture,
    imputations: Option<Imputations>,
    iterations: u64,
    counts: Vec<MechanismCounts>,
    // What follows is for burn-in.
    round: usize,
    /// Whether it was given a graph, with none of what a chain learns on its way there.
    is_behind: bool,
    /// Gives the chain its first graph, grows the shortlists, and finds the narrow modes that scouts miss.
    search: Map,
    scout: State,
    candidates: Candidates,
    /// Each iteration adds the scouts' rate, and a scout takes off its sweeps. The next goes once this is positive.
    scouting_credit: f64,
}

impl Posterior {
    pub fn new(target: Arc<Target>, tuning: Tuning, [cache, search_cache]: [Scores; 2]) -> Self {
        let mut mover = Mover::new(target.clone(), cache);
        let mut search = Map::new(target.clone(), search_cache);
        (mover.tuning, search.mover.tuning) = (tuning, tuning);
        let counts = |&name: &&str| MechanismCounts { name: name.into(), ..Default::default() };
        Self {
            replicas: Replicas::new(&mut mover),
            mixture: ModeMixture::new(Vec::new(), target.nodes(), &mut mover.cache),
            imputations: Imputations::new(&target),
            iterations: 0,
            counts: Mechanism::NAMES.iter().map(counts).collect(),
            round: 0,
            is_behind: false,
            search,
            scout: mover.start(),
            candidates: Candidates::default(),
            scouting_credit: 0.0,
            mover,
        }
    }

    /// Moves the chain whose states are the draws: its missing values, then its graph by a sweep and by jumps.
    fn move_cold(&mut self, random: &mut Random) {
        let Self { mover, replicas, imputations, .. } = self;
        let state = &mut replicas.states[0];
        if let Some(imputations) = in_use(imputations)
            && self.iterations.is_multiple_of(imputations.interval)
        {
            imputations.redraw(0, state, random);
            imputations.move_jointly(&mover.target, state, random);
        }
        lend(imputations, 0, &mut mover.cache);
        let mut walk = mover.sampling(state, replicas.temperings[0], random);
        walk.guided_sweep();
        if walk.mover.target.prior.is_layered()
            || self.iterations.is_multiple_of(UNLAYERED_JUMP_INTERVAL)
        {
            let attempts = times(walk.mover.tuning.rate(Mechanism::Jumps), walk.random);
            self.mixture.jump(attempts, &mut walk);
        }
        lend(imputations, 0, &mut mover.cache);
    }

    /// Sweeps the hot replicas in turn, so that an iteration costs the same however many there are. Swaps are
    /// proposed once for each turn through them all.
    fn move_hot(&mut self, random: &mut Random) {
        let Self { mover, replicas, imputations, .. } = self;
        let sweeps = mover.tuning.rate(Mechanism::Tempering);
        for _ in 0..times(sweeps, random) {
            let Some(hot) = replicas.next_hot() else { return };
            let state = &mut replicas.states[hot];
            // Between them, the hot replicas are imputed as often as the cold one.
            if let Some(imputations) = in_use(imputations)
                && random.unit() * sweeps * (imputations.interval as f64) < 1.0
            {
                imputations.redraw(hot, state, random);
            }
            lend(imputations, hot, &mut mover.cache);
            mover.sampling(state, replicas.temperings[hot], random).guided_sweep();
            lend(imputations, hot, &mut mover.cache);
            if hot == 1 {
                replicas.swap(random, |cold, accepted| {
                    mover.count(Mechanism::Tempering, accepted);
                    if let Some(imputations) = in_use(imputations).filter(|_| accepted) {
                        imputations.scores.swap(cold, cold + 1);
                    }
                });
            }
        }
    }

    /// Adds what the mover has counted to one `column` of the statistics, or to that of burn-in while it lasts.
    fn collect_counts(&mut self, column: fn(&mut MechanismCounts) -> &mut Count) {
        let is_burning_in = self.is_burning_in();
        for (counts, new) in self.counts.iter_mut().zip(&mut self.mover.counts) {
            if is_burning_in { &mut counts.burn_in } else { column(counts) }.absorb(new);
        }
    }
}

/// The imputations, if the table has missing values and burn-in has begun to draw them.
fn in_use(imputations: &mut Option<Imputations>) -> Option<&mut Imputations> {
    imputations.as_mut().filter(|imputations| imputations.is_in_use())
}

impl Kernel for Posterior {
    fn step(&mut self, mut moment: Moment, random: &mut Random) -> Outcome {
        if std::mem::take(&mut self.is_behind) {
            self.catch_up(&mut moment, random);
        }
        self.iterations += 1;
        if self.is_burning_in() {
            self.burn_in(moment, random);
        }
        // In the first round, the chain waits for the search's graph.
        if self.round > 0 {
            self.move_cold(random);
            self.collect_counts(|counts| &mut counts.cold);
        }
        if self.round > 0 && self.replicas.states.len() > 1 {
            self.move_hot(random);
            self.collect_counts(|counts| &mut counts.hot);
        }
        self.mover.outcome(true)
    }

    fn start_from(&mut self, dag: &Dag, layering: &Layering) {
        for state in &mut self.replicas.states {
            state.assign(dag, layering.as_slice(), &self.mover.target, &mut self.mover.cache);
        }
        self.search.start_from(dag, layering);
        self.is_behind = true;
    }

    fn version(&self) -> u64 {
        3
    }

    fn save(&self, out: &mut Vec<u8>) {
        self.mover.shortlists.save(out);
        self.mover.save_visits(out);
        self.replicas.save(out);
        self.mixture.modes.put(out);
        self.mixture.usage.put(out);
        self.counts.put(out);
        ((self.iterations, self.round), (self.is_behind, self.scouting_credit)).put(out);
        self.search.save(out);
        put_state(&self.scout, out);
        self.candidates.modes.put(out);
        self.imputations.iter().for_each(|imputations| imputations.save(out));
    }

    fn load(&mut self, bytes: &mut &[u8]) -> Decoded<()> {
        let mover = &mut self.mover;
        mover.shortlists = Shortlists::load(bytes, &mover.target)?;
        mover.load_visits(bytes)?;
        self.replicas = Replicas::load(bytes, mover)?;
        self.mixture = ModeMixture::new(Vec::take(bytes)?, mover.target.nodes(), &mut mover.cache);
        (self.mixture.usage, self.counts) = Codec::take(bytes)?;
        sound_if(self.counts.iter().map(|counts| &counts.name).eq(Mechanism::NAMES))?;
        ((self.iterations, self.round), (self.is_behind, self.scouting_credit)) =
            Codec::take(bytes)?;
        self.search.load(bytes)?;
        self.scout = take_state(bytes, mover)?;
        self.candidates.modes = Vec::take(bytes)?;
        let states = &mut self.replicas.states;
        self.imputations
            .iter_mut()
            .try_for_each(|imputations| imputations.load(bytes, &mover.target, states))
    }

    fn view(&self) -> View<'_> {
        self.replicas.states[0].view(&self.mover.target.prior)
    }

    fn burn_in_again(&mut self) {
        self.round = self.round.min(burn_in::FIRST_SCOUTING);
        self.set_imputations_aside();
        for MechanismCounts { cold, hot, burn_in, .. } in &mut self.counts {
            [cold, hot].into_iter().for_each(|discarded| burn_in.absorb(discarded));
        }
    }

    fn is_confined(&mut self, _: &dyn Fn(usize, usize) -> f64) -> bool {
        let Mover { target, tuning, .. } = &self.mover;
        let reaches_every_state = tuning.uses(Mechanism::AddRemove)
            && (tuning.uses(Mechanism::ClassMove) || !target.prior.has_free_classes());
        !reaches_every_state
            || modes::is_one_neglected(&self.mixture)
            || (target.prior.is_layered() && !self.search.has_searched_widely())
    }

    fn statistics(&self) -> Option<Statistics> {
        Some(Statistics {
            mechanisms: self.counts.clone(),
            inverse_temperatures: self.replicas.inverse_temperatures.clone(),
            swap_rates: self.replicas.swap_rates(),
            round_trips: self.replicas.round_trips,
            modes: self.mixture.modes.len(),
        })
    }
}
