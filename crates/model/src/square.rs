//! Small symmetric matrices, and the leading directions of a set of columns.

use std::ops::{Index, IndexMut};

use crate::Random;
use crate::gaussian::{add_scaled, cholesky, dot, sweep};

/// No pivot is taken to be smaller.
const LEAST_PIVOT: f64 = 1e-8;
const POWER_STEPS: usize = 25;

#[derive(Debug, Clone, Default)]
pub(crate) struct Square {
    pub size: usize,
    entries: Vec<f64>,
}

impl Square {
    pub fn from_fn(size: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Self {
        let mut entries = vec![0.0; size * size];
        for row in 0..size {
            for column in 0..=row {
                entries[row * size + column] = entry(row, column);
                entries[column * size + row] = entries[row * size + column];
            }
        }
        Self { size, entries }
    }

    /// The mean products of columns.
    pub fn of_products(columns: &[Vec<f64>]) -> Self {
        let mean = |a: usize, b: usize| dot(&columns[a], &columns[b]) / columns[a].len() as f64;
        Self::from_fn(columns.len(), mean)
    }

    pub fn part(&self, places: &[usize]) -> Self {
        Self::from_fn(places.len(), |row, column| self[places[row]][places[column]])
    }

    /// Regresses the later columns on the first so many, and gives the log determinant of those. Their own block
    /// becomes minus its inverse.
    pub fn sweep(&mut self, count: usize) -> f64 {
        let mut log_determinant = 0.0;
        for column in 0..count {
            log_determinant += libm::log(self[column][column].max(LEAST_PIVOT));
            sweep(&mut self.entries, self.size, column, LEAST_PIVOT);
        }
        log_determinant
    }

    /// With the log determinant of the matrix itself.
    pub fn inverse(mut self) -> (Self, f64) {
        let log_determinant = self.sweep(self.size);
        self.entries.iter_mut().for_each(|entry| *entry = -*entry);
        (self, log_determinant)
    }

    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        (0..self.size).map(|row| dot(&self[row], vector)).collect()
    }

    /// The lower half becomes the Cholesky factor.
    pub fn root(mut self) -> Self {
        cholesky(&mut self.entries, self.size, |_| LEAST_PIVOT);
        self
    }

    /// Adds normal noise, of whose covariance this is the [root](Self::root).
    pub fn add_noise(&self, values: &mut [f64], random: &mut Random) {
        for column in 0..self.size {
            let draw = random.gaussian();
            (column..self.size).for_each(|row| values[row] += self[row][column] * draw);
        }
    }
}

impl Index<usize> for Square {
    type Output = [f64];

    #[inline]
    fn index(&self, row: usize) -> &[f64] {
        &self.entries[row * self.size..][..self.size]
    }
}

impl IndexMut<usize> for Square {
    #[inline]
    fn index_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.entries[row * self.size..][..self.size]
    }
}

/// Takes from a vector its part along each of some orthogonal ones.
pub(crate) fn remove_parts<'a>(vector: &mut [f64], along: impl IntoIterator<Item = &'a Vec<f64>>) {
    for other in along {
        let share = dot(vector, other) / dot(other, other).max(LEAST_PIVOT);
        add_scaled(vector, -share, other);
    }
}

/// The leading eigenvectors of a matrix, each with the square root of its eigenvalue for its length. They are found
/// by power iteration, which needs only what the matrix `times` a vector is.
pub(crate) fn components(
    size: usize,
    count: usize,
    times: impl Fn(&[f64]) -> Vec<f64>,
) -> Vec<Vec<f64>> {
    let mut random = Random::new(0);
    let mut found: Vec<Vec<f64>> = Vec::new();
    for _ in 0..count.min(size) {
        let (mut vector, mut value) = (Vec::from_iter((0..size).map(|_| random.gaussian())), 0.0);
        for _ in 0..POWER_STEPS {
            vector = times(&vector);
            remove_parts(&mut vector, &found);
            value = dot(&vector, &vector).sqrt().max(LEAST_PIVOT);
            vector.iter_mut().for_each(|entry| *entry /= value);
        }
        found.push(vector.into_iter().map(|entry| entry * value.sqrt()).collect());
    }
    found
}
