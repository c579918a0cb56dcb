//! Mixtures of moves, about one for each node.

use hoppe_model::Random;

use super::{Guide, Heat, Mover};
use crate::state::State;

/// So that small graphs do not spend their time on bookkeeping.
const FEWEST_STEPS: usize = 24;

impl Mover {
    /// Mostly the proposals that the guide favours, and a few of every other kind.
    pub fn guided_sweep(
        &mut self,
        guide: &Guide,
        state: &mut State,
        heat: &Heat,
        random: &mut Random,
    ) {
        if guide.is_empty() {
            return self.blind_sweep(state, heat, random);
        }
        self.repeat(0.35, random, |mover, random| mover.revisit(guide, state, heat, random));
        self.repeat(0.15, random, |mover, random| {
            guide.doubtful_edge(random).is_some_and(|pair| mover.toggle(pair, state, heat, random))
        });
        self.repeat(0.2, random, |mover, random| {
            guide
                .doubtful_direction(random)
                .is_some_and(|pair| mover.reverse(pair, state, heat, random))
        });
        self.repeat(0.04, random, |mover, random| {
            guide
                .joined_pair(random)
                .is_some_and(|pair| mover.reverse_and_redraw(pair, state, heat, random))
        });
        if self.target.prior.blocks().is_some() {
            let weight = |node| guide.log_hub_weight(node);
            self.repeat(0.12, random, |mover, random| {
                guide
                    .edge_from_hub(random)
                    .is_some_and(|pair| mover.toggle(pair, state, heat, random))
            });
            self.repeat(0.12, random, |mover, random| {
                guide
                    .edge_from_hub(random)
                    .is_some_and(|pair| mover.swap_parent(pair, weight, state, heat, random))
            });
        }
        self.unguided(0.06, state, heat, random);
        self.move_classes(state, heat, random);
    }

    /// Needs no guide, so it works as well far from where the chain has been.
    pub fn blind_sweep(&mut self, state: &mut State, heat: &Heat, random: &mut Random) {
        self.unguided(1.0, state, heat, random);
        self.move_classes(state, heat, random);
    }

    fn unguided(&mut self, share: f64, state: &mut State, heat: &Heat, random: &mut Random) {
        let nodes = self.target.nodes();
        if nodes < 2 {
            return;
        }
        self.repeat(0.3 * share, random, |mover, random| {
            mover.add_or_remove(mover.any_pair(random), state, heat, random)
        });
        self.repeat(0.1 * share, random, |mover, random| {
            mover.swap_parent(mover.any_pair(random), |_| 0.0, state, heat, random)
        });
        self.repeat(0.2 * share, random, |mover, random| {
            mover.redraw(random.below(nodes), state, heat, random)
        });
        self.repeat(0.2 * share, random, |mover, random| {
            mover.reverse_any(false, state, heat, random)
        });
        self.repeat(0.2 * share, random, |mover, random| {
            mover.reverse_any(true, state, heat, random)
        });
    }

    fn move_classes(&mut self, state: &mut State, heat: &Heat, random: &mut Random) {
        let nodes = self.target.nodes();
        if self.target.prior.has_free_classes() {
            self.repeat(0.3, random, |mover, random| {
                mover.shift(random.below(nodes), state, heat, random)
            });
            // This one costs a pass over the graph.
            self.repeat(2.0 / self.steps(), random, |mover, random| {
                mover.reclassify(random.below(nodes), state, heat, random)
            });
        }
    }

    #[inline]
    pub fn steps(&self) -> f64 {
        self.target.nodes().max(FEWEST_STEPS) as f64
    }

    /// Makes a move `share` of a sweep's steps, on average.
    #[inline]
    pub fn repeat(
        &mut self,
        share: f64,
        random: &mut Random,
        mut step: impl FnMut(&mut Self, &mut Random) -> bool,
    ) {
        for _ in 0..(share * self.steps() + random.unit()) as usize {
            self.accepted += u64::from(step(self, random));
            self.proposed += 1;
        }
    }
}
