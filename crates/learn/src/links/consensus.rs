//! One DAG of the links that are more likely than not.

use hoppe_model::Dag;
use hoppe_sampler::ScoredGraph;

use super::{Link, place};

/// Each link goes its likelier way, unless that would close a cycle. Reversible links, turned one by
/// one, could meet in a collider that no draw has. So they go as in the most typical of `graphs`.
pub(crate) fn consensus(nodes: usize, links: &[Link], graphs: &[&ScoredGraph]) -> Dag {
    let gain = |edge: (usize, usize)| {
        place(links, edge).map_or(0.0, |at| {
            let link = &links[at];
            let share = if link.from == edge.0 { link.direction } else { 1.0 - link.direction };
            link.probability * (share + 0.5) - 0.5
        })
    };
    let gains = graphs.iter().map(|graph| (graph.edges().map(gain).sum::<f64>(), graph));
    let typical = gains.max_by(|a, b| a.0.total_cmp(&b.0)).and_then(|(_, graph)| graph.dag().ok());

    let mut likely: Vec<_> = links.iter().filter(|link| link.probability > 0.5).collect();
    // The surest come first, so that a cycle is broken at its weakest.
    likely.sort_by(|a, b| {
        b.direction.total_cmp(&a.direction).then(b.probability.total_cmp(&a.probability))
    });
    let mut dag = Dag::empty(nodes);
    for &Link { from, to, direction, reversible, .. } in likely {
        let is_turned = reversible > Some(0.5)
            && typical.as_ref().is_some_and(|typical| typical.has_edge(to, from));
        let (from, to) = if is_turned { (to, from) } else { (from, to) };
        // A direction that was never drawn may be forbidden.
        if dag.add_edge(from, to).is_err() && direction < 1.0 {
            dag.set_edge_unchecked(to, from, true);
        }
    }
    dag
}
