//! A normal variable that is seen only to lie in an interval: an ordinal child, or a pile at a bound.

use std::f64::consts::{SQRT_2, TAU};

use super::ridge::{Group, Patience, Rows, Weights, distance};
use crate::Random;
use crate::special::normal_quantile;

/// An interval with less probability than this is taken to hold the variable at its nearer end.
const UNLIKELY: f64 = 1e-12;
/// Added to each level's count, so that one that was never seen is not impossible.
const PSEUDO_COUNT: f64 = 0.5;
/// The cuts are matched to the rows' means in at most so many bins. One of this width loses under a thousandth of the
/// noise's variance.
const BINS: usize = 256;
const NARROWEST_BIN: f64 = 0.1;

#[inline]
pub(in crate::flexible) fn normal_share(below: f64) -> f64 {
    0.5 * libm::erfc(-below / SQRT_2)
}

#[inline]
fn density(at: f64) -> f64 {
    libm::exp(-0.5 * at * at) / TAU.sqrt()
}

/// The probability of an interval under the standard normal.
#[inline]
pub(super) fn between([low, high]: [f64; 2]) -> f64 {
    // The lower tail keeps its digits.
    if low > 0.0 {
        normal_share(-low) - normal_share(-high)
    } else {
        normal_share(high) - normal_share(low)
    }
}

/// The mean and variance of a standard normal variable within an interval.
pub(in crate::flexible) fn truncated([low, high]: [f64; 2]) -> (f64, f64) {
    let chance = between([low, high]);
    if chance < UNLIKELY {
        return (0.0f64.clamp(low, high), 0.0);
    }
    let moments =
        |end: f64| if end.is_finite() { (density(end), end * density(end)) } else { (0.0, 0.0) };
    let (first, second) = (moments(low), moments(high));
    let mean = (first.0 - second.0) / chance;
    (mean, (1.0 + (first.1 - second.1) / chance - mean * mean).clamp(0.0, 1.0))
}

/// A draw of a standard normal variable within an interval.
pub(super) fn draw_within([low, high]: [f64; 2], random: &mut Random) -> f64 {
    let share = normal_share(low) + random.unit() * between([low, high]);
    normal_quantile(share.clamp(UNLIKELY, 1.0 - UNLIKELY)).clamp(low, high)
}

/// Newton's working outcome and weight for a variable with this mean and spread, which lies in an interval.
pub(super) fn working(interval: [f64; 2], mean: f64, spread: f64) -> (f64, f64) {
    let (shift, variance) = truncated(interval.map(|end| (end - mean) / spread));
    let weight = (1.0 - variance).max(1e-6);
    (mean + spread * shift / weight, weight)
}

/// An ordered probit regression: the child's level says between which cuts a normal variable lies.
#[derive(Debug, Clone)]
pub(super) struct Probit {
    pub weights: Weights,
    /// From minus infinity to infinity.
    pub cuts: Vec<f64>,
    counts: Vec<f64>,
}

impl Probit {
    /// `levels` has each state's rank. The cuts are such that each level is as common as it is in the rows.
    pub fn fit(rows: &Rows, levels: &[usize], groups: &mut [Group], patience: Patience) -> Self {
        let level = |row: usize| levels[rows.outcomes[row] as usize];
        let mut counts = vec![PSEUDO_COUNT; levels.len()];
        rows.cases.iter().enumerate().for_each(|(row, cases)| counts[level(row)] += cases);
        let (shares, mut cuts) = (cumulative(&counts), quantiles(&counts));
        let (mut weights, mut means) = (Weights::default(), vec![0.0; rows.cases.len()]);
        for _ in 0..patience.passes {
            let of_row =
                |row: usize| working([cuts[level(row)], cuts[level(row) + 1]], means[row], 1.0);
            weights = Weights::solve(rows, groups, 1.0, of_row);
            let before = std::mem::replace(&mut means, rows.times(&weights.mean));
            let bins = binned(&means, &rows.cases);
            for at in 1..levels.len() {
                cuts[at] = matched(cuts[at], shares[at], &bins).max(cuts[at - 1] + 1e-6);
            }
            if distance(&before, &means, &rows.cases) < patience.tolerance {
                break;
            }
        }
        Self { weights, cuts, counts }
    }

    /// The cuts for a draw of the levels' shares. Their common shift is left out, since the constant has that.
    pub fn draw_cuts(&self, random: &mut Random) -> Vec<f64> {
        let (usual, drawn) = (quantiles(&self.counts), quantiles(&random.dirichlet(&self.counts)));
        let inner = 1..self.counts.len();
        let near = |at: usize| self.counts[at - 1] + self.counts[at];
        let common = inner.clone().map(|at| near(at) * (drawn[at] - usual[at])).sum::<f64>()
            / inner.clone().map(near).sum::<f64>();
        let mut cuts = self.cuts.clone();
        inner.for_each(|at| {
            cuts[at] = (cuts[at] + drawn[at] - usual[at] - common).max(cuts[at - 1] + 1e-6)
        });
        cuts
    }
}

/// From 0 to 1.
fn cumulative(counts: &[f64]) -> Vec<f64> {
    let (total, mut below): (f64, f64) = (counts.iter().sum(), 0.0);
    let next = |count: &f64| {
        below += count;
        below / total
    };
    std::iter::once(0.0).chain(counts.iter().map(next)).collect()
}

fn quantiles(counts: &[f64]) -> Vec<f64> {
    let mut cuts = Vec::from_iter(
        cumulative(counts)
            .into_iter()
            .map(|share| normal_quantile(share.clamp(1e-12, 1.0 - 1e-12))),
    );
    (cuts[0], cuts[counts.len()]) = (f64::NEG_INFINITY, f64::INFINITY);
    cuts
}

/// The mean and the cases of each group of rows whose `means` are close.
fn binned(means: &[f64], cases: &[f64]) -> Vec<[f64; 2]> {
    let mut sums = [[0.0; 2]; BINS];
    let (low, high) = means
        .iter()
        .fold((f64::MAX, f64::MIN), |(low, high), &mean| (low.min(mean), high.max(mean)));
    let width = ((high - low) / (BINS - 1) as f64).max(NARROWEST_BIN);
    for (mean, cases) in means.iter().zip(cases) {
        let bin = &mut sums[(((mean - low) / width) as usize).min(BINS - 1)];
        *bin = [bin[0] + cases * mean, bin[1] + cases];
    }
    sums.into_iter().filter(|bin| bin[1] > 0.0).map(|[sum, cases]| [sum / cases, cases]).collect()
}

/// A step of Newton's towards the cut that has this `share` of the cases below it.
fn matched(cut: f64, share: f64, bins: &[[f64; 2]]) -> f64 {
    let (mut total, mut below, mut slope) = (0.0, 0.0, 0.0);
    for [mean, cases] in bins {
        (total, below, slope) = (
            total + cases,
            below + cases * normal_share(cut - mean),
            slope + cases * density(cut - mean),
        );
    }
    cut + ((share * total - below) / slope.max(1e-12)).clamp(-1.0, 1.0)
}
