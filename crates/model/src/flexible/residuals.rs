//! A regression that grows by blocks of columns, and its marginal likelihood at each step.
//!
//! Main columns enter as BGe's parents do. The columns of a term have the same normal prior for their weights, and
//! leave the prior of the variance as it is.

use std::ops::Range;

use crate::gaussian::{PRIOR_SCATTER, Scatter, add_scaled, dot, least_pivot};

/// Columns join so many at a time, which keeps the processor's vectors full.
const LANES: usize = 4;
const LOG_PRIOR_SCATTER: f64 = -std::f64::consts::LN_2;
const _: () = assert!(PRIOR_SCATTER == 0.5);

/// What some columns add to the log marginal likelihood of the outcomes.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Gain {
    /// If the outcomes were normal.
    pub normal: f64,
    /// If they are the contrasts of a nominal variable, whose gain has a ceiling.
    pub bounded: f64,
}

/// All that a regression's score depends on.
#[derive(Debug, Default)]
struct Totals {
    columns: usize,
    mains: usize,
    /// The determinant of their scatter, over the prior's for the columns of terms: a log, and a factor beside it.
    log_given: f64,
    given: f64,
    /// The upper half of the outcomes' scatter, once the columns are regressed out.
    left: Vec<f64>,
}

/// `L D L'` of the columns of a regression. They join at the end, and the latest can leave again.
#[derive(Debug, Default)]
pub(super) struct Residuals {
    columns: Vec<usize>,
    /// The rows of `L` below its diagonal, end to end.
    lower: Vec<f64>,
    inverse_pivots: Vec<f64>,
    outcomes: Range<usize>,
    /// For each outcome, its product with each column once the earlier ones are regressed out.
    shared: Vec<Vec<f64>>,
    /// For each outcome: its log pivot with no column but the constant.
    alone: Vec<f64>,
    score_alone: f64,
    /// For each outcome, over all the cases.
    ceiling: f64,
    now: Totals,
    kept: Totals,
    /// As `shared`, for the columns that are joining.
    joining: Vec<[f64; LANES]>,
    pivots: Vec<f64>,
}

impl Residuals {
    /// Starts from the constant. The `outcomes` have this `ceiling` in all, which is infinite unless they are the
    /// contrasts of a nominal variable.
    pub fn start(&mut self, scatter: &Scatter, outcomes: Range<usize>, ceiling: f64) {
        let count = outcomes.len();
        self.shared.resize_with(count.max(self.shared.len()), Vec::new);
        self.now.left.clear();
        outcomes
            .clone()
            .for_each(|outcome| self.now.left.extend(&scatter.row(outcome)[outcomes.clone()]));
        (self.outcomes, self.ceiling, self.now.columns) =
            (outcomes, ceiling / count.max(1) as f64, 0);
        self.forget_later_columns();
        self.join(scatter, [0; LANES], 1, 1.0);
        (self.now.mains, self.now.log_given, self.now.given) = (0, 0.0, 1.0);
        self.factorize_outcomes(scatter);
        self.alone.clear();
        self.alone.extend((0..count).map(|at| libm::log(self.pivots[at * count + at])));
        let (mut log_given, mut score) = (0.0, 0.0);
        for (given, &log_pivot) in self.alone.iter().enumerate() {
            score += scatter.score(given, log_given, log_pivot);
            log_given += log_pivot;
        }
        self.score_alone = score;
    }

    /// The log marginal likelihood of normal outcomes with no column but the constant.
    pub fn score_alone(&self) -> f64 {
        self.score_alone
    }

    /// Adds main columns.
    pub fn add_mains(&mut self, scatter: &Scatter, columns: impl Iterator<Item = usize>) {
        let before = self.now.columns;
        self.add(scatter, columns, 1.0);
        self.now.mains += self.now.columns - before;
    }

    /// Adds a term's columns.
    pub fn add_term(&mut self, scatter: &Scatter, columns: Range<usize>) {
        self.add(scatter, columns, 1.0 / PRIOR_SCATTER);
    }

    /// Notes the columns that it has now.
    pub fn keep(&mut self) {
        self.kept.copy_from(&self.now);
    }

    /// Drops those that were added since.
    pub fn go_back(&mut self) {
        self.now.copy_from(&self.kept);
        self.forget_later_columns();
    }

    /// That of its columns.
    pub fn gain(&mut self, scatter: &Scatter) -> Gain {
        self.factorize_outcomes(scatter);
        let (count, mut log_given) =
            (self.alone.len(), self.now.log_given + libm::log(self.now.given));
        let (mut normal, mut as_contrasts) = (-self.score_alone, 0.0);
        // Each contrast has a weight for each column, with the prior of a term's.
        let cost = 0.5 * (log_given - self.now.mains as f64 * LOG_PRIOR_SCATTER);
        for (earlier, alone) in self.alone.iter().enumerate() {
            let log_pivot = libm::log(self.pivots[earlier * count + earlier]);
            normal += scatter.score(self.now.mains + earlier, log_given, log_pivot);
            log_given += log_pivot;
            as_contrasts += bounded(0.5 * scatter.cases * (alone - log_pivot), self.ceiling) - cost;
        }
        Gain { normal, bounded: if self.ceiling.is_finite() { as_contrasts } else { normal } }
    }

    /// How much its columns raise the log likelihood, as [`Gain::bounded`] counts it, with no cost for their weights.
    pub fn fit(&mut self, scatter: &Scatter) -> f64 {
        self.factorize_outcomes(scatter);
        let count = self.alone.len();
        let of = |(at, alone): (usize, &f64)| {
            bounded(
                0.5 * scatter.cases * (alone - libm::log(self.pivots[at * count + at])),
                self.ceiling,
            )
        };
        self.alone.iter().enumerate().map(of).sum()
    }

    fn forget_later_columns(&mut self) {
        let count = self.now.columns;
        self.columns.truncate(count);
        self.inverse_pivots.truncate(count);
        self.lower.truncate(count * count.saturating_sub(1) / 2);
        self.shared[..self.outcomes.len()].iter_mut().for_each(|shared| shared.truncate(count));
    }

    /// Each pivot counts in the determinant times this `factor`.
    fn add(&mut self, scatter: &Scatter, columns: impl Iterator<Item = usize>, factor: f64) {
        let (mut waiting, mut count) = ([0; LANES], 0);
        columns.for_each(|column| {
            (waiting[count], count) = (column, (count + 1) % LANES);
            if count == 0 {
                self.join(scatter, waiting, LANES, factor);
            }
        });
        if count > 0 {
            self.join(scatter, waiting, count, factor);
        }
    }

    /// Only the first so many of the `columns` join.
    fn join(&mut self, scatter: &Scatter, columns: [usize; LANES], count: usize, factor: f64) {
        let Self { lower, inverse_pivots, joining, shared, outcomes, now, .. } = self;
        let left_of = |column: usize, weights: &[f64], joining: &[[f64; LANES]]| {
            let entries = scatter.row(column);
            let mut left = columns.map(|other| entries[other]);
            for (weight, earlier) in weights.iter().zip(joining) {
                (0..LANES).for_each(|lane| left[lane] -= weight * earlier[lane]);
            }
            left
        };
        joining.clear();
        let mut rest = &lower[..];
        for (at, &column) in self.columns.iter().enumerate() {
            let weights;
            (weights, rest) = rest.split_at(at);
            joining.push(left_of(column, weights, joining));
        }
        for (lane, &column) in columns[..count].iter().enumerate() {
            let start = lower.len();
            lower.extend(
                joining
                    .iter()
                    .zip(inverse_pivots.iter())
                    .map(|(left, inverse)| left[lane] * inverse),
            );
            let (weights, entries) = (&lower[start..], scatter.row(column));
            let left = left_of(column, weights, joining);
            let pivot = left[lane].max(least_pivot(entries[column]));
            let (inverse, size) = (1.0 / pivot, outcomes.len());
            for (at, outcome) in outcomes.clone().enumerate() {
                let own = entries[outcome] - dot(weights, &shared[at]);
                shared[at].push(own);
                (0..=at).for_each(|other| {
                    now.left[other * size + at] -= own * inverse * shared[other][now.columns]
                });
            }
            joining.push(left);
            inverse_pivots.push(inverse);
            self.columns.push(column);
            if !(1e-80..1e80).contains(&now.given) && now.columns > 0 {
                (now.log_given, now.given) = (now.log_given + libm::log(now.given), 1.0);
            }
            (now.columns, now.given) = (now.columns + 1, now.given * (pivot * factor));
        }
    }

    /// Leaves each outcome's pivot on the diagonal of `pivots`.
    fn factorize_outcomes(&mut self, scatter: &Scatter) {
        let size = self.outcomes.len();
        self.pivots.clone_from(&self.now.left);
        for (at, outcome) in self.outcomes.clone().enumerate() {
            let (earlier, later) = self.pivots.split_at_mut((at + 1) * size);
            let pivot_row = &mut earlier[at * size..];
            pivot_row[at] = pivot_row[at].max(least_pivot(scatter.diagonal[outcome]));
            for (row, entries) in (at + 1..size).zip(later.chunks_mut(size)) {
                add_scaled(&mut entries[row..], -pivot_row[row] / pivot_row[at], &pivot_row[row..]);
            }
        }
    }
}

impl Totals {
    /// Without a new allocation.
    fn copy_from(&mut self, other: &Self) {
        self.left.clone_from(&other.left);
        *self = Self { left: std::mem::take(&mut self.left), ..*other };
    }
}

/// A normal model's gain in log likelihood, for an outcome that is categorical. It is the same for a weak effect, and
/// never passes the ceiling.
#[inline]
fn bounded(fit: f64, ceiling: f64) -> f64 {
    if ceiling.is_finite() { ceiling * libm::tanh(fit / ceiling) } else { fit }
}
