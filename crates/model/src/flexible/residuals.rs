//! A regression that grows by blocks of columns, and its marginal likelihood at each step.
//!
//! Main columns enter as BGe's parents do. The columns of a term have the same normal prior for their weights, and
//! leave the prior of the variance as it is.

use std::ops::Range;

use crate::gaussian::{PRIOR_SCATTER, Scatter, add_scaled, least_pivot, log_product};

/// What some columns add to the log marginal likelihood of the outcomes.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Gain {
    /// If the outcomes were normal.
    pub normal: f64,
    /// If they are the contrasts of a nominal variable, of which no more can be explained than its entropy.
    pub bounded: f64,
}

/// The columns that are in the regression.
#[derive(Debug, Clone, Copy, Default)]
struct Taken {
    mains: usize,
    /// The log determinant of their scatter, less the prior's for the columns of terms.
    log_given: f64,
}

/// The scatter of some columns, once those that were taken are regressed out. Columns go by their place here.
#[derive(Debug, Default)]
pub(super) struct Residuals {
    /// Only the upper half is kept.
    entries: Vec<f64>,
    floors: Vec<f64>,
    size: usize,
    /// All before this one are taken.
    first: usize,
    outcomes: Range<usize>,
    /// For each outcome: its log pivot with no column taken.
    alone: Vec<f64>,
    score_alone: f64,
    /// For each outcome, over all the cases.
    entropy: f64,
    taken: Taken,
    pivot_row: Vec<f64>,
    places: Vec<usize>,
    block: Vec<f64>,
}

impl Residuals {
    /// Starts from the constant. That is the first of the `columns`, and the last so many are the `outcomes`, which
    /// have this `entropy` in all.
    pub fn start(
        &mut self,
        scatter: &Scatter,
        columns: &[usize],
        (outcomes, entropy): (usize, f64),
    ) {
        let size = columns.len();
        self.entries.resize(self.entries.len().max(size * size), 0.0);
        self.floors.clear();
        for (at, &column) in columns.iter().enumerate() {
            let (all, row) = (scatter.row(column), &mut self.entries[at * size..][at..size]);
            row.iter_mut().zip(&columns[at..]).for_each(|(entry, &other)| *entry = all[other]);
            self.floors.push(least_pivot(all[column]));
        }
        self.pivot_row.resize(size, 0.0);
        (self.size, self.first, self.outcomes) = (size, 0, size - outcomes..size);
        (self.taken, self.entropy) = (Taken::default(), entropy / outcomes.max(1) as f64);
        self.eliminate(0);
        self.factorize([]);
        self.alone.clear();
        self.alone.extend((0..outcomes).map(|at| libm::log(self.block[at * outcomes + at])));
        let (mut log_given, mut score) = (0.0, 0.0);
        for (given, &log_pivot) in self.alone.iter().enumerate() {
            score += scatter.score(given, log_given, log_pivot);
            log_given += log_pivot;
        }
        self.score_alone = score;
    }

    /// The log marginal likelihood of normal outcomes with no column taken.
    pub fn score_alone(&self) -> f64 {
        self.score_alone
    }

    /// Puts main columns in the regression.
    pub fn take_mains(&mut self, columns: Range<usize>) {
        self.taken.mains += columns.len();
        self.taken.log_given += log_product(columns.map(|column| self.eliminate(column)));
    }

    /// Puts a term's columns in the regression.
    pub fn take_term(&mut self, columns: Range<usize>) {
        self.taken.log_given +=
            log_product(columns.map(|column| self.eliminate(column) / PRIOR_SCATTER));
    }

    /// That of the columns that are taken.
    pub fn gain(&mut self, scatter: &Scatter) -> Gain {
        self.gain_with(scatter, [], 0)
    }

    /// That of those and some further columns, of which the first so many are `mains`. They are not taken.
    pub fn gain_with<const N: usize>(
        &mut self,
        scatter: &Scatter,
        further: [Range<usize>; N],
        mains: usize,
    ) -> Gain {
        self.factorize(further);
        let (size, given) = (self.places.len(), self.places.len() - self.outcomes.len());
        let pivot = |at: usize| self.block[at * size + at];
        let relative = |at: usize| if at < mains { pivot(at) } else { pivot(at) / PRIOR_SCATTER };
        let mut log_given = self.taken.log_given;
        if given > 0 {
            log_given += log_product((0..given).map(relative));
        }
        let (mut normal, mut beyond_entropy) = (-self.score_alone, 0.0);
        for (earlier, alone) in self.alone.iter().enumerate() {
            let log_pivot = libm::log(pivot(given + earlier));
            normal += scatter.score(self.taken.mains + mains + earlier, log_given, log_pivot);
            log_given += log_pivot;
            if self.entropy.is_finite() {
                let fit = 0.5 * scatter.cases * (alone - log_pivot);
                beyond_entropy += fit - bounded(fit, self.entropy);
            }
        }
        Gain { normal, bounded: normal - beyond_entropy }
    }

    /// How much the columns that are taken raise the log likelihood, as [`Gain::bounded`] counts it, with no cost for
    /// their weights.
    pub fn fit(&mut self, scatter: &Scatter) -> f64 {
        self.factorize([]);
        let size = self.places.len();
        let of = |(at, alone): (usize, &f64)| {
            bounded(
                0.5 * scatter.cases * (alone - libm::log(self.block[at * size + at])),
                self.entropy,
            )
        };
        self.alone.iter().enumerate().map(of).sum()
    }

    #[inline]
    fn entry(&self, a: usize, b: usize) -> f64 {
        self.entries[a.min(b) * self.size + a.max(b)]
    }

    /// Regresses all the other columns on one, and gives its pivot.
    fn eliminate(&mut self, column: usize) -> f64 {
        let (size, pivot) = (self.size, self.entry(column, column).max(self.floors[column]));
        self.first += usize::from(column == self.first);
        (self.first..size).for_each(|other| self.pivot_row[other] = self.entry(column, other));
        let inverse = 1.0 / pivot;
        for row in self.first..size {
            let shared = &self.pivot_row[row..size];
            add_scaled(&mut self.entries[row * size..][row..size], -shared[0] * inverse, shared);
        }
        pivot
    }

    /// Leaves on the diagonal of `block` the pivots of some columns, and then of the outcomes.
    fn factorize<const N: usize>(&mut self, columns: [Range<usize>; N]) {
        self.places.clear();
        columns
            .into_iter()
            .chain([self.outcomes.clone()])
            .for_each(|range| self.places.extend(range));
        let size = self.places.len();
        self.block.resize(self.block.len().max(size * size), 0.0);
        for row in 0..size {
            for column in row..size {
                self.block[row * size + column] = self.entry(self.places[row], self.places[column]);
            }
        }
        for at in 0..size {
            let (earlier, later) = self.block[..size * size].split_at_mut((at + 1) * size);
            let pivot_row = &mut earlier[at * size..];
            pivot_row[at] = pivot_row[at].max(self.floors[self.places[at]]);
            let inverse = 1.0 / pivot_row[at];
            for (row, entries) in (at + 1..size).zip(later.chunks_mut(size)) {
                add_scaled(&mut entries[row..], -pivot_row[row] * inverse, &pivot_row[row..]);
            }
        }
    }
}

/// A normal model's gain in log likelihood, for an outcome that is categorical. It is the same for a weak effect, and
/// never passes the entropy. For two binary variables with equal margins, it is within 3% of the exact gain.
#[inline]
fn bounded(fit: f64, entropy: f64) -> f64 {
    if entropy.is_finite() { -entropy * libm::expm1(-fit / entropy) } else { fit }
}
