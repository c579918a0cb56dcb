//! The Metropolis-Hastings moves that `posterior`, `bagged` and `map` are built from.
//!
//! Each one leaves the distribution of its [`Tempering`] invariant, for any shortlists, weights and
//! modes. Those only steer proposals: single-edge moves reach every graph, and the scores that they
//! remember never enter a state or decide an acceptance.

mod alias;
mod classes;
mod edges;
mod mixture;
mod neighbours;
mod proposal_weights;
mod redraw;
mod reorder;
mod shortlist;
mod sweep;
mod tempering;
#[cfg(test)]
pub(crate) mod tests;
mod visits;
mod walk;

use std::sync::Arc;
use std::time::Instant;

use hoppe_model::Random;

pub(crate) use mixture::{Mode, ModeMixture, Survey};
use proposal_weights::ProposalWeights;
use shortlist::ParentSet;
pub(crate) use shortlist::{Hint, Shortlists};
pub(crate) use tempering::Tempering;
use visits::Visits;
pub(crate) use walk::Walk;

use crate::codec::{Codec, Decoded, sound_if};
use crate::state::State;
use crate::tuning::MECHANISMS;
use crate::{Count, Mechanism, Outcome, Scores, Target, Tuning};

/// A sweep treats a smaller graph as if it had this many nodes, so that its time does not go to bookkeeping.
const FEWEST_STEPS: usize = 24;

/// A whole number whose mean is `rate`.
#[inline]
pub(crate) fn times(rate: f64, random: &mut Random) -> usize {
    (rate + random.unit()) as usize
}

/// A proposed family for one node.
#[derive(Debug)]
struct Change {
    child: usize,
    parents: Vec<usize>,
    /// Its log likelihood, once it has been scored.
    family: f64,
}

/// What the moves need besides a state: scores, learned proposals and scratch space. One serves all of a chain's
/// states, each through a [`Walk`].
pub(crate) struct Mover {
    pub target: Arc<Target>,
    pub cache: Scores,
    pub tuning: Tuning,
    pub shortlists: Shortlists,
    /// The parent sets seen lately, from which [`Mover::learn`] makes the next proposal weights.
    pub visits: Visits,
    proposals: ProposalWeights,
    /// Under a budget in seconds, work that goes over all the nodes is cut short at this time.
    pub deadline: Option<Instant>,
    /// By mechanism, since the kernel last collected them.
    pub counts: [Count; MECHANISMS],
    /// Of all the moves, since the last [`Mover::outcome`].
    pub moves: Count,
    changes: Vec<Change>,
    /// `None` while it is in use.
    patch: Option<Box<reorder::Patch>>,
    descendants: [Vec<usize>; 2],
    cumulative: Vec<f32>,
    layer: Vec<usize>,
    old_layer: Vec<usize>,
}

impl Mover {
    /// A mover with the default rates, that has learned nothing and whose shortlists are empty.
    pub fn new(target: Arc<Target>, cache: Scores) -> Self {
        let (nodes, shortlists) = (target.nodes(), Shortlists::new(&target));
        let change = |_| Change { child: 0, parents: Vec::with_capacity(nodes), family: 0.0 };
        Self {
            proposals: ProposalWeights::new(Visits::new(nodes), &shortlists),
            visits: Visits::new(nodes),
            shortlists,
            tuning: Tuning::default(),
            deadline: None,
            target,
            cache,
            counts: Default::default(),
            moves: Count::default(),
            patch: Some(Box::new(reorder::Patch::new(nodes))),
            changes: (0..reorder::MOST_MEMBERS).map(change).collect(),
            descendants: [0, 1].map(|_| Vec::with_capacity(nodes)),
            cumulative: vec![0.0; shortlist::MOST_ENTRIES],
            layer: vec![0; nodes],
            old_layer: vec![0; nodes],
        }
    }

    /// The state that every search starts from.
    pub fn start(&mut self) -> State {
        State::start(&self.target, &mut self.cache)
    }

    /// What a rate for each node is multiplied by in a sweep.
    #[inline]
    pub fn steps(&self) -> f64 {
        self.target.nodes().max(FEWEST_STEPS) as f64
    }

    /// All the nodes, for as long as there is time.
    pub fn nodes_in_time(&self) -> impl Iterator<Item = usize> + use<> {
        let deadline = self.deadline;
        (0..self.target.nodes())
            .take_while(move |_| deadline.is_none_or(|end| Instant::now() < end))
    }

    /// Starts every shortlist.
    pub fn begin(&mut self) {
        for node in self.nodes_in_time() {
            self.shortlists.begin((&self.target, &mut self.cache), node);
        }
        self.shortlists.publish(&self.target);
    }

    /// Grows every shortlist around a state.
    pub fn explore(&mut self, state: &State) {
        for node in self.nodes_in_time() {
            self.shortlists.explore((&self.target, &mut self.cache), state, node);
        }
    }

    /// Puts the visited sets on the shortlists, weighs proposals by them, and then lets those visits fade.
    pub fn learn(&mut self) {
        for node in 0..self.target.nodes() {
            let sets = self.visits.commonest(node);
            sets.for_each(|set| self.shortlists.add(&mut self.cache, node, set));
        }
        self.shortlists.publish(&self.target);
        self.proposals = ProposalWeights::new(self.visits.clone(), &self.shortlists);
        self.visits.fade();
    }

    /// Saves what the proposal weights were made from, and what the next will be.
    pub fn save_visits(&self, out: &mut Vec<u8>) {
        self.proposals.visits.put(out);
        self.visits.put(out);
    }

    /// The shortlists must have been loaded first.
    pub fn load_visits(&mut self, bytes: &mut &[u8]) -> Decoded<()> {
        let (weighed, visits): (Visits, Visits) = Codec::take(bytes)?;
        sound_if([&weighed, &visits].iter().all(|visits| visits.is_for(self.target.nodes())))?;
        (self.proposals, self.visits) = (ProposalWeights::new(weighed, &self.shortlists), visits);
        Ok(())
    }

    /// Counts one attempt of a mechanism that is not a move.
    #[inline]
    pub fn count(&mut self, mechanism: Mechanism, succeeded: bool) {
        self.counts[mechanism as usize].add(succeeded);
    }

    /// Counts one proposal of a move, which is also part of the next [`Mover::outcome`].
    #[inline]
    pub fn count_move(&mut self, mechanism: Mechanism, accepted: bool) {
        self.count(mechanism, accepted);
        self.moves.add(accepted);
    }

    /// The proposals since the last call.
    pub fn outcome(&mut self, moved: bool) -> Outcome {
        let Count { proposed, accepted } = std::mem::take(&mut self.moves);
        Outcome { moved, proposed, accepted }
    }
}
