//! A graph as lists, and the part of it that a question needs.

use super::Case;

/// A list for each node, end to end.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
struct Lists {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Lists {
    fn new(nodes: usize, mut pairs: Vec<(u32, u32)>) -> Self {
        pairs.sort_unstable();
        let mut starts = vec![0; nodes + 1];
        pairs.iter().for_each(|&(node, _)| starts[node as usize + 1] += 1);
        (0..nodes).for_each(|node| starts[node + 1] += starts[node]);
        Self { starts, items: pairs.into_iter().map(|(_, item)| item).collect() }
    }

    #[inline]
    fn of(&self, node: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
        let items = &self.items[self.starts[node] as usize..self.starts[node + 1] as usize];
        items.iter().map(|&item| item as usize)
    }
}

/// A DAG whose size goes with its edges, since a thousand are held at once.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Structure {
    parents: Lists,
    children: Lists,
    order: Vec<u32>,
}

impl Structure {
    /// The bits of a word.
    pub const AT_ONCE: usize = 64;

    /// `None` if the `(from, to)` edges have a cycle.
    pub fn new(nodes: usize, edges: impl Iterator<Item = (usize, usize)>) -> Option<Self> {
        let edges: Vec<_> = edges.map(|(from, to)| (from as u32, to as u32)).collect();
        let parents = Lists::new(nodes, edges.iter().map(|&(from, to)| (to, from)).collect());
        let children = Lists::new(nodes, edges);
        let mut waiting: Vec<_> = (0..nodes).map(|node| parents.of(node).len()).collect();
        let mut order: Vec<_> =
            (0..nodes as u32).filter(|&node| waiting[node as usize] == 0).collect();
        for at in 0..nodes {
            for child in children.of(*order.get(at)? as usize) {
                waiting[child] -= 1;
                order.extend((waiting[child] == 0).then_some(child as u32));
            }
        }
        Some(Self { parents, children, order })
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.order.len()
    }

    /// Ascending.
    #[inline]
    pub fn parents(&self, node: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.parents.of(node)
    }

    /// Ascending.
    #[inline]
    pub fn children(&self, node: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.children.of(node)
    }

    /// All `(from, to)` pairs.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.nodes()).flat_map(|to| self.parents(to).map(move |from| (from, to)))
    }

    /// Parents come before their children.
    pub fn order(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.order.iter().map(|&node| node as usize)
    }

    /// Marks what can be reached from `node` by edges that pass a test, downwards or upwards.
    pub fn reach(
        &self,
        node: usize,
        is_downwards: bool,
        passes: impl Fn(usize, usize) -> bool,
    ) -> Vec<bool> {
        let lists = if is_downwards { &self.children } else { &self.parents };
        let (mut is_reached, mut open) = (vec![false; self.nodes()], vec![node]);
        while let Some(current) = open.pop() {
            for next in lists.of(current) {
                let (from, to) = if is_downwards { (current, next) } else { (next, current) };
                if !is_reached[next] && passes(from, to) {
                    is_reached[next] = true;
                    open.push(next);
                }
            }
        }
        is_reached
    }

    /// Adds 1 for each node that a path leads to, from each of [`Self::AT_ONCE`] nodes starting at `first`.
    pub fn count_paths_from(&self, first: usize, counts: &mut [[u32; Self::AT_ONCE]]) {
        let mut above = vec![0u64; self.nodes()];
        for node in self.order() {
            let bit = |parent: usize| match parent.wrapping_sub(first) {
                place @ ..Self::AT_ONCE => 1 << place,
                _ => 0,
            };
            let mut left =
                self.parents(node).fold(0, |all, parent| all | above[parent] | bit(parent));
            above[node] = left;
            while left != 0 {
                counts[node][left.trailing_zeros() as usize] += 1;
                left &= left - 1;
            }
        }
    }

    /// The nodes whose own distributions bear on an unknown `target`, ascending. With none, those that bear
    /// on the probability of the case.
    pub fn relevant(&self, case: &Case, target: Option<usize>) -> Vec<usize> {
        // An unknown node with nothing seen below it sums to 1.
        let mut counts = vec![false; self.nodes()];
        for node in self.order().rev() {
            counts[node] = match case.lacks(node) {
                true => Some(node) == target || self.children(node).any(|child| counts[child]),
                false => case.shows(node),
            };
        }
        let Some(target) = target else {
            return (0..self.nodes()).filter(|&node| counts[node]).collect();
        };
        // What unknown nodes do not join to the target is a constant factor.
        let (mut part, mut next) = (vec![target], 0);
        counts[target] = false;
        while let Some(&node) = part.get(next) {
            let below = self.children(node).filter(|_| case.lacks(node));
            for other in self.parents(node).filter(|&parent| case.lacks(parent)).chain(below) {
                part.extend(std::mem::take(&mut counts[other]).then_some(other));
            }
            next += 1;
        }
        part.sort_unstable();
        part
    }
}
