use crate::{Dag, Layering};

/// A Markov equivalence class: the edges of a DAG, directed only where all its members agree.
#[derive(Debug, Clone)]
pub struct Cpdag {
    dag: Dag,
    compelled: Dag,
}

impl Cpdag {
    /// The class of `dag`, by Chickering's (1995) labelling of compelled edges.
    pub fn of(dag: &Dag) -> Self {
        let layering = Layering::minimal(dag);
        let layer = layering.as_slice();
        let mut compelled = Dag::empty(dag.nodes());
        for child in layering.order() {
            let Some(last) = dag.parents(child).max_by_key(|&parent| (layer[parent], parent))
            else {
                continue;
            };
            let inherited: Vec<_> = compelled.parents(last).collect();
            let ends_a_chain = inherited.iter().any(|&above| !dag.has_edge(above, child));
            let is_collider =
                dag.parents(child).any(|other| other != last && !dag.has_edge(other, last));
            let forced =
                if ends_a_chain || is_collider { dag.parents(child).collect() } else { inherited };
            for parent in forced {
                compelled.set_edge_unchecked(parent, child, true);
            }
        }
        Self { dag: dag.clone(), compelled }
    }

    /// The members of that class that keep each edge of `dag` for which `is_fixed(from, to)`. What
    /// follows from those edges is found by Meek's (1995) four rules.
    pub fn keeping(dag: &Dag, is_fixed: impl Fn(usize, usize) -> bool) -> Self {
        let mut class = Self::of(dag);
        let mut free: Vec<_> =
            dag.edges().filter(|&(from, to)| !class.is_directed(from, to)).collect();
        // Every member agrees with `dag` on a directed edge, so only that direction need be tried.
        let mut fix = |class: &mut Self, must: &dyn Fn(&Self, usize, usize) -> bool| {
            let before = free.len();
            free.retain(|&(from, to)| {
                let is_forced = must(class, from, to);
                class.compelled.set_edge_unchecked(from, to, is_forced);
                !is_forced
            });
            free.len() < before
        };
        let mut has_changed = fix(&mut class, &|_, from, to| is_fixed(from, to));
        while has_changed {
            has_changed = fix(&mut class, &Self::follows);
        }
        class
    }

    /// Whether `to -> from` would make a new collider or a cycle.
    fn follows(&self, from: usize, to: usize) -> bool {
        let into = |node| self.compelled.parents(node);
        let beside = || {
            into(to)
                .filter(|&other| self.is_adjacent(other, from) && !self.is_directed(other, from))
        };
        let is_apart = |a, b| a != b && !self.is_adjacent(a, b);
        into(from).any(|above| is_apart(above, to))
            || into(to).any(|between| self.is_directed(from, between))
            || beside().any(|a| beside().any(|b| is_apart(a, b)))
            || into(to)
                .flat_map(into)
                .any(|above| self.is_adjacent(above, from) && is_apart(above, to))
    }

    /// Whether every member of the class has `from -> to`.
    pub fn is_directed(&self, from: usize, to: usize) -> bool {
        self.compelled.has_edge(from, to)
    }

    /// Whether an edge joins the two nodes, in either direction.
    pub fn is_adjacent(&self, a: usize, b: usize) -> bool {
        self.dag.has_edge(a, b) || self.dag.has_edge(b, a)
    }

    /// The number of pairs of nodes that the two classes join differently.
    pub fn distance(&self, other: &Self) -> usize {
        let mark = |class: &Self, a, b| {
            (class.is_adjacent(a, b), class.is_directed(a, b), class.is_directed(b, a))
        };
        let changed = self.dag.edges().filter(|&(a, b)| mark(self, a, b) != mark(other, a, b));
        let added = other.dag.edges().filter(|&(a, b)| !self.is_adjacent(a, b));
        changed.count() + added.count()
    }
}
