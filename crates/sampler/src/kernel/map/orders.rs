//! A search over orders of the nodes, in which each takes the best parents that it finds among those before it.
//!
//! Moving one node turns all its edges round at once, and so crosses the valleys that stop single edges where
//! scores are sharp. The moves are those of BOSS (Andrews et al., 2023) and FLOP (Wienöbst et al., 2025).
//! It works under the stand-in for a layered prior.

use std::collections::VecDeque;

use hoppe_model::{Dag, Random};

use crate::codec::{Codec, Decoded, sound_if};
use crate::moves::Mover;
use crate::state::{State, toggle};

/// Scores that differ by less are equal, but for rounding.
const TIE: f64 = 1e-6;
/// A kick moves up to this many neighbouring nodes. One alone would only be moved back.
const MOST_KICKED: usize = 5;

#[derive(Debug, Clone, Default)]
struct Ordered {
    order: Vec<usize>,
    /// Ascending.
    parents: Vec<Vec<usize>>,
    scores: Vec<f64>,
}

impl Ordered {
    fn score(&self) -> f64 {
        self.scores.iter().sum()
    }
}

/// Iterated local search: nodes are reinserted until none gains, and then a few are kicked.
#[derive(Debug, Default)]
pub(in crate::kernel) struct OrderSearch {
    present: Ordered,
    /// The best local optimum, if there has been one.
    kept: Option<Ordered>,
    /// The nodes that may gain from a move.
    waiting: VecDeque<usize>,
    places: Vec<usize>,
    /// The families that the moves on trial have replaced.
    replaced: Vec<(usize, Vec<usize>, f64)>,
    quick: Vec<f64>,
}

impl OrderSearch {
    pub fn start(&mut self, state: &State, mover: &mut Mover, random: &mut Random) {
        self.follow(state, mover, random);
        (0..self.places.len())
            .for_each(|node| self.refit(node, self.present.parents[node].clone(), mover));
        self.replaced.clear();
        let mut waiting = self.present.order.clone();
        random.shuffle(&mut waiting);
        (self.kept, self.waiting) = (None, waiting.into());
    }

    /// Takes a state's graph, in a random order that fits it.
    fn follow(&mut self, state: &State, mover: &mut Mover, random: &mut Random) {
        let nodes = mover.target.nodes();
        let mut left: Vec<_> = (0..nodes).map(|node| state.parents(node).len()).collect();
        let (mut ready, mut order) =
            (Vec::from_iter((0..nodes).filter(|&node| left[node] == 0)), Vec::new());
        while !ready.is_empty() {
            let node = ready.swap_remove(random.below(ready.len()));
            order.push(node);
            let from = ready.len();
            for &child in state.children(node) {
                left[child] -= 1;
                ready.extend((left[child] == 0).then_some(child));
            }
            // The order of a state's children depends on its past.
            ready[from..].sort_unstable();
        }
        self.set(order, (0..nodes).map(|node| state.parents(node).into()).collect(), mover);
    }

    fn set(&mut self, order: Vec<usize>, parents: Vec<Vec<usize>>, mover: &mut Mover) {
        let scores =
            parents.iter().enumerate().map(|(node, set)| score(mover, node, set)).collect();
        self.present = Ordered { order, parents, scores };
        self.find_places();
    }

    fn find_places(&mut self) {
        self.places.resize(self.present.order.len(), 0);
        self.quick.resize(self.present.order.len(), 0.0);
        self.present.order.iter().enumerate().for_each(|(at, &node)| self.places[node] = at);
    }

    /// Whether it has yet to reach its first local optimum.
    pub fn is_climbing(&self) -> bool {
        self.kept.is_none()
    }

    /// The best graph so far.
    pub fn best(&self) -> Dag {
        let best = self
            .kept
            .as_ref()
            .filter(|kept| kept.score() > self.present.score())
            .unwrap_or(&self.present);
        let mut dag = Dag::empty(best.order.len());
        for (to, parents) in best.parents.iter().enumerate() {
            parents.iter().for_each(|&from| dag.set_edge_unchecked(from, to, true));
        }
        dag
    }

    /// Reinserts one node, or starts from a kick.
    pub fn step(&mut self, mover: &mut Mover, random: &mut Random) {
        match self.waiting.pop_front() {
            Some(node) => self.reinsert(node, mover, random),
            None => self.kick(mover, random),
        }
    }

    fn kick(&mut self, mover: &mut Mover, random: &mut Random) {
        match &self.kept {
            Some(kept) if kept.score() > self.present.score() + TIE => {
                self.present.clone_from(kept);
                self.find_places();
            }
            _ => self.kept = Some(self.present.clone()),
        }
        let (nodes, mut node) = (self.places.len(), random.below(self.places.len()));
        for _ in 0..2 + random.below(MOST_KICKED - 1) {
            let children = (0..nodes).filter(|&other| self.present.parents[other].contains(&node));
            let neighbours: Vec<_> =
                children.chain(self.present.parents[node].iter().copied()).collect();
            self.slide(node, random.below(nodes), mover);
            node = neighbours.get(random.below(neighbours.len())).copied().unwrap_or(node);
        }
        self.wake_changed();
        random.shuffle(self.waiting.make_contiguous());
    }

    /// Tries a node in every place, and leaves it in one of the best.
    fn reinsert(&mut self, node: usize, mover: &mut Mover, random: &mut Random) {
        let start = self.places[node];
        let (mut best, mut best_gain, mut ties) = (start, 0.0, 1);
        for end in [0, self.places.len() - 1] {
            let mut gain = 0.0;
            while let Some(more) = self.pass(node, end, mover) {
                gain += more;
                if gain > best_gain + TIE {
                    (best, best_gain, ties) = (self.places[node], gain, 1);
                } else if gain > best_gain - TIE {
                    // Wandering among equivalent orders is how the next gain comes within reach.
                    ties += 1;
                    best = if random.below(ties) == 0 { self.places[node] } else { best };
                }
            }
            while let Some((node, parents, score)) = self.replaced.pop() {
                (self.present.parents[node], self.present.scores[node]) = (parents, score);
            }
            while self.places[node] != start {
                self.swap(self.places[node] - usize::from(self.places[node] > start));
            }
        }
        self.slide(node, best, mover);
        if best_gain > 0.0 {
            self.wake_changed();
        }
        self.replaced.clear();
    }

    fn wake_changed(&mut self) {
        for (node, old, _) in self.replaced.drain(..) {
            for &other in old.iter().chain(&self.present.parents[node]).chain([&node]) {
                if !self.waiting.contains(&other) {
                    self.waiting.push_back(other);
                }
            }
        }
    }

    fn slide(&mut self, node: usize, to: usize, mover: &mut Mover) {
        while self.pass(node, to, mover).is_some() {}
    }

    /// Exchanges the nodes at `at` and just after it.
    fn swap(&mut self, at: usize) {
        self.present.order.swap(at, at + 1);
        (at..at + 2).for_each(|at| self.places[self.present.order[at]] = at);
    }

    /// Takes a node one place towards `to`, unless it is there or a required edge is in the way. Gives the gain.
    fn pass(&mut self, node: usize, to: usize, mover: &mut Mover) -> Option<f64> {
        let at = Some(self.places[node]).filter(|&at| at != to)?;
        let at = at - usize::from(to < at);
        let (early, late) = (self.present.order[at], self.present.order[at + 1]);
        if mover.target.constraints.required().has_edge(early, late) {
            return None;
        }
        let before = self.present.scores[early] + self.present.scores[late];
        self.swap(at);
        let were_joined = self.present.parents[late].contains(&early);
        if were_joined {
            self.refit(late, toggled(&self.present.parents[late], early), mover);
        }
        if (were_joined || mover.shortlists[early].has_met(late))
            && score_with(mover, early, &self.present.parents[early], late)
                > self.present.scores[early] + TIE
        {
            self.refit(early, toggled(&self.present.parents[early], late), mover);
        } else if let Some(parents) = self.with_a_pair(early, late, mover) {
            self.refit(early, parents, mover);
        }
        Some(self.present.scores[early] + self.present.scores[late] - before)
    }

    /// A node's parents with `first` and an earlier node, if those two gain together.
    fn with_a_pair(&self, node: usize, first: usize, mover: &mut Mover) -> Option<Vec<usize>> {
        let parents = &self.present.parents[node];
        (0..mover.cache.scorer().joint_parents(node).len()).find_map(|at| {
            let pair = mover.cache.scorer().joint_parents(node)[at];
            let second = pair[1 - pair.iter().position(|&other| other == first)?];
            if self.places[second] > self.places[node]
                || pair.iter().any(|other| parents.contains(other))
            {
                return None;
            }
            let both = toggled(&toggled(parents, first), second);
            (score(mover, node, &both) > self.present.scores[node] + TIE).then_some(both)
        })
    }

    /// From `parents`, adds the best one while that gains, and then removes likewise.
    fn refit(&mut self, node: usize, mut parents: Vec<usize>, mover: &mut Mover) {
        let mut value = score(mover, node, &parents);
        while let Some(other) = self.best_addition(node, &parents, mover) {
            let more = score_with(mover, node, &parents, other);
            if more <= value + TIE {
                break;
            }
            toggle(&mut parents, other);
            value = more;
        }
        loop {
            let fewer =
                parents.iter().map(|&other| (score_with(mover, node, &parents, other), other));
            let Some((fewer, other)) =
                fewer.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 > value)
            else {
                break;
            };
            toggle(&mut parents, other);
            value = fewer;
        }
        let old = std::mem::replace(&mut self.present.parents[node], parents);
        self.replaced.push((node, old, std::mem::replace(&mut self.present.scores[node], value)));
    }

    /// Among all the earlier nodes if that is quick, and otherwise among those that its shortlist has met.
    fn best_addition(
        &mut self,
        node: usize,
        parents: &[usize],
        mover: &mut Mover,
    ) -> Option<usize> {
        let earlier = self.present.order[..self.places[node]].iter().copied();
        let (mut best, mut top) = (None, f64::NEG_INFINITY);
        let is_quick = mover.cache.scorer().extensions(node, parents, &mut self.quick);
        for other in earlier {
            let value = match is_quick {
                true => self.quick[other],
                false if mover.shortlists[node].has_met(other) && !parents.contains(&other) => {
                    score_with(mover, node, parents, other)
                }
                false => continue,
            };
            let family = parents.iter().copied().chain([other]);
            if value > top
                && !parents.contains(&other)
                && mover.target.constraints.allows_family(node, family)
            {
                (best, top) = (Some(other), value);
            }
        }
        best
    }

    pub fn save(&self, out: &mut Vec<u8>) {
        Vec::from_iter(self.waiting.iter().copied()).put(out);
        let all = self.kept.iter().chain([&self.present]);
        Vec::from_iter(all.map(|graph| (graph.order.clone(), graph.parents.clone()))).put(out);
    }

    pub fn load(bytes: &mut &[u8], mover: &mut Mover) -> Decoded<Self> {
        let (nodes, mut search) = (mover.target.nodes(), Self::default());
        search.waiting = Vec::take(bytes)?.into();
        sound_if(search.waiting.iter().all(|&node| node < nodes))?;
        for (at, (order, parents)) in
            Vec::<(Vec<usize>, Vec<Vec<usize>>)>::take(bytes)?.into_iter().enumerate()
        {
            sound_if(order.len() == nodes && parents.len() == nodes)?;
            sound_if(parents.iter().flatten().chain(&order).all(|&node| node < nodes))?;
            search.kept = (at > 0).then(|| search.present.clone());
            search.set(order, parents, mover);
        }
        Ok(search)
    }
}

fn toggled(parents: &[usize], other: usize) -> Vec<usize> {
    let mut all = Vec::with_capacity(parents.len() + 2);
    all.extend(parents);
    toggle(&mut all, other);
    all
}

/// With a stand-in for the prior. Parents that are not allowed score minus infinity.
fn score(mover: &mut Mover, node: usize, parents: &[usize]) -> f64 {
    match mover.target.allows(node, parents) {
        true => mover.target.stand_in_score(
            node,
            parents,
            mover.cache.family(node, parents.iter().copied()),
        ),
        false => f64::NEG_INFINITY,
    }
}

/// That of `parents` with `other` added, or removed if it is there.
fn score_with(mover: &mut Mover, node: usize, parents: &[usize], other: usize) -> f64 {
    // Most of a search's time is spent here, so a usual family is built on the stack.
    let mut room = [0; 16];
    if parents.len() >= room.len() {
        return score(mover, node, &toggled(parents, other));
    }
    let (below, rest) = parents.split_at(parents.partition_point(|&parent| parent < other));
    let (added, above) =
        rest.strip_prefix(&[other]).map_or((Some(&other), rest), |above| (None, above));
    room.iter_mut()
        .zip(below.iter().chain(added).chain(above))
        .for_each(|(slot, &parent)| *slot = parent);
    let count = below.len() + usize::from(added.is_some()) + above.len();
    score(mover, node, &room[..count])
}
