//! How strongly two variables go together when one is a continuous variable.

use super::matrix::add_scaled;
use super::{Design, Scale, sweep};
use crate::{Association, Dataset, Ranks};

/// Keeps the regressions defined among collinear columns, and is too small to show otherwise.
const RIDGE: f64 = 1e-6;

/// Describes links by linear regression, on the scale of [`Scale::NormalIfSkewed`].
#[derive(Debug)]
pub struct LinearAssociations<'a> {
    data: &'a Dataset,
    design: Design,
}

impl<'a> LinearAssociations<'a> {
    /// For these data.
    pub fn new(data: &'a Dataset) -> Self {
        Self { data, design: Design::new(data, Scale::NormalIfSkewed) }
    }

    /// That of a parent and its child, of which one is a continuous variable, given `others`; and the log Bayes
    /// factor for it by BIC. Its size is a partial correlation. `ranks` order the end that is a categorical variable.
    /// Rows with a missing value among these, or in which the child was set, are left out.
    pub fn of(
        &self,
        (parent, child): (usize, usize),
        others: &[usize],
        ranks: Option<Ranks>,
    ) -> (Association, f64) {
        let Self { data, design } = self;
        let (response, effect) =
            if design.is_continuous(child) { (child, parent) } else { (parent, child) };
        let nodes = [others, &[effect, response]].concat();
        // The constant, the nodes' columns, and the effect's rank.
        let size = 2 + nodes.iter().map(|&node| design.columns(node).len()).sum::<usize>();
        let (y, rank, freedom) = (size - 2, size - 1, design.columns(effect).len());
        let (mut sums, mut values) = (vec![0.0; size * size], vec![1.0; size]);
        for row in data.complete_rows(&nodes).into_iter().filter(|&row| !data.was_set(child, row)) {
            design.write_nodes(data, (&nodes, row), &mut values[1..]);
            values[rank] = match design.is_continuous(effect) {
                true => values[y - 1],
                false => ranks
                    .and_then(|ranks| ranks[usize::from(data.column(effect)[row])])
                    .unwrap_or(0.0),
            };
            for (sums, value) in sums.chunks_mut(size).zip(&values) {
                add_scaled(sums, value * f64::from(data.count(row)), &values);
            }
        }
        let (cases, given) = (sums[0], y - freedom);
        let spare = cases - given as f64;
        if spare <= freedom as f64 + 1.0 {
            return Default::default();
        }
        (0..size).for_each(|column| sums[column * size + column] += RIDGE);
        (0..given).for_each(|column| sweep(&mut sums, size, column, RIDGE));
        let before = sums[y * size + y].max(RIDGE);
        let trend = sums[y * size + rank] / (before * sums[rank * size + rank].max(RIDGE)).sqrt();
        (given..y).for_each(|column| sweep(&mut sums, size, column, RIDGE));
        let left = sums[y * size + y].max(RIDGE) / before;
        let size = (1.0 - left * spare / (spare - freedom as f64)).clamp(0.0, 1.0).sqrt();
        let log_evidence = -0.5 * (cases * libm::log(left) + freedom as f64 * libm::log(cases));
        (Association { size, trend, trend_errors: trend * spare.sqrt() }, log_evidence)
    }
}
