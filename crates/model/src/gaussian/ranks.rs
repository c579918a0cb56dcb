//! Which continuous variables are better taken by their ranks.
//!
//! A skewed column may be a bent image of a normal one, which ranks straighten, or a linear effect of a skewed
//! cause, which they bend. Either bend makes false links. Correlation is highest on the straighter scale.

use super::scale::{Scale, Scaling, Weighted, mean_and_variance, seen, total};
use crate::Dataset;

/// Below these, a column's shape bends its relations too little to make false links.
const MOST_SKEWNESS: f64 = 0.5;
const MOST_KURTOSIS: f64 = 1.0;
/// A normal column's figures pass so many standard errors about once in a thousand.
const BY_CHANCE: f64 = 3.5;
/// A weaker correlation says little about its shape.
const TELLING: f64 = 0.3;
/// The scales are compared on at most so many rows and skewed columns, which bounds the time.
const MOST_ROWS: usize = 2000;
const MOST_COLUMNS: usize = 32;

impl Scale {
    /// The continuous variables that it replaces by normal scores, ascending.
    pub fn ranked(self, data: &Dataset) -> Vec<usize> {
        let continuous: Vec<_> =
            (0..data.variables().len()).filter(|&node| data.measurement(node).is_some()).collect();
        match self {
            Self::None | Self::Standard => Vec::new(),
            Self::Normal => continuous,
            Self::NormalIfSkewed => {
                let is_so = |&node: &usize| {
                    seen(data, node).is_some_and(|values| Shape::of(&values).is_skewed())
                };
                let skewed: Vec<_> = continuous.iter().copied().filter(is_so).collect();
                if skewed.is_empty() || are_straighter_as_they_are(data, &continuous, &skewed) {
                    Vec::new()
                } else {
                    skewed
                }
            }
        }
    }
}

/// Each skewed column is paired with the one that it goes with most. One verdict serves all, since a single
/// correlation among heavy tails is mostly luck.
fn are_straighter_as_they_are(data: &Dataset, continuous: &[usize], skewed: &[usize]) -> bool {
    let rows = (0..data.rows()).step_by(data.rows().div_ceil(MOST_ROWS));
    // Of length 1, and 0 in the missing values.
    let column = |node: usize, scale| {
        let (values, scaling) = (
            data.measurement(node).unwrap_or_default(),
            Scaling::new(seen(data, node).unwrap_or_default(), scale),
        );
        let centred = |row| {
            if data.is_gap(node, row) {
                0.0
            } else {
                f64::from(data.count(row)).sqrt() * scaling.apply(values[row])
            }
        };
        let centred: Vec<_> = rows.clone().map(centred).collect();
        let length = product(&centred, &centred).sqrt().max(f64::MIN_POSITIVE);
        Vec::from_iter(centred.into_iter().map(|value| value / length))
    };
    let scale =
        |node| if skewed.binary_search(&node).is_ok() { Scale::Normal } else { Scale::Standard };
    let ranked: Vec<_> = continuous.iter().map(|&node| column(node, scale(node))).collect();
    let gain = |&node: &usize| {
        let scores = &ranked[continuous.binary_search(&node).ok()?];
        let others = continuous.iter().zip(&ranked).filter(|&(&other, _)| other != node);
        let correlations = others.map(|(&other, theirs)| (product(scores, theirs).abs(), other));
        let (by_rank, partner) =
            correlations.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 > TELLING)?;
        let plain = product(&column(node, Scale::Standard), &column(partner, Scale::Standard));
        let left = |correlation: f64| (1.0 - correlation * correlation).max(1e-6);
        Some(libm::log(left(by_rank) / left(plain)))
    };
    let mut gains: Vec<_> = skewed.iter().take(MOST_COLUMNS).filter_map(gain).collect();
    gains.sort_by(f64::total_cmp);
    let by_chance = BY_CHANCE / ((rows.len() * gains.len()) as f64).sqrt();
    !gains.is_empty() && gains[(gains.len() - 1) / 2] > by_chance
}

fn product(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// How far some values are from a normal distribution.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Shape {
    cases: f64,
    skewness: f64,
    excess_kurtosis: f64,
}

impl Shape {
    pub fn of(seen: &[Weighted]) -> Self {
        let (cases, (mean, variance)) = (total(seen, |_| 1.0), mean_and_variance(seen));
        let moment = |power: usize| {
            total(seen, |value| {
                std::iter::repeat_n((value - mean) / variance.sqrt(), power).product()
            }) / cases
        };
        Self { cases, skewness: moment(3), excess_kurtosis: moment(4) - 3.0 }
    }

    /// Whether they are skewed or heavy-tailed enough to matter, and beyond chance.
    pub fn is_skewed(self) -> bool {
        self.skewness.abs() > MOST_SKEWNESS.max(BY_CHANCE * (6.0 / self.cases).sqrt())
            || self.excess_kurtosis > MOST_KURTOSIS.max(BY_CHANCE * (24.0 / self.cases).sqrt())
    }

    /// Jarque and Bera's statistic, for each case.
    pub fn distance(self) -> f64 {
        self.skewness * self.skewness / 6.0 + self.excess_kurtosis * self.excess_kurtosis / 24.0
    }
}
