//! A table's variables as standardised columns of numbers, in which factors are sought.

use std::cmp::Reverse;

use crate::gaussian::{Scaling, dot, seen};
use crate::square::Square;
use crate::{Dataset, Random, Scale};

/// Of a nominal variable. Its rarer states share the last.
const MOST_CONTRASTS: usize = 4;
const MOST_CONTRASTS_IF_GIVEN: usize = 63;
/// The rounds of stochastic EM for the covariance of columns with missing values.
const IMPUTATION_ROUNDS: usize = 10;
/// In imputation, the correlations are shrunk as if by so many independent rows for each column.
const SHRINKAGE: f64 = 0.2;

#[derive(Debug, Clone)]
enum Coding {
    Continuous(Scaling),
    /// A number for each state.
    States(Vec<f64>),
}

#[derive(Debug, Clone)]
pub(super) struct Column {
    pub node: usize,
    /// Whether its variable is continuous or ordinal.
    pub is_graded: bool,
    coding: Coding,
}

impl Column {
    /// Those of each variable that varies. A variable that `is_given` keeps more of its states.
    pub fn all(data: &Dataset, is_given: &[bool]) -> Vec<Self> {
        let ranked = Scale::NormalIfSkewed.ranked(data);
        let of = |node: usize| {
            let column = |is_graded, coding| Self { node, is_graded, coding };
            if let Some(values) = seen(data, node) {
                let is_ranked = ranked.binary_search(&node).is_ok();
                let varies = values.iter().any(|value| value.0 != values[0].0);
                let scaling =
                    Scaling::new(values, if is_ranked { Scale::Normal } else { Scale::Standard });
                return Vec::from_iter(varies.then(|| column(true, Coding::Continuous(scaling))));
            }
            let counts = data.state_counts(node);
            let used = counts.iter().filter(|&&count| count > 0).count();
            match data.ranks(node).filter(|_| used > 2 && !is_given[node]) {
                Some(ranks) => {
                    let values = ranks
                        .iter()
                        .zip(&counts)
                        .map(|(&rank, &count)| (rank.into(), count as f64));
                    let scaling =
                        Scaling::new(values.filter(|value| value.1 > 0.0).collect(), Scale::Normal);
                    let numbers = ranks.iter().map(|&rank| scaling.apply(rank.into())).collect();
                    vec![column(true, Coding::States(numbers))]
                }
                None => {
                    let most =
                        if is_given[node] { MOST_CONTRASTS_IF_GIVEN } else { MOST_CONTRASTS };
                    let all = contrasts(&counts, most.min(used.saturating_sub(1)));
                    all.into_iter().map(|numbers| column(false, Coding::States(numbers))).collect()
                }
            }
        };
        (0..data.variables().len()).flat_map(of).collect()
    }

    /// NaN where it is missing. A value that was set from outside tells nothing of a factor, and counts as missing.
    pub fn value(&self, data: &Dataset, row: usize) -> f64 {
        match (&self.coding, data.measurement(self.node)) {
            _ if data.is_gap(self.node, row) || data.was_set(self.node, row) => f64::NAN,
            (Coding::Continuous(scaling), Some(values)) => scaling.apply(values[row]),
            (Coding::States(numbers), _) => numbers[usize::from(data.column(self.node)[row])],
            (Coding::Continuous(_), None) => f64::NAN,
        }
    }

    /// Its value in each row.
    pub fn values(&self, data: &Dataset) -> Vec<f64> {
        (0..data.rows()).map(|row| self.value(data, row)).collect()
    }

    /// The same, with the mean for each missing value.
    pub fn filled(&self, data: &Dataset) -> Vec<f64> {
        self.values(data)
            .into_iter()
            .map(|value| if value.is_nan() { 0.0 } else { value })
            .collect()
    }
}

/// Each of the commonest states against all that are rarer. These are uncorrelated, and have the variance 1. Of two
/// states, the later has the larger number.
fn contrasts(counts: &[usize], count: usize) -> Vec<Vec<f64>> {
    let mut order = Vec::from_iter(0..counts.len());
    order.sort_by_key(|&state| Reverse(counts[state]));
    let all = counts.iter().sum::<usize>() as f64;
    let contrast = |at: usize| {
        let here = counts[order[at]] as f64;
        let rarer = order[at + 1..].iter().map(|&state| counts[state]).sum::<usize>() as f64;
        let size = (all / (here * rarer * (here + rarer))).sqrt();
        let size = if order[at] < order[at + 1] { size } else { -size };
        let mut numbers = vec![0.0; counts.len()];
        numbers[order[at]] = -rarer * size;
        order[at + 1..].iter().for_each(|&state| numbers[state] = here * size);
        numbers
    };
    (0..count).map(contrast).collect()
}

/// A normal model of some columns, from which their missing values are drawn.
#[derive(Debug)]
pub(super) struct Completion {
    precision: Square,
}

impl Completion {
    /// Fits it to `columns`, in which it replaces each NaN by a draw.
    pub fn new(columns: &mut [Vec<f64>], random: &mut Random) -> Self {
        let (size, rows) = (columns.len(), columns[0].len());
        let gaps_in =
            |row: usize| (row, Vec::from_iter((0..size).filter(|&at| columns[at][row].is_nan())));
        let gaps = Vec::from_iter((0..rows).map(gaps_in).filter(|(_, gaps)| !gaps.is_empty()));
        columns.iter_mut().flatten().filter(|value| value.is_nan()).for_each(|value| *value = 0.0);
        let weight = SHRINKAGE * size as f64 / (rows as f64 + SHRINKAGE * size as f64);
        let of = |columns: &[Vec<f64>]| {
            let products = Square::of_products(columns);
            let shrunk =
                |a: usize, b: usize| (1.0 - weight) * products[a][b] + weight * f64::from(a == b);
            Self { precision: Square::from_fn(size, shrunk).inverse().0 }
        };
        let mut completion = of(columns);
        for _ in (0..IMPUTATION_ROUNDS).filter(|_| !gaps.is_empty()) {
            for (row, gaps) in &gaps {
                let mut values = Vec::from_iter(columns.iter().map(|column| column[*row]));
                completion.draw(&mut values, gaps, random);
                gaps.iter().for_each(|&at| columns[at][*row] = values[at]);
            }
            completion = of(columns);
        }
        completion
    }

    /// Draws the values at some places of a row, given its others.
    pub fn draw(&self, values: &mut [f64], gaps: &[usize], random: &mut Random) {
        gaps.iter().for_each(|&at| values[at] = 0.0);
        let covariance = self.precision.part(gaps).inverse().0;
        let pulls = Vec::from_iter(gaps.iter().map(|&at| -dot(&self.precision[at], values)));
        let mut drawn = covariance.times(&pulls);
        covariance.root().add_noise(&mut drawn, random);
        gaps.iter().zip(drawn).for_each(|(&at, value)| values[at] = value);
    }
}
