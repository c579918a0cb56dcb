//! Finding the sets that are worth a place. Scoring them is most of a burn-in on a large graph, so a node
//! tries every other only with the parents that it has, and otherwise just those that are near it.

use hoppe_model::Random;

use super::{Known, ParentSet, Shortlists};
use crate::state::State;
use crate::{Scores, Target};

/// A parent is worth listing if adding it loses less than this, and so leaves about a thousandth
/// of the weight.
const MARGIN: f64 = 7.0;
/// For the sets that no state has, whose weak parents matter less.
const NARROW_MARGIN: f64 = 2.0;
/// Of one set, so that a node that resembles many others does not fill its shortlist at once.
const MOST_EXTENSIONS: usize = 24;
/// Of the best additions to one set, so many become near nodes, if they are within the narrow margin.
const NEAREST: usize = 12;
/// Bounds the cost of extending a hub's sets. With no more nodes than this, all are near.
const MOST_NEAR: usize = 48;
/// Among so few nodes, random sets find what no climb does.
const FEW_NODES: usize = 16;
/// Marks a set that was tried with every node.
const WITH_ALL: usize = usize::MAX;
/// The work of a climb that meets only known sets.
const CLIMB: usize = 20;
/// The random sets that go with each climb.
const BY_CHANCE: usize = 16;

/// What growing a shortlist needs.
pub(crate) type Scoring<'a> = (&'a Target, &'a mut Scores);

impl Shortlists {
    /// Lists the fewest parents that a node may have, and the best ways to add one.
    pub fn begin(&mut self, (target, cache): Scoring, node: usize) {
        if target.nodes() <= MOST_NEAR {
            (0..target.nodes()).for_each(|other| self.bring_near(node, other));
        }
        self.list_fewest((target, cache), node);
    }

    pub(super) fn list_fewest(&mut self, (target, cache): Scoring, node: usize) {
        if let Some(required) = ParentSet::of(target.constraints.required().parents(node)) {
            self.extend((target, cache), node, required, true);
        }
    }

    pub(super) fn bring_near(&mut self, node: usize, other: usize) {
        let near = &mut self.shortlists[node].near;
        if other != node && near.len() < MOST_NEAR && !near.contains(&other) {
            near.push(other);
        }
    }

    /// Lists `set`, and the best with one more parent that it has not tried: any, or a near one. Returns
    /// those that it listed, best first, with their gains.
    fn extend(
        &mut self,
        (target, cache): Scoring,
        node: usize,
        set: ParentSet,
        with_all: bool,
    ) -> Vec<(f64, usize)> {
        if !target.constraints.allows_family(node, set.iter()) {
            return Vec::new();
        }
        self.add(cache, node, set);
        let shortlist = &mut self.shortlists[node];
        let tries_all = with_all && !self.stays_near;
        let goal = if tries_all { WITH_ALL } else { shortlist.near.len() };
        let Some(known) = shortlist.known.get_mut(&set).filter(|known| known.tried < goal) else {
            return Vec::new();
        };
        let others = match std::mem::replace(&mut known.tried, goal) {
            _ if tries_all => (0..target.nodes()).filter(|&other| other != node).collect(),
            tried => shortlist.near[tried..].to_vec(),
        };
        let mut parents: Vec<_> = set.iter().collect();
        let own = target.stand_in_score(node, &parents, known.family);
        let (mut found, mut quick) = (Vec::new(), vec![0.0; target.nodes()]);
        let is_quick = cache.scorer().extensions(node, &parents, &mut quick);
        for other in others {
            let Err(at) = parents.binary_search(&other) else { continue };
            parents.insert(at, other);
            if let Some(set) = ParentSet::new(&parents).filter(|_| target.allows(node, &parents)) {
                self.work += parents.len();
                let family =
                    if is_quick { quick[other] } else { cache.scorer().family(node, &parents) };
                let gain = target.stand_in_score(node, &parents, family) - own;
                found.extend(
                    (gain > -if with_all { MARGIN } else { NARROW_MARGIN })
                        .then_some((gain, other, set, family)),
                );
            }
            parents.remove(at);
        }
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        found.truncate(MOST_EXTENSIONS.min(self.room - shortlist.known.len()));
        for &(_, _, set, family) in &found {
            shortlist.known.entry(set).or_insert(Known::new(family));
        }
        let nearest = found.iter().take(NEAREST).filter(|own| own.0 > -NARROW_MARGIN);
        nearest.for_each(|own| self.bring_near(node, own.1));
        found.into_iter().map(|(gain, other, ..)| (gain, other)).collect()
    }

    /// Lists what a node could want if one of its edges were removed, swapped or turned round.
    pub fn explore(&mut self, (target, cache): Scoring, state: &State, node: usize) {
        let Some(own) = ParentSet::new(state.parents(node)) else { return };
        self.add(cache, node, own);
        let mut children = state.children(node).to_vec();
        children.sort_unstable();
        let spouses = children.iter().flat_map(|&child| state.parents(child));
        let grandparents = state.parents(node).iter().flat_map(|&parent| state.parents(parent));
        // The idle edges of a draw would soon make every node near.
        let is_core = |other: &&usize| self[node].cores.may_hold(**other);
        let blanket =
            state.parents(node).iter().chain(&children).chain(spouses).chain(grandparents);
        let has_cores = |other: &&usize| {
            is_core(other)
                || self[**other].cores.may_hold(node)
                || self[node].cores.parents.iter().any(|&via| self[via].cores.may_hold(**other))
        };
        let blanket: Vec<_> = blanket.filter(has_cores).copied().collect();
        blanket.into_iter().for_each(|other| self.bring_near(node, other));

        let own = self.shrink((target, cache), node, own);
        self.extend((target, cache), node, own, true);
        let fewer = own.iter().map(|parent| own.toggled(parent));
        let turned = children
            .iter()
            .copied()
            .flat_map(|child| [own.toggled(child), ParentSet::new(&[child])]);
        for set in fewer.chain(turned).flatten() {
            self.extend((target, cache), node, set, false);
        }
        // A near copy can take over its neighbour's parents, which may be good only all together.
        for other in own.iter().chain(children) {
            let theirs = state.parents(other).iter().copied().filter(|&parent| parent != node);
            if let Some(theirs) = ParentSet::of(theirs).filter(|theirs| theirs.iter().len() > 1) {
                let theirs = self.shrink((target, cache), node, theirs);
                self.extend((target, cache), node, theirs, false);
            }
        }
    }

    /// A parent can stand in for its own parents, which then tell more only together with some other node. So
    /// one of them, the `turn`th, is added without gain, and every node is tried with that.
    pub fn look_ahead(
        &mut self,
        (target, cache): Scoring,
        state: &State,
        node: usize,
        turn: usize,
    ) {
        let Some(own) = ParentSet::new(state.parents(node)) else { return };
        let grandparents = own.iter().flat_map(|parent| state.parents(parent));
        let more = grandparents
            .filter(|other| !state.parents(node).contains(other))
            .flat_map(|&other| own.toggled(other));
        let close: Vec<_> = more
            .filter(|set| cache.family(node, set.iter()) > state.family(node) - MARGIN)
            .collect();
        if let Some(at) = turn.checked_rem(close.len()) {
            self.extend((target, cache), node, close[at], true);
        }
    }

    /// Drops the worst parent while that gains.
    fn shrink(&mut self, (target, cache): Scoring, node: usize, mut set: ParentSet) -> ParentSet {
        let mut score = |set: &ParentSet| score((target, cache), node, *set);
        let mut own = score(&set);
        loop {
            self.work += set.iter().len().pow(2);
            let fewer = set
                .iter()
                .flat_map(|parent| set.toggled(parent))
                .map(|fewer| (score(&fewer), fewer));
            match fewer.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 > own) {
                Some(best) => (own, set) = best,
                None => return set,
            }
        }
    }

    /// Looks for the parents that a node would want in a random order. Returns the work done, which counts
    /// the parents of the families that were scored.
    pub fn deepen(&mut self, (target, cache): Scoring, node: usize, random: &mut Random) -> usize {
        let (shortlist, share, before) = (&self[node], random.unit(), self.work);
        let avoided: Vec<_> =
            shortlist.near.iter().copied().filter(|_| random.unit() < share * share).collect();
        let mask = shortlist.mask(&avoided);
        let start =
            shortlist.masks.iter().position(|own| own & mask == 0).map(|at| shortlist.sets[at]);
        // Half of the work goes to climbs that try every node.
        let with_all = random.unit() * (target.nodes() as f64) < shortlist.near.len() as f64;
        start
            .into_iter()
            .for_each(|set| self.climb((target, cache), node, set, &avoided, with_all));
        // Some parents are good only all together. Among few nodes, chance finds them.
        for _ in (0..BY_CHANCE).filter(|_| target.nodes() <= FEW_NODES) {
            let any = ParentSet::of(
                (0..target.nodes()).filter(|&other| other != node && random.below(2) == 0),
            );
            if let Some(set) = any.filter(|set| target.constraints.allows_family(node, set.iter()))
            {
                self.add(cache, node, set);
            }
        }
        self.work - before + CLIMB
    }

    /// Lists a local optimum without the `avoided` parents, and all that it would be with one parent less.
    fn climb(
        &mut self,
        (target, cache): Scoring,
        node: usize,
        mut set: ParentSet,
        avoided: &[usize],
        with_all: bool,
    ) {
        loop {
            set = self.shrink((target, cache), node, set);
            let found = self.extend((target, cache), node, set, with_all);
            let gains = found.iter().find(|(gain, other)| *gain > 0.0 && !avoided.contains(other));
            match gains.and_then(|&(_, other)| set.toggled(other)) {
                Some(more) => set = more,
                None => break,
            }
        }
        for fewer in set.iter().flat_map(|parent| set.toggled(parent)) {
            self.extend((target, cache), node, fewer, with_all);
        }
    }

    /// Thins any shortlist that is nearly full to its best cores, so that it can follow the chain.
    pub fn make_room(&mut self, (target, cache): Scoring) {
        for node in 0..self.shortlists.len() {
            let shortlist = &mut self.shortlists[node];
            if 8 * shortlist.known.len() >= 7 * self.room
                && target.nodes() > self.room.ilog2() as usize + 1
            {
                let kept = shortlist.cores.sets.iter().take(self.room / 2).map(|&(set, _)| {
                    let known = shortlist.known[&set];
                    (
                        set,
                        Known {
                            tried: if known.tried == WITH_ALL { 0 } else { known.tried },
                            ..known
                        },
                    )
                });
                shortlist.known = kept.collect();
                shortlist.sets.clear();
                shortlist.masks.clear();
                self.begin((target, cache), node);
            }
        }
    }
}

/// With a stand-in for the prior. Parents that are not allowed score minus infinity.
fn score((target, cache): Scoring, node: usize, set: ParentSet) -> f64 {
    let parents: Vec<_> = set.iter().collect();
    match target.allows(node, &parents) {
        true => target.stand_in_score(node, &parents, cache.family(node, set.iter())),
        false => f64::NEG_INFINITY,
    }
}
