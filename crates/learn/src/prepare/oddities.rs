//! What a careful analyst would question in a continuous variable: zeros, slips of the finger, and two units.

use super::column::{Contents, MOST_LEVELS};
use super::slips::Slips;
use super::{Note, NoteKind, Preparation};
use crate::frame::Levels;
use crate::words::{counted, listed};

/// Each of two units needs more distinct values than this. Fewer are slips.
const FEWEST_IN_A_UNIT: usize = 5;
/// Ratios of units: inches, Fahrenheit at body heat, feet, glucose, minutes, creatinine, and powers of ten.
const UNIT_RATIOS: [f64; 10] = [2.54, 2.66, 12.0, 18.0, 60.0, 88.4, 10.0, 100.0, 1e3, 1e6];
/// A warning gives the details of no more columns than this.
const MOST_NAMED: usize = 8;

/// The findings so far, each with its column.
#[derive(Debug, Default)]
pub(super) struct Oddities {
    zeros: Vec<(String, String)>,
    slips: Vec<(String, String)>,
    /// The options that would take the first column's zeros, and the first one's slips, for missing values.
    cures: [Option<String>; 2],
    others: Vec<Note>,
}

impl Oddities {
    /// Looks at one of so many `columns`.
    pub fn add(&mut self, contents: &Contents, columns: usize, options: &Preparation) {
        let (levels, name) = (&*contents.levels, contents.name());
        if let ends @ [_, ..] = &contents.infinities()[..] {
            let text = format!(
                "`{name}` has the value {}, so it can only be cut into bins; --numbers '{name}' counts an infinity \
                 as the nearest finite value",
                listed(ends.iter().map(|&end| contents.written(end)))
            );
            return self.others.push(Note::doubt(NoteKind::Infinite, &[name], &text));
        }
        if contents.has_stand_ins() || levels.len() <= MOST_LEVELS {
            return;
        }
        if has_false_zeros(levels) {
            self.cures[0]
                .get_or_insert_with(|| options.advice_on_missing(name, &[contents.written(0.0)]));
            let words = format!(
                "`{name}` ({}; the next value is {})",
                counted(levels.count(0), "row"),
                contents.written(levels.values()[1])
            );
            self.zeros.push((name.into(), words));
        }
        if let Some([low, high]) = two_units(levels).filter(|_| !contents.holds_dates()) {
            let text = format!(
                "the values of `{name}` fall into two groups, round {low} and {high}; if those are two units, convert \
                 one, or write each value's unit after it and use --numbers '{name}'"
            );
            self.others.push(Note::doubt(NoteKind::MaybeTwoUnits, &[name], &text));
        } else if let Some(slips) = Slips::find(levels, columns) {
            self.cures[1]
                .get_or_insert_with(|| options.advice_on_missing(name, &slips.labels(contents)));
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
                "`0` lies far below the other values in {columns}; if it means not measured, use {}{rest}",
                self.cures[0].as_deref().unwrap_or_default()
            )
        });
        merge(NoteKind::Outliers, &self.slips, &|findings| {
            let cure = self.cures[1].as_deref().unwrap_or_default();
            format!(
                "{findings}; a typing error or a code can ruin a mean, so if it is one, mend it or use {cure}"
            )
        });
        notes.extend(self.others);
    }
}

/// True zeros, as of counts or of money spent, have small values next to them, or a spread that reaches down to them.
fn has_false_zeros(levels: &Levels) -> bool {
    let values = levels.values();
    if values[0] != 0.0 || 5 * levels.count(0) >= 4 * levels.cases() {
        return false;
    }
    let mut steps: Vec<_> = values[1..].windows(2).take(11).map(|pair| pair[1] - pair[0]).collect();
    steps.sort_by(f64::total_cmp);
    let [lower, median] = [0.16, 0.5].map(|share| levels.quantile(1..levels.len(), share));
    let spread = median - lower;
    // Where most values are 0, that is more often true.
    let reach = if 2 * levels.count(0) < levels.cases() { 2.5 } else { 6.0 };
    values[1] >= (5.0 * steps[steps.len() / 2]).max(spread / 2.0) && median >= reach * spread
}

/// The medians of two groups that have a gap between them, the same spread, and the ratio of two units.
fn two_units(levels: &Levels) -> Option<[f64; 2]> {
    let (values, start) = (levels.values(), levels.place(f64::MIN_POSITIVE));
    let fewest = (FEWEST_IN_A_UNIT + 1).max(levels.cases() / 100);
    let splits = start + FEWEST_IN_A_UNIT..levels.len().saturating_sub(FEWEST_IN_A_UNIT);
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
