//! The rows from which an effect is estimated.

use super::covariate::{Covariate, mean_and_spread};

/// A group needs so many rows at each of the two levels.
const FEWEST_IN_A_GROUP: usize = 3;

/// A cause, and the levels at which to set it. The first two are the planned contrast.
#[derive(Debug, Clone, Copy)]
pub enum Treatment<'a> {
    /// A categorical cause.
    Arms {
        /// Each row's level, if it is known and is among them.
        arms: &'a [Option<usize>],
        /// The number of levels.
        count: usize,
        /// The level whose rows are the population, if that is not all rows.
        among: Option<usize>,
    },
    /// A continuous cause.
    Doses {
        /// Each row's value, or NaN.
        values: &'a [f64],
        /// The levels.
        doses: &'a [f64],
    },
}

impl Treatment<'_> {
    pub(super) fn levels(&self) -> usize {
        match self {
            Self::Arms { count, .. } => *count,
            Self::Doses { doses, .. } => doses.len(),
        }
    }

    fn is_known(&self, row: usize) -> bool {
        match self {
            Self::Arms { arms, .. } => arms[row].is_some(),
            Self::Doses { values, .. } => !values[row].is_nan(),
        }
    }
}

/// Each list has an entry for each row.
#[derive(Debug, Clone, Copy)]
pub struct Study<'a> {
    /// NaN where it is missing. Such a row is still part of the population.
    pub outcome: &'a [f64],
    /// Whether the outcome is 0 or 1.
    pub is_binary: bool,
    /// The cause.
    pub treatment: Treatment<'a>,
    /// What is adjusted for.
    pub covariates: &'a [&'a Covariate],
    /// How much of the population the row stands for, in any unit. With 0 it is left out.
    pub weights: &'a [f64],
    /// The independent cases that the row holds.
    pub counts: &'a [f64],
    /// The row's group, or nothing at all if there are none.
    pub groups: &'a [usize],
}

impl Study<'_> {
    pub(super) fn rows(&self) -> std::ops::Range<usize> {
        0..self.outcome.len()
    }

    pub(super) fn group_count(&self) -> usize {
        self.groups.iter().max().map_or(0, |last| last + 1)
    }

    /// The weights of the rows that have a treatment and an outcome, with their sum.
    pub(super) fn fitting_weights(&self) -> (Vec<f64>, f64) {
        self.effective(|row| self.treatment.is_known(row) && !self.outcome[row].is_nan())
    }

    /// The weights of some rows, scaled to sum to Kish's effective sample size, which comes with them.
    pub(super) fn effective(&self, is_in: impl Fn(usize) -> bool) -> (Vec<f64>, f64) {
        let mut weights =
            Vec::from_iter(self.rows().map(|row| if is_in(row) { self.weights[row] } else { 0.0 }));
        let sum: f64 = weights.iter().sum();
        let squares: f64 =
            weights.iter().zip(self.counts).map(|(weight, count)| weight * weight / count).sum();
        weights.iter_mut().for_each(|weight| *weight *= sum / squares);
        (weights, sum * sum / squares)
    }

    /// With the centre and the unit that turn it back. A missing value becomes 0, and has no weight.
    pub(super) fn scaled_outcome(&self, weights: &[f64]) -> (Vec<f64>, [f64; 2]) {
        let known = Vec::from_iter(
            self.outcome.iter().map(|&value| if value.is_nan() { 0.0 } else { value }),
        );
        let [centre, unit] =
            if self.is_binary { [0.0, 1.0] } else { mean_and_spread(&known, weights) };
        (known.iter().map(|value| (value - centre) / unit).collect(), [centre, unit])
    }

    pub(super) fn can_compare(&self, weights: &[f64], group: usize) -> bool {
        let rows = || self.rows().filter(|&row| weights[row] > 0.0 && self.groups[row] == group);
        let has_enough = |is_in: &dyn Fn(usize) -> bool| {
            rows().filter(|&row| is_in(row)).map(|row| self.counts[row]).sum::<f64>()
                >= FEWEST_IN_A_GROUP as f64
        };
        match self.treatment {
            Treatment::Arms { arms, .. } => {
                (0..2).all(|level| has_enough(&|row| arms[row] == Some(level)))
            }
            Treatment::Doses { values, .. } => {
                let first = rows().next().map(|row| values[row]);
                has_enough(&|row| Some(values[row]) != first)
            }
        }
    }

    /// Whether a binary outcome is ever 1 at each of the first two levels.
    pub(super) fn has_events(&self) -> bool {
        let events =
            || self.rows().filter(|&row| self.weights[row] > 0.0 && self.outcome[row] == 1.0);
        match self.treatment {
            Treatment::Arms { arms, .. } => {
                (0..2).all(|level| events().any(|row| arms[row] == Some(level)))
            }
            Treatment::Doses { .. } => events().next().is_some(),
        }
    }
}
