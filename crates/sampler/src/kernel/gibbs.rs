//! The paper's Gibbs sampler: each edge, and each node's class if free, from its full conditional.

use std::sync::Arc;

use hoppe_model::{BlockCounts, Dag, Layering, Random};

use super::imputations::{Imputations, lend};
use super::saving::{put_state, take_graph};
use super::{Kernel, Moment};
use crate::codec::Decoded;
use crate::{Outcome, Scores, Target, View};

use crate::state::{Layers, State, slots, toggle};

/// A reversal that loses less than this should turn up in about one draw in eight.
const AS_GOOD: f64 = 2.0;

pub(super) struct Gibbs {
    target: Arc<Target>,
    cache: Scores,
    state: State,
    imputations: Option<Imputations>,
    order: Vec<usize>,
    parents: Vec<usize>,
    without_node: Vec<usize>,
    placed: Vec<usize>,
    counts: BlockCounts,
    weights: Vec<f64>,
}

impl Gibbs {
    pub fn new(target: Arc<Target>, mut cache: Scores) -> Self {
        let nodes = target.nodes();
        Self {
            state: State::start(&target, &mut cache),
            imputations: Imputations::new(&target),
            counts: target.prior.block_counts(),
            target,
            cache,
            order: vec![0; nodes],
            parents: Vec::with_capacity(nodes),
            without_node: vec![0; nodes],
            placed: vec![0; nodes],
            weights: Vec::with_capacity(2 * nodes),
        }
    }

    fn draw_edge(&mut self, from: usize, to: usize, layers: Layers, random: &mut Random) {
        let (state, prior) = (&mut self.state, &self.target.prior);
        self.parents.clear();
        self.parents.extend(state.parents(to));
        toggle(&mut self.parents, from);
        if !self.target.allows(to, &self.parents) || !state.can_take(to, &self.parents, layers) {
            return;
        }
        let family = self.cache.family(to, self.parents.iter().copied());
        let gain = family - state.family(to) + prior.log_family(to, &self.parents)
            - prior.log_family(to, state.parents(to));
        let unit = random.unit();
        let flips = |gain: f64| unit * (1.0 + libm::exp(-gain)) < 1.0;
        if !prior.is_layered() && !flips(gain) {
            return;
        }
        let before = state.block_score().log_density();
        state.set_parents(to, &self.parents, family);
        let after = state.settle(layers, prior).log_density();
        state.conclude(flips(gain + after - before));
    }

    fn draw_class(&mut self, node: usize, random: &mut Random) {
        let Some(blocks) = self.target.prior.blocks() else { return };
        let fitting = slots::fitting(&self.state, node, &mut self.without_node);
        self.weights.clear();
        for slot in fitting.clone() {
            self.placed.copy_from_slice(&self.without_node);
            slots::put_in(&mut self.placed, node, slot);
            self.counts.recount(self.state.dag(), &self.placed);
            self.weights.push(blocks.score(&self.counts).log_density());
        }
        let top = self.weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        self.weights.iter_mut().for_each(|weight| *weight = libm::exp(*weight - top));
        slots::put_in(&mut self.without_node, node, fitting.start + random.weighted(&self.weights));
        self.state.set_classes(&self.without_node, &self.target.prior);
    }
}

impl Kernel for Gibbs {
    fn step(&mut self, _: Moment, random: &mut Random) -> Outcome {
        let nodes = self.target.nodes();
        if let Some(imputations) = &mut self.imputations {
            imputations.take_up(&self.target, std::slice::from_mut(&mut self.state), 1, random);
        }
        lend(&mut self.imputations, 0, &mut self.cache);
        // Free classes can be held still either as they are or as heights above the parents. Both
        // give full conditionals, and the second lets an edge turn round far sooner.
        let has_free_classes = self.target.prior.has_free_classes();
        let layers =
            if has_free_classes && random.below(4) == 0 { Layers::Stay } else { Layers::Follow };
        // In a fixed order, every chain would start its strong edges the same way round, and agree.
        self.order.iter_mut().enumerate().for_each(|(at, node)| *node = at);
        random.shuffle(&mut self.order);
        for at in 0..nodes {
            let from = self.order[at];
            if has_free_classes {
                self.draw_class(from, random);
            }
            (0..nodes)
                .filter(|&to| to != from)
                .for_each(|to| self.draw_edge(from, to, layers, random));
        }
        lend(&mut self.imputations, 0, &mut self.cache);
        Outcome { moved: true, proposed: 0, accepted: 0 }
    }

    fn start_from(&mut self, dag: &Dag, layering: &Layering) {
        self.state.assign(dag, layering.as_slice(), &self.target, &mut self.cache);
    }

    fn save(&self, out: &mut Vec<u8>) {
        put_state(&self.state, out);
        self.imputations.iter().for_each(|imputations| imputations.save(out));
    }

    fn load(&mut self, bytes: &mut &[u8]) -> Decoded<()> {
        let (dag, layer) = take_graph(bytes, &self.target)?;
        self.state.assign(&dag, &layer, &self.target, &mut self.cache);
        self.imputations.iter_mut().try_for_each(|imputations| {
            imputations.load(bytes, &self.target, std::slice::from_mut(&mut self.state))
        })
    }

    fn view(&self) -> View<'_> {
        self.state.view(&self.target.prior)
    }

    /// Looks for an edge that would score about as well turned round, and yet never was.
    fn is_confined(&mut self, share: &dyn Fn(usize, usize) -> f64) -> bool {
        let (state, target) = (&mut self.state, &self.target);
        let cache = self
            .imputations
            .as_mut()
            .and_then(|imputations| imputations.scores.first_mut())
            .unwrap_or(&mut self.cache);
        let edges: Vec<_> = state
            .dag()
            .edges()
            .filter(|&(from, to)| share(to, from) == 0.0 && share(from, to) > 0.5)
            .collect();
        let log_score =
            |state: &State| state.view(&target.prior).log_prior + state.log_likelihood();
        let floor = log_score(state) - AS_GOOD;
        edges.into_iter().any(|(from, to)| {
            let turned = [(to, from), (from, to)].into_iter().all(|(child, parent)| {
                self.parents.clear();
                self.parents.extend(state.parents(child));
                toggle(&mut self.parents, parent);
                state.try_parents(child, &self.parents, target, cache)
            });
            state.settle(Layers::Follow, &target.prior);
            let is_as_good = turned && log_score(state) > floor;
            state.roll_back();
            is_as_good
        })
    }
}
