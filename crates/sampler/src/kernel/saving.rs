//! Saving graphs. A kernel saves its states and what it has learned, and remakes every table from those.

use hoppe_model::Dag;

use crate::codec::{Codec, Decoded, sound_if};
use crate::moves::Mover;
use crate::state::State;
use crate::{SamplerError, Target};

pub(super) fn put_graph(dag: &Dag, layer: &[usize], out: &mut Vec<u8>) {
    (dag.edges().collect::<Vec<_>>(), layer.to_vec()).put(out);
}

pub(super) fn take_graph(bytes: &mut &[u8], target: &Target) -> Decoded<(Dag, Vec<usize>)> {
    let (edges, layer) = <(Vec<(usize, usize)>, Vec<usize>)>::take(bytes)?;
    let goes_upward = |&(from, to): &(usize, usize)| {
        layer.get(from).zip(layer.get(to)).is_some_and(|(from, to)| from < to)
    };
    sound_if(layer.len() == target.nodes() && edges.iter().all(goes_upward))?;
    Ok((Dag::from_edges(layer.len(), edges).map_err(|_| SamplerError::Damaged)?, layer))
}

pub(crate) fn put_state(state: &State, out: &mut Vec<u8>) {
    put_graph(state.dag(), state.layer(), out);
}

pub(crate) fn take_state(bytes: &mut &[u8], mover: &mut Mover) -> Decoded<State> {
    let ((dag, layer), mut state) = (take_graph(bytes, &mover.target)?, mover.start());
    state.assign(&dag, &layer, &mover.target, &mut mover.cache);
    Ok(state)
}
