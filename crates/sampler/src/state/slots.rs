//! The places that a node can take among the others' layers.
//!
//! With `K` layers left, slot `2j + 1` joins layer `j`, and slot `2j` opens a new layer below it.

use std::ops::Range;

use super::State;

pub(crate) fn joining(layer: usize) -> usize {
    2 * layer + 1
}

pub(crate) fn opening(position: usize) -> usize {
    2 * position
}

/// Takes `node` out of `layer`, which has `layers` layers, and returns how many are left.
#[inline]
pub(crate) fn take_out(layer: &mut [usize], layers: usize, node: usize) -> usize {
    let left = layer[node];
    if layer.iter().filter(|&&other| other == left).count() > 1 {
        return layers;
    }
    layer.iter_mut().for_each(|other| *other -= usize::from(*other > left));
    layers - 1
}

/// Puts a node that was taken out into `slot`.
#[inline]
pub(crate) fn put_in(layer: &mut [usize], node: usize, slot: usize) {
    if slot.is_multiple_of(2) {
        layer.iter_mut().for_each(|other| *other += usize::from(*other >= slot / 2));
    }
    layer[node] = slot / 2;
}

/// Takes `node` out of a copy of the state's layers, and returns the slots that keep its edges upward.
pub(crate) fn fitting(state: &State, node: usize, layer: &mut [usize]) -> Range<usize> {
    layer.copy_from_slice(state.layer());
    let layers = take_out(layer, state.layers(), node);
    if state.is_conditioned(node) {
        let slot = if layers < state.layers() { opening(0) } else { joining(0) };
        return slot..slot + 1;
    }
    let first = state.parents(node).iter().map(|&parent| joining(layer[parent]) + 1).max();
    let end = state.children(node).iter().map(|&child| joining(layer[child])).min();
    first.unwrap_or(opening(state.counts.floor()))..end.unwrap_or(joining(layers))
}
