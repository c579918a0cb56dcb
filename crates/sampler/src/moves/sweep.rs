//! Sweeps, which make about one proposal for each node.
//!
//! Most moves have two forms. The guided form goes where the learned proposal weights see doubt. The blind form
//! chooses uniformly, so it works as well far from where the chain has been.

use super::reorder::MOST_MEMBERS;
use super::{Walk, times};
use crate::Mechanism::{self, *};

/// The moves of a blind sweep, with their proposals for each node at the default rates. Half of `AddRemove`'s add an
/// edge and half remove one, so each kind of proposal has the same share.
const BLIND_MOVES: [(Mechanism, f64); 4] =
    [(AddRemove, 0.4), (ParentSet, 0.2), (Reversal, 0.2), (RedrawnReversal, 0.2)];
/// A guided sweep includes this much of a blind one. Those proposals are seldom accepted, but they can go anywhere.
const BLIND_SHARE: f64 = 0.05;

impl Walk<'_> {
    /// Mostly guided proposals, and a few blind ones. It is a blind sweep until there are weights to be guided by.
    pub fn guided_sweep(&mut self) {
        if self.mover.proposals.is_empty() {
            return self.blind_sweep();
        }
        self.guided_moves(ParentSet);
        self.guided_moves(AddRemove);
        self.guided_moves(Reversal);
        self.guided_moves(RedrawnReversal);
        if self.mover.target.prior.is_layered() {
            self.guided_moves(HubEdge);
        }
        self.guided_moves(Reorder);
        self.blind_moves(BLIND_SHARE);
    }

    pub fn blind_sweep(&mut self) {
        self.blind_moves(1.0);
    }

    #[inline(always)]
    fn guided_moves(&mut self, mechanism: Mechanism) {
        let count = self.mover.tuning.rate(mechanism) * self.mover.steps();
        self.repeat(mechanism, count, Self::guided_move);
    }

    fn blind_moves(&mut self, share: f64) {
        let (tuning, steps) = (&self.mover.tuning, self.mover.steps());
        let (shifts, moves) = (tuning.rate(ClassShift) * steps, tuning.rate(ClassMove));
        for (mechanism, usual) in BLIND_MOVES {
            let rate = usual * self.mover.tuning.rate(mechanism) / mechanism.default_rate();
            self.repeat(mechanism, share * rate * steps, Self::blind_move);
        }
        if self.mover.target.prior.has_free_classes() {
            self.repeat(ClassShift, shifts, Self::blind_move);
            self.repeat(ClassMove, moves, Self::blind_move);
        }
    }

    #[inline(always)]
    fn repeat(
        &mut self,
        mechanism: Mechanism,
        mean: f64,
        step: impl Fn(&mut Self, Mechanism) -> bool,
    ) {
        for _ in 0..times(mean, self.random) {
            let accepted = step(self, mechanism);
            self.mover.count_move(mechanism, accepted);
        }
    }

    /// One proposal in the guided form, or in the blind form if there is no other, or nothing to be guided by.
    #[inline(always)]
    pub fn guided_move(&mut self, mechanism: Mechanism) -> bool {
        let proposals = &self.mover.proposals;
        match mechanism {
            _ if proposals.is_empty() => self.blind_move(mechanism),
            AddRemove => proposals.doubtful_edge(self.random).is_some_and(|edge| self.toggle(edge)),
            ParentSet => self.revisit(),
            Reversal => {
                proposals.doubtful_direction(self.random).is_some_and(|pair| self.reverse(pair))
            }
            RedrawnReversal => {
                proposals.joined_pair(self.random).is_some_and(|pair| self.reverse_and_redraw(pair))
            }
            HubEdge => self.move_hub_edge(),
            Reorder => self.reorder(MOST_MEMBERS),
            _ => self.blind_move(mechanism),
        }
    }

    /// One proposal in the blind form. A mechanism without one does nothing.
    pub(super) fn blind_move(&mut self, mechanism: Mechanism) -> bool {
        let (nodes, prior) = (self.mover.target.nodes(), &self.mover.target.prior);
        let node = self.random.below(nodes);
        match mechanism {
            AddRemove if nodes > 1 => self.add_or_remove(node),
            ParentSet => self.redraw(node),
            Reversal => self.reverse_any(node, false),
            RedrawnReversal => self.reverse_any(node, true),
            ClassShift if prior.has_free_classes() => self.shift(node),
            ClassMove if prior.has_free_classes() => self.reclassify(node),
            _ => false,
        }
    }
}
