//! A variable as columns of a regression.

use std::f64::consts::PI;
use std::sync::Arc;

use crate::gaussian::add_scaled;
use crate::special::normal_quantile;

pub(super) type Column = Arc<[f64]>;

/// A rare state's indicator is not stretched to a standard deviation of 1, but at most by this factor.
const MOST_STRETCH: f64 = 4.0;
/// A column with less than this share of its variance left, beside the earlier ones, adds nothing.
const LEAST_NEW: f64 = 1e-4;
/// The frequencies of the slow waves and of the quick ones, over a variable's ranks.
const WAVES: [std::ops::RangeInclusive<u32>; 2] = [1..=4, 5..=12];
/// A step is looked for between two windows, each with one row in so many.
const WINDOWS: usize = 20;
const FEWEST_IN_A_WINDOW: usize = 25;

/// A variable that may be adjusted for.
#[derive(Debug, Clone)]
pub struct Covariate {
    /// Its line, or an indicator of each state.
    pub(super) plain: Vec<Column>,
    /// Sets of ever finer bends of that line, each orthogonal to all before it.
    pub(super) curves: Vec<Vec<Column>>,
    /// The rows in the order of its line, if that has values enough for a step to be more than a curve.
    order: Vec<usize>,
}

impl Covariate {
    /// Rarer states than so many share one effect.
    pub const MOST_STATES: usize = 100;

    /// A continuous or an ordinal variable.
    pub fn of_numbers(values: &[f64]) -> Self {
        let ones = vec![1.0; values.len()];
        let mut order = Vec::from_iter(0..values.len());
        order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
        let (mut basis, shares) = (Orthogonal::new(&ones), mid_ranks(values, &order));
        let Some(line) = basis.add(values.to_vec()) else {
            return Self { plain: Vec::new(), curves: Vec::new(), order: Vec::new() };
        };
        let squared = |values: &[f64]| Vec::from_iter(values.iter().map(|value| value * value));
        let scores = Vec::from_iter(shares.iter().map(|&share| normal_quantile(share)));
        let wave = |frequency: u32| {
            shares.iter().map(|share| libm::cos(f64::from(frequency) * PI * share)).collect()
        };
        // Normal scores stand in for the log of a skewed variable.
        let sets = [vec![squared(&line)], vec![squared(&scores), scores.clone()]]
            .into_iter()
            .chain(WAVES.map(|frequencies| frequencies.map(wave).collect()));
        let mut curves = Vec::from_iter(
            sets.map(|set| Vec::from_iter(set.into_iter().filter_map(|column| basis.add(column)))),
        );
        curves.retain(|set| !set.is_empty());
        order.truncate(if curves.len() > WAVES.len() { order.len() } else { 0 });
        Self { plain: vec![line], curves, order }
    }

    /// A nominal variable.
    pub fn of_states(states: &[usize]) -> Self {
        let mut counts = vec![0usize; states.iter().max().map_or(0, |last| last + 1)];
        states.iter().for_each(|&state| counts[state] += 1);
        let mut seen = Vec::from_iter((0..counts.len()).filter(|&state| counts[state] > 0));
        seen.sort_by_key(|&state| std::cmp::Reverse(counts[state]));
        // With three or more, each has an indicator, so that none is the one that the others shrink towards.
        seen.truncate(if seen.len() > 2 {
            Self::MOST_STATES
        } else {
            seen.len().saturating_sub(1)
        });
        let indicator = |&state: &usize| {
            let share = counts[state] as f64 / states.len() as f64;
            let stretch = (1.0 / (share * (1.0 - share)).sqrt()).min(MOST_STRETCH);
            states.iter().map(|&other| (f64::from(other == state) - share) * stretch).collect()
        };
        Self { plain: seen.iter().map(indicator).collect(), curves: Vec::new(), order: Vec::new() }
    }

    /// Where the residuals just above a value differ most surely from those just below it, with the chi-squared of
    /// that. Each row has a score and its variance. A curve fitted through a step leaves just such a pattern.
    pub(super) fn sharpest_step(&self, scores: &[f64], variances: &[f64]) -> Option<(f64, f64)> {
        let (line, mut sums) = (self.plain.first()?, vec![[0.0; 2]]);
        for &row in &self.order {
            let [score, variance] = sums[sums.len() - 1];
            sums.push([score + scores[row], variance + variances[row]]);
        }
        let window = (self.order.len() / WINDOWS).max(FEWEST_IN_A_WINDOW);
        let at_cut = |at: usize| {
            let [below, above] = [at - 1, at].map(|at| line[self.order[at]]);
            let side = |end: usize| [0, 1].map(|part| sums[end][part] - sums[end - window][part]);
            let ([left, on_left], [right, on_right]) = (side(at), side(at + window));
            let jump = right / on_right - left / on_left;
            let is_a_cut = below < above && on_left > 0.0 && on_right > 0.0;
            is_a_cut
                .then(|| ((below + above) / 2.0, jump * jump / (1.0 / on_left + 1.0 / on_right)))
        };
        (window..self.order.len().saturating_sub(window))
            .filter_map(at_cut)
            .max_by(|a, b| a.1.total_cmp(&b.1))
    }
}

/// Gram and Schmidt's process. The columns get a weighted mean of 0 and a variance of 1.
pub(super) struct Orthogonal<'a> {
    weights: &'a [f64],
    columns: Vec<Column>,
}

impl<'a> Orthogonal<'a> {
    pub fn new(weights: &'a [f64]) -> Self {
        Self { weights, columns: Vec::new() }
    }

    /// What is left of some values beside a constant and the columns so far.
    pub fn residual(&self, mut values: Vec<f64>) -> Vec<f64> {
        let (total, [mean, _]) =
            (self.weights.iter().sum::<f64>(), mean_and_spread(&values, self.weights));
        values.iter_mut().for_each(|value| *value -= mean);
        for column in &self.columns {
            let along = weighted_dot(self.weights, column, &values) / total;
            add_scaled(&mut values, -along, column);
        }
        values
    }

    /// `None` if the values add nothing. Any beyond the weights are carried along.
    pub fn add(&mut self, values: Vec<f64>) -> Option<Column> {
        let [mean, before] = mean_and_spread(&values, self.weights);
        let left = self.residual(values.iter().map(|value| (value - mean) / before).collect());
        let variance = weighted_dot(self.weights, &left, &left) / self.weights.iter().sum::<f64>();
        let column = Column::from_iter(left.iter().map(|value| value / variance.sqrt()));
        (variance > LEAST_NEW).then(|| {
            self.columns.push(column.clone());
            column
        })
    }
}

pub(super) fn weighted_dot(weights: &[f64], a: &[f64], b: &[f64]) -> f64 {
    weights.iter().zip(a).zip(b).map(|((weight, a), b)| weight * a * b).sum()
}

pub(super) fn product(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a * b).collect()
}

/// The spread of a constant is given as 1.
pub(super) fn mean_and_spread(values: &[f64], weights: &[f64]) -> [f64; 2] {
    let total: f64 = weights.iter().sum();
    let pairs = || weights.iter().zip(values);
    let mean = pairs().map(|(weight, value)| weight * value).sum::<f64>() / total;
    let squares: f64 =
        pairs().map(|(weight, value)| weight * (value - mean) * (value - mean)).sum();
    let spread = (squares / total).sqrt();
    [mean, if spread > 1e-12 * mean.abs() { spread } else { 1.0 }]
}

/// The share of the values below each, with half of those that equal it.
fn mid_ranks(values: &[f64], order: &[usize]) -> Vec<f64> {
    let (mut shares, mut below) = (vec![0.0; values.len()], 0);
    for ties in order.chunk_by(|&a, &b| values[a] == values[b]) {
        let share = (below as f64 + ties.len() as f64 / 2.0) / values.len() as f64;
        ties.iter().for_each(|&row| shares[row] = share);
        below += ties.len();
    }
    shares
}
