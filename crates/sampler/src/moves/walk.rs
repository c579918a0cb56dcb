//! One state under one distribution, and the Metropolis-Hastings test that the moves share.

use hoppe_model::Random;

use super::{Change, Mover, Tempering};
use crate::state::{Layers, State};

/// About the most log density that a layered prior gains or loses by one move. A search screens with this margin,
/// so that it misses no gain.
const LARGEST_SWING: f64 = 25.0;
/// Few moves change a layered prior by more than this, beyond half of what `sparse` charges for their edges. A
/// sampler screens with this margin, since a rare wrong guess only costs it a proposal.
const USUAL_SWING: f64 = 8.0;

/// The first stage of delayed acceptance: rejects on a cheap `estimate` of the log ratio alone, by
/// as much as that lies beyond `margin`. Returns the part of the ratio that is spent. The estimate
/// must change sign with the move's direction, and then the chain stays exact.
#[inline]
pub(super) fn screen(estimate: f64, margin: f64, random: &mut Random) -> Option<f64> {
    let spent = estimate - estimate.clamp(-margin, margin);
    random.accepts(spent).then_some(spent)
}

/// All that a move needs. Each move is a method, which says whether its proposal was accepted.
pub(crate) struct Walk<'a> {
    pub mover: &'a mut Mover,
    pub state: &'a mut State,
    pub tempering: Tempering,
    pub random: &'a mut Random,
    /// If not, a move may go where it could not propose the way back.
    pub(super) is_exact: bool,
}

impl Mover {
    /// A walk whose moves leave the distribution of `tempering` invariant.
    #[inline]
    pub fn sampling<'a>(
        &'a mut self,
        state: &'a mut State,
        tempering: Tempering,
        random: &'a mut Random,
    ) -> Walk<'a> {
        Walk { mover: self, state, tempering, random, is_exact: true }
    }

    /// A walk for an optimiser, which gives up invariance to move more freely.
    #[inline]
    pub fn searching<'a>(
        &'a mut self,
        state: &'a mut State,
        tempering: Tempering,
        random: &'a mut Random,
    ) -> Walk<'a> {
        Walk { is_exact: false, ..self.sampling(state, tempering, random) }
    }
}

impl Walk<'_> {
    /// Starts change number `which` as the child's present parents, and returns those for editing.
    #[inline]
    pub(super) fn edit(&mut self, which: usize, child: usize) -> &mut Vec<usize> {
        let change = &mut self.mover.changes[which];
        change.child = child;
        change.parents.clear();
        change.parents.extend(self.state.parents(child));
        &mut change.parents
    }

    /// Makes change number `which` the entry at this place of the child's shortlist.
    #[inline]
    pub(super) fn take_listed(&mut self, which: usize, child: usize, place: usize) {
        let change = &mut self.mover.changes[which];
        change.child = child;
        change.parents.clear();
        change.parents.extend(self.mover.shortlists[child].sets[place].iter());
    }

    /// Proposes any families at once. Their children must differ, and their parents ascend.
    pub fn propose(&mut self, families: &[(usize, &[usize])], log_hastings: f64) -> bool {
        let changes = families.iter().map(|&(child, parents)| Change {
            child,
            parents: parents.into(),
            family: 0.0,
        });
        let usual = std::mem::replace(&mut self.mover.changes, changes.collect());
        // An edge that is reversed would close a cycle if it were added before its old direction is removed.
        families.iter().for_each(|&(child, _)| self.state.set_parents(child, &[], 0.0));
        let is_acyclic = families.iter().all(|&(child, parents)| {
            let fits = self.state.can_take(child, parents, Layers::Follow);
            self.state.set_parents(child, if fits { parents } else { &[] }, 0.0);
            fits
        });
        self.state.roll_back();
        let accepted = is_acyclic && self.decide(families.len(), true, log_hastings);
        self.mover.changes = usual;
        accepted
    }

    /// Accepts or rejects the first `count` changes. They are checked for cycles one by one, so an edge that is
    /// reversed must be removed by an earlier change than the one that adds it.
    #[inline]
    pub(super) fn judge(&mut self, count: usize, log_hastings: f64) -> bool {
        self.decide(count, false, log_hastings)
    }

    /// The Metropolis-Hastings test, with delayed acceptance: moving layers is the dear part, so a hopeless
    /// proposal is rejected before that. The check for cycles is skipped if the result `is_acyclic` for certain.
    #[inline]
    pub(super) fn decide(&mut self, count: usize, is_acyclic: bool, log_hastings: f64) -> bool {
        let Some((gain, edges)) = self.score_changes(count) else { return false };
        let Self { mover, state, tempering, random, is_exact } = self;
        let (gain, prior) = (gain + log_hastings, &mover.target.prior);
        let estimate = gain + 0.5 * tempering.layered * mover.target.log_stand_in_edge() * edges;
        let swing = if *is_exact { USUAL_SWING } else { LARGEST_SWING };
        let Some(spent) = screen(estimate, tempering.layered * swing, random) else { return false };
        let layers_stay = prior.has_free_classes() && !is_acyclic && random.below(2) == 0;
        let layers = if layers_stay { Layers::Stay } else { Layers::Follow };
        let before = tempering.log_layered(state);
        for Change { child, parents, family } in &mover.changes[..count] {
            if !is_acyclic && !state.can_take(*child, parents, layers) {
                return state.conclude(false);
            }
            state.set_parents(*child, parents, *family);
        }
        state.settle(layers, prior);
        state.conclude(random.accepts(gain - spent + tempering.log_layered(state) - before))
    }

    /// What the first `count` changes add to the log density apart from its layered part, and to the number of
    /// edges. `None` if the constraints forbid one.
    #[inline]
    fn score_changes(&mut self, count: usize) -> Option<(f64, f64)> {
        let Self { mover: Mover { changes, target, cache, .. }, state, tempering, .. } = self;
        let (mut gain, mut edges) = (0.0, 0.0);
        for Change { child, parents, family } in &mut changes[..count] {
            if !target.allows(*child, parents) {
                return None;
            }
            *family = cache.family(*child, parents.iter().copied());
            let old = state.parents(*child);
            let log_prior =
                target.prior.log_family(*child, parents) - target.prior.log_family(*child, old);
            gain += tempering.likelihood * (*family - state.family(*child))
                + tempering.family_prior * log_prior;
            edges += parents.len() as f64 - old.len() as f64;
        }
        Some((gain + tempering.edge * edges, edges))
    }
}
