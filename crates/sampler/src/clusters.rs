//! The separate places in which two graphs differ.

/// Groups the nodes that `differ`, joining two if an edge between them is in just one of the graphs.
/// `parents` gives a node's parents in each graph. A group's nodes are ascending.
pub(crate) fn clusters(
    differ: &[bool],
    parents: impl Fn(usize) -> [Vec<usize>; 2],
) -> Vec<Vec<usize>> {
    let mut leader: Vec<_> = (0..differ.len()).collect();
    let find = |leader: &[usize], mut node: usize| {
        while leader[node] != node {
            node = leader[node];
        }
        node
    };
    let differing = (0..differ.len()).filter(|&node| differ[node]);
    for node in differing.clone() {
        let [first, second] = parents(node);
        for &parent in first.iter().chain(&second).filter(|&&parent| {
            differ[parent] && first.contains(&parent) != second.contains(&parent)
        }) {
            let (a, b) = (find(&leader, node), find(&leader, parent));
            leader[a.max(b)] = a.min(b);
        }
    }
    let mut groups = std::collections::BTreeMap::<_, Vec<_>>::new();
    differing.for_each(|node| groups.entry(find(&leader, node)).or_default().push(node));
    groups.into_values().collect()
}
