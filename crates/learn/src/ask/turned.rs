//! Graphs with the same links, in which those without an arrow go another way.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use hoppe_model::inference::Structure;

/// No variable gains parents beyond so many, since its table could not be fitted.
const MOST_PARENTS: usize = 4;

/// `graph`, with its edges flowing out of `root` as far as those that `stay` let them. `None` if that
/// changes nothing.
pub(super) fn out_of(
    graph: &Structure,
    root: usize,
    stays: impl Fn((usize, usize)) -> bool,
) -> Option<Structure> {
    let (nodes, distances) = (graph.nodes(), distances(graph, root));
    // Variables as far from the root as each other keep their order.
    let mut old_ranks = vec![0; nodes];
    graph.order().enumerate().for_each(|(rank, node)| old_ranks[node] = rank);
    let priority = |node: usize| Reverse((distances[node], old_ranks[node], node));
    let fixed_parents = |node| graph.parents(node).filter(|&from| stays((from, node))).count();
    let mut waiting: Vec<_> = (0..nodes).map(fixed_parents).collect();
    let mut ready: BinaryHeap<_> =
        (0..nodes).filter(|&node| waiting[node] == 0).map(priority).collect();
    let mut ranks = vec![0; nodes];
    for rank in 0..nodes {
        let Reverse((.., node)) = ready.pop()?;
        ranks[node] = rank;
        for child in graph.children(node).filter(|&to| stays((node, to))) {
            waiting[child] -= 1;
            ready.extend((waiting[child] == 0).then(|| priority(child)));
        }
    }
    let turn = |(a, b): (usize, usize)| if ranks[a] < ranks[b] { (a, b) } else { (b, a) };
    let turned = Structure::new(nodes, graph.edges().map(turn))?;
    // A variable keeps the parents that are nearest the root, since they carry what flows from there.
    let kept = |to: usize| {
        let mut parents = Vec::from_iter(turned.parents(to));
        parents.sort_by_key(|&from| (!stays((from, to)), ranks[from]));
        parents
            .into_iter()
            .take(MOST_PARENTS.max(graph.parents(to).len()))
            .map(move |from| (from, to))
    };
    Structure::new(nodes, (0..nodes).flat_map(kept)).filter(|own| own != graph)
}

/// In links, whichever way they go.
fn distances(graph: &Structure, root: usize) -> Vec<usize> {
    let (mut distances, mut open) = (vec![usize::MAX; graph.nodes()], VecDeque::from([root]));
    distances[root] = 0;
    while let Some(node) = open.pop_front() {
        for next in graph.parents(node).chain(graph.children(node)) {
            if distances[next] == usize::MAX {
                distances[next] = distances[node] + 1;
                open.push_back(next);
            }
        }
    }
    distances
}
