//! The jumps themselves.
//!
//! To go from one mode to another, each node keeps its placement as often as the two modes allow
//! (a maximal coupling). That step is reversible between the modes, so the Hastings ratio is that
//! of an independent draw, while all that the modes have in common stays as it was.

use hoppe_model::Random;

use super::{ModeMixture, UNLISTED};
use crate::moves::Walk;
use crate::moves::walk::screen;
use crate::state::{Layers, State};
use crate::{Mechanism, Scores, Target};

/// How far the modes' mean priors may misjudge a jump before it is rejected on their word. A wider
/// margin builds more hopeless graphs, and a narrower one turns down good ones.
const MARGIN: f64 = 8.0;
/// A mode this far below the largest in log density adds nothing to an `f32` sum.
const FAINT: f32 = -16.0;

#[derive(Debug)]
pub(super) struct Scratch {
    /// Each node's place among the placements, as last located and as proposed.
    pub here: Vec<usize>,
    there: Vec<usize>,
    changed: Vec<usize>,
    /// Each mode's part in the mixture's density, here and there.
    parts: [Vec<f32>; 2],
    parents: Vec<usize>,
}

impl Scratch {
    pub fn new(nodes: usize, modes: usize) -> Self {
        Self {
            here: vec![UNLISTED; nodes],
            there: vec![UNLISTED; nodes],
            changed: Vec::with_capacity(nodes),
            parts: [vec![0.0; modes], vec![0.0; modes]],
            parents: Vec::with_capacity(nodes),
        }
    }
}

impl ModeMixture {
    /// Tries jumps of the whole graph, each from a mode that explains it to any other. Locating the state in the
    /// mixture is the dear part, so the attempts share it. It also adds the state to each mode's usage.
    pub fn jump(&mut self, attempts: usize, walk: &mut Walk) -> bool {
        if self.modes.is_empty() {
            return false;
        }
        let nodes = self.scratch.there.len();
        (0..nodes).for_each(|node| self.scratch.there[node] = self.locate(walk.state, node));
        let mut log_weight = self.log_importance_weight(walk);
        self.scratch.parts.swap(0, 1);
        for (usage, &part) in self.usage.iter_mut().zip(&self.scratch.parts[0]) {
            *usage += f64::from(part);
        }
        let mut has_moved = false;
        for _ in 0..attempts {
            let accepted = self.attempt(log_weight, walk);
            walk.mover.count_move(Mechanism::Jumps, accepted.is_some());
            (log_weight, has_moved) = accepted.map_or((log_weight, has_moved), |new| (new, true));
        }
        has_moved
    }

    /// One jump from a state with this log importance weight. Returns that of the new state, if it is accepted.
    fn attempt(&mut self, log_weight: f64, walk: &mut Walk) -> Option<f64> {
        let random = &mut *walk.random;
        let from = random.pick(self.scratch.parts[0].iter().map(|&part| part.into()))?;
        let to = self.by_weight.draw(random).filter(|&to| to != from)?;
        self.scratch.changed.clear();
        let gain: f64 =
            (0..self.scratch.there.len()).map(|node| self.couple(node, [from, to], random)).sum();
        let guess =
            |mode: usize| self.modes[mode].mean_log_prior - f64::from(self.log_weights[mode]);
        let spent = screen(gain + guess(to) - guess(from), MARGIN, random)?;
        if !self.apply(&walk.mover.target, &mut walk.mover.cache, walk.state) {
            return None;
        }
        let new_log_weight = self.log_importance_weight(walk);
        walk.state.conclude(walk.random.accepts(new_log_weight - log_weight - spent)).then(|| {
            self.scratch.here.copy_from_slice(&self.scratch.there);
            self.scratch.parts.swap(0, 1);
            new_log_weight
        })
    }

    /// The log of the target's density over the mixture's, for a state that has the proposed placements.
    fn log_importance_weight(&mut self, walk: &Walk) -> f64 {
        walk.tempering.log_density(walk.state, &walk.mover.target) - self.log_mixture()
    }

    /// Proposes a node's placement. Returns its remembered gain in log likelihood, plus its log Hastings ratio.
    #[inline]
    fn couple(&mut self, node: usize, [from, to]: [usize; 2], random: &mut Random) -> f64 {
        let here = self.scratch.here[node];
        let mut there = here;
        let [old, new] = [from, to].map(|mode| &self.chances[mode * self.placements.len()..]);
        if here != UNLISTED && random.unit() as f32 * old[here] > new[here] {
            let places = self.starts[node]..self.starts[node + 1];
            let surplus = new[places.clone()]
                .iter()
                .zip(&old[places.clone()])
                .map(|(new, old)| f64::from(new - old).max(0.0));
            there = random.pick(surplus).map_or(here, |at| places.start + at);
            self.scratch.changed.push(node);
        }
        self.scratch.there[node] = there;
        if here == UNLISTED {
            return 0.0;
        }
        let log = |place: usize, mode: usize| f64::from(self.logs[place * self.modes.len() + mode]);
        self.families[there] - self.families[here] + log(here, from) - log(there, to)
    }

    /// Makes the proposed changes, unless they close a cycle.
    fn apply(&mut self, target: &Target, cache: &mut Scores, state: &mut State) -> bool {
        let Scratch { there, changed, parents, .. } = &mut self.scratch;
        changed.iter().for_each(|&node| state.set_parents(node, &[], 0.0));
        for &node in changed.iter() {
            let placement = self.placements[there[node]];
            parents.clear();
            parents.extend(placement.parents.iter());
            if !state.can_take(node, parents, Layers::Follow) {
                return state.conclude(false);
            }
            state.set_parents(node, parents, cache.family(node, placement.parents.iter()));
            state.set_slack(node, placement.slack as usize);
        }
        state.settle(Layers::Follow, &target.prior);
        true
    }

    /// The mixture's log density at the proposed placements. Leaves the modes' parts in it.
    fn log_mixture(&mut self) -> f64 {
        let parts = &mut self.scratch.parts[1];
        parts.copy_from_slice(&self.log_weights);
        for &place in self.scratch.there.iter().filter(|&&place| place != UNLISTED) {
            let logs = &self.logs[place * parts.len()..];
            parts.iter_mut().zip(logs).for_each(|(part, log)| *part += log);
        }
        let top = parts.iter().copied().fold(f32::MIN, f32::max);
        parts.iter_mut().for_each(|part| {
            *part = if *part - top > FAINT { libm::expf(*part - top) } else { 0.0 }
        });
        let total: f32 = parts.iter().sum();
        parts.iter_mut().for_each(|part| *part /= total);
        f64::from(top) + libm::log(total.into())
    }
}
