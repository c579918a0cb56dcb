//! Two good graphs are each right in places where the other is wrong.

use super::Map;
use crate::clusters::clusters;
use crate::state::{Layers, State};

impl Map {
    /// Starts from the better of the explorer and the best, and takes each cluster of differences
    /// from the other if that raises the score.
    pub(super) fn merge(&mut self) {
        let target = self.mover.target.clone();
        let mut score = self.log_score(&self.best);
        let explorer_leads = self.log_score(&self.explorer) >= score;
        if explorer_leads {
            std::mem::swap(&mut self.best, &mut self.explorer);
            score = self.log_score(&self.best);
        }
        let differ: Vec<_> = (0..target.nodes())
            .map(|node| self.best.parents(node) != self.explorer.parents(node))
            .collect();
        let mut left = clusters(&differ, |node| {
            [&self.best, &self.explorer].map(|state| state.parents(node).into())
        });
        // One cluster can close a cycle until another has been taken.
        loop {
            let before = left.len();
            left.retain(|nodes| {
                let fits = graft(&mut self.best, &self.explorer, nodes);
                self.best.settle(Layers::Follow, &target.prior);
                let grafted = self.log_score(&self.best);
                let taken = self.best.conclude(fits && grafted > score + 1e-9);
                score = if taken { grafted } else { score };
                !taken
            });
            if left.len() == before {
                break;
            }
        }
        if explorer_leads {
            self.explorer.copy_from(&self.best, &target.prior);
        }
    }
}

/// Gives `nodes` the donor's families, and says whether all of them fitted without a cycle.
fn graft(state: &mut State, donor: &State, nodes: &[usize]) -> bool {
    nodes.iter().for_each(|&node| state.set_parents(node, &[], 0.0));
    nodes.iter().all(|&node| {
        let fits = state.can_take(node, donor.parents(node), Layers::Follow);
        if fits {
            state.set_parents(node, donor.parents(node), donor.family(node));
            state.set_slack(node, donor.slack(node));
        }
        fits
    })
}
