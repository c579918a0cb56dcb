//! A continuous variable given any parents: the posterior of its line, and draws from that.

use std::sync::Arc;

use super::Normal;
use crate::Random;
use crate::gaussian::{Design, Moments, cholesky, least_pivot};

/// What a parent adds to the mean.
#[derive(Debug, Clone)]
pub(super) enum Term {
    Slope(f64),
    /// One for each state.
    Shifts(Vec<f64>),
}

#[derive(Debug, Clone)]
pub(super) struct Line {
    pub child: usize,
    intercept: f64,
    pub terms: Vec<(usize, Term)>,
    pub spread: f64,
}

impl Line {
    #[inline]
    pub fn normal(&self, values: &[f64]) -> Normal {
        Normal { weight: 1.0, mean: self.mean_without(usize::MAX, values), spread: self.spread }
    }

    /// The mean, but for what one parent adds.
    #[inline]
    pub fn mean_without(&self, left_out: usize, values: &[f64]) -> f64 {
        let part = |(parent, term): &(usize, Term)| match term {
            _ if *parent == left_out => 0.0,
            Term::Slope(slope) => slope * values[*parent],
            Term::Shifts(shifts) => shifts[values[*parent] as usize],
        };
        self.intercept + self.terms.iter().map(part).sum::<f64>()
    }

    pub fn term(&self, parent: usize) -> Option<&Term> {
        self.terms.iter().find(|(node, _)| *node == parent).map(|(_, term)| term)
    }
}

/// BGe's posterior: the variance is the last pivot over a chi-square, and the weights are normal given it.
#[derive(Debug)]
pub(super) struct Regression {
    design: Arc<Design>,
    child: usize,
    /// Each with its number of states.
    parents: Vec<(usize, usize)>,
    /// The lower Cholesky factor of the scatter of the constant, the parents and the child.
    factor: Vec<f64>,
    size: usize,
    cases: f64,
}

impl Regression {
    /// The rows are those in which `rows_of` was not set.
    pub fn new(
        (design, moments): (&Arc<Design>, &Moments),
        rows_of: usize,
        child: usize,
        parents: Vec<(usize, usize)>,
    ) -> Self {
        let nodes = parents.iter().map(|&(node, _)| node).chain([child]);
        let columns: Vec<_> = (0..1).chain(nodes.flat_map(|node| design.columns(node))).collect();
        let (scatter, size) = (moments.of(rows_of), columns.len());
        let row = |&row: &usize| columns.iter().map(move |&column| scatter.row(row)[column]);
        let mut factor: Vec<_> = columns.iter().flat_map(row).collect();
        cholesky(&mut factor, size, least_pivot);
        Self { design: design.clone(), child, parents, factor, size, cases: scatter.cases }
    }

    /// The line with the posterior mean weights. Its spread is that of a new case, so it includes the doubt about
    /// them.
    pub fn mean(&self) -> Line {
        let doubt = 1.0 + (self.size - 1) as f64 / (self.cases + 1.0);
        self.line((doubt / (self.freedom() - 2.0)).sqrt() * self.residual(), || 0.0)
    }

    pub fn draw(&self, random: &mut Random) -> Line {
        let chi_square = 2.0 * libm::exp(random.log_gamma(self.freedom() / 2.0));
        let spread = self.residual() / chi_square.sqrt();
        self.line(spread, || spread * random.gaussian())
    }

    fn freedom(&self) -> f64 {
        self.cases + (self.size + 1) as f64
    }

    fn residual(&self) -> f64 {
        self.factor[self.size * self.size - 1]
    }

    fn line(&self, spread: f64, mut noise: impl FnMut() -> f64) -> Line {
        let (size, last) = (self.size, self.size - 1);
        let mut weights: Vec<_> =
            self.factor[last * size..][..last].iter().map(|entry| entry + noise()).collect();
        for row in (0..last).rev() {
            weights[row] /= self.factor[row * size + row];
            (0..row).for_each(|at| weights[at] -= self.factor[row * size + at] * weights[row]);
        }
        let mut rest = &weights[1..];
        let term = |&(parent, states): &(usize, usize)| {
            let coefficients =
                rest.split_off(..self.design.columns(parent).len()).unwrap_or_default();
            let shift = |state| {
                self.design
                    .contrasts(parent, state)
                    .iter()
                    .zip(coefficients)
                    .map(|(a, b)| a * b)
                    .sum()
            };
            match self.design.is_continuous(parent) {
                true => (parent, Term::Slope(coefficients[0])),
                false => (parent, Term::Shifts((0..states).map(shift).collect())),
            }
        };
        let terms = self.parents.iter().map(term).collect();
        Line { child: self.child, intercept: weights[0], terms, spread }
    }
}
