//! The sums of products of a design's columns, which are all that BGe needs of the rows.

use super::Design;
use super::matrix::add_scaled;
use crate::Dataset;

/// BGe's prior as bnlearn has it: the means count for one row, and each variance for this much.
pub(crate) const PRIOR_SCATTER: f64 = 0.5;
/// Rows are added this many at a time, which saves most of the passes over the matrix.
const BLOCK: usize = 4;

/// A symmetric matrix with the prior's part added. Regressing on column 0 turns it into BGe's `R`.
#[derive(Debug, Clone)]
pub(crate) struct Scatter {
    pub cases: f64,
    pub width: usize,
    pub entries: Vec<f64>,
    pub diagonal: Vec<f64>,
    /// For each number of columns regressed on, the part of a score that rests on nothing else.
    pub constants: Vec<f64>,
}

impl Scatter {
    #[inline]
    pub fn row(&self, column: usize) -> &[f64] {
        &self.entries[column * self.width..][..self.width]
    }

    /// `write` gives a row's `width` columns, of which the first is 1.
    pub fn new(
        (data, rows): (&Dataset, &[usize]),
        width: usize,
        write: &mut impl FnMut(usize, &mut [f64]),
    ) -> Self {
        let (mut entries, mut block) = (vec![0.0; width * width], vec![0.0; BLOCK * width]);
        for rows in rows.chunks(BLOCK) {
            let mut counts = [0.0; BLOCK];
            for (at, &row) in rows.iter().enumerate() {
                write(row, &mut block[at * width..][..width]);
                counts[at] = data.count(row).into();
            }
            for column in 0..width {
                let [a, b, c, d] = std::array::from_fn(|at| &block[at * width..][..=column]);
                let factors: [f64; BLOCK] =
                    std::array::from_fn(|at| counts[at] * block[at * width + column]);
                for (at, sum) in entries[column * width..][..=column].iter_mut().enumerate() {
                    *sum += (factors[0] * a[at] + factors[1] * b[at])
                        + (factors[2] * c[at] + factors[3] * d[at]);
                }
            }
        }
        let cases = entries[0];
        for row in 0..width {
            (0..row)
                .for_each(|column| entries[column * width + row] = entries[row * width + column]);
            entries[row * width + row] += if row == 0 { 1.0 } else { PRIOR_SCATTER };
        }
        let constant = |given: usize| {
            let freedom = (given + 3) as f64;
            -0.5 * (cases * libm::log(std::f64::consts::PI) + libm::log(cases + 1.0))
                + (libm::lgamma((cases + freedom) / 2.0) - libm::lgamma(freedom / 2.0))
                + (freedom + given as f64) / 2.0 * libm::log(PRIOR_SCATTER)
        };
        let diagonal = entries.iter().step_by(width + 1).copied().collect();
        Self { cases, width, entries, diagonal, constants: (0..=width).map(constant).collect() }
    }

    /// `pivot` is what is left of a column after a regression on `given` others, whose own pivots' logs
    /// add up to `log_given`.
    #[inline(always)]
    pub fn score(&self, given: usize, log_given: f64, log_pivot: f64) -> f64 {
        self.constants[given] - 0.5 * (log_given + (self.cases + (given + 3) as f64) * log_pivot)
    }

    /// What the log determinant of so many columns, the constant among them, counts for in their joint score.
    pub fn power(&self, columns: usize) -> f64 {
        -0.5 * (self.cases + (columns + 1) as f64)
    }
}

/// One scatter of all the rows, and one for each variable that was ever set, of the rows in which it was not.
#[derive(Debug, Clone)]
pub(crate) struct Moments {
    scatters: Vec<(Option<usize>, Scatter)>,
    places: Vec<usize>,
}

impl Moments {
    /// Missing values count as 0.
    pub fn new(design: &Design, data: &Dataset) -> Self {
        Self::of_columns(data, design.width(), |row, out| design.write_row(data, row, out))
    }

    /// Of any columns, as [`Scatter::new`] takes them.
    pub fn of_columns(
        data: &Dataset,
        width: usize,
        mut write: impl FnMut(usize, &mut [f64]),
    ) -> Self {
        let mut places = vec![0; data.variables().len()];
        let mut scatters =
            vec![(None, Scatter::new((data, &Vec::from_iter(0..data.rows())), width, &mut write))];
        for (node, place) in
            places.iter_mut().enumerate().filter(|&(node, _)| data.was_ever_set(node))
        {
            let rows: Vec<_> = (0..data.rows()).filter(|&row| !data.was_set(node, row)).collect();
            *place = scatters.len();
            scatters.push((Some(node), Scatter::new((data, &rows), width, &mut write)));
        }
        Self { scatters, places }
    }

    /// The scatter of the rows that count for a variable's family.
    #[inline]
    pub fn of(&self, node: usize) -> &Scatter {
        &self.scatters[self.places[node]].1
    }

    /// Becomes `seen`, in which missing values count as 0, with their values added. For the row at each place in
    /// `rows`, `write` gives all its columns, and lists those that `seen` lacks. The result does not depend on what
    /// the missing values held before.
    pub fn fill(
        &mut self,
        seen: &Self,
        (data, rows): (&Dataset, impl Iterator<Item = usize> + Clone),
        mut write: impl FnMut(usize, &mut [f64], &mut Vec<usize>),
    ) {
        let width = self.scatters[0].1.width;
        let (mut values, mut partner, mut gaps) = (vec![0.0; width], vec![0.0; width], Vec::new());
        for ((set, scatter), (_, seen)) in self.scatters.iter_mut().zip(&seen.scatters) {
            // Half of what the missing values add, of which the other half is the transpose.
            scatter.entries.fill(0.0);
            for (place, row) in rows.clone().enumerate() {
                if set.is_some_and(|node| data.was_set(node, row)) {
                    continue;
                }
                gaps.clear();
                write(place, &mut values, &mut gaps);
                partner.copy_from_slice(&values);
                gaps.iter().for_each(|&column| partner[column] *= 0.5);
                for &column in &gaps {
                    add_scaled(
                        &mut scatter.entries[column * width..][..width],
                        values[column],
                        &partner,
                    );
                }
            }
            for row in 0..width {
                for column in 0..=row {
                    let (at, mirror) = (row * width + column, column * width + row);
                    let sum = seen.entries[at] + (scatter.entries[at] + scatter.entries[mirror]);
                    (scatter.entries[at], scatter.entries[mirror]) = (sum, sum);
                }
                scatter.diagonal[row] = scatter.entries[row * width + row];
            }
        }
    }
}
