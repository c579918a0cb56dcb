//! Tests of conditional independence, which rest on no graph and no prior.

use crate::association::strata;
use crate::gaussian::{Design, sweep};
use crate::{Dataset, Scale};

/// Keeps the regressions defined among collinear columns, and is too small to show otherwise.
const RIDGE: f64 = 1e-6;

/// A statistic that is about chi-square if two variables are independent.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Dependence {
    /// Its value.
    pub statistic: f64,
    /// Its degrees of freedom. With none, the rows could show no dependence.
    pub freedom: f64,
}

impl Dependence {
    /// The normal deviate with the same upper tail, by Wilson and Hilferty's cube root.
    pub fn deviate(&self) -> f64 {
        if self.freedom <= 0.0 {
            return 0.0;
        }
        let variance = 2.0 / (9.0 * self.freedom);
        (libm::cbrt(self.statistic.max(0.0) / self.freedom) - 1.0 + variance) / variance.sqrt()
    }

    /// What the statistic has beyond its mean under independence, or 0.
    pub fn excess(&self) -> f64 {
        (self.statistic - self.freedom).max(0.0)
    }
}

/// The tests on one table. Each leaves out the rows in which any of its variables is missing, or was set.
#[derive(Debug)]
pub struct IndependenceTests<'a> {
    data: &'a Dataset,
    design: Design,
}

impl<'a> IndependenceTests<'a> {
    /// For these data.
    pub fn new(data: &'a Dataset) -> Self {
        Self { data, design: Design::new(data, Scale::NormalIfSkewed) }
    }

    /// By counts if all the variables are categorical, and otherwise by regression.
    pub fn dependence(&self, pair: [usize; 2], given: &[usize]) -> Dependence {
        match given.iter().chain(&pair).any(|&node| self.design.is_continuous(node)) {
            true => self.by_regression(pair, given),
            false => self.by_counts(pair, given),
        }
    }

    /// Within the strata of `given`. A continuous variable counts by its bins, so a U shape shows too. It is
    /// the lesser of Pearson's statistic and the likelihood ratio, since sparse tables inflate one or the other.
    pub fn by_counts(&self, [a, b]: [usize; 2], given: &[usize]) -> Dependence {
        let (data, strata) = (self.data, strata(self.data, given));
        let cell =
            |row: usize| ((strata[row], data.column(a)[row], data.column(b)[row]), data.count(row));
        let mut cells: Vec<_> = self.rows(&[given, &[a, b]].concat()).map(cell).collect();
        cells.sort_unstable();
        let mut margins = [a, b].map(|node| vec![0.0; data.states(node)]);
        let (mut pearson, mut ratio, mut freedom) = (0.0, 0.0, 0.0);
        for stratum in cells.chunk_by(|one, other| one.0.0 == other.0.0) {
            let each = || {
                stratum.chunk_by(|one, other| one.0 == other.0).map(|same| {
                    let (_, across, down) = same[0].0;
                    (
                        usize::from(across),
                        usize::from(down),
                        same.iter().map(|own| f64::from(own.1)).sum::<f64>(),
                    )
                })
            };
            let (mut cases, mut seen) = (0.0, [0.0; 2]);
            for (across, down, count) in each() {
                cases += count;
                for (side, state) in [across, down].into_iter().enumerate() {
                    seen[side] += f64::from(margins[side][state] == 0.0);
                    margins[side][state] += count;
                }
            }
            for (across, down, count) in each() {
                let expected = margins[0][across] * margins[1][down] / cases;
                pearson += count * count / expected - count;
                ratio += 2.0 * count * libm::log(count / expected);
            }
            freedom += (seen[0] - 1.0) * (seen[1] - 1.0);
            each()
                .for_each(|(across, down, _)| (margins[0][across], margins[1][down]) = (0.0, 0.0));
        }
        Dependence { statistic: f64::min(pearson, ratio), freedom }
    }

    /// Wilks's lambda between the two variables' columns, once those of `given` are regressed out, with
    /// Bartlett's factor.
    fn by_regression(&self, [a, b]: [usize; 2], given: &[usize]) -> Dependence {
        let (Self { data, design }, nodes) = (self, [given, &[a, b]].concat());
        let width = |node: &usize| design.columns(*node).len();
        let size = 1 + nodes.iter().map(width).sum::<usize>();
        let (mut sums, mut values) = (vec![0.0; size * size], vec![1.0; size]);
        for row in self.rows(&nodes) {
            design.write_nodes(data, (&nodes, row), &mut values[1..]);
            let count = f64::from(data.count(row));
            for (sums, value) in sums.chunks_mut(size).zip(&values) {
                sums.iter_mut().zip(&values).for_each(|(sum, other)| *sum += count * value * other);
            }
        }
        let (cases, first, second) = (sums[0], size - width(&a) - width(&b), size - width(&b));
        // The sum of the pivots' logs, and how many are not 0.
        let regress = |sums: &mut [f64], columns: std::ops::Range<usize>| {
            columns.fold((0.0, 0.0), |(log, rank), column| {
                sums[column * size + column] += RIDGE;
                let pivot = sums[column * size + column].max(RIDGE);
                sweep(sums, size, column, RIDGE);
                (log + libm::log(pivot), rank + f64::from(pivot > 1e4 * RIDGE))
            })
        };
        let (_, used) = regress(&mut sums, 0..first);
        let (alone, across) = regress(&mut sums.clone(), second..size);
        let (_, down) = regress(&mut sums, first..second);
        let (after, _) = regress(&mut sums, second..size);
        let spare = (cases - used - (across + down + 1.0) / 2.0).max(0.0);
        Dependence { statistic: spare * (alone - after), freedom: across * down }
    }

    fn rows<'n>(&self, nodes: &'n [usize]) -> impl Iterator<Item = usize> + use<'a, 'n> {
        let data = self.data;
        let counts = move |&row: &usize| {
            data.count(row) > 0 && nodes.iter().all(|&node| !data.was_set(node, row))
        };
        data.complete_rows(nodes).into_iter().filter(counts)
    }
}
