//! A graph in layers with its score, edited in place and put back if the edit is rejected.

mod ancestry;
mod edit;
#[cfg(test)]
mod tests;

use hoppe_model::{BlockCounts, BlockScore, Dag, FamilyCache, PriorDensity};

use crate::Target;
use crate::kernel::View;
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
    /// How many of each node's parents are in the layer just below its own.
    just_below: Vec<usize>,
    counts: BlockCounts,
    block_score: BlockScore,
    journal: Journal,
    search: Search,
}

impl State {
    pub fn empty(target: &Target, cache: &mut FamilyCache) -> Self {
        let nodes = target.nodes();
        let lists = || (0..nodes).map(|_| Vec::with_capacity(USUAL_DEGREE)).collect();
        let mut state = Self {
            dag: Dag::empty(nodes),
            parents: lists(),
            children: lists(),
            families: (0..nodes).map(|node| cache.family(node, std::iter::empty())).collect(),
            layer: vec![0; nodes],
            slack: vec![0; nodes],
            just_below: vec![0; nodes],
            counts: BlockCounts::new(nodes),
            block_score: BlockScore::default(),
            journal: Journal::new(nodes),
            search: Search::new(nodes),
        };
        state.block_score = state.score_blocks(&target.prior);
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
        self.counts.layers()
    }

    /// The layered part of the prior; 1 where there is none.
    #[inline]
    pub fn block_score(&self) -> BlockScore {
        self.block_score
    }

    pub fn view(&self, prior: &PriorDensity) -> View<'_> {
        View {
            dag: &self.dag,
            layer: &self.layer,
            layers: self.layers(),
            log_prior: prior.log_unlayered(&self.dag) + self.block_score.log_density(),
            log_likelihood: self.families.iter().sum(),
        }
    }

    /// Gives every node a new class, for good. Every edge must still go upward.
    pub fn set_classes(&mut self, layer: &[usize], prior: &PriorDensity) {
        self.layer.copy_from_slice(layer);
        self.counts.recount(&self.dag, layer);
        for (node, &own) in layer.iter().enumerate() {
            self.slack[node] = own - self.lowest_layer(node);
            self.just_below[node] = self.count_just_below(node, own);
        }
        self.block_score = self.score_blocks(prior);
    }

    #[inline]
    fn score_blocks(&self, prior: &PriorDensity) -> BlockScore {
        prior.blocks().map_or_else(BlockScore::default, |blocks| blocks.score(&self.counts))
    }

    #[inline]
    fn lowest_layer(&self, node: usize) -> usize {
        self.parents[node].iter().fold(0, |lowest, &parent| lowest.max(self.layer[parent] + 1))
    }

    #[inline]
    fn count_just_below(&self, node: usize, layer: usize) -> usize {
        self.parents[node].iter().filter(|&&parent| self.layer[parent] + 1 == layer).count()
    }
}
