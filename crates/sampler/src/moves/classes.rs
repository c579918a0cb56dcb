//! Moves of the free classes of `hoppe-beta`, which leave the graph as it is.

use super::{Mover, Walk};
use crate::state::{Layers, slots};

/// The steps of a shift are symmetric. Those of two classes can pass over a class that suits a node badly.
const SHIFTS: [isize; 6] = [-2, -1, -1, 1, 1, 2];

impl Walk<'_> {
    /// Moves a node to any place that its edges allow, a new class included. Its places are the same
    /// before and after, so the proposal is symmetric.
    pub fn reclassify(&mut self, node: usize) -> bool {
        let Self {
            mover: Mover { layer, old_layer, target, .. }, state, tempering, random, ..
        } = self;
        let fitting = slots::fitting(state, node, layer);
        slots::put_in(layer, node, fitting.start + random.below(fitting.len()));
        if layer == state.layer() {
            return false;
        }
        let before = tempering.log_layered(state);
        old_layer.copy_from_slice(state.layer());
        state.set_classes(layer, &target.prior);
        let accepted = random.accepts(tempering.log_layered(state) - before);
        if !accepted {
            state.set_classes(old_layer, &target.prior);
        }
        accepted
    }

    /// Lifts or lowers a node by one or two classes, together with the descendants that rest on it.
    pub fn shift(&mut self, node: usize) -> bool {
        let Self { mover, state, tempering, random, .. } = self;
        let step = SHIFTS[random.below(SHIFTS.len())];
        let Some(slack) = state.slack(node).checked_add_signed(step) else { return false };
        let before = tempering.log_layered(state);
        state.set_slack(node, slack);
        state.settle(Layers::Follow, &mover.target.prior);
        state.conclude(random.accepts(tempering.log_layered(state) - before))
    }
}
