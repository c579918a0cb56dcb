//! Moves of a single edge. None needs a shortlist.

use super::Walk;
use crate::state::toggle;

impl Walk<'_> {
    /// Adds or removes `from -> to`. The pair must be chosen without regard to the state.
    #[inline]
    pub fn toggle(&mut self, (from, to): (usize, usize)) -> bool {
        if self.state.dag().has_edge(to, from) {
            return false;
        }
        toggle(self.edit(0, to), from);
        self.judge(1, 0.0)
    }

    /// Draws a hub and a child. Half the time it toggles that edge, and otherwise the hub replaces a parent.
    pub(super) fn move_hub_edge(&mut self) -> bool {
        let Some(edge) = self.mover.proposals.edge_from_hub(self.random) else { return false };
        if self.random.below(2) == 0 { self.toggle(edge) } else { self.swap_for_hub(edge) }
    }

    /// Replaces a random parent of `child` by `hub`, which must have been drawn by the hubs' weights.
    pub(super) fn swap_for_hub(&mut self, (hub, child): (usize, usize)) -> bool {
        let count = self.state.parents(child).len();
        if count == 0 || self.state.dag().has_edge(hub, child) {
            return false;
        }
        let place = self.random.below(count);
        let parents = self.edit(0, child);
        let replaced = parents.remove(place);
        toggle(parents, hub);
        let log_weights = &self.mover.proposals.log_hub_weights;
        self.judge(1, log_weights[replaced] - log_weights[hub])
    }

    /// Half the time gives `child` a uniformly chosen new parent, and half the time removes one of its parents.
    /// That finds a needless edge far sooner than toggling a uniformly chosen pair does.
    pub(super) fn add_or_remove(&mut self, child: usize) -> bool {
        let (parents, target) = (self.state.parents(child), &self.mover.target);
        let log_others = target.log_count(target.nodes() - 1);
        let (parent, log_hastings) = if self.random.below(2) == 0 {
            let other = self.random.below(target.nodes() - 1);
            let other = Some(other + usize::from(other >= child));
            (
                other.filter(|other| !parents.contains(other)),
                log_others - target.log_count(parents.len() + 1),
            )
        } else {
            (
                parents.get(self.random.below(parents.len())).copied(),
                target.log_count(parents.len()) - log_others,
            )
        };
        let Some(parent) = parent else { return false };
        toggle(self.edit(0, child), parent);
        self.judge(1, log_hastings)
    }

    /// Reverses the edge between two nodes. The pair must be chosen without regard to the state.
    #[inline]
    pub fn reverse(&mut self, pair: (usize, usize)) -> bool {
        let Some((from, to)) = self.state.edge_between(pair) else { return false };
        self.propose_reversed(from, to);
        self.judge(2, 0.0)
    }

    /// Reverses the edge from a random parent of `to`, with or without new parents for both ends.
    pub(super) fn reverse_any(&mut self, to: usize, redraws: bool) -> bool {
        let count = self.state.parents(to).len();
        let Some(&from) = self.state.parents(to).get(self.random.below(count)) else {
            return false;
        };
        self.propose_reversed(from, to);
        let log_hastings = if redraws { self.propose_redrawn(from, to) } else { Some(0.0) };
        // The way back has to choose this edge among the new parents of `from`.
        let (target, count_back) = (&self.mover.target, self.mover.changes[1].parents.len());
        let log_choices = target.log_count(count) - target.log_count(count_back);
        log_hastings.is_some_and(|log_hastings| self.judge(2, log_hastings + log_choices))
    }

    #[inline]
    fn propose_reversed(&mut self, from: usize, to: usize) {
        toggle(self.edit(0, to), from);
        toggle(self.edit(1, from), to);
    }
}
