//! What a careful analyst would question in a continuous variable: zeros, slips of the finger, and two units.

use super::column::{Contents, MOST_LEVELS};
use super::{Note, NoteKind};
use crate::frame::Levels;
use crate::words::{counted, either, listed};

/// The most cases at one end that can be slips, and the cases next to them that show how heavy the tail is.
const MOST_SLIPS: usize = 5;
const TAIL: usize = 20;
/// A tail whose top values are tied is taken to be as heavy as this, which is about that of a normal distribution.
const LIGHTEST_TAIL: f64 = 0.15;
/// A slip is so many times as far from the median as the next value, which the tail does with less than this chance.
const SUSPECT: (f64, f64) = (3.0, 3e-4);
const CLEAR: (f64, f64) = (10.0, 1e-5);
/// In a table with more columns than this, the chances are shared among them. Several slips are less likely than one.
const USUAL_COLUMNS: f64 = 20.0;
/// Ratios of units: inches, Fahrenheit at body heat, feet, glucose, minutes, creatinine, and powers of ten.
const UNIT_RATIOS: [f64; 10] = [2.54, 2.66, 12.0, 18.0, 60.0, 88.4, 10.0, 100.0, 1e3, 1e6];
/// A warning gives the details of no more columns than this.
const MOST_NAMED: usize = 8;

/// Values so far from the rest that they may be typing errors.
#[derive(Debug, Clone)]
pub(super) struct Slips {
    pub values: Vec<f64>,
    /// Whether no tail could have made them.
    pub is_clear: bool,
}

/// The findings so far, each with its column.
#[derive(Debug, Default)]
pub(super) struct Oddities {
    zeros: Vec<(String, String)>,
    slips: Vec<(String, String)>,
    /// The option that would take the first column's slips for missing values.
    cure: Option<String>,
    others: Vec<Note>,
}

impl Oddities {
    /// Looks at one of so many `columns`.
    pub fn add(&mut self, contents: &Contents, columns: usize) {
        let (levels, name) = (&*contents.levels, contents.name());
        if let ends @ [_, ..] = &contents.infinities()[..] {
            let text = format!(
                "`{name}` has the value {}, so it can only be cut into bins; --numbers '{name}' counts an infinity \
                 as the nearest finite value",
                listed(ends.iter().map(|&end| contents.written(end)))
            );
            return self.others.push(Note::doubt(NoteKind::Infinite, &[name], &text));
        }
        if contents.holds_dates() || contents.has_stand_ins() || levels.len() <= MOST_LEVELS {
            return;
        }
        if has_false_zeros(levels) {
            let words = format!(
                "`{name}` ({}; the next value is {})",
                counted(levels.count(0), "row"),
                levels.values()[1]
            );
            self.zeros.push((name.into(), words));
        }
        if let Some([low, high]) = two_units(levels) {
            let text = format!(
                "the values of `{name}` fall into two groups, round {low} and {high}; if those are two units, convert \
                 one, or write each value's unit after it and use --numbers '{name}'"
            );
            self.others.push(Note::doubt(NoteKind::MaybeTwoUnits, &[name], &text));
        } else if let Some(slips) = slips(levels, columns) {
            let written = Vec::from_iter(slips.values.iter().map(|&value| contents.written(value)));
            self.cure.get_or_insert_with(|| format!("--missing-in '{name}={}'", quoted(&written)));
            self.slips.push((name.into(), slips.describe(contents)));
        }
    }

    pub fn warn(self, notes: &mut Vec<Note>) {
        let mut merge = |kind, found: &[(String, String)], text: &dyn Fn(String) -> String| {
            let names: Vec<_> = found.iter().map(|(name, _)| name.as_str()).collect();
            let mut parts: Vec<_> =
                found.iter().take(MOST_NAMED).map(|(_, words)| words.clone()).collect();
            parts.extend(
                names
                    .get(MOST_NAMED..)
                    .filter(|rest| !rest.is_empty())
                    .map(|rest| format!("likewise {}", listed(rest))),
            );
            notes.extend(
                (!found.is_empty()).then(|| Note::doubt(kind, &names, &text(parts.join(", and ")))),
            );
        };
        merge(NoteKind::MaybeMissing, &self.zeros, &|columns| {
            let rest = if self.zeros.len() > 1 { ", and likewise for the others" } else { "" };
            format!(
                "`0` lies far below the other values in {columns}; if it means not measured, use --missing-in \
                 '{}=0'{rest}",
                self.zeros[0].0
            )
        });
        merge(NoteKind::Outliers, &self.slips, &|findings| {
            let cure = self.cure.as_deref().unwrap_or_default();
            format!(
                "{findings}; a typing error can ruin a mean, so if it is one, mend it or use {cure}"
            )
        });
        notes.extend(self.others);
    }
}

/// As a flag takes a list.
fn quoted(labels: &[String]) -> String {
    let quote =
        |label: &String| if label.contains(',') { format!("\"{label}\"") } else { label.clone() };
    Vec::from_iter(labels.iter().map(quote)).join(",")
}

impl Slips {
    pub fn describe(&self, contents: &Contents) -> String {
        let mut rest = contents.levels.values().iter().filter(|value| !self.values.contains(value));
        let [low, high] =
            [rest.next(), rest.next_back()].map(|end| end.copied().unwrap_or_default());
        let values = either(self.values.iter().map(|&value| contents.written(value)));
        format!(
            "in `{}`, {values} lies far beyond the other values, which run from {low} to {high}",
            contents.name()
        )
    }
}

/// True zeros, as of counts or of money spent, have small values next to them, or a spread that reaches down to them.
fn has_false_zeros(levels: &Levels) -> bool {
    let values = levels.values();
    if values[0] != 0.0 || 2 * levels.count(0) >= levels.cases() {
        return false;
    }
    let mut steps: Vec<_> = values[1..].windows(2).take(11).map(|pair| pair[1] - pair[0]).collect();
    steps.sort_by(f64::total_cmp);
    let [lower, median] = [0.16, 0.5].map(|share| levels.quantile(1..levels.len(), share));
    let spread = median - lower;
    values[1] >= (5.0 * steps[steps.len() / 2]).max(spread / 2.0) && median >= 2.5 * spread
}

/// The medians of two groups that have a gap between them, the same spread, and the ratio of two units.
fn two_units(levels: &Levels) -> Option<[f64; 2]> {
    let (values, start) = (levels.values(), levels.place(f64::MIN_POSITIVE));
    let fewest = (MOST_SLIPS + 1).max(levels.cases() / 100);
    let splits = start + MOST_SLIPS..levels.len().saturating_sub(MOST_SLIPS);
    let split = splits.filter(|_| values[0] >= 0.0).find(|&at| {
        values[at] > 1.5 * values[at - 1]
            && levels.cases_below(at) - levels.cases_below(start) >= fewest
            && levels.cases() - levels.cases_below(at) >= fewest
    })?;
    let [low, high] = [start..split, split..levels.len()]
        .map(|places| [0.25, 0.5, 0.75].map(|share| levels.quantile(places.clone(), share)));
    let [low_spread, high_spread] = [low, high].map(|[first, _, third]| libm::log(third / first));
    let (spread, ratio) = (low_spread.max(high_spread), high[1] / low[1]);
    let is_near = |known: &f64| libm::log(ratio / known).abs() < 0.05 + spread / 2.0;
    let is_apart = libm::log(values[split] / values[split - 1]) > 2.0 * spread;
    (is_apart && spread < 3.0 * low_spread.min(high_spread) && UNIT_RATIOS.iter().any(is_near))
        .then_some([low[1], high[1]])
}

/// For one of so many `columns`. A value that is too small by a factor shows only among the logarithms.
pub(super) fn slips(levels: &Levels, columns: usize) -> Option<Slips> {
    // Zeros have a test of their own.
    let first = levels.cases_below(usize::from(levels.values().first()? == &0.0));
    let cases = levels.cases() - first;
    if cases < 2 * (TAIL + MOST_SLIPS) {
        return None;
    }
    let of_rank = |rank: usize| levels.values()[levels.place_of_rank(first + rank)];
    let (median, ranks) = (of_rank(cases / 2), 0..=TAIL + MOST_SLIPS);
    let lowest: Vec<_> = ranks.clone().map(of_rank).collect();
    let highest: Vec<_> = ranks.map(|rank| of_rank(cases - 1 - rank)).collect();
    let (most, tests) =
        (MOST_SLIPS.min(1 + cases / 100), (columns as f64 / USUAL_COLUMNS).max(1.0));
    let beyond = |ends: &[f64], distance: &dyn Fn(f64) -> f64, (ratio, chance): (f64, f64)| {
        let distances: Vec<_> = ends.iter().map(|&value| distance(value)).collect();
        let count = (1..=most).rev().find(|&count| {
            is_a_leap(&distances, count, ratio, chance / (tests * (count * count) as f64))
        });
        ends[..count.unwrap_or(0)].to_vec()
    };
    let both = |bounds| {
        [&lowest, &highest].map(|ends| beyond(ends, &|value| (value - median).abs(), bounds))
    };
    let (clear, [mut low, high]) = (both(CLEAR).concat(), both(SUSPECT));
    if low.is_empty() && lowest[0] > 0.0 {
        low = beyond(&lowest, &|value| libm::log(median / value), SUSPECT);
    }
    let is_clear = !clear.is_empty();
    let mut values = if is_clear { clear } else { [low, high].concat() };
    values.dedup();
    (!values.is_empty()).then_some(Slips { values, is_clear })
}

/// Whether the first `count` of some descending distances are too far beyond the rest. In a Pareto tail the logarithms
/// of neighbours' ratios, times their ranks, are exponential with one mean, which the rest estimate (Hill, 1975).
fn is_a_leap(distances: &[f64], count: usize, ratio: f64, chance: f64) -> bool {
    let spacing = |at: usize| libm::log(distances[at] / distances[at + 1]);
    if distances[count + TAIL] <= 0.0 || distances[count - 1] < ratio * distances[count] {
        return false;
    }
    let sum: f64 = (0..TAIL).map(|rank| (rank + 1) as f64 * spacing(count + rank)).sum();
    let leap = count as f64 * spacing(count - 1) / sum.max(LIGHTEST_TAIL * TAIL as f64);
    libm::pow(1.0 + leap, -(TAIL as f64)) < chance
}
