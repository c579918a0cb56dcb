//! A family's predictions for the rows of its table, as numbers that can be averaged.

use hoppe_model::Dataset;
use hoppe_model::inference::{Local, Marginal, Normal, Units};

use crate::Prepared;

/// The points at which a normal distribution is summed to take its mean to a variable's own units. They are the means
/// of its ninths, stretched to the variance 1.
const POINTS: [f64; 9] = [-1.743, -0.998, -0.606, -0.289, 0.0, 0.289, 0.606, 0.998, 1.743];

/// A table, and the scale on which a likelihood's families take it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Scaled<'a> {
    pub table: &'a Prepared,
    pub units: &'a Units,
}

/// What a variable's values are averaged as.
#[derive(Debug, Clone)]
pub(super) enum Outcome {
    Number,
    /// Each state's number, or else its rank.
    Level(Vec<f64>),
    /// An indicator for each of so many states.
    States(usize),
}

impl<'a> Scaled<'a> {
    pub fn data(self) -> &'a Dataset {
        self.table.data()
    }

    /// A number in its own units, or a state.
    pub fn value(self, node: usize, row: usize) -> f64 {
        match self.data().measurement(node).filter(|_| self.table.is_measured(node)) {
            Some(values) => values[row],
            None => self.data().column(node)[row].into(),
        }
    }

    /// At `most` so many rows, evenly spread, in which a child was not set and it and the `others` were seen.
    pub fn rows(self, child: usize, others: &[usize], most: usize) -> Vec<usize> {
        let data = self.data();
        let is_whole = |&row: &usize| {
            data.count(row) > 0
                && !data.was_set(child, row)
                && others.iter().all(|&node| !data.is_gap(node, row))
        };
        let all = Vec::from_iter(data.seen_rows(child).filter(is_whole));
        let count = all.len().min(most);
        (0..count).map(|at| all[at * all.len() / count]).collect()
    }

    /// Puts a row's values of some variables in their places, as a family takes them.
    pub fn write(self, nodes: &[usize], row: usize, values: &mut [f64]) {
        nodes
            .iter()
            .for_each(|&node| values[node] = self.units.scaled(node, self.value(node, row)));
    }

    pub(super) fn outcome(self, node: usize) -> Outcome {
        match self.data().ranks(node).filter(|ranks| ranks.len() > 2) {
            _ if self.table.is_measured(node) => Outcome::Number,
            Some(ranks) => Outcome::Level(
                self.table
                    .reader(node)
                    .levels()
                    .unwrap_or_else(|| ranks.iter().map(|&rank| f64::from(rank) + 1.0).collect()),
            ),
            None => Outcome::States(self.data().variables()[node].states.len()),
        }
    }
}

impl Outcome {
    pub fn width(&self) -> usize {
        if let Self::States(states) = self { *states } else { 1 }
    }

    /// Those of one of its values.
    pub fn seen(&self, value: f64) -> Vec<f64> {
        match self {
            Self::Number => vec![value],
            Self::Level(levels) => vec![levels[value as usize]],
            Self::States(states) => {
                (0..*states).map(|state| f64::from(state == value as usize)).collect()
            }
        }
    }

    /// Their means under a family, given its parents' `values`.
    pub fn expected(&self, local: &Local, values: &[f64], units: &Units) -> Vec<f64> {
        match (self, local.given(values)) {
            (_, Marginal::Measurement(mixture)) => {
                let mean = |normal: &Normal| {
                    let points = POINTS.iter().map(|step| {
                        units.unscaled(local.child(), normal.mean + step * normal.spread)
                    });
                    normal.weight * points.sum::<f64>() / POINTS.len() as f64
                };
                vec![mixture.iter().map(mean).sum()]
            }
            (Self::Level(levels), Marginal::Category(chances)) => {
                vec![levels.iter().zip(chances).map(|(level, chance)| level * chance).sum()]
            }
            (_, Marginal::Category(chances)) => chances,
        }
    }
}

/// The mean and the variance of some values, each of which has a weight.
pub(super) fn moments(values: impl Iterator<Item = (f64, f64)> + Clone) -> (f64, f64) {
    let total = values.clone().map(|(_, weight)| weight).sum::<f64>().max(f64::MIN_POSITIVE);
    let mean = values.clone().map(|(value, weight)| weight * value).sum::<f64>() / total;
    (
        mean,
        values.map(|(value, weight)| weight * (value - mean) * (value - mean)).sum::<f64>() / total,
    )
}
