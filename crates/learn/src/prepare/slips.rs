//! Values so far from the rest that they may be typing errors, or codes that fill the place of a missing value.

use super::column::Contents;
use crate::frame::Levels;
use crate::words::either;

/// The most distinct values at one end that can be slips, and the values next to them that show how heavy the tail is.
const MOST_SLIPS: usize = 10;
const TAIL: usize = 20;
/// A tail of close values is taken to be as heavy as this, which is about that of a normal distribution.
const LIGHTEST_TAIL: f64 = 0.15;
/// A slip is so many times as far from the median as the next value, which the tail does with less than this chance.
const SUSPECT: (f64, f64) = (3.0, 3e-4);
const CLEAR: (f64, f64) = (10.0, 1e-5);
/// Too few values to judge a tail by still make a leap of this ratio suspect.
const HUGE: f64 = 50.0;
/// Slips are at most this share of the cases, and clear ones at most a third of it.
const MOST_CASES: f64 = 0.3;
/// In a table with more columns than this, the chances are shared among them. Several slips are less likely than one.
const USUAL_COLUMNS: f64 = 20.0;

#[derive(Debug, Clone)]
pub(super) struct Slips {
    values: Vec<f64>,
    /// Whether no tail could have made them.
    pub is_clear: bool,
}

impl Slips {
    /// In one of so many `columns`. A value that is too small by a factor shows only among the logarithms.
    pub fn find(levels: &Levels, columns: usize) -> Option<Self> {
        // Zeros have a test of their own.
        let first = usize::from(levels.values().first()? == &0.0);
        let values = Some(&levels.values()[first..]).filter(|values| values.len() > TAIL)?;
        let median = levels.quantile(first..levels.len(), 0.5);
        let lowest = Vec::from_iter(
            values.iter().copied().take_while(|&value| value < median).take(MOST_SLIPS + 2 * TAIL),
        );
        let highest = Vec::from_iter(
            values
                .iter()
                .copied()
                .rev()
                .take_while(|&value| value > median)
                .take(MOST_SLIPS + 2 * TAIL),
        );
        let share = |values: &[f64]| {
            values.iter().map(|&value| levels.count_of(value)).sum::<usize>() as f64
                / levels.cases() as f64
        };
        let (most, tests) =
            (MOST_SLIPS.min(1 + levels.cases() / 40), (columns as f64 / USUAL_COLUMNS).max(1.0));
        let beyond = |ends: &[f64], distance: &dyn Fn(f64) -> f64, (ratio, chance): (f64, f64)| {
            let distances: Vec<_> = ends.iter().map(|&value| distance(value)).collect();
            let is_so = |&count: &usize| {
                chance_of_leap(&distances, count, ratio) < chance / (tests * (count * count) as f64)
                    && share(&ends[..count]) <= MOST_CASES
            };
            ends[..(1..=most).rfind(is_so).unwrap_or(0)].to_vec()
        };
        let from_median = |value: f64| (value - median).abs();
        let [clear, [mut low, high]] = [CLEAR, SUSPECT]
            .map(|bounds| [&lowest, &highest].map(|ends| beyond(ends, &from_median, bounds)));
        match lowest[..] {
            _ if !low.is_empty() => (),
            [least, ..] if least > 0.0 => {
                low = beyond(&lowest, &|value| libm::log(median / value), SUSPECT)
            }
            // A stray minus sign.
            [least, next, ..]
                if next > median / 4.0 && from_median(least) > 2.0 * from_median(next) =>
            {
                low = vec![least]
            }
            _ => (),
        }
        let clear = clear.concat();
        let is_clear = !clear.is_empty() && share(&clear) <= MOST_CASES / 3.0;
        let values = if is_clear { clear } else { [low, high].concat() };
        (!values.is_empty()).then_some(Self { values, is_clear })
    }

    /// As the column writes them.
    pub fn labels(&self, contents: &Contents) -> Vec<String> {
        self.values.iter().map(|&value| contents.written(value)).collect()
    }

    pub fn describe(&self, contents: &Contents) -> String {
        let mut rest = contents.levels.values().iter().filter(|value| !self.values.contains(value));
        let [low, high] = [rest.next(), rest.next_back()]
            .map(|end| contents.written(end.copied().unwrap_or_default()));
        let values = either(self.labels(contents));
        format!(
            "in `{}`, {values} lies far beyond the other values, which run from {low} to {high}",
            contents.name()
        )
    }
}

/// The chance that the first `count` of some descending distances are so far beyond the rest; 1 if that is not by the
/// `ratio`. In a Pareto tail the logarithms of neighbours' ratios, times their ranks, are exponential with one mean,
/// which the rest estimate (Hill, 1975). Only the outer half of the distances is like such a tail.
fn chance_of_leap(distances: &[f64], count: usize, ratio: f64) -> f64 {
    let (tail, spacing) = (TAIL.min(distances.len().saturating_sub(count) / 2), |at: usize| {
        libm::log(distances[at] / distances[at + 1])
    });
    if tail < 3 || distances[count - 1] < ratio * distances[count] {
        return 1.0;
    }
    let sum: f64 = (0..tail).map(|rank| (rank + 1) as f64 * spacing(count + rank)).sum();
    let leap = count as f64 * spacing(count - 1) / sum.max(LIGHTEST_TAIL * tail as f64);
    let chance = libm::pow(1.0 + leap, -(tail as f64));
    if 2 * tail <= TAIL && spacing(count - 1) > libm::log(HUGE) {
        chance.min(SUSPECT.1 / 2.0)
    } else {
        chance
    }
}
