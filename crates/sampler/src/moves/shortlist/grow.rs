//! Finding the parent sets that are worth a place on a shortlist.
//!
//! Scoring them is most of a burn-in on a large graph. So every node is tried as a further parent only for a few
//! sets, such as the one that a state has. The others try just the node's *near* nodes, which have helped it before.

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
/// Marks a set that was tried with every node.
const WITH_ALL: usize = usize::MAX;
/// The work that is charged for a climb that meets only known sets.
const CLIMB: usize = 20;
/// Up to this many nodes, each climb also lists [`RANDOM_SETS`] uniformly drawn sets. Some parents are good only all
/// together, and no climb leads to them: on few rows, BDeu can favour a set of most of the nodes.
const FEW_NODES: usize = 16;
const RANDOM_SETS: usize = 8;
/// Looking ahead draws up to this many first parents, to find one that loses less than [`MARGIN`] and is untried.
const LOOKS: usize = 4;
/// A pair is listed if it loses less than this. There are so many pairs that [`MARGIN`] would fill the shortlist.
const PAIR_MARGIN: f64 = 3.0;
/// One family's score takes about as long as the quick scores of so many extensions.
const QUICK_FOR_A_SCORE: usize = 25;

/// Which nodes are tried as a further parent, and what a set must gain by one to be listed.
#[derive(Clone, Copy)]
struct Reach {
    tries_all: bool,
    least_gain: f64,
}

const WIDE: Reach = Reach { tries_all: true, least_gain: -MARGIN };
const NARROW: Reach = Reach { tries_all: false, least_gain: -NARROW_MARGIN };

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
            self.extend((target, cache), node, required, WIDE);
        }
    }

    pub(super) fn bring_near(&mut self, node: usize, other: usize) {
        let near = &mut self.shortlists[node].near;
        if other != node && near.len() < MOST_NEAR && !near.contains(&other) {
            near.push(other);
        }
    }

    /// Lists `set`, and its best extensions by one parent that it has not tried yet. Returns those extensions,
    /// best first, as their gains and their new parents.
    fn extend(
        &mut self,
        (target, cache): Scoring,
        node: usize,
        set: ParentSet,
        reach: Reach,
    ) -> Vec<(f64, usize)> {
        if !target.constraints.allows_family(node, set.iter()) {
            return Vec::new();
        }
        self.add(cache, node, set);
        let shortlist = &mut self.shortlists[node];
        let tries_all = reach.tries_all && !self.stays_near;
        let goal = if tries_all { WITH_ALL } else { shortlist.near.len() };
        let Some(known) = shortlist.known.get_mut(&set).filter(|known| known.tried < goal) else {
            return Vec::new();
        };
        let others = match std::mem::replace(&mut known.tried, goal) {
            _ if tries_all => (0..target.nodes()).filter(|&other| other != node).collect(),
            tried => shortlist.near[tried..].to_vec(),
        };
        let mut found =
            extensions((target, cache), node, (set, known.family), (others, self.stays_near));
        self.work += found.len() * (set.iter().len() + 1);
        found.retain(|&(gain, ..)| gain > reach.least_gain);
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        found.truncate(MOST_EXTENSIONS.min(self.room - shortlist.known.len()));
        for &(_, other, family) in &found {
            set.toggled(other)
                .map(|larger| shortlist.known.entry(larger).or_insert(Known::new(family)));
        }
        let nearest = found.iter().take(NEAREST).filter(|&&(gain, ..)| gain > -NARROW_MARGIN);
        nearest.for_each(|&(_, other, _)| self.bring_near(node, other));
        if tries_all {
            self.extend_by_pairs((target, cache), node, set);
        }
        found.into_iter().map(|(gain, other, _)| (gain, other)).collect()
    }

    /// Lists `set` with each pair that the likelihood says may matter only together, if that loses little.
    fn extend_by_pairs(&mut self, (target, cache): Scoring, node: usize, set: ParentSet) {
        for at in 0..cache.scorer().joint_parents(node).len() {
            let pair = cache.scorer().joint_parents(node)[at];
            let is_new = set.iter().all(|parent| !pair.contains(&parent));
            let Some(larger) =
                set.toggled(pair[0]).and_then(|set| set.toggled(pair[1])).filter(|_| is_new)
            else {
                continue;
            };
            if score((target, cache), node, larger)
                > score((target, cache), node, set) - PAIR_MARGIN
            {
                self.add(cache, node, larger);
                pair.into_iter().for_each(|other| self.bring_near(node, other));
            }
        }
    }

    /// Lists what a node could want if one of its edges were removed, swapped or reversed.
    pub fn explore(&mut self, (target, cache): Scoring, state: &State, node: usize) {
        let Some(present) = ParentSet::new(state.parents(node)) else { return };
        self.add(cache, node, present);
        let mut children = state.children(node).to_vec();
        children.sort_unstable();
        self.bring_blanket_near(state, node, &children);
        let present = self.shrink((target, cache), node, present);
        self.extend((target, cache), node, present, WIDE);
        let fewer = present.iter().map(|parent| present.toggled(parent));
        let reversed =
            children.iter().flat_map(|&child| [present.toggled(child), ParentSet::new(&[child])]);
        for set in fewer.chain(reversed).flatten() {
            self.extend((target, cache), node, set, NARROW);
        }
        // A near copy can take over its neighbour's parents, which may be good only all together.
        for other in present.iter().chain(children) {
            let theirs = state.parents(other).iter().copied().filter(|&parent| parent != node);
            if let Some(theirs) = ParentSet::of(theirs).filter(|theirs| theirs.iter().len() > 1) {
                let theirs = self.shrink((target, cache), node, theirs);
                self.extend((target, cache), node, theirs, NARROW);
            }
        }
    }

    /// Makes a node's Markov blanket and its grandparents near, as far as core parents connect them to it. The
    /// weak edges of a draw would soon make every node near.
    fn bring_blanket_near(&mut self, state: &State, node: usize, children: &[usize]) {
        let parents = state.parents(node);
        let further = children.iter().chain(parents).flat_map(|&other| state.parents(other));
        let is_connected = |&other: &usize| {
            let cores = &self[node].cores;
            cores.may_hold(other)
                || self[other].cores.may_hold(node)
                || cores.parents.iter().any(|&via| self[via].cores.may_hold(other))
        };
        let blanket = Vec::from_iter(
            parents.iter().chain(children).chain(further).copied().filter(is_connected),
        );
        blanket.into_iter().for_each(|other| self.bring_near(node, other));
    }

    /// Looks for two further parents that are good only together: it adds one without gain, and tries every node
    /// with that. Half the time the first is a grandparent, for which a parent may be standing in. Says whether
    /// it found such a pair.
    pub fn look_ahead(
        &mut self,
        (target, cache): Scoring,
        state: &State,
        node: usize,
        random: &mut Random,
    ) -> bool {
        let Some(present) = ParentSet::new(state.parents(node)) else { return false };
        let present = self.shrink((target, cache), node, present);
        let present_score = score((target, cache), node, present);
        let grandparents = Vec::from_iter(present.iter().flat_map(|parent| state.parents(parent)));
        for _ in 0..LOOKS {
            let first = match grandparents.get(random.below(2 * grandparents.len())) {
                Some(&&grandparent) => grandparent,
                None => random.below(target.nodes()),
            };
            let is_untried = |set: &ParentSet| {
                self[node].known.get(set).is_none_or(|known| known.tried != WITH_ALL)
            };
            let Some(set) = present.toggled(first).filter(|set| first != node && is_untried(set))
            else {
                continue;
            };
            let loss = present_score - score((target, cache), node, set);
            if loss < MARGIN {
                let reach = Reach { tries_all: true, least_gain: loss.max(0.0) - PAIR_MARGIN };
                return self
                    .extend((target, cache), node, set, reach)
                    .iter()
                    .any(|&(gain, _)| gain > loss.max(0.0));
            }
        }
        false
    }

    /// Drops the worst parent while that gains.
    fn shrink(&mut self, (target, cache): Scoring, node: usize, mut set: ParentSet) -> ParentSet {
        let mut score = |set: ParentSet| (score((target, cache), node, set), set);
        let mut best = score(set).0;
        loop {
            self.work += set.iter().len().pow(2);
            let fewer = set.iter().flat_map(|parent| set.toggled(parent)).map(&mut score);
            match fewer.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|smaller| smaller.0 > best) {
                Some(smaller) => (best, set) = smaller,
                None => return set,
            }
        }
    }

    /// Looks for the parents that a node would want in a random order, in which some of its near nodes come later.
    /// Returns the work done, and whether it listed any new set.
    pub fn climb_in_random_order(
        &mut self,
        (target, cache): Scoring,
        node: usize,
        random: &mut Random,
    ) -> (usize, bool) {
        let (shortlist, share) = (&self[node], random.unit());
        let (work, known) = (self.work, shortlist.known.len());
        let later = Vec::from_iter(
            shortlist.near.iter().copied().filter(|_| random.unit() < share * share),
        );
        let avoided = shortlist.mask(&later);
        // Climbs that try every node are dearer, and so much rarer that they get half of the work.
        let tries_all = random.unit() * (target.nodes() as f64) < shortlist.near.len() as f64;
        if let Some(start) = shortlist.masks.iter().position(|mask| mask & avoided == 0) {
            let reach = if tries_all { WIDE } else { NARROW };
            self.climb((target, cache), node, shortlist.sets[start], &later, reach);
        }
        for _ in (0..RANDOM_SETS).filter(|_| target.nodes() <= FEW_NODES) {
            let any = ParentSet::of(
                (0..target.nodes()).filter(|&other| other != node && random.below(2) == 0),
            );
            let allowed = any.filter(|set| target.constraints.allows_family(node, set.iter()));
            allowed.into_iter().for_each(|set| self.add(cache, node, set));
        }
        (self.work - work + CLIMB, self[node].known.len() > known)
    }

    /// Lists a local optimum without the `avoided` parents, and all that it would be with one parent less.
    fn climb(
        &mut self,
        (target, cache): Scoring,
        node: usize,
        mut set: ParentSet,
        avoided: &[usize],
        reach: Reach,
    ) {
        loop {
            set = self.shrink((target, cache), node, set);
            let found = self.extend((target, cache), node, set, reach);
            let gains = found.iter().find(|(gain, other)| *gain > 0.0 && !avoided.contains(other));
            match gains.and_then(|&(_, other)| set.toggled(other)) {
                Some(more) => set = more,
                None => break,
            }
        }
        for fewer in set.iter().flat_map(|parent| set.toggled(parent)) {
            self.extend((target, cache), node, fewer, reach);
        }
    }

    /// Thins any shortlist that is seven eighths full to its best cores, so that it can follow the chain.
    pub fn make_room(&mut self, (target, cache): Scoring) {
        let holds_every_set = target.nodes() <= self.room.ilog2() as usize + 1;
        for node in (0..self.shortlists.len()).filter(|_| !holds_every_set) {
            let shortlist = &mut self.shortlists[node];
            if 8 * shortlist.known.len() >= 7 * self.room {
                let kept = shortlist.cores.sets.iter().take(self.room / 2).map(|&(set, _)| {
                    let known = shortlist.known[&set];
                    let tried = if known.tried == WITH_ALL { 0 } else { known.tried };
                    (set, Known { tried, ..known })
                });
                shortlist.known = kept.collect();
                shortlist.sets.clear();
                shortlist.masks.clear();
                self.begin((target, cache), node);
            }
        }
    }
}

/// Scores `set`, whose log likelihood is `family`, with each of the `others` that the constraints allow it. Returns
/// each one's gain, the new parent, and the new log likelihood.
fn extensions(
    (target, cache): Scoring,
    node: usize,
    (set, family): (ParentSet, f64),
    (others, is_hinted): (Vec<usize>, bool),
) -> Vec<(f64, usize, f64)> {
    let mut parents = Vec::from_iter(set.iter());
    let before = target.stand_in_score(node, &parents, family);
    let is_worth_all = !is_hinted || QUICK_FOR_A_SCORE * others.len() > target.nodes();
    let mut found = Vec::with_capacity(others.len());
    let mut quick = vec![0.0; if is_worth_all { target.nodes() } else { 0 }];
    let is_quick = is_worth_all && cache.scorer().extensions(node, &parents, &mut quick);
    for other in others.into_iter().filter(|_| !set.is_full()) {
        let Err(at) = parents.binary_search(&other) else { continue };
        parents.insert(at, other);
        if target.allows(node, &parents) {
            let family =
                if is_quick { quick[other] } else { cache.scorer().family(node, &parents) };
            found.push((target.stand_in_score(node, &parents, family) - before, other, family));
        }
        parents.remove(at);
    }
    found
}

/// A set's score with a stand-in for a layered prior. Parents that are not allowed score minus infinity.
fn score((target, cache): Scoring, node: usize, set: ParentSet) -> f64 {
    let parents: Vec<_> = set.iter().collect();
    match target.allows(node, &parents) {
        true => target.stand_in_score(node, &parents, cache.family(node, set.iter())),
        false => f64::NEG_INFINITY,
    }
}
