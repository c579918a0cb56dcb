//! A graph in layers with its score, edited in place and put back if the edit is rejected.

mod ancestry;
mod edit;
pub(crate) mod slots;
#[cfg(test)]
mod tests;

use hoppe_model::{BlockCounts, BlockScore, Dag, PriorDensity};

use crate::{Scores, Target, View};
use ancestry::Search;
use edit::Journal;

/// Room reserved in each list of neighbours, so that it seldom grows.
const USUAL_DEGREE: usize = 12;

/// What an edit of the graph does to the layers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layers {
    /// Each node keeps its distance above its highest parent. A minimal layering stays minimal.
    Follow,
    /// No node moves. Only for free classes.
    Stay,
}

#[derive(Debug)]
pub(crate) struct State {
    dag: Dag,
    /// Ascending.
    parents: Vec<Vec<usize>>,
    /// In an order that depends on the chain's past, so nothing may be drawn from it.
    children: Vec<Vec<usize>>,
    families: Vec<f64>,
    layer: Vec<usize>,
    /// How far each node is above the lowest layer that its parents allow.
    slack: Vec<usize>,
    total_slack: usize,
    /// How many of each node's parents are in the layer just below its own.
    just_below: Vec<usize>,
    counts: BlockCounts,
    block_score: BlockScore,
    journal: Journal,
    search: Search,
}

impl State {
    /// The graph of the required edges, which is most often empty.
    pub fn start(target: &Target, cache: &mut Scores) -> Self {
        let nodes = target.nodes();
        let lists = || (0..nodes).map(|_| Vec::with_capacity(USUAL_DEGREE)).collect();
        let mut state = Self {
            dag: Dag::empty(nodes),
            parents: lists(),
            children: lists(),
            families: vec![0.0; nodes],
            layer: vec![0; nodes],
            slack: vec![0; nodes],
            total_slack: 0,
            just_below: vec![0; nodes],
            counts: target.prior.block_counts(),
            block_score: BlockScore::default(),
            journal: Journal::new(nodes),
            search: Search::new(nodes),
        };
        state.assign_minimal(target.constraints.required(), target, cache);
        state
    }

    #[inline]
    pub fn dag(&self) -> &Dag {
        &self.dag
    }

    #[inline]
    pub fn parents(&self, node: usize) -> &[usize] {
        &self.parents[node]
    }

    #[inline]
    pub fn children(&self, node: usize) -> &[usize] {
        &self.children[node]
    }

    /// The log likelihood of a node given its parents.
    #[inline]
    pub fn family(&self, node: usize) -> f64 {
        self.families[node]
    }

    #[inline]
    pub fn layer(&self) -> &[usize] {
        &self.layer
    }

    #[inline]
    pub fn layers(&self) -> usize {
        self.counts.floor() + self.counts.layers()
    }

    /// Whether a node is conditioned on and not modelled. Such nodes have layer 0 to themselves, and never move.
    #[inline]
    pub(crate) fn is_conditioned(&self, node: usize) -> bool {
        self.layer[node] < self.counts.floor()
    }

    /// The layered part of the prior; 1 where there is none.
    #[inline]
    pub fn block_score(&self) -> BlockScore {
        self.block_score
    }

    #[inline]
    pub fn slack(&self, node: usize) -> usize {
        self.slack[node]
    }

    #[inline]
    pub fn total_slack(&self) -> usize {
        self.total_slack
    }

    pub fn log_likelihood(&self) -> f64 {
        self.families.iter().sum()
    }

    /// The edge that joins a pair, as `(from, to)`.
    #[inline]
    pub fn edge_between(&self, (a, b): (usize, usize)) -> Option<(usize, usize)> {
        let (from, to) = if self.layer[a] < self.layer[b] { (a, b) } else { (b, a) };
        self.dag.has_edge(from, to).then_some((from, to))
    }

    pub fn view(&self, prior: &PriorDensity) -> View<'_> {
        View {
            dag: &self.dag,
            layer: &self.layer,
            layers: self.layers(),
            log_prior: prior.log_unlayered(&self.dag) + self.block_score.log_density(),
            log_likelihood: self.log_likelihood(),
        }
    }

    /// Takes on another state's graph and layers.
    pub fn copy_from(&mut self, other: &Self, prior: &PriorDensity) {
        (0..self.layer.len())
            .for_each(|node| self.set_parents(node, other.parents(node), other.family(node)));
        self.commit();
        self.set_classes(&other.layer, prior);
    }

    /// Becomes a graph in layers that fit it.
    pub fn assign(&mut self, dag: &Dag, layer: &[usize], target: &Target, cache: &mut Scores) {
        for node in 0..dag.nodes() {
            self.set_parents(
                node,
                &dag.parents(node).collect::<Vec<_>>(),
                cache.family(node, dag.parents(node)),
            );
        }
        self.commit();
        self.set_classes(layer, &target.prior);
    }

    /// Becomes a graph in its minimal layers.
    pub fn assign_minimal(&mut self, dag: &Dag, target: &Target, cache: &mut Scores) {
        self.assign(dag, target.prior.minimal_layering(dag).as_slice(), target, cache);
    }

    /// Keeps the graph, under other scores.
    pub fn rescore(&mut self, cache: &mut Scores) {
        for (node, parents) in self.parents.iter().enumerate() {
            self.families[node] = cache.family(node, parents.iter().copied());
        }
    }

    /// Gives every node a new class, for good. Every edge must still go upward.
    pub fn set_classes(&mut self, layer: &[usize], prior: &PriorDensity) {
        self.layer.copy_from_slice(layer);
        self.counts.recount(&self.dag, layer);
        for (node, &class) in layer.iter().enumerate() {
            self.slack[node] = class - self.lowest_layer(node);
            self.just_below[node] = self.count_just_below(node, class);
        }
        self.total_slack = self.slack.iter().sum();
        self.block_score = prior.score_layers(&self.counts);
    }

    #[inline]
    fn lowest_layer(&self, node: usize) -> usize {
        let floor = self.counts.floor().min(self.layer[node]);
        self.parents[node].iter().fold(floor, |lowest, &parent| lowest.max(self.layer[parent] + 1))
    }

    #[inline]
    fn count_just_below(&self, node: usize, layer: usize) -> usize {
        if layer <= self.counts.floor() {
            return 0;
        }
        self.parents[node].iter().filter(|&&parent| self.layer[parent] + 1 == layer).count()
    }
}

/// Adds a parent to an ascending list, or removes it if it is there.
#[inline]
pub(crate) fn toggle(parents: &mut Vec<usize>, parent: usize) {
    match parents.iter().position(|&other| other >= parent) {
        Some(at) if parents[at] == parent => drop(parents.remove(at)),
        Some(at) => parents.insert(at, parent),
        None => parents.push(parent),
    }
}
