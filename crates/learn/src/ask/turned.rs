//! Graphs with the same links, in which those without an arrow go another way.

use std::collections::VecDeque;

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
    let mut nearest_first = Vec::from_iter(graph.order());
    nearest_first.sort_by_key(|&node| distances[node]);
    let (mut ranks, mut placed) = (vec![usize::MAX; nodes], 0);
    for node in nearest_first {
        // Only what must precede a variable goes ahead of it.
        let precedes =
            graph.reach(node, false, |from, to| ranks[from] == usize::MAX && stays((from, to)));
        for other in graph.order().filter(|&other| other == node || precedes[other]) {
            if ranks[other] == usize::MAX {
                ranks[other] = placed;
                placed += 1;
            }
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
    Structure::new(nodes, (0..nodes).flat_map(kept)).filter(|turned| turned != graph)
}

/// `graph`, with `target` as a child of its `blanket` and no one's parent. Each former child gains some of the target's
/// parents and earlier children, which carry what the target did (Shachter's reversal of arcs).
pub(super) fn into(graph: &Structure, target: usize, blanket: &[usize]) -> Option<Structure> {
    let mut edges =
        Vec::from_iter(graph.edges().filter(|&(from, to)| from != target && to != target));
    let mut carriers = Vec::from_iter(graph.parents(target));
    for child in graph.order().filter(|&node| graph.children(target).any(|child| child == node)) {
        let new = carriers
            .iter()
            .rev()
            .filter(|&&other| graph.parents(child).all(|parent| parent != other));
        edges.extend(new.take(MOST_PARENTS).map(|&other| (other, child)));
        carriers.push(child);
    }
    Structure::new(
        graph.nodes(),
        edges.into_iter().chain(blanket.iter().map(|&node| (node, target))),
    )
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_free_edge_turns_though_the_root_has_fixed_ancestors() {
        let (fixed, free) = ([(0, 2), (0, 3), (1, 3), (3, 4)], (2, 4));
        let graph = Structure::new(5, fixed.into_iter().chain([free])).unwrap();
        let mut turned = Vec::from_iter(out_of(&graph, 4, |edge| edge != free).unwrap().edges());
        turned.sort_unstable();
        assert_eq!(turned, [(0, 2), (0, 3), (1, 3), (3, 4), (4, 2)]);
        assert!(out_of(&graph, 4, |_| true).is_none());
    }
}
