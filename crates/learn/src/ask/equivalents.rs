//! Other graphs of a graph's class.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hoppe_model::inference::Structure;
use hoppe_model::{Cpdag, Dag};

use crate::Equivalence;

pub(super) struct Class<'a> {
    graph: &'a Structure,
    equivalence: &'a Equivalence,
    class: Cpdag,
}

impl<'a> Class<'a> {
    pub fn of(graph: &'a Structure, equivalence: &'a Equivalence) -> Option<Self> {
        let class = equivalence.class(&Dag::from_edges(graph.nodes(), graph.edges()).ok()?);
        Some(Self { graph, equivalence, class })
    }

    /// The neighbours whose edges with `node` can go either way.
    pub fn open(&self, node: usize) -> impl Iterator<Item = usize> {
        let parents =
            self.graph.parents(node).filter(move |&from| !self.class.is_directed(from, node));
        parents
            .chain(self.graph.children(node).filter(move |&to| !self.class.is_directed(node, to)))
    }

    /// Another member, in which open edges flow out of the nodes with the highest `claim` as far as they can.
    /// A maximum cardinality search turns them without making a collider.
    pub fn member(&self, claim: impl Fn(usize) -> u8) -> Option<Structure> {
        let nodes = self.graph.nodes();
        let (mut ranks, mut counts) = (vec![usize::MAX; nodes], vec![0; nodes]);
        let mut waiting: BinaryHeap<_> =
            (0..nodes).map(|node| (0, claim(node), Reverse(node))).collect();
        for rank in 0.. {
            let Some((.., Reverse(next))) = waiting.pop() else { break };
            if ranks[next] == usize::MAX {
                ranks[next] = rank;
                for node in self.open(next) {
                    counts[node] += 1;
                    waiting.push((counts[node], claim(node), Reverse(node)));
                }
            }
        }
        let turn = |(from, to): (usize, usize)| {
            if ranks[from] > ranks[to] && !self.class.is_directed(from, to) {
                (to, from)
            } else {
                (from, to)
            }
        };
        let member = Structure::new(nodes, self.graph.edges().map(turn))
            .filter(|turned| turned != self.graph)?;
        // The user's knowledge can rule it out.
        let is_equivalent = Class::of(&member, self.equivalence)?.class.distance(&self.class) == 0;
        is_equivalent.then_some(member)
    }
}
