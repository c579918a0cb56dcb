//! A linear network in which some roots were not measured, fitted by structural EM (Friedman, 1998).

use std::f64::consts::FRAC_PI_2;

use super::search::{LEAST_VARIANCE, Search, reach};
use crate::Random;
use crate::gaussian::{add_scaled, dot};
use crate::special::log_factorial;
use crate::square::Square;

/// A new factor's correlation with the sum that it is made from, which also holds some of each column's own noise.
const FIRST_LIKENESS: f64 = 0.9;
/// What is left of the cost of an edge after each round of annealing.
const COOLING: f64 = 0.7;
const CHILDREN_OF_A_HUB: usize = 5;
/// The steps of EM between two passes of the search.
const STEPS: usize = 4;
/// The heat of each pass at the final cost, as a share of the cost of an edge.
const HEATS: [f64; 6] = [0.5, 0.4, 0.25, 0.1, 0.0, 0.0];
/// The angles that are tried for each pair of factors, and the passes over the pairs.
const ANGLES: usize = 30;
const ROTATIONS: usize = 3;

/// What a network is fitted to.
#[derive(Debug, Clone, Copy)]
pub(super) struct Sums<'a> {
    /// Of columns whose variances are about 1.
    pub covariance: &'a Square,
    pub cases: f64,
    /// The number of columns that these were chosen from.
    pub offered: usize,
}

impl Sums<'_> {
    /// That of any weight, by BIC.
    fn cost_of_a_weight(&self) -> f64 {
        0.5 * libm::log(self.cases)
    }

    /// That of an edge from a node with about so many children.
    fn cost_of_an_edge(&self, children: usize) -> f64 {
        let odds = (self.offered as f64 - children as f64 + 0.5) / (children as f64 + 0.5);
        self.cost_of_a_weight() + libm::log(odds.clamp(1.0, self.covariance.size as f64))
    }
}

/// The posterior of one row's factors.
#[derive(Debug, Clone, Default)]
pub(super) struct Regression {
    /// For each factor, the weight of each column in its mean.
    pub weights: Vec<Vec<f64>>,
    pub covariance: Square,
}

/// Its nodes are the factors, which are independent and standard normal, and then the columns.
#[derive(Debug, Clone)]
pub(super) struct LinearNetwork {
    pub factors: usize,
    pub parents: Vec<Vec<usize>>,
    /// The expected covariance of all the nodes.
    pub joint: Square,
    pub regression: Regression,
    /// Of the columns alone, for each case and less a constant.
    pub log_likelihood: f64,
}

impl LinearNetwork {
    /// With no factor and no edge. It must then be annealed.
    pub fn empty(covariance: &Square) -> Self {
        let (parents, joint) = (vec![Vec::new(); covariance.size], covariance.clone());
        Self { factors: 0, parents, joint, regression: Regression::default(), log_likelihood: 0.0 }
    }

    /// With a further factor, which is mostly what the others leave of a weighted sum of the columns. It must then be
    /// annealed.
    pub fn with(mut self, weights: &[f64]) -> Self {
        let factors = self.factors;
        let mut weights = [&vec![0.0; factors], weights].concat();
        let parts = self
            .joint
            .part(&Vec::from_iter(0..factors))
            .inverse()
            .0
            .times(&self.joint.times(&weights));
        weights.iter_mut().zip(parts).for_each(|(weight, part)| *weight = -part);
        let shared = self.joint.times(&weights);
        let scale = FIRST_LIKENESS / dot(&shared, &weights).max(1e-9).sqrt();
        self.joint = Square::from_fn(self.joint.size + 1, |row, column| match (row, column) {
            (0, 0) => 1.0,
            (_, 0) => scale * shared[row - 1],
            _ => self.joint[row - 1][column - 1],
        });
        self.parents.iter_mut().flatten().for_each(|parent| *parent += 1);
        self.parents.insert(0, Vec::new());
        Self { factors: factors + 1, ..self }
    }

    /// Fitted again, while the factors act on every column for free. An `edge` costs so much at first, and less in
    /// each round.
    pub fn annealed(mut self, sums: Sums, mut edge: f64, random: &mut Random) -> Self {
        let least = sums.cost_of_an_edge(1);
        loop {
            let costs = (0..self.joint.size)
                .map(|node| if node < self.factors { 0.0 } else { edge.max(least) });
            self.round(sums, costs.collect(), 0.0, random);
            edge *= COOLING;
            if edge < COOLING * COOLING * least {
                self.rotate(sums);
                return self.settled(sums, random);
            }
        }
    }

    /// Fitted again from where it is, at the usual costs.
    pub fn settled(mut self, sums: Sums, random: &mut Random) -> Self {
        for heat in HEATS {
            let costs = self.child_counts().into_iter().map(|count| sums.cost_of_an_edge(count));
            self.round(sums, costs.collect(), heat * sums.cost_of_an_edge(1), random);
        }
        self
    }

    /// Turns the factors so that as few weights as possible are worth their cost.
    fn rotate(&mut self, sums: Sums) {
        let (factors, size) = (self.factors, self.joint.size);
        // For each factor: its weights in units of their children's noise, and then its covariances.
        let families = Vec::from_iter((0..size).map(|child| self.family(child)));
        let row = |factor: usize| {
            let weight = |(parents, (weights, variance)): (&Vec<usize>, &(Vec<f64>, f64))| {
                let at = parents.iter().position(|&parent| parent == factor);
                at.map_or(0.0, |at| weights[at] / variance.sqrt())
            };
            let weights = self.parents.iter().zip(&families).map(weight);
            Vec::from_iter(weights.chain(self.joint[factor].iter().copied()))
        };
        let mut rows = Vec::from_iter((0..factors).map(row));
        let cost = |weight: f64| (0.25 * sums.cases * weight * weight).min(sums.cost_of_a_weight());
        for second in (0..ROTATIONS).flat_map(|_| 1..factors) {
            let (before, after) = rows.split_at_mut(second);
            for first in before {
                let turned = |step: usize| {
                    let (sine, cosine) = libm::sincos(FRAC_PI_2 * step as f64 / ANGLES as f64);
                    move |x: f64, y: f64| [cosine * x + sine * y, cosine * y - sine * x]
                };
                let total = |step: usize| {
                    let (turn, pairs) = (turned(step), first.iter().zip(&after[0]).take(size));
                    (step, pairs.flat_map(|(&x, &y)| turn(x, y)).map(cost).sum::<f64>())
                };
                let best = (0..ANGLES).map(total).min_by(|a, b| a.1.total_cmp(&b.1));
                let turn = turned(best.map_or(0, |best| best.0));
                first.iter_mut().zip(&mut after[0]).for_each(|(x, y)| [*x, *y] = turn(*x, *y));
            }
        }
        for (factor, row) in rows.iter().enumerate() {
            (0..factors).for_each(|other| self.joint[factor][other] = f64::from(other == factor));
            for node in factors..size {
                (self.joint[factor][node], self.joint[node][factor]) =
                    (row[size + node], row[size + node]);
            }
        }
    }

    fn child_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.joint.size];
        self.parents.iter().flatten().for_each(|&parent| counts[parent] += 1);
        counts
    }

    /// The same parameters, with the expectations that they have under other sums.
    pub fn moved_to(mut self, sums: Sums) -> Self {
        self.step(sums.covariance);
        self
    }

    fn round(&mut self, sums: Sums, costs: Vec<f64>, heat: f64, random: &mut Random) {
        let search =
            Search { covariance: &self.joint, factors: self.factors, cases: sums.cases, costs };
        search.improve(&mut self.parents, heat, random);
        (0..if self.factors == 0 { 1 } else { STEPS }).for_each(|_| self.step(sums.covariance));
    }

    /// A node's weights on its parents, and the variance that they leave.
    pub fn family(&self, child: usize) -> (Vec<f64>, f64) {
        let count = self.parents[child].len();
        let mut swept = self.joint.part(&[&self.parents[child][..], &[child]].concat());
        swept.sweep(count);
        (swept[count][..count].into(), swept[count][count].max(LEAST_VARIANCE))
    }

    /// One step of EM: parameters from the expected covariance, and that from them. The factors are then rescaled,
    /// which speeds it up (Liu, Rubin and Wu, 1998).
    fn step(&mut self, seen: &Square) {
        let factors = self.factors;
        // The factors' rows of the joint precision.
        let (mut precision, mut deviance) = (vec![vec![0.0; self.joint.size]; factors], 0.0);
        for child in 0..self.joint.size {
            let (weights, variance) = self.family(child);
            let terms = self.parents[child].iter().copied().zip(weights).chain([(child, -1.0)]);
            let mut sum = 0.0;
            for (first, weight) in terms.clone() {
                for (second, other) in terms.clone() {
                    if first < factors {
                        precision[first][second] += weight * other / variance;
                    } else if second >= factors {
                        sum += weight * other * seen[first - factors][second - factors];
                    }
                }
            }
            deviance += libm::log(variance) + sum / variance;
        }
        let (spread, log_determinant) = Square::from_fn(factors, |a, b| precision[a][b]).inverse();
        let mut weights = vec![vec![0.0; seen.size]; factors];
        for (factor, weights) in weights.iter_mut().enumerate() {
            let rows = precision.iter().zip(&spread[factor]);
            rows.for_each(|(row, share)| add_scaled(weights, -share, &row[factors..]));
        }
        let shared = Vec::from_iter(weights.iter().map(|weights| seen.times(weights)));
        let explained: f64 =
            precision.iter().zip(&shared).map(|(row, with)| dot(&row[factors..], with)).sum();
        self.log_likelihood = -0.5 * (deviance + log_determinant + explained);

        let among = Square::from_fn(factors, |a, b| spread[a][b] + dot(&weights[a], &shared[b]));
        let sizes = Vec::from_iter((0..factors).map(|factor| among[factor][factor].sqrt()));
        for factor in 0..factors {
            weights[factor].iter_mut().for_each(|weight| *weight /= sizes[factor]);
            for node in 0..self.joint.size {
                let entry = match node.checked_sub(factors) {
                    Some(column) => shared[factor][column],
                    None => among[factor][node] / sizes[node],
                } / sizes[factor];
                (self.joint[factor][node], self.joint[node][factor]) = (entry, entry);
            }
        }
        (0..seen.size)
            .for_each(|row| self.joint[factors + row][factors..].copy_from_slice(&seen[row]));
        let covariance = Square::from_fn(factors, |a, b| spread[a][b] / (sizes[a] * sizes[b]));
        self.regression = Regression { weights, covariance };
    }

    /// BIC, with a prior under which a factor and a measured variable pay alike for their children.
    pub fn score(&self, sums: Sums) -> f64 {
        let cost = |count: usize| {
            let ways = log_factorial(sums.offered)
                - log_factorial(count)
                - log_factorial(sums.offered - count);
            count as f64 * sums.cost_of_a_weight() + ways
        };
        sums.cases * self.log_likelihood - self.child_counts().into_iter().map(cost).sum::<f64>()
    }

    /// Each column on which a factor acts directly, with its weight.
    pub fn children(&self, factor: usize) -> Vec<(usize, f64)> {
        let weight = |child: usize| {
            let at = self.parents[child].iter().position(|&parent| parent == factor)?;
            Some((child - self.factors, self.family(child).0[at]))
        };
        (self.factors..self.joint.size).filter_map(weight).collect()
    }

    /// The node that is most like a factor given the other factors, and the square of that partial correlation.
    pub fn nearest(&self, factor: usize) -> (usize, f64) {
        let others = Vec::from_iter((0..self.factors).filter(|&other| other != factor));
        let likeness = |node: usize| {
            let (mut swept, at) =
                (self.joint.part(&[&others[..], &[factor, node]].concat()), others.len());
            swept.sweep(at);
            (node, swept[at][at + 1].powi(2) / (swept[at][at] * swept[at + 1][at + 1]).max(1e-9))
        };
        (self.factors..self.joint.size)
            .map(likeness)
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or_default()
    }

    /// For each column, whether it has several children.
    pub fn hubs(&self) -> impl Iterator<Item = bool> {
        self.child_counts().into_iter().skip(self.factors).map(|count| count >= CHILDREN_OF_A_HUB)
    }

    /// How many factors act directly on a node.
    pub fn factors_of(&self, node: usize) -> usize {
        self.parents[node].iter().filter(|&&parent| parent < self.factors).count()
    }

    /// Without a factor, whose children go to the column that is most like it. It must then be settled.
    pub fn without(&self, factor: usize) -> Self {
        let (hub, mut parents) = (self.nearest(factor).0, self.parents.clone());
        let children =
            Vec::from_iter((0..parents.len()).filter(|&node| parents[node].contains(&factor)));
        let is_below = |parent: usize| {
            let is_above = reach(&self.parents, [parent]);
            parent == factor || children.iter().any(|&child| is_above[child])
        };
        parents[hub].retain(|&parent| !is_below(parent));
        for &child in children.iter().filter(|&&child| child != hub) {
            parents[child].retain(|&parent| parent != factor && parent != hub);
            parents[child].push(hub);
        }
        parents.remove(factor);
        parents.iter_mut().flatten().for_each(|parent| *parent -= usize::from(*parent > factor));
        let kept = Vec::from_iter((0..self.joint.size).filter(|&node| node != factor));
        Self { factors: self.factors - 1, parents, joint: self.joint.part(&kept), ..self.clone() }
    }
}
