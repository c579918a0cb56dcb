//! Penalised, weighted least squares: the step from which every kind of regression here is made.

use std::ops::Range;

use crate::Random;
use crate::gaussian::{add_scaled, dot};

/// Rows are added this many at a time, which saves most of the passes over the matrix.
const BLOCK: usize = 4;
/// The doubt about a new case's mean is measured along so many directions. With fewer weights than that, it is exact.
const PROBES: usize = 16;
/// A tuned precision has a weak gamma prior, worth this many weights with this variance. It keeps a group that the
/// data say nothing of near 0.
const PRIOR_WEIGHTS: f64 = 0.2;
const PRIOR_VARIANCE: f64 = 1e-3;
/// Updates of the precisions for each pass over the rows, which costs far more.
const TUNINGS: usize = 3;

/// The columns of some cases, row by row.
#[derive(Debug, Clone, Default)]
pub(in crate::flexible) struct Rows {
    pub width: usize,
    pub columns: Vec<f64>,
    /// The cases that each row stands for.
    pub cases: Vec<f64>,
    /// The child's value in each, on the model's scale.
    pub outcomes: Vec<f64>,
}

impl Rows {
    pub fn iter(&self) -> impl Iterator<Item = &[f64]> {
        self.columns.chunks(self.width)
    }

    pub fn times(&self, weights: &[f64]) -> Vec<f64> {
        self.iter().map(|row| dot(row, weights)).collect()
    }
}

/// The lower half of the sums of products of some columns, with a weight for each row.
pub(in crate::flexible) fn cross_products(
    columns: &[f64],
    width: usize,
    weights: &[f64],
) -> Vec<f64> {
    let mut sums = vec![0.0; width * width];
    for (rows, weights) in columns.chunks(BLOCK * width).zip(weights.chunks(BLOCK)) {
        // A short last block repeats its first row with no weight.
        let rows: [&[f64]; BLOCK] =
            std::array::from_fn(|at| rows.chunks(width).nth(at).unwrap_or(&rows[..width]));
        for (column, sums) in sums.chunks_mut(width).enumerate() {
            let factors: [f64; BLOCK] =
                std::array::from_fn(|at| weights.get(at).unwrap_or(&0.0) * rows[at][column]);
            let [a, b, c, d] = rows.map(|row| &row[..=column]);
            for (at, sum) in sums[..=column].iter_mut().enumerate() {
                *sum += (factors[0] * a[at] + factors[1] * b[at])
                    + (factors[2] * c[at] + factors[3] * d[at]);
            }
        }
    }
    sums
}

/// Weights that share a normal prior with the mean 0.
#[derive(Debug, Clone)]
pub(super) struct Group {
    pub columns: Range<usize>,
    /// In units of the variance of the outcome's noise.
    pub precision: f64,
    /// Whether the data choose the precision.
    pub is_tuned: bool,
    /// The matrix that the precision multiplies, if it is not the identity.
    pub shape: Option<Vec<f64>>,
}

impl Group {
    pub fn fixed(columns: Range<usize>, precision: f64) -> Self {
        Self { columns, precision, is_tuned: false, shape: None }
    }

    /// Each entry of its shape's lower half that need not be 0, with its row and column among all the weights.
    fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let (start, size) = (self.columns.start, self.columns.len());
        (0..size).flat_map(move |row| {
            (if self.shape.is_some() { 0 } else { row }..=row).map(move |column| {
                (
                    start + row,
                    start + column,
                    self.shape.as_ref().map_or(1.0, |shape| shape[row * size + column]),
                )
            })
        })
    }
}

/// The normal posterior of a regression's weights.
#[derive(Debug, Clone, Default)]
pub(super) struct Weights {
    pub mean: Vec<f64>,
    /// The lower Cholesky factor of the precision.
    factor: Vec<f64>,
    /// What multiplies the standard deviations that the factor gives.
    pub stretch: f64,
    /// The effective number of weights, if any precision is tuned, and otherwise their number.
    pub freedom: f64,
}

impl Weights {
    /// Regresses on the `rows` an outcome with a weight, both of which `working` gives for each row. The noise has
    /// this `variance` at the weight 1. Tuned precisions move towards the highest evidence (MacKay, 1992).
    pub fn solve(
        rows: &Rows,
        groups: &mut [Group],
        variance: f64,
        working: impl FnMut(usize) -> (f64, f64),
    ) -> Self {
        let size = rows.width;
        let (outcomes, mut weights): (Vec<_>, Vec<_>) = (0..rows.cases.len()).map(working).unzip();
        weights.iter_mut().zip(&rows.cases).for_each(|(weight, cases)| *weight *= cases);
        let (products, mut shared) =
            (cross_products(&rows.columns, size, &weights), vec![0.0; size]);
        for ((row, outcome), weight) in rows.iter().zip(outcomes).zip(weights) {
            add_scaled(&mut shared, weight * outcome, row);
        }
        let under = |groups: &[Group]| {
            let mut factor = products.clone();
            for group in groups {
                group.entries().for_each(|(row, column, entry)| {
                    factor[row * size + column] += group.precision * entry
                });
            }
            cholesky(&mut factor, size);
            let mut mean = shared.clone();
            solve_lower(&factor, &mut mean, 0);
            solve_upper(&factor, &mut mean);
            Self { mean, factor, stretch: variance.sqrt(), freedom: size as f64 }
        };
        let mut posterior = under(groups);
        for _ in 0..if groups.iter().any(|group| group.is_tuned) { TUNINGS } else { 0 } {
            let freedom = posterior.tune(groups, variance);
            posterior = Self { freedom, ..under(groups) };
        }
        posterior
    }

    /// Gives the effective number of weights.
    fn tune(&self, groups: &mut [Group], variance: f64) -> f64 {
        let size = self.mean.len();
        // The rows of this times its transpose are the covariance.
        let mut inverse = vec![0.0; size * size];
        for (at, row) in inverse.chunks_mut(size).enumerate() {
            row[at] = 1.0;
            solve_lower(&self.factor, row, at);
        }
        let covariance = |row: usize, column: usize| {
            dot(&inverse[row * size..][row..size], &inverse[column * size + row..])
        };
        let of_group = |group: &mut Group| {
            let (mut trace, mut square) = (0.0, 0.0);
            for (row, column, entry) in group.entries() {
                let entry = if row == column { entry } else { 2.0 * entry };
                trace += entry * covariance(row, column);
                square += entry * self.mean[row] * self.mean[column];
            }
            let freedom = (group.columns.len() as f64 - group.precision * trace).max(0.0);
            if group.is_tuned {
                group.precision = (freedom + PRIOR_WEIGHTS)
                    / (square.max(0.0) / variance + PRIOR_WEIGHTS * PRIOR_VARIANCE);
            }
            freedom
        };
        groups.iter_mut().map(of_group).sum()
    }

    /// The variance of the weights' product with some columns.
    pub fn variance_at(&self, columns: &[f64]) -> f64 {
        let mut solved = columns.to_vec();
        solve_lower(&self.factor, &mut solved, 0);
        self.stretch * self.stretch * dot(&solved, &solved)
    }

    fn deviation(&self, mut noise: Vec<f64>) -> Vec<f64> {
        solve_upper(&self.factor, &mut noise);
        noise.into_iter().map(|step| self.stretch * step).collect()
    }

    /// A draw, whose distance from the mean is `wider` by a factor.
    pub fn draw(&self, wider: f64, random: &mut Random) -> Vec<f64> {
        let mut weights = self.mean.clone();
        add_scaled(
            &mut weights,
            wider,
            &self.deviation(self.mean.iter().map(|_| random.gaussian()).collect()),
        );
        weights
    }

    /// Rows whose squared products with a case's columns add up to the variance of its mean.
    pub fn probes(&self) -> Vec<f64> {
        let (size, mut random) = (self.mean.len(), Random::new(0));
        let mut noise = |probe: usize, at: usize| match size <= PROBES {
            true => f64::from(probe == at),
            false => [1.0, -1.0][random.below(2)] / (PROBES as f64).sqrt(),
        };
        (0..size.min(PROBES))
            .flat_map(|probe| self.deviation((0..size).map(|at| noise(probe, at)).collect()))
            .collect()
    }
}

fn cholesky(matrix: &mut [f64], size: usize) {
    for row in 0..size {
        let (earlier, current) = matrix[..(row + 1) * size].split_at_mut(row * size);
        for (column, other) in earlier.chunks(size).enumerate() {
            current[column] = (current[column] - dot(&current[..column], other)) / other[column];
        }
        // Rounding can take a pivot below 0 where columns are collinear.
        current[row] =
            (current[row] - dot(&current[..row], current)).max(1e-12 * current[row]).sqrt();
    }
}

/// Divides by a lower factor a vector that is 0 before its `first` place.
fn solve_lower(factor: &[f64], vector: &mut [f64], first: usize) {
    for (at, row) in factor.chunks(vector.len()).enumerate().skip(first) {
        vector[at] = (vector[at] - dot(&row[first..at], &vector[first..])) / row[at];
    }
}

/// Divides by the transpose of a lower factor.
fn solve_upper(factor: &[f64], vector: &mut [f64]) {
    for (at, row) in factor.chunks(vector.len()).enumerate().rev() {
        vector[at] /= row[at];
        let solved = vector[at];
        add_scaled(&mut vector[..at], -solved, row);
    }
}

/// A linear function of a case's columns.
#[derive(Debug, Clone, Default)]
pub(super) struct Index {
    pub weights: Vec<f64>,
    /// [`Weights::probes`], or none if the weights are taken as known.
    pub probes: Vec<f64>,
}

impl Index {
    pub fn of(posterior: &Weights) -> Self {
        Self { weights: posterior.mean.clone(), probes: posterior.probes() }
    }

    pub fn known(weights: Vec<f64>) -> Self {
        Self { weights, probes: Vec::new() }
    }

    /// Its mean and its variance.
    #[inline]
    pub fn at(&self, columns: &[f64]) -> (f64, f64) {
        let squares =
            self.probes.chunks(self.weights.len()).map(|probe| dot(probe, columns).powi(2));
        (dot(&self.weights, columns), squares.sum())
    }
}

/// The root mean square of the change in the rows' indices, from one pass to the next.
pub(super) fn distance(before: &[f64], after: &[f64], cases: &[f64]) -> f64 {
    let squares =
        before.iter().zip(after).zip(cases).map(|((a, b), cases)| cases * (a - b) * (a - b));
    (squares.sum::<f64>() / cases.iter().sum::<f64>().max(1.0)).sqrt()
}

/// How long a fit goes on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Patience {
    pub passes: usize,
    /// It stops when the [`distance`] is below this.
    pub tolerance: f64,
}
