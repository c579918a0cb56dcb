//! Where to spend proposals, learned from the parent sets that a chain has visited.

use std::collections::BTreeMap;

use hoppe_model::Random;

use super::alias::Alias;
use super::{Heat, Menus, Mover, Visits};
use crate::state::State;

#[derive(Debug)]
pub(crate) struct Guide {
    /// All else follows from these and the menus.
    pub visits: Visits,
    /// A node and a place on its menu.
    sets: Alias<(u16, u16)>,
    /// For each node and place, the log of its weight in `sets`.
    log_weights: Vec<Vec<f32>>,
    /// Edges in doubt.
    toggles: Alias<(u16, u16)>,
    /// Pairs whose direction is in doubt.
    reversals: Alias<(u16, u16)>,
    /// Nodes with many children. A layered prior makes them cheap parents for anyone, though the
    /// data hardly ever propose it.
    hubs: Alias<usize>,
    log_hub_weights: Vec<f64>,
    /// Pairs that are often joined.
    joined: Alias<(u16, u16)>,
}

impl Guide {
    pub fn new(visits: Visits, menus: &Menus) -> Self {
        let share = |count: u64| count as f64 / visits.samples as f64;
        let doubt = |share: f64| share.min(1.0 - share).max(0.002 * share);
        let (mut sets, mut log_weights, mut edges) = (Vec::new(), Vec::new(), BTreeMap::new());
        for (node, visits) in visits.counts.iter().enumerate() {
            let weight =
                |set| visits.get(set).map_or(0.0, |&count| libm::pow(doubt(share(count)), 0.8));
            let weights: Vec<_> = menus[node].sets.iter().map(weight).collect();
            sets.extend(
                weights
                    .iter()
                    .enumerate()
                    .filter(|&(_, &weight)| weight > 0.0)
                    .map(|(at, &weight)| ((node as u16, at as u16), weight)),
            );
            log_weights.push(weights.into_iter().map(|weight| libm::log(weight) as f32).collect());
            for (set, &count) in visits {
                set.iter().for_each(|parent| {
                    *edges.entry((parent as u16, node as u16)).or_insert(0.0) += share(count)
                });
            }
        }
        let mut children = vec![0.1; visits.counts.len()];
        edges.iter().for_each(|(&(from, _), share)| children[usize::from(from)] += share);
        let reverse = |(from, to): (u16, u16)| edges.get(&(to, from)).copied().unwrap_or(0.0);
        let by = |weight: &dyn Fn(f64, f64) -> f64| {
            Alias::new(
                edges
                    .iter()
                    .map(|(&edge, &share)| (edge, weight(share, reverse(edge))))
                    .filter(|&(_, weight)| weight > 0.0)
                    .collect(),
            )
        };
        Self {
            sets: Alias::new(sets),
            log_weights,
            log_hub_weights: children.iter().copied().map(libm::log).collect(),
            hubs: Alias::new(children.into_iter().enumerate().collect()),
            toggles: by(&|share, reverse| {
                libm::sqrt(doubt(share).min((1.0 - share - reverse).max(0.001)))
            }),
            reversals: by(&|share, reverse| libm::sqrt(share.min(reverse)) * (share + reverse)),
            joined: by(&|share, reverse| share * (0.1 + libm::sqrt(share.min(reverse)))),
            visits,
        }
    }

    /// Whether too little was seen to steer by.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.visits.samples < 8
    }

    #[inline]
    pub fn doubtful_edge(&self, random: &mut Random) -> Option<(usize, usize)> {
        draw(&self.toggles, random)
    }

    #[inline]
    pub fn doubtful_direction(&self, random: &mut Random) -> Option<(usize, usize)> {
        draw(&self.reversals, random)
    }

    /// A hub, and any other node.
    #[inline]
    pub fn edge_from_hub(&self, random: &mut Random) -> Option<(usize, usize)> {
        Some((self.hubs.draw(random)?, random.below(self.log_hub_weights.len())))
            .filter(|(from, to)| from != to)
    }

    #[inline]
    pub fn log_hub_weight(&self, node: usize) -> f64 {
        self.log_hub_weights[node]
    }

    #[inline]
    pub fn joined_pair(&self, random: &mut Random) -> Option<(usize, usize)> {
        draw(&self.joined, random)
    }
}

#[inline]
fn draw(pairs: &Alias<(u16, u16)>, random: &mut Random) -> Option<(usize, usize)> {
    pairs.draw(random).map(|(first, second)| (first.into(), second.into()))
}

impl Mover {
    /// Proposes a parent set about as often as it was visited, whatever the node has now.
    #[inline]
    pub fn revisit(
        &mut self,
        guide: &Guide,
        state: &mut State,
        heat: &Heat,
        random: &mut Random,
    ) -> bool {
        let Some((node, at)) = draw(&guide.sets, random) else { return false };
        let place = state.menu_place(node, |state| {
            self.menus[node].find(state.parents(node), self.menus.key(&self.target, state, node))
        });
        let Some(present) = place.filter(|&present| present != at) else { return false };
        let log_weights = &guide.log_weights[node];
        self.order(0, node, at);
        let accepted = self.judge(
            1,
            f64::from(log_weights[present]) - f64::from(log_weights[at]),
            state,
            heat,
            random,
        );
        if accepted {
            state.menu_place(node, |_| Some(at));
        }
        accepted
    }
}
