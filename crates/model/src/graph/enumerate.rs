//! Exhaustive lists, for exact answers on a handful of nodes.

use crate::{Dag, Layering};

const MOST_NODES: usize = 6;

/// Every ordered partition of up to 6 nodes. Panics on more.
pub fn all_layerings(nodes: usize) -> Vec<Layering> {
    assert!(nodes <= MOST_NODES, "too many nodes to enumerate");
    let digits =
        |code: usize| (0..nodes as u32).map(|place| code / nodes.pow(place) % nodes).collect();
    (0..nodes.pow(nodes as u32)).filter_map(|code| Layering::new(digits(code)).ok()).collect()
}

/// Every DAG on up to 6 nodes, once. Panics on more.
pub fn all_dags(nodes: usize) -> Vec<Dag> {
    let mut dags = Vec::new();
    for layering in all_layerings(nodes) {
        let layer = layering.as_slice();
        let pairs = (0..nodes).flat_map(|from| (0..nodes).map(move |to| (from, to)));
        let upward: Vec<_> = pairs.filter(|&(from, to)| layer[from] < layer[to]).collect();
        for chosen in 0..1u32 << upward.len() {
            let mut dag = Dag::empty(nodes);
            for (place, &(from, to)) in upward.iter().enumerate() {
                dag.set_edge_unchecked(from, to, chosen >> place & 1 == 1);
            }
            if Layering::minimal(&dag) == layering {
                dags.push(dag);
            }
        }
    }
    dags
}
