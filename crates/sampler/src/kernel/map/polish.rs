//! Greedy ascent to a graph that nothing on the shortlists improves.

use hoppe_model::Random;

use crate::moves::{Mover, Tempering, Walk};
use crate::state::State;

/// So cold that no move goes downhill. Moves that change nothing in the score still pass.
const FROZEN: f64 = 1e9;
/// A smaller gain in log score is only rounding.
pub(super) const LEAST_GAIN: f64 = 1e-7;
/// A shift takes one of four steps at random, so each node gets this many.
const SHIFTS: usize = 4;

pub(super) fn polish(mover: &mut Mover, state: &mut State, random: &mut Random) {
    let target = mover.target.clone();
    let posterior = Tempering::new(&target, 1.0, 1.0);
    let mut walk = mover.searching(state, posterior.raised(FROZEN), random);
    loop {
        let before = posterior.log_density(walk.state, &target);
        walk.mover.nodes_in_time().for_each(|node| improve(&mut walk, node));
        if posterior.log_density(walk.state, &target) < before + LEAST_GAIN {
            return;
        }
    }
}

/// Tries other parents for a node, each of its edges removed or reversed, and other classes.
fn improve(walk: &mut Walk, node: usize) {
    walk.improve_parents(node);
    for at in (0..walk.state.parents(node).len()).rev() {
        let Some(&parent) = walk.state.parents(node).get(at) else { continue };
        let edge = (parent, node);
        let _ = walk.toggle(edge) || walk.reverse_and_redraw(edge) || walk.reverse(edge);
    }
    if walk.mover.target.prior.has_free_classes() {
        (0..SHIFTS).for_each(|_| _ = walk.shift(node));
        walk.reclassify(node);
    }
}
