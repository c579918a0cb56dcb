//! Family scores by Cholesky factors of the scatter matrix.

use super::matrix::add_scaled;
use super::moments::{PRIOR_SCATTER, Scatter};
use super::{Design, Moments};
use crate::special::quick_log;

/// Scratch space.
#[derive(Debug, Default)]
pub(crate) struct Regressions {
    columns: Vec<usize>,
    /// The unit lower factor, row by row.
    factor: Vec<f64>,
    pivots: Vec<f64>,
    scaled: Vec<f64>,
    /// For each of `columns`, its products with all the design's, once those before it are regressed out.
    residuals: Vec<f64>,
    categories: Vec<usize>,
}

/// The mixed score of a family. `discrete` scores a categorical child given its categorical parents.
pub(crate) fn family(
    scratch: &mut Regressions,
    (design, moments): (&Design, &Moments),
    child: usize,
    parents: &[usize],
    discrete: impl FnOnce(&[usize]) -> f64,
) -> f64 {
    let (scatter, parents) = (moments.of(child), parents.iter().copied());
    if design.is_continuous(child) {
        return scratch.conditional(design, scatter, parents.chain([child]), 1);
    }
    let categories = parents.clone().filter(|&node| !design.is_continuous(node));
    let continuous = parents.filter(|&node| design.is_continuous(node));
    scratch.categories.clear();
    scratch.categories.extend(categories.clone());
    let (categorical, count) = (discrete(&scratch.categories), continuous.clone().count());
    if count == 0 {
        return categorical;
    }
    let with = categories.clone().chain([child]).chain(continuous.clone());
    categorical
        + (scratch.conditional(design, scatter, with, count)
            - scratch.conditional(design, scatter, categories.chain(continuous), count))
}

/// Some variables, and whether their joint score is added (1) or taken away (-1).
pub(crate) type Set = (Vec<usize>, f64);

/// The Gaussian part of [`family`], as joint scores.
pub(crate) fn sets(design: &Design, child: usize, parents: &[usize]) -> Vec<Set> {
    let quotient =
        |given: &[usize], sign: f64| [([given, &[child]].concat(), sign), (given.into(), -sign)];
    let categories: Vec<_> =
        parents.iter().copied().filter(|&node| !design.is_continuous(node)).collect();
    if design.is_continuous(child) {
        quotient(parents, 1.0).into()
    } else if categories.len() < parents.len() {
        [quotient(parents, 1.0), quotient(&categories, -1.0)].concat()
    } else {
        Vec::new()
    }
}

impl Regressions {
    /// The score of the `last` of `nodes`, which are continuous variables, given the others.
    fn conditional(
        &mut self,
        design: &Design,
        scatter: &Scatter,
        nodes: impl Iterator<Item = usize>,
        last: usize,
    ) -> f64 {
        self.factorize(scatter, nodes.flat_map(|node| design.columns(node)));
        let given = self.columns.len() - 1 - last;
        let (mut log_given, mut score) = (log_product(&self.pivots[1..=given]), 0.0);
        for (more, &pivot) in self.pivots[given + 1..].iter().enumerate() {
            let log_pivot = libm::log(pivot);
            score += scatter.score(given + more, log_given, log_pivot);
            log_given += log_pivot;
        }
        score
    }

    /// `L D L'` of the constant and some columns, one row at a time.
    fn factorize(&mut self, scatter: &Scatter, columns: impl Iterator<Item = usize>) {
        self.columns.clear();
        self.columns.push(0);
        columns.for_each(|column| self.columns.push(column));
        let size = self.columns.len();
        self.factor.resize(size * size, 0.0);
        self.pivots.resize(size, 0.0);
        self.scaled.resize(size, 0.0);
        for (row, &column) in self.columns.iter().enumerate() {
            let entries = scatter.row(column);
            let mut pivot = entries[column];
            for at in 0..row {
                let earlier = self.factor[at * size..][..at].iter().zip(&self.scaled);
                let left = earlier.fold(entries[self.columns[at]], |left, (a, b)| left - a * b);
                let weight = left / self.pivots[at];
                (self.scaled[at], self.factor[row * size + at]) = (left, weight);
                pivot -= left * weight;
            }
            self.pivots[row] = pivot.max(least_pivot(entries[column]));
        }
    }

    /// [`FamilyScore::extensions`](crate::FamilyScore::extensions), by one update of the factor for all
    /// candidates at once.
    pub fn extensions(
        &mut self,
        (design, moments): (&Design, &Moments),
        child: usize,
        parents: &[usize],
        scores: &mut [f64],
    ) -> bool {
        if design.is_all_continuous() {
            self.further_columns(
                moments.of(child),
                parents.iter().map(|parent| 1 + parent),
                1 + child,
                scores,
            );
        }
        design.is_all_continuous()
    }

    /// The scores of the `outcome` column, given some `columns` and each one of the first after the constant. It
    /// returns the score without a further column.
    pub fn further_columns(
        &mut self,
        scatter: &Scatter,
        columns: impl Iterator<Item = usize>,
        outcome: usize,
        scores: &mut [f64],
    ) -> f64 {
        self.factorize(scatter, columns.chain([outcome]));
        let (nodes, size) = (scores.len(), self.columns.len());
        self.residuals.resize(size * nodes, 0.0);
        // Until the end, these are the candidates' pivots.
        scores.copy_from_slice(&scatter.diagonal[1..=nodes]);
        for (row, &column) in self.columns.iter().enumerate() {
            let (earlier, current) = self.residuals[..(row + 1) * nodes].split_at_mut(row * nodes);
            current.copy_from_slice(&scatter.row(column)[1..=nodes]);
            for (weight, other) in self.factor[row * size..].iter().zip(earlier.chunks(nodes)) {
                add_scaled(current, -weight, other);
            }
            if row + 1 < size {
                let inverse = 1.0 / self.pivots[row];
                scores
                    .iter_mut()
                    .zip(current)
                    .for_each(|(pivot, left)| *pivot -= *left * *left * inverse);
            }
        }
        let (log_given, left) = (log_product(&self.pivots[1..size - 1]), self.pivots[size - 1]);
        let base = scatter.score(size - 1, log_given, 0.0);
        let power = scatter.power(size + 1);
        for (score, &shared) in scores.iter_mut().zip(&self.residuals[(size - 1) * nodes..]) {
            let pivot = score.max(PRIOR_SCATTER);
            let rest = (left - shared * shared / pivot).max(PRIOR_SCATTER);
            *score = base - 0.5 * quick_log(pivot) + power * quick_log(rest);
        }
        scatter.score(size - 2, log_given, quick_log(left))
    }
}

/// The prior keeps a pivot above its own part. Rounding may not, among collinear columns in large units.
#[inline]
pub(crate) fn least_pivot(whole: f64) -> f64 {
    PRIOR_SCATTER.max(whole * 1e-14)
}

/// With few calls of the log.
#[inline]
fn log_product(pivots: &[f64]) -> f64 {
    let (mut log, mut product) = (0.0, 1.0);
    for pivot in pivots {
        if !(1e-80..1e80).contains(&product) {
            (log, product) = (log + libm::log(product), 1.0);
        }
        product *= pivot;
    }
    log + libm::log(product)
}
