//! One variable as columns of numbers: its main columns, and then those of its curve.

use super::continuous::Continuous;
use super::normal_scores::NormalScores;
use crate::gaussian::{helmert, seen};
use crate::{Dataset, Scale};

/// The standard deviation of an ordinal variable's main column. Its links are weakened by its coarseness, and this
/// halves the effects that the prior expects, both as a parent and as a child.
const ORDINAL_SIZE: f64 = 0.5;
/// In a product, a number levels off at this many standard deviations, so that no corner of the table rules the fit.
const LEVELS_OFF: f64 = 1.75;

#[derive(Debug, Clone)]
pub(super) enum Coding {
    Continuous(Box<Continuous>),
    Categorical(Categorical),
}

#[derive(Debug, Clone)]
pub(super) struct Categorical {
    /// Whether its order is used. If so it has one main column, and otherwise contrasts.
    pub is_ordered: bool,
    /// Each state's row of `table`. If it is ordered, these are its ranks.
    pub levels: Vec<usize>,
    table: Vec<f64>,
    mains: usize,
    coarse: usize,
    curves: usize,
}

impl Coding {
    /// With ranks for a skewed variable if the `scale` allows that, and with the order of an ordinal one.
    pub fn new(data: &Dataset, node: usize, scale: Scale) -> Self {
        match (seen(data, node), data.ranks(node)) {
            (Some(values), _) => Self::Continuous(Box::new(Continuous::new(values, scale))),
            (_, Some(ranks)) => {
                Self::ordered(data, node, ranks).unwrap_or_else(|| Self::nominal(data, node))
            }
            _ => Self::nominal(data, node),
        }
    }

    pub fn nominal(data: &Dataset, node: usize) -> Self {
        let (levels, table, mains) = helmert(&data.state_counts(node));
        let levels = levels.into_iter().map(usize::from).collect();
        Self::Categorical(Categorical {
            is_ordered: false,
            levels,
            table,
            mains,
            coarse: 0,
            curves: 0,
        })
    }

    /// States that are numbers, such as doses, keep their distances. `None` if the order says nothing.
    fn ordered(data: &Dataset, node: usize, ranks: &[u16]) -> Option<Self> {
        let (counts, labels) = (data.state_counts(node), &data.variables()[node].states);
        let mut order = Vec::from_iter(0..ranks.len());
        order.sort_by_key(|&state| ranks[state]);
        let has_ties = order.windows(2).any(|pair| ranks[pair[0]] == ranks[pair[1]]);
        if has_ties || counts.iter().filter(|&&count| count > 0).count() < 3 {
            return None;
        }
        let number =
            |&state: &usize| labels[state].parse().ok().filter(|number: &f64| number.abs() < 1e100);
        let numbers = order.iter().map(number).collect::<Option<Vec<f64>>>();
        let numbers = numbers
            .filter(|numbers| numbers.is_sorted_by(|a, b| a < b))
            .unwrap_or_else(|| (0..order.len()).map(|rank| rank as f64).collect());
        let values =
            numbers.iter().zip(&order).map(|(&number, &state)| (number, counts[state] as f64));
        let line = Continuous::new(values.filter(|value| value.1 > 0.0).collect(), Scale::Standard);
        let (curves, coarse) = (line.curve.width(), line.curve.coarse);
        let (mut table, mut levels) = (vec![0.0; order.len() * (1 + curves)], vec![0; order.len()]);
        for (rank, row) in table.chunks_mut(1 + curves).enumerate() {
            let scaled = line.scaling.apply(numbers[rank]);
            (levels[order[rank]], row[0]) = (rank, ORDINAL_SIZE * scaled);
            line.write_curve(scaled, &mut row[1..]);
        }
        Some(Self::Categorical(Categorical {
            is_ordered: true,
            levels,
            table,
            mains: 1,
            coarse,
            curves,
        }))
    }

    pub fn continuous(&self) -> Option<&Continuous> {
        match self {
            Self::Continuous(continuous) => Some(continuous),
            Self::Categorical(_) => None,
        }
    }

    #[inline]
    pub fn normal_scores(&self) -> Option<&NormalScores> {
        self.continuous()?.normal_scores.as_ref()
    }

    pub fn is_continuous(&self) -> bool {
        self.continuous().is_some()
    }

    /// Whether it is categorical, and no order is used.
    pub fn is_nominal(&self) -> bool {
        matches!(self, Self::Categorical(categorical) if !categorical.is_ordered)
    }

    pub fn is_ordinal(&self) -> bool {
        !self.is_continuous() && !self.is_nominal()
    }

    #[inline]
    pub fn mains(&self) -> usize {
        match self {
            Self::Continuous(_) => 1,
            Self::Categorical(categorical) => categorical.mains,
        }
    }

    /// The columns of its coarse curve, and of its fine one, which includes those.
    pub fn curves(&self) -> [usize; 2] {
        match self {
            Self::Continuous(continuous) => [continuous.curve.coarse, continuous.curve.width()],
            Self::Categorical(categorical) => [categorical.coarse, categorical.curves],
        }
    }

    /// Writes its main columns, and as many of its curve's as `curve` holds. A missing value, NaN, gives zeros.
    #[inline]
    pub fn write(&self, value: f64, mains: &mut [f64], curve: &mut [f64]) {
        match self {
            _ if value.is_nan() => mains.iter_mut().chain(curve).for_each(|column| *column = 0.0),
            Self::Continuous(continuous) => {
                mains[0] = continuous.settled(value);
                if !curve.is_empty() {
                    continuous.write_curve(mains[0], curve);
                }
            }
            Self::Categorical(categorical) => {
                categorical.write(value, mains.iter_mut().chain(curve))
            }
        }
    }

    /// A main column with the variance 1, or about that.
    #[inline]
    pub fn standard(&self, main: f64) -> f64 {
        if self.is_ordinal() { main / ORDINAL_SIZE } else { main }
    }

    /// A main column as it enters a product with one of `other`. A slope within a group is a plain line.
    #[inline]
    pub fn factor(&self, main: f64, other: &Self) -> f64 {
        let value = self.standard(main);
        match self.is_nominal() || other.is_nominal() {
            true => value,
            false => value / (1.0 + value * value / (LEVELS_OFF * LEVELS_OFF)).sqrt(),
        }
    }
}

impl Categorical {
    /// A value between two states gets columns between theirs.
    #[inline]
    fn write<'a>(&self, value: f64, out: impl Iterator<Item = &'a mut f64>) {
        let row = |state: usize| &self.table[self.levels[state] * (self.mains + self.curves)..];
        let state = value as usize;
        match value - state as f64 {
            0.0 => out.zip(row(state)).for_each(|(out, column)| *out = *column),
            share => out
                .zip(row(state).iter().zip(row(state + 1)))
                .for_each(|(out, (low, high))| *out = low + share * (high - low)),
        }
    }
}
