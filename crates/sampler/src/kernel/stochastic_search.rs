//! The paper's stochastic search. It has no Hastings term, so it optimises and does not sample.

use std::sync::Arc;

use hoppe_model::{BlockCounts, Dag, Layering, Random};

use super::saving::{put_graph, take_graph};
use super::{Kernel, Moment};
use crate::codec::Decoded;
use crate::state::slots;
use crate::{Outcome, Scores, Target, View};

/// How [`StochasticSearch`](crate::Sampler::StochasticSearch) makes the layering minimal again after a node moves.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
pub enum Repair {
    /// Keep the edges, and let nodes fall to their minimal layer.
    #[default]
    Relayer,
    /// Keep the layers, and give each such node a random parent in the layer below.
    AddEdges,
}

pub(super) struct StochasticSearch {
    target: Arc<Target>,
    cache: Scores,
    proposal_alpha: f64,
    repair: Repair,
    /// The nodes that can move: all but those that are conditioned on.
    modelled: Vec<usize>,
    dag: Dag,
    layering: Layering,
    families: Vec<f64>,
    log_prior: f64,
    log_likelihood: f64,
    proposal: Proposal,
}

/// Scratch space. A proposal edits the graph in place, and is undone if rejected.
struct Proposal {
    layer: Vec<usize>,
    layering: Layering,
    families: Vec<f64>,
    counts: BlockCounts,
    toggled: Vec<(usize, usize)>,
}

impl StochasticSearch {
    pub fn new(target: Arc<Target>, cache: Scores, proposal_alpha: f64, repair: Repair) -> Self {
        let nodes = target.nodes();
        let dag = target.constraints.required().clone();
        let mut search = Self {
            proposal: Proposal {
                layer: vec![0; nodes],
                layering: Layering::minimal(&dag),
                families: vec![0.0; nodes],
                counts: target.prior.block_counts(),
                toggled: Vec::with_capacity(3 * nodes + 2),
            },
            modelled: (0..nodes)
                .filter(|node| !target.constraints.conditioned().contains(node))
                .collect(),
            log_prior: 0.0,
            log_likelihood: 0.0,
            layering: Layering::minimal(&dag),
            target,
            cache,
            proposal_alpha,
            repair,
            dag,
            families: Vec::new(),
        };
        search.rescore();
        search
    }

    fn rescore(&mut self) {
        self.target.prior.set_minimal(&mut self.layering, &self.dag);
        self.families = (0..self.dag.nodes())
            .map(|node| self.cache.family(node, self.dag.parents(node)))
            .collect();
        (self.log_prior, self.log_likelihood) =
            (self.target.prior.log_density(&self.dag), self.families.iter().sum());
    }

    #[inline]
    fn set_edge(&mut self, from: usize, to: usize, present: bool) {
        if self.dag.has_edge(from, to) != present {
            self.dag.set_edge_unchecked(from, to, present);
            self.proposal.toggled.push((from, to));
        }
    }

    /// Steps 1 to 3: a random node is put back by Hoppe's urn. Returns that node.
    fn move_node(&mut self, random: &mut Random) -> usize {
        let (layer, floor) = (&mut self.proposal.layer, self.proposal.counts.floor());
        let others = self.modelled.len() - 1;
        layer.copy_from_slice(self.layering.as_slice());
        let place = random.below(others + 1);
        let node = self.modelled[place];
        let layers = slots::take_out(layer, self.layering.layers(), node);
        // The layer of a uniformly drawn other node is drawn in proportion to its size.
        let ball = (random.unit() * (others as f64 + self.proposal_alpha)) as usize;
        let slot = if ball < others {
            slots::joining(layer[self.modelled[ball + usize::from(ball >= place)]])
        } else {
            slots::opening(floor + random.below(layers + 1 - floor))
        };
        slots::put_in(layer, node, slot);
        node
    }

    /// Step 4. Only edges at the node that moved can have stopped going upward.
    fn mend_edges(&mut self, node: usize, random: &mut Random) {
        let (own, floor) = (self.proposal.layer[node], self.proposal.counts.floor());
        for other in 0..self.dag.nodes() {
            let layer = self.proposal.layer[other];
            let lost_parent = (layer >= own) & self.dag.has_edge(other, node);
            let is_child = self.dag.has_edge(node, other);
            let should_be_child =
                (is_child & (layer > own)) | ((own == floor) & (layer == floor + 1));
            if lost_parent | (is_child != should_be_child) {
                self.set_edge(other, node, self.dag.has_edge(other, node) && !lost_parent);
                self.set_edge(node, other, should_be_child);
            }
        }
        self.give_parent_below(node, random);
        if self.repair == Repair::AddEdges {
            (0..self.dag.nodes()).for_each(|other| self.give_parent_below(other, random));
        }
    }

    fn give_parent_below(&mut self, node: usize, random: &mut Random) {
        let layer = &self.proposal.layer;
        let is_just_below = |&other: &usize| layer[other] + 1 == layer[node];
        if layer[node] <= self.proposal.counts.floor()
            || self.dag.parents(node).any(|parent| is_just_below(&parent))
        {
            return;
        }
        let mut candidates = (0..layer.len()).filter(is_just_below);
        if let Some(parent) = candidates.nth(random.below(candidates.clone().count())) {
            self.set_edge(parent, node, true);
        }
    }

    /// Steps 5 and 6.
    fn toggle_edge(&mut self, random: &mut Random) {
        self.target.prior.set_minimal(&mut self.proposal.layering, &self.dag);
        let (from, to) = (random.below(self.dag.nodes()), random.below(self.dag.nodes()));
        let layer = self.proposal.layering.as_slice();
        if layer[from] < layer[to] {
            let present = self.dag.has_edge(from, to);
            let may_fall = present && layer[from] + 1 == layer[to];
            self.set_edge(from, to, !present);
            if may_fall {
                self.target.prior.set_minimal(&mut self.proposal.layering, &self.dag);
            }
        }
    }

    fn judge(&mut self, random: &mut Random) -> bool {
        let Proposal { layering, families, counts, toggled, .. } = &mut self.proposal;
        if !toggled.iter().all(|&(_, child)| {
            self.target.constraints.allows_family(child, self.dag.parents(child))
        }) {
            return false;
        }
        families.copy_from_slice(&self.families);
        for &(_, child) in toggled.iter() {
            families[child] = self.cache.family(child, self.dag.parents(child));
        }
        let log_likelihood = families.iter().sum::<f64>();
        let log_prior = self.target.prior.log_joint_unchecked(&self.dag, layering, counts);
        if !random.accepts((log_prior - self.log_prior) + (log_likelihood - self.log_likelihood)) {
            return false;
        }
        std::mem::swap(&mut self.families, families);
        std::mem::swap(&mut self.layering, layering);
        (self.log_prior, self.log_likelihood) = (log_prior, log_likelihood);
        true
    }
}

impl Kernel for StochasticSearch {
    fn step(&mut self, _: Moment, random: &mut Random) -> Outcome {
        let node = self.move_node(random);
        self.mend_edges(node, random);
        self.toggle_edge(random);
        let changes = !self.proposal.toggled.is_empty();
        let accepted = !changes || self.judge(random);
        for (from, to) in self.proposal.toggled.drain(..).filter(|_| !accepted) {
            self.dag.set_edge_unchecked(from, to, !self.dag.has_edge(from, to));
        }
        Outcome { moved: changes && accepted, proposed: 1, accepted: accepted.into() }
    }

    fn start_from(&mut self, dag: &Dag, _: &Layering) {
        self.dag.clone_from(dag);
        self.rescore();
    }

    fn save(&self, out: &mut Vec<u8>) {
        put_graph(&self.dag, self.layering.as_slice(), out);
    }

    fn load(&mut self, bytes: &mut &[u8]) -> Decoded<()> {
        self.dag = take_graph(bytes, &self.target)?.0;
        self.rescore();
        Ok(())
    }

    #[inline]
    fn view(&self) -> View<'_> {
        View::new(&self.dag, &self.layering, self.log_prior, self.log_likelihood)
    }
}
