//! The Gaussian part of a score is a sum of log determinants. With a row `v` taken out of a matrix `A`,
//! each depends on that row only through `ln(1 + v' A⁻¹ v)`.

use crate::gaussian::{Design, Moments, Set, sweep};

/// Keeps a row that alone spans some direction from dividing by what rounding leaves.
const LEAST: f64 = 1e-12;

#[derive(Debug)]
pub(super) struct Term {
    /// The child of its family. Rows in which that was set do not count.
    pub child: usize,
    /// What the log determinant is multiplied by.
    power: f64,
    columns: Vec<usize>,
    inverse: Vec<f64>,
    /// `A⁻¹ v`, and `1 + v' A⁻¹ v`.
    solved: Vec<f64>,
    form: f64,
}

impl Term {
    /// The set's nodes have their columns in order, after the constant.
    pub fn new((design, moments): (&Design, &Moments), child: usize, (nodes, sign): &Set) -> Self {
        let columns: Vec<_> =
            (0..1).chain(nodes.iter().flat_map(|&node| design.columns(node))).collect();
        let (scatter, size) = (moments.of(child), columns.len());
        let row = |&row: &usize| columns.iter().map(move |&column| scatter.row(row)[column]);
        let mut inverse: Vec<_> = columns.iter().flat_map(row).collect();
        (0..size).for_each(|column| sweep(&mut inverse, size, column, LEAST));
        inverse.iter_mut().for_each(|entry| *entry = -*entry);
        Self {
            child,
            power: sign * scatter.power(size),
            columns,
            inverse,
            solved: vec![0.0; size],
            form: 1.0,
        }
    }

    pub fn take_out(&mut self, numbers: &[f64]) {
        let (size, mut leverage) = (self.columns.len(), 0.0);
        self.solved.fill(0.0);
        for (row, &column) in self.inverse.chunks(size).zip(&self.columns) {
            self.solved
                .iter_mut()
                .zip(row)
                .for_each(|(sum, entry)| *sum += numbers[column] * entry);
        }
        self.columns
            .iter()
            .zip(&self.solved)
            .for_each(|(&column, solved)| leverage += numbers[column] * solved);
        self.form = 1.0 / (1.0 - leverage).max(LEAST);
        self.update(self.form);
        self.solved.iter_mut().for_each(|solved| *solved *= self.form);
    }

    pub fn put_back(&mut self) {
        self.update(-1.0 / self.form);
    }

    fn update(&mut self, factor: f64) {
        for (row, solved) in self.inverse.chunks_mut(self.columns.len()).zip(&self.solved) {
            row.iter_mut()
                .zip(&self.solved)
                .for_each(|(entry, other)| *entry += factor * solved * other);
        }
    }

    /// The log density of the row.
    pub fn log_density(&self) -> f64 {
        self.power * libm::log(self.form)
    }

    /// The same, if the columns from `start` changed by `shift`.
    pub fn log_density_after(&self, start: usize, shift: &[f64]) -> f64 {
        self.power * libm::log(self.form_after(start, shift))
    }

    fn form_after(&self, start: usize, shift: &[f64]) -> f64 {
        let size = self.columns.len();
        let part = |(at, step): (usize, &f64)| {
            let row = self.inverse[at * size + start..].iter().zip(shift);
            step * row.fold(2.0 * self.solved[at], |sum, (entry, other)| sum + entry * other)
        };
        (self.form + (start..).zip(shift).map(part).sum::<f64>()).max(1.0)
    }

    pub fn shift(&mut self, start: usize, shift: &[f64]) {
        self.form = self.form_after(start, shift);
        for (row, step) in self.inverse.chunks(self.columns.len()).skip(start).zip(shift) {
            self.solved.iter_mut().zip(row).for_each(|(sum, entry)| *sum += step * entry);
        }
    }

    /// The precision of the nearest normal density in one column, and how far its mean is from the present
    /// value. Neither that precision nor that mean depends on the present value.
    pub fn normal(&self, at: usize) -> (f64, f64) {
        let curvature = self.inverse[at * self.columns.len() + at];
        let offset = -self.solved[at] / curvature;
        let lowest = (self.form - curvature * offset * offset).max(1.0);
        (-2.0 * self.power * curvature / lowest, offset)
    }
}
