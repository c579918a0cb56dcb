//! Every variable as columns of numbers with the mean 0: one for a measurement, and contrasts for a category.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

use super::MixedScores;
use super::scale::{Scale, Scaling, seen};
use crate::Dataset;

#[derive(Debug)]
enum Coding {
    Measurement(Arc<Scaling>),
    /// Each state's level, and each level's row of contrasts.
    Category {
        levels: Vec<u8>,
        contrasts: Vec<f64>,
    },
}

/// Column 0 is the constant 1.
#[derive(Debug)]
pub(crate) struct Design {
    codings: Vec<Coding>,
    starts: Vec<usize>,
    is_all_measured: bool,
}

impl Design {
    pub fn new(data: &Dataset, scale: Scale) -> Self {
        let ranked = scale.ranked(data);
        Self::with_scalings(data, |node| {
            let own = if ranked.binary_search(&node).is_ok() { Scale::Normal } else { scale };
            Some(Arc::new(Scaling::new(seen(data, node)?, own)))
        })
    }

    /// For some of the rows. Measurements keep their scales, and categories get contrasts for the states there.
    pub fn for_part(&self, part: &Dataset) -> Self {
        Self::with_scalings(part, |node| match &self.codings[node] {
            Coding::Measurement(scaling) => Some(scaling.clone()),
            Coding::Category { .. } => None,
        })
    }

    fn with_scalings(data: &Dataset, scaling: impl Fn(usize) -> Option<Arc<Scaling>>) -> Self {
        let (mut codings, mut starts) = (Vec::new(), vec![1]);
        for node in 0..data.variables().len() {
            let (coding, width) = match scaling(node) {
                Some(scaling) => (Coding::Measurement(scaling), 1),
                None => contrasts(&data.state_counts(node)),
            };
            codings.push(coding);
            starts.push(starts[node] + width);
        }
        let is_all_measured = codings.iter().all(|coding| matches!(coding, Coding::Measurement(_)));
        Self { codings, starts, is_all_measured }
    }

    pub fn width(&self) -> usize {
        self.starts[self.codings.len()]
    }

    #[inline]
    pub fn columns(&self, node: usize) -> Range<usize> {
        self.starts[node]..self.starts[node + 1]
    }

    #[inline]
    pub fn is_measured(&self, node: usize) -> bool {
        matches!(self.codings[node], Coding::Measurement(_))
    }

    pub fn is_ranked(&self, node: usize) -> bool {
        matches!(&self.codings[node], Coding::Measurement(scaling) if scaling.uses_ranks())
    }

    pub fn is_all_measured(&self) -> bool {
        self.is_all_measured
    }

    /// Those of a category's state.
    #[inline]
    pub fn contrasts(&self, node: usize, state: usize) -> &[f64] {
        let width = self.columns(node).len();
        match &self.codings[node] {
            Coding::Category { levels, contrasts } => {
                &contrasts[usize::from(levels[state]) * width..][..width]
            }
            Coding::Measurement(_) => &[],
        }
    }

    /// A measurement's value as the model has it. A category's stays as it is.
    pub fn scaled(&self, node: usize, value: f64) -> f64 {
        match &self.codings[node] {
            Coding::Measurement(scaling) => scaling.apply(value),
            Coding::Category { .. } => value,
        }
    }

    /// The inverse of [`Design::scaled`].
    pub fn unscaled(&self, node: usize, value: f64) -> f64 {
        match &self.codings[node] {
            Coding::Measurement(scaling) => scaling.undo(value),
            Coding::Category { .. } => value,
        }
    }

    /// Writes one cell's columns.
    pub fn write(&self, data: &Dataset, (node, row): (usize, usize), out: &mut [f64]) {
        match data.measurement(node) {
            Some(values) => out[0] = self.scaled(node, values[row]),
            None => out.copy_from_slice(self.contrasts(node, data.column(node)[row].into())),
        }
    }

    /// Writes the columns of some variables in one row, side by side.
    pub fn write_nodes(&self, data: &Dataset, (nodes, row): (&[usize], usize), out: &mut [f64]) {
        let mut start = 0;
        for &node in nodes {
            let width = self.columns(node).len();
            self.write(data, (node, row), &mut out[start..][..width]);
            start += width;
        }
    }

    /// Writes a whole row, with 0 in its gaps.
    pub fn write_row(&self, data: &Dataset, row: usize, out: &mut [f64]) {
        out[0] = 1.0;
        for node in 0..self.codings.len() {
            match data.is_gap(node, row) {
                true => out[self.columns(node)].fill(0.0),
                false => self.write(data, (node, row), &mut out[self.columns(node)]),
            }
        }
    }
}

/// Helmert's, which have the variance 1 if the levels are equally common. They are orthogonal, so the
/// order of the states changes no score.
///
/// A state that was never seen has the commonest's level. Nothing would hold a shift of its own, and gaps
/// would take it along with absurd measurements.
fn contrasts(counts: &[usize]) -> (Coding, usize) {
    let mut by_count = Vec::from_iter((0..counts.len()).filter(|&state| counts[state] > 0));
    by_count.sort_by_key(|&state| Reverse(counts[state]));
    let count = by_count.len().clamp(1, MixedScores::MOST_SHIFTS);
    let mut levels = vec![0; counts.len()];
    by_count
        .iter()
        .enumerate()
        .for_each(|(rank, &state)| levels[state] = rank.min(count - 1) as u8);
    let (width, cases) = (count - 1, counts.iter().sum::<usize>().max(1) as f64);
    let mut contrasts = vec![0.0; count * width];
    for column in 0..width {
        let size = (column + 1) as f64;
        let raw = |level: usize| {
            let weight = if level <= column {
                1.0
            } else if level == column + 1 {
                -size
            } else {
                0.0
            };
            weight * (count as f64 / (size * (size + 1.0))).sqrt()
        };
        let sum: f64 =
            levels.iter().zip(counts).map(|(&level, &own)| raw(level.into()) * own as f64).sum();
        (0..count).for_each(|level| contrasts[level * width + column] = raw(level) - sum / cases);
    }
    (Coding::Category { levels, contrasts }, width)
}
