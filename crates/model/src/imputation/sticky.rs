//! Which edges the present imputation holds in place.
//!
//! An edge's score is its gain in fit less a cost for its parameters. If only a share of the rows show both ends,
//! values drawn without the edge shrink that gain by the share, and values drawn with it inflate it as much.

use super::Filling;
use super::counts::FamilyCounts;
use crate::Dag;

/// The absent parents of a node that are looked at closely: those that score best.
const MOST_TRIED: usize = 6;
/// An edge is in doubt if what was seen gains within this factor of its cost.
const NEAR: f64 = 1.4;
/// A chain crosses a lower barrier in log score by itself.
const LOWEST_BARRIER: f64 = 2.0;

impl Filling {
    pub(super) fn sticky_parents(&mut self, dag: &Dag, child: usize) -> Vec<usize> {
        let (source, parents) = (self.source.clone(), Vec::from_iter(dag.parents(child)));
        if parents.iter().chain([&child]).any(|&node| source.is_measured(node)) {
            return Vec::new();
        }
        let toggled = |other: usize| {
            let kept = parents.iter().copied().filter(move |&parent| parent != other);
            Vec::from_iter(kept.chain((!dag.has_edge(other, child)).then_some(other)))
        };
        let seen =
            |node: usize| 1.0 - source.data.gaps(node).len() as f64 / source.data.cases() as f64;
        let others = (0..dag.nodes()).filter(|&other| {
            other != child
                && !source.is_measured(other)
                && !dag.has_edge(child, other)
                && seen(child) * seen(other) < 1.0
        });
        let score = self.categories.family(child, &parents);
        let (mut tried, mut absent): (Vec<_>, Vec<_>) = others
            .map(|other| (self.categories.family(child, &toggled(other)) - score, other))
            .partition(|&(_, other)| dag.has_edge(other, child));
        absent.sort_by(|a, b| b.0.total_cmp(&a.0));
        tried.extend(absent.into_iter().take(MOST_TRIED));

        let fit = |parents: &[usize]| {
            FamilyCounts::new(self.categories.data(), child, parents, source.dirichlet())
                .log_best_fit()
        };
        let own_fit = fit(&parents);
        let is_sticky = |&(change, other): &(f64, usize)| {
            let (share, gain) = (seen(child) * seen(other), fit(&toggled(other)) - own_fit);
            let (is_near, cost) = match dag.has_edge(other, child) {
                true => (-gain * share < NEAR * (change - gain), change - gain),
                false => (NEAR * gain / share > gain - change, gain - change),
            };
            is_near && cost * (1.0 - share) > LOWEST_BARRIER
        };
        tried.into_iter().filter(is_sticky).map(|(_, other)| other).collect()
    }
}
