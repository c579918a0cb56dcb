//! The list of best graphs is filled from around those already on it, not with stops on the way up.

use crate::moves::Mover;
use crate::record::TopGraphs;
use crate::state::{Layers, State, toggle};

/// For each node, how many other parent sets from its shortlist are tried. Later ones
/// seldom make a list of a hundred graphs.
const ALTERNATIVES: usize = 8;

/// Offers every graph that is one family, or one reversal, away from the graph of this rank.
pub(super) fn offer_neighbours(mover: &mut Mover, top: &mut TopGraphs, rank: usize) {
    let Some((Ok(dag), layer)) =
        top.get(rank).map(|graph| (graph.dag(), graph.layer().collect::<Vec<_>>()))
    else {
        return;
    };
    let (mut state, mut descendants) = (mover.start(), Vec::new());
    state.assign(&dag, &layer, &mover.target, &mut mover.cache);
    let toggled = |node: usize, parent: usize| {
        let mut parents = dag.parents(node).collect();
        toggle(&mut parents, parent);
        (node, parents)
    };
    for node in 0..dag.nodes() {
        state.find_descendants(node, node, &mut descendants);
        let (shortlist, avoided) =
            (&mover.shortlists[node], mover.shortlists[node].mask(&descendants));
        let fitting =
            shortlist.sets.iter().zip(&shortlist.masks).filter(|&(_, mask)| mask & avoided == 0);
        let others: Vec<_> =
            fitting.take(ALTERNATIVES).map(|(set, _)| (node, set.iter().collect())).collect();
        others.into_iter().for_each(|family| offer(mover, &mut state, &[family], top));
        for parent in dag.parents(node) {
            let reversal = [toggled(node, parent), toggled(parent, node)];
            offer(mover, &mut state, &reversal[..1], top);
            offer(mover, &mut state, &reversal, top);
        }
    }
}

fn offer(
    mover: &mut Mover,
    state: &mut State,
    families: &[(usize, Vec<usize>)],
    top: &mut TopGraphs,
) {
    if families
        .iter()
        .all(|(child, parents)| state.try_parents(*child, parents, &mover.target, &mut mover.cache))
    {
        state.settle(Layers::Follow, &mover.target.prior);
        top.offer(&state.view(&mover.target.prior));
    }
    state.roll_back();
}
