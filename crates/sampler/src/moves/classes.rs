//! Moves of free classes, which leave the graph as it is.

use hoppe_model::Random;

use super::{Mover, Tempering};
use crate::state::{Layers, State, slots};

impl Mover {
    /// Moves a node to any place that its edges allow, a new class included. Its places are the same
    /// before and after, so the proposal is symmetric.
    pub fn reclassify(
        &mut self,
        node: usize,
        state: &mut State,
        tempering: &Tempering,
        random: &mut Random,
    ) -> bool {
        let fitting = slots::fitting(state, node, &mut self.layer);
        slots::put_in(&mut self.layer, node, fitting.start + random.below(fitting.len()));
        if self.layer == state.layer() {
            return false;
        }
        let before = tempering.log_layered(state);
        self.old_layer.copy_from_slice(state.layer());
        state.set_classes(&self.layer, &self.target.prior);
        let accepted = random.accepts(tempering.log_layered(state) - before);
        if !accepted {
            state.set_classes(&self.old_layer, &self.target.prior);
        }
        accepted
    }

    /// Lifts or lowers a node by one or two classes, together with the descendants that rest on it.
    pub fn shift(
        &mut self,
        node: usize,
        state: &mut State,
        tempering: &Tempering,
        random: &mut Random,
    ) -> bool {
        let Some(slack) =
            state.slack(node).checked_add_signed([-2, -1, -1, 1, 1, 2][random.below(6)])
        else {
            return false;
        };
        let before = tempering.log_layered(state);
        state.set_slack(node, slack);
        state.settle(Layers::Follow, &self.target.prior);
        state.conclude(random.accepts(tempering.log_layered(state) - before))
    }
}
