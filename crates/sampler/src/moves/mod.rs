//! The moves that `posterior` and `map` are built from.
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

use std::sync::Arc;
use std::time::Instant;

use hoppe_model::Random;

pub(crate) use mixture::{Mode, ModeMixture, Survey};
pub(crate) use proposal_weights::ProposalWeights;
use shortlist::ParentSet;
pub(crate) use shortlist::{Hint, Shortlists};
pub(crate) use tempering::{Tempering, Totals};
pub(crate) use visits::Visits;

use crate::state::{Layers, State};
use crate::{Outcome, Scores, Target};

/// About the most that a layered prior gains or loses by one move.
const LAYERED_SWING: f64 = 25.0;
/// Few moves are further than this from a guess that charges each edge half of what `sparse` does.
const USUAL_SWING: f64 = 8.0;

/// The first stage of delayed acceptance: rejects on a cheap `estimate` of the log ratio alone, by
/// as much as that lies beyond `margin`. Returns the part of the ratio that is spent. The estimate
/// must change sign with the move's direction, and then the chain stays exact.
#[inline]
fn screen(estimate: f64, margin: f64, random: &mut Random) -> Option<f64> {
    let spent = estimate - estimate.clamp(-margin, margin);
    random.accepts(spent).then_some(spent)
}

/// A place drawn in proportion to its weight, unless all are 0.
#[inline]
fn pick(mut weights: impl Iterator<Item = f32> + Clone, random: &mut Random) -> Option<usize> {
    let mut left = random.unit() as f32 * weights.clone().sum::<f32>();
    weights.position(|weight| {
        left -= weight;
        left < 0.0
    })
}

/// A new family for one node.
#[derive(Debug)]
struct Change {
    child: usize,
    parents: Vec<usize>,
    /// Its score, once it is judged.
    family: f64,
}

/// All that a chain needs to move any of its states.
pub(crate) struct Mover {
    pub target: Arc<Target>,
    pub cache: Scores,
    pub shortlists: Shortlists,
    /// An optimiser may move even where it could not propose the way back.
    pub is_exact: bool,
    /// Under a budget in seconds, work that goes over all the nodes is cut short at this time.
    pub deadline: Option<Instant>,
    pub proposed: u64,
    pub accepted: u64,
    changes: [Change; reorder::MOST_MEMBERS],
    /// `None` while it is in use.
    patch: Option<reorder::Patch>,
    descendants: [Vec<usize>; 2],
    cumulative: Vec<f32>,
    layer: Vec<usize>,
    old_layer: Vec<usize>,
}

impl Mover {
    /// Its shortlists are empty.
    pub fn new(target: Arc<Target>, cache: Scores) -> Self {
        let nodes = target.nodes();
        Self {
            shortlists: Shortlists::new(&target),
            deadline: None,
            target,
            cache,
            is_exact: true,
            proposed: 0,
            accepted: 0,
            patch: Some(reorder::Patch::new(nodes)),
            changes: std::array::from_fn(|_| Change {
                child: 0,
                parents: Vec::with_capacity(nodes),
                family: 0.0,
            }),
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

    /// Grows every shortlist by two parents at once. Each `turn` tries others.
    pub fn look_ahead(&mut self, state: &State, turn: usize) {
        for node in self.nodes_in_time() {
            self.shortlists.look_ahead((&self.target, &mut self.cache), state, node, turn);
        }
    }

    /// Grows a random shortlist away from where the chain has been. Returns the work done.
    pub fn deepen(&mut self, random: &mut Random) -> usize {
        let node = random.below(self.target.nodes());
        self.shortlists.deepen((&self.target, &mut self.cache), node, random)
    }

    /// The proposals since the last call.
    pub fn outcome(&mut self, moved: bool) -> Outcome {
        Outcome {
            moved,
            proposed: std::mem::take(&mut self.proposed),
            accepted: std::mem::take(&mut self.accepted),
        }
    }

    /// Starts a change from the child's present parents.
    #[inline]
    fn edit(&mut self, which: usize, state: &State, child: usize) -> &mut Vec<usize> {
        let change = &mut self.changes[which];
        change.child = child;
        change.parents.clear();
        change.parents.extend(state.parents(child));
        &mut change.parents
    }

    /// Metropolis-Hastings for the first `count` changes, each of which must not need a later one in order to
    /// be acyclic.
    #[inline]
    fn judge(
        &mut self,
        count: usize,
        log_hastings: f64,
        state: &mut State,
        tempering: &Tempering,
        random: &mut Random,
    ) -> bool {
        self.judge_changes(count, false, log_hastings, state, tempering, random)
    }

    /// The same for changes that are known to be acyclic together.
    fn judge_acyclic(
        &mut self,
        count: usize,
        log_hastings: f64,
        state: &mut State,
        tempering: &Tempering,
        random: &mut Random,
    ) -> bool {
        self.judge_changes(count, true, log_hastings, state, tempering, random)
    }

    /// Hopeless proposals fail before any layer is moved.
    #[inline]
    fn judge_changes(
        &mut self,
        count: usize,
        is_acyclic: bool,
        log_hastings: f64,
        state: &mut State,
        tempering: &Tempering,
        random: &mut Random,
    ) -> bool {
        let (changes, prior) = (&mut self.changes[..count], &self.target.prior);
        let (mut gain, mut edges) = (log_hastings, 0.0);
        for Change { child, parents, family } in &mut *changes {
            if !self.target.allows(*child, parents) {
                return false;
            }
            *family = self.cache.family(*child, parents.iter().copied());
            let old = state.parents(*child);
            gain += tempering.likelihood * (*family - state.family(*child))
                + tempering.family_prior
                    * (prior.log_family(*child, parents) - prior.log_family(*child, old));
            edges += parents.len() as f64 - old.len() as f64;
        }
        gain += tempering.edge * edges;
        let estimate = gain + 0.5 * tempering.layered * self.target.log_stand_in_edge() * edges;
        let swing = if self.is_exact { USUAL_SWING } else { LAYERED_SWING };
        let Some(spent) = screen(estimate, tempering.layered * swing, random) else {
            return false;
        };
        let layers = if prior.has_free_classes() && !is_acyclic && random.below(2) == 0 {
            Layers::Stay
        } else {
            Layers::Follow
        };
        let before = tempering.log_layered(state);
        for Change { child, parents, family } in changes {
            if !is_acyclic && !state.can_take(*child, parents, layers) {
                return state.conclude(false);
            }
            state.set_parents(*child, parents, *family);
        }
        state.settle(layers, prior);
        state.conclude(random.accepts(gain - spent + tempering.log_layered(state) - before))
    }
}
