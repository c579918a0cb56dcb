//! The best distinct graphs of a chain.

use std::cmp::Ordering;

use hoppe_model::{Cycle, Dag};

use crate::View;
use crate::codec::fields;

/// A graph with its score.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ScoredGraph {
    /// The log prior; where the classes are free, jointly with the best classes seen for this graph.
    pub log_prior: f64,
    /// The log likelihood.
    pub log_likelihood: f64,
    edges: Vec<(u32, u32)>,
    layer: Vec<u32>,
}
fields!(ScoredGraph: log_prior, log_likelihood, edges, layer);

impl ScoredGraph {
    /// The log prior plus the log likelihood.
    #[inline]
    pub fn log_score(&self) -> f64 {
        self.log_prior + self.log_likelihood
    }

    /// The `(from, to)` pairs, ordered by `to` and then by `from`.
    pub fn edges(&self) -> impl ExactSizeIterator<Item = (usize, usize)> + Clone {
        self.edges.iter().map(|&(from, to)| (from as usize, to as usize))
    }

    /// Each node's layer, from 0: its class where those are free, else its minimal layer.
    pub fn layer(&self) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.layer.iter().map(|&layer| layer as usize)
    }

    /// The number of layers.
    pub fn layers(&self) -> usize {
        self.layer().max().map_or(0, |top| top + 1)
    }

    /// The graph itself.
    pub fn dag(&self) -> Result<Dag, Cycle> {
        Dag::from_edges(self.layer.len(), self.edges())
    }

    pub(crate) fn of(view: &View) -> Self {
        let (edges, layer) = (Vec::with_capacity(view.dag.edge_count()), Vec::new());
        let mut graph = Self { log_prior: 0.0, log_likelihood: 0.0, edges, layer };
        graph.set(view);
        graph
    }

    #[inline]
    fn set(&mut self, view: &View) {
        (self.log_prior, self.log_likelihood) = (view.log_prior, view.log_likelihood);
        self.edges.clear();
        view.dag.edges().for_each(|(from, to)| self.edges.push((from as u32, to as u32)));
        self.layer.clear();
        self.layer.extend(view.layer.iter().map(|&layer| layer as u32));
    }

    /// Best first. Ties go by the edges, so that the order of discovery does not matter.
    pub(crate) fn rank(&self, other: &Self) -> Ordering {
        let by_score = other.log_score().total_cmp(&self.log_score());
        by_score.then_with(|| (&self.edges, &self.layer).cmp(&(&other.edges, &other.layer)))
    }

    pub(crate) fn edge_list(&self) -> &[(u32, u32)] {
        &self.edges
    }
}

#[derive(Debug)]
pub(crate) struct TopGraphs {
    /// One more than are kept: the spare holds a candidate while it is compared.
    slots: Vec<ScoredGraph>,
    /// The slots in use with a hash of their edges, best first.
    ranked: Vec<(u64, usize)>,
    free: Vec<usize>,
}

impl TopGraphs {
    pub fn new(top: usize, nodes: usize) -> Self {
        let slot = |_| ScoredGraph {
            log_prior: 0.0,
            log_likelihood: 0.0,
            edges: Vec::with_capacity(4 * nodes),
            layer: Vec::with_capacity(nodes),
        };
        Self {
            slots: (0..=top).map(slot).collect(),
            ranked: Vec::with_capacity(top + 1),
            free: (0..=top).rev().collect(),
        }
    }

    /// From 0.
    pub fn get(&self, rank: usize) -> Option<&ScoredGraph> {
        self.ranked.get(rank).map(|&(_, slot)| &self.slots[slot])
    }

    pub fn graphs(&self) -> Vec<ScoredGraph> {
        self.ranked.iter().map(|&(_, slot)| self.slots[slot].clone()).collect()
    }

    #[inline]
    pub fn offer(&mut self, view: &View) {
        let worst = self
            .ranked
            .get(self.slots.len() - 2)
            .map_or(f64::MIN, |&(_, slot)| self.slots[slot].log_score());
        if view.log_prior + view.log_likelihood >= worst {
            self.insert(|graph| graph.set(view));
        }
    }

    pub fn restore(&mut self, graphs: Vec<ScoredGraph>) {
        graphs.into_iter().for_each(|saved| self.insert(|graph| *graph = saved));
    }

    fn insert(&mut self, fill: impl FnOnce(&mut ScoredGraph)) {
        let Some(spare) = self.free.pop() else { return };
        fill(&mut self.slots[spare]);
        let (slots, graph) = (&self.slots, &self.slots[spare]);
        let mix = |hash: u64, &(from, to): &(u32, u32)| {
            (hash ^ (u64::from(from) << 32 | u64::from(to)))
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
                .rotate_left(23)
        };
        let hash = graph.edges.iter().fold(1, mix);
        let twin = self
            .ranked
            .iter()
            .position(|&(other, slot)| other == hash && slots[slot].edges == graph.edges);
        match twin {
            Some(at) if slots[self.ranked[at].1].rank(graph).is_le() => {
                return self.free.push(spare);
            }
            Some(at) => self.free.push(self.ranked.remove(at).1),
            None => (),
        }
        let at = self.ranked.partition_point(|&(_, slot)| slots[slot].rank(graph).is_lt());
        self.ranked.insert(at, (hash, spare));
        if self.free.is_empty() {
            self.free.extend(self.ranked.pop().map(|(_, slot)| slot));
        }
    }
}
