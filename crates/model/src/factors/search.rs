//! A quick search for a sparse linear network, on a covariance matrix whose first columns are the factors.
//!
//! It shares no move with the samplers. A table's factors, and so its scores, then stay as they are when those change.

use crate::Random;
use crate::gaussian::add_scaled;
use crate::special::quick_log;
use crate::square::Square;

/// A column that is known better than this share of its variance counts as known exactly.
pub(super) const LEAST_VARIANCE: f64 = 1e-3;
/// Of those that were measured.
const MOST_PARENTS: usize = 12;
/// How often each edge is tried the other way, for each time that the families grow.
const REVERSALS: usize = 2;

#[derive(Debug)]
pub(super) struct Search<'a> {
    pub covariance: &'a Square,
    pub factors: usize,
    pub cases: f64,
    /// The log likelihood that each node must add to be a parent.
    pub costs: Vec<f64>,
}

impl Search<'_> {
    /// One pass, in which each family is chosen anew and each edge is tried the other way. A reversal that loses
    /// about so much `heat` may be taken.
    pub fn improve(&self, parents: &mut [Vec<usize>], heat: f64, random: &mut Random) {
        let mut nodes = Vec::from_iter(self.factors..parents.len());
        random.shuffle(&mut nodes);
        let (mut scores, mut children) =
            (vec![0.0; parents.len()], vec![Vec::new(); parents.len()]);
        for &child in &nodes {
            parents[child].iter().for_each(|&parent| children[parent].push(child));
        }
        for &child in &nodes {
            let is_below = reach(&children, [child]);
            let candidates = Vec::from_iter((0..parents.len()).filter(|&node| !is_below[node]));
            parents[child].iter().for_each(|&old| children[old].retain(|&node| node != child));
            (parents[child], scores[child]) =
                self.select(child, parents[child].clone(), &candidates);
            parents[child].iter().for_each(|&new| children[new].push(child));
        }
        for &to in nodes.iter().cycle().take(REVERSALS * nodes.len()) {
            for from in parents[to].clone() {
                if from >= self.factors && parents[to].contains(&from) {
                    let tolerance = -heat * libm::log(1.0 - random.unit()) + 1e-6;
                    self.reverse((from, to), parents, &mut scores, tolerance);
                }
            }
        }
    }

    /// Turns an edge round, and lets both ends choose among the parents of either.
    fn reverse(
        &self,
        (from, to): (usize, usize),
        parents: &mut [Vec<usize>],
        scores: &mut [f64],
        tolerance: f64,
    ) {
        let mut both = Vec::from_iter(parents[to].iter().copied().filter(|&node| node != from));
        if reach(parents, both.iter().copied())[from] {
            return;
        }
        both.extend(parents[from].iter().copied().chain(0..self.factors));
        both.sort_unstable();
        both.dedup();
        let earlier = self.select(to, both.clone(), &[]);
        both.push(to);
        let later = self.select(from, both, &[]);
        if earlier.1 + later.1 + tolerance > scores[from] + scores[to] {
            ((parents[to], scores[to]), (parents[from], scores[from])) = (earlier, later);
        }
    }

    fn fit(&self, variance: f64) -> f64 {
        -0.5 * self.cases * quick_log(variance.max(LEAST_VARIANCE))
    }

    /// Forward and backward selection, from some `parents`. It gives the new ones and their score.
    pub fn select(
        &self,
        child: usize,
        mut parents: Vec<usize>,
        candidates: &[usize],
    ) -> (Vec<usize>, f64) {
        let mut score = self.shrink(child, &mut parents);
        if self.grow(child, &mut parents, candidates) {
            score = self.shrink(child, &mut parents);
        }
        (parents, score)
    }

    fn shrink(&self, child: usize, parents: &mut Vec<usize>) -> f64 {
        let count = parents.len();
        let mut swept = self.covariance.part(&[&parents[..], &[child]].concat());
        swept.sweep(count);
        let mut kept = Vec::from_iter(0..count);
        loop {
            let left = swept[count][count];
            let without = |at: usize| left - swept[count][at].powi(2) / swept[at][at];
            let gain = |&at: &usize| {
                (at, self.costs[parents[at]] + self.fit(without(at)) - self.fit(left))
            };
            let best = kept.iter().map(gain).max_by(|a, b| a.1.total_cmp(&b.1));
            let Some((dropped, _)) = best.filter(|&(_, gain)| gain > 0.0) else {
                *parents = kept.into_iter().map(|at| parents[at]).collect();
                return self.fit(left)
                    - parents.iter().map(|&parent| self.costs[parent]).sum::<f64>();
            };
            kept.retain(|&at| at != dropped);
            let column = swept[dropped].to_vec();
            for &row in kept.iter().chain([&count]) {
                add_scaled(&mut swept[row], -column[row] / column[dropped], &column);
            }
        }
    }

    /// Adds the best of the `candidates` while that pays, and says whether it added any.
    fn grow(&self, child: usize, parents: &mut Vec<usize>, candidates: &[usize]) -> bool {
        if candidates.is_empty() {
            return false;
        }
        let (all, before) = (self.covariance, parents.len());
        // What the parents leave of each column's variance, and of its covariance with the child.
        let mut variances = Vec::from_iter((0..all.size).map(|node| all[node][node]));
        let (mut shared, mut basis) = (all[child].to_vec(), Vec::<Vec<f64>>::new());
        loop {
            while let Some(&parent) = parents.get(basis.len()) {
                let mut row = all[parent].to_vec();
                basis.iter().for_each(|earlier| add_scaled(&mut row, -earlier[parent], earlier));
                let size = row[parent].max(1e-8).sqrt();
                row.iter_mut().for_each(|entry| *entry /= size);
                variances.iter_mut().zip(&row).for_each(|(left, entry)| *left -= entry * entry);
                add_scaled(&mut shared, -row[child], &row);
                basis.push(row);
            }
            let has_room =
                parents.iter().filter(|&&node| node >= self.factors).count() < MOST_PARENTS;
            let left = variances[child];
            let gain = |&node: &usize| {
                let part = shared[node].powi(2) / variances[node];
                // A bound on the gain spares most candidates a logarithm.
                let may_pay = 0.5 * self.cases * part > self.costs[node] * (left - part);
                (may_pay
                    && variances[node] > 0.1 * LEAST_VARIANCE
                    && (has_room || node < self.factors))
                    .then(|| (node, self.fit(left - part) - self.fit(left) - self.costs[node]))
            };
            match candidates.iter().filter_map(gain).max_by(|a, b| a.1.total_cmp(&b.1)) {
                Some((node, gain)) if gain > 0.0 => parents.push(node),
                _ => return parents.len() > before,
            }
        }
    }
}

/// For each node, whether it is one of the `starts` or can be reached from them by steps to `next` nodes.
pub(super) fn reach(next: &[Vec<usize>], starts: impl IntoIterator<Item = usize>) -> Vec<bool> {
    let (mut is_reached, mut open) = (vec![false; next.len()], Vec::from_iter(starts));
    while let Some(node) = open.pop() {
        if !std::mem::replace(&mut is_reached[node], true) {
            open.extend(&next[node]);
        }
    }
    is_reached
}
