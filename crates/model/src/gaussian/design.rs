//! Every variable as columns of numbers with the mean 0: one for a continuous variable, and contrasts for a
//! categorical variable.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

use super::MixedScores;
use super::scale::{Scale, Scaling, seen};
use crate::Dataset;

#[derive(Debug)]
enum Coding {
    Continuous(Arc<Scaling>),
    /// Each state's level, and each level's row of contrasts.
    Categorical {
        levels: Vec<u8>,
        contrasts: Vec<f64>,
    },
}

/// Column 0 is the constant 1.
#[derive(Debug)]
pub(crate) struct Design {
    codings: Vec<Coding>,
    starts: Vec<usize>,
    is_all_continuous: bool,
}

impl Design {
    pub fn new(data: &Dataset, scale: Scale) -> Self {
        let ranked = scale.ranked(data);
        Self::with_scalings(data, |node| {
            let chosen = if ranked.binary_search(&node).is_ok() { Scale::Normal } else { scale };
            Some(Arc::new(Scaling::new(seen(data, node)?, chosen)))
        })
    }

    /// For some of the rows. Continuous variables keep their scales, and categorical variables get contrasts for the
    /// states there.
    pub fn for_part(&self, part: &Dataset) -> Self {
        Self::with_scalings(part, |node| match &self.codings[node] {
            Coding::Continuous(scaling) => Some(scaling.clone()),
            Coding::Categorical { .. } => None,
        })
    }

    fn with_scalings(data: &Dataset, scaling: impl Fn(usize) -> Option<Arc<Scaling>>) -> Self {
        let (mut codings, mut starts) = (Vec::new(), vec![1]);
        for node in 0..data.variables().len() {
            let (coding, width) = match scaling(node) {
                Some(scaling) => (Coding::Continuous(scaling), 1),
                None => {
                    let (levels, contrasts, width) = helmert(&data.state_counts(node));
                    (Coding::Categorical { levels, contrasts }, width)
                }
            };
            codings.push(coding);
            starts.push(starts[node] + width);
        }
        let is_all_continuous =
            codings.iter().all(|coding| matches!(coding, Coding::Continuous(_)));
        Self { codings, starts, is_all_continuous }
    }

    pub fn width(&self) -> usize {
        self.starts[self.codings.len()]
    }

    #[inline]
    pub fn columns(&self, node: usize) -> Range<usize> {
        self.starts[node]..self.starts[node + 1]
    }

    #[inline]
    pub fn is_continuous(&self, node: usize) -> bool {
        matches!(self.codings[node], Coding::Continuous(_))
    }

    pub fn is_ranked(&self, node: usize) -> bool {
        matches!(&self.codings[node], Coding::Continuous(scaling) if scaling.uses_ranks())
    }

    pub fn is_all_continuous(&self) -> bool {
        self.is_all_continuous
    }

    /// The contrasts of one state of a categorical variable.
    #[inline]
    pub fn contrasts(&self, node: usize, state: usize) -> &[f64] {
        let width = self.columns(node).len();
        match &self.codings[node] {
            Coding::Categorical { levels, contrasts } => {
                &contrasts[usize::from(levels[state]) * width..][..width]
            }
            Coding::Continuous(_) => &[],
        }
    }

    /// A continuous variable's value as the model has it. A categorical variable's stays as it is.
    pub fn scaled(&self, node: usize, value: f64) -> f64 {
        match &self.codings[node] {
            Coding::Continuous(scaling) => scaling.apply(value),
            Coding::Categorical { .. } => value,
        }
    }

    /// The inverse of [`Design::scaled`].
    pub fn unscaled(&self, node: usize, value: f64) -> f64 {
        match &self.codings[node] {
            Coding::Continuous(scaling) => scaling.undo(value),
            Coding::Categorical { .. } => value,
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

    /// Writes a whole row, with 0 in its missing values.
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

/// For states with these counts: each one's level, a row of Helmert contrasts for each level, and the length of a row.
/// They have the variance 1 if the levels are equally common, and are orthogonal, so the order of the states changes
/// no score.
///
/// A state that was never seen has the commonest's level. No row would constrain a shift of its own, so imputation
/// could pair that state with absurd numbers.
pub(crate) fn helmert(counts: &[usize]) -> (Vec<u8>, Vec<f64>, usize) {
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
            levels.iter().zip(counts).map(|(&level, &seen)| raw(level.into()) * seen as f64).sum();
        (0..count).for_each(|level| contrasts[level * width + column] = raw(level) - sum / cases);
    }
    (levels, contrasts, width)
}
