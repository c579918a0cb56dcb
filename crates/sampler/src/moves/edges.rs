//! Moves of a single edge. None needs a shortlist.

use hoppe_model::Random;

use super::{Mover, Tempering};
use crate::state::{State, toggle};

impl Mover {
    /// Two different nodes, uniformly. There must be two.
    #[inline]
    pub fn any_pair(&self, random: &mut Random) -> (usize, usize) {
        let (first, second) =
            (random.below(self.target.nodes()), random.below(self.target.nodes() - 1));
        (first, second + usize::from(second >= first))
    }

    /// Adds or removes `from -> to`. The pair must be chosen without regard to the state.
    #[inline]
    pub fn toggle(
        &mut self,
        (from, to): (usize, usize),
        state: &mut State,
        tempering: &Tempering,
        random: &mut Random,
    ) -> bool {
        if state.dag().has_edge(to, from) {
            return false;
        }
        toggle(self.edit(0, state, to), from);
        self.judge(1, 0.0, state, tempering, random)
    }

    /// Replaces one of the parents of `to` by `from`. `log_weight` is the log of the chance of
    /// each `from`, up to a constant.
    pub fn swap_parent(
        &mut self,
        (from, to): (usize, usize),
        log_weight: impl Fn(usize) -> f64,
        state: &mut State,
        tempering: &Tempering,
        random: &mut Random,
    ) -> bool {
        if state.parents(to).is_empty() || state.dag().has_edge(from, to) {
            return false;
        }
        let parents = self.edit(0, state, to);
        let replaced = parents.remove(random.below(parents.len()));
        toggle(parents, from);
        self.judge(1, log_weight(replaced) - log_weight(from), state, tempering, random)
    }

    /// Half the time adds `from -> to`, and half the time removes one of the parents of `to`, which
    /// finds an idle edge far sooner than `toggle` does. The pair must be uniform.
    pub fn add_or_remove(
        &mut self,
        (from, to): (usize, usize),
        state: &mut State,
        tempering: &Tempering,
        random: &mut Random,
    ) -> bool {
        let (count, adds) = (state.parents(to).len(), random.below(2) == 0);
        if (adds && state.dag().has_edge(from, to)) || (!adds && count == 0) {
            return false;
        }
        let log_others = self.target.log_count(self.target.nodes() - 1);
        let log_hastings = if adds {
            log_others - self.target.log_count(count + 1)
        } else {
            self.target.log_count(count) - log_others
        };
        toggle(
            self.edit(0, state, to),
            if adds { from } else { state.parents(to)[random.below(count)] },
        );
        self.judge(1, log_hastings, state, tempering, random)
    }

    /// Turns round the edge between two nodes. The pair must be chosen without regard to the state.
    #[inline]
    pub fn reverse(
        &mut self,
        pair: (usize, usize),
        state: &mut State,
        tempering: &Tempering,
        random: &mut Random,
    ) -> bool {
        let Some((from, to)) = state.edge_between(pair) else { return false };
        let log_hastings = self.propose_reversed(from, to, state);
        self.judge(2, log_hastings, state, tempering, random)
    }

    /// Turns round the edge from a random parent of a random node, with or without new parents for both.
    pub fn reverse_any(
        &mut self,
        redraws: bool,
        state: &mut State,
        tempering: &Tempering,
        random: &mut Random,
    ) -> bool {
        let to = random.below(self.target.nodes());
        let count = state.parents(to).len();
        let Some(&from) = state.parents(to).get(random.below(count)) else { return false };
        let Some(log_hastings) = (if redraws {
            self.propose_redrawn(from, to, state, tempering, random)
        } else {
            Some(self.propose_reversed(from, to, state))
        }) else {
            return false;
        };
        let log_choices =
            self.target.log_count(count) - self.target.log_count(self.changes[1].parents.len());
        self.judge(2, log_hastings + log_choices, state, tempering, random)
    }

    /// Returns the log Hastings ratio, which is 0.
    #[inline]
    fn propose_reversed(&mut self, from: usize, to: usize, state: &State) -> f64 {
        toggle(self.edit(0, state, to), from);
        toggle(self.edit(1, state, from), to);
        0.0
    }
}
