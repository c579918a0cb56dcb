//! The moves that `posterior` and `map` are built from.
//!
//! Each one leaves the distribution of its [`Tempering`] invariant, for any shortlists, weights and
//! modes. Those only steer proposals: single-edge moves reach every graph, and the scores that they
//! remember never enter a state or decide an acceptance.

mod alias;
mod classes;
mod edges;
mod mixture;
mod proposal_weights;
mod redraw;
mod shortlist;
mod sweep;
mod tempering;
#[cfg(test)]
pub(crate) mod tests;
mod visits;

use std::sync::Arc;

use hoppe_model::Random;

pub(crate) use mixture::{Mode, ModeMixture, Survey};
pub(crate) use proposal_weights::ProposalWeights;
use shortlist::ParentSet;
pub(crate) use shortlist::Shortlists;
pub(crate) use tempering::{Tempering, Totals};
pub(crate) use visits::Visits;

use crate::state::{Layers, State};
use crate::{Outcome, Scores, Target};

/// About the most that a layered prior gains or loses by one move.
const LAYERED_SWING: f64 = 25.0;

/// The first stage of delayed acceptance: rejects on a cheap `estimate` of the log ratio alone, by
/// as much as that lies beyond `margin`. Returns the part of the ratio that is spent. The estimate
/// must change sign with the move's direction, and then the chain stays exact.
#[inline]
fn screen(estimate: f64, margin: f64, random: &mut Random) -> Option<f64> {
    let spent = estimate - estimate.clamp(-margin, margin);
    random.accepts(spent).then_some(spent)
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
    pub proposed: u64,
    pub accepted: u64,
    changes: [Change; 2],
    descendants: [Vec<usize>; 2],
    cumulative: Vec<f32>,
    layer: Vec<usize>,
    old_layer: Vec<usize>,
}

impl Mover {
    pub fn new(target: Arc<Target>, mut cache: Scores) -> Self {
        let nodes = target.nodes();
        let mut shortlists = Shortlists::new(&target);
        (0..nodes).for_each(|node| shortlists.begin(&target, &mut cache, node));
        shortlists.publish(&target);
        Self::with(target, cache, shortlists)
    }

    /// Another mover, whose shortlists start as these and go their own way.
    pub fn twin(&self, cache: Scores) -> Self {
        Self::with(self.target.clone(), cache, self.shortlists.clone())
    }

    fn with(target: Arc<Target>, cache: Scores, shortlists: Shortlists) -> Self {
        let nodes = target.nodes();
        Self {
            shortlists,
            target,
            cache,
            is_exact: true,
            proposed: 0,
            accepted: 0,
            changes: [0, 1].map(|_| Change {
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

    /// Makes a state a random graph, by moves that heed no data.
    pub fn scatter(&mut self, state: &mut State, random: &mut Random) {
        let mut tempering = Tempering::new(&self.target, 0.0, 0.0);
        (tempering.family_prior, tempering.edge) =
            (0.0, -self.target.log_count(self.target.nodes()));
        // Eight tries for each node are enough to leave few as they were.
        let steps = if self.target.nodes() > 1 { 8.0 } else { 0.0 };
        self.repeat(steps, random, |mover, random| {
            mover.add_or_remove(mover.any_pair(random), state, &tempering, random)
        });
    }

    /// Grows every shortlist around a state.
    pub fn explore(&mut self, state: &State) {
        (0..self.target.nodes())
            .for_each(|node| self.shortlists.explore(&self.target, &mut self.cache, state, node));
    }

    /// Grows every shortlist away from where the chain has been, at the cost of about `families` scores
    /// for each node. Mostly the new sets suit `state`; now and then they may be any.
    pub fn deepen(&mut self, state: &mut State, families: usize, random: &mut Random) {
        let nodes = self.target.nodes();
        for node in 0..nodes {
            state.find_descendants(node, node, &mut self.descendants[0]);
            let avoided = if random.below(4) == 0 { &[] } else { &self.descendants[0][..] };
            self.shortlists.deepen(
                &self.target,
                &mut self.cache,
                node,
                avoided,
                (families + random.below(nodes)) / nodes,
            );
        }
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

    /// Metropolis-Hastings, in which hopeless proposals fail before any layer is moved.
    ///
    /// The first change is made first, and must not need the second in order to be acyclic.
    #[inline]
    fn judge(
        &mut self,
        count: usize,
        log_hastings: f64,
        state: &mut State,
        tempering: &Tempering,
        random: &mut Random,
    ) -> bool {
        let (changes, prior) = (&mut self.changes[..count], &self.target.prior);
        let mut gain = log_hastings;
        for Change { child, parents, family } in &mut *changes {
            if !self.target.allows(*child, parents) {
                return false;
            }
            *family = self.cache.family(*child, parents.iter().copied());
            let old = state.parents(*child);
            gain += tempering.likelihood * (*family - state.family(*child))
                + tempering.family_prior
                    * (prior.log_family(*child, parents) - prior.log_family(*child, old))
                + tempering.edge * (parents.len() as f64 - old.len() as f64);
        }
        let Some(spent) = screen(gain, tempering.layered * LAYERED_SWING, random) else {
            return false;
        };
        let layers = if prior.has_free_classes() && random.below(2) == 0 {
            Layers::Stay
        } else {
            Layers::Follow
        };
        let before = tempering.log_layered(state);
        for Change { child, parents, family } in changes {
            if !state.can_take(*child, parents, layers) {
                return state.conclude(false);
            }
            state.set_parents(*child, parents, *family);
        }
        state.settle(layers, prior);
        state.conclude(random.accepts(gain - spent + tempering.log_layered(state) - before))
    }
}
