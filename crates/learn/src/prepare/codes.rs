//! Labels that may be codes for a missing value, and that the settings take for values.

use std::collections::BTreeMap;

use super::options::{comes_from_text, without_zeros};
use super::{Note, NoteKind, Preparation, numbers};
use crate::words::listed;
use crate::{Column, ColumnType};

/// What spreadsheets, databases, SAS, Stata and Tetrad write, in lower case.
const MARKS: [&str; 21] = [
    "*", ".", "..", "n/a", "n.a.", "nan", "nat", "null", "<na>", "<null>", "\\n", ".a", ".b",
    "#n/a", "#null!", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#missing",
];
/// Among words, these are as often a state.
const DOUBTFUL_MARKS: [&str; 7] = ["na", "nat", "-", "--", "\u{2013}", "\u{2014}", "missing"];
/// A code within a measurement's range shows only by being this many times as common as any value.
const SPIKE: usize = 3;

pub(super) struct Suspect<'a> {
    pub label: &'a str,
    /// Whether it could hardly be anything else.
    pub is_clear: bool,
}

/// One warning for each code, with the columns that have it.
pub(super) fn warn(columns: &[Column], options: &Preparation, notes: &mut Vec<Note>) {
    let mut found = BTreeMap::<_, Vec<_>>::new();
    for column in columns {
        for suspect in suspects(column, options) {
            found.entry(without_zeros(suspect.label)).or_default().push(column.name());
        }
    }
    let usual = Preparation::USUALLY_MISSING.join(",");
    let present = options.missing_values.as_ref().map_or(usual, |labels| labels.join(","));
    for (label, mut names) in found {
        names.dedup();
        let text = format!(
            "{} is read as a value in {}; if it means a missing value, use --missing-values \
             '{present},{label}'",
            listed([label]),
            listed(&names)
        );
        notes.push(Note::new(
            NoteKind::MaybeMissing,
            Some(names[0]).filter(|_| names.len() == 1),
            &text,
        ));
    }
}

pub(super) fn suspects<'a>(column: &'a Column, options: &Preparation) -> Vec<Suspect<'a>> {
    let present = || column.tally().filter(|(label, _)| !options.is_missing(column, label));
    let is_declared = column.states().is_some() || options.states.contains_key(column.name());
    let may_be_code = |label: &str| is_mark(label) || numeric_code(label).is_some();
    let has_codes = comes_from_text(column) || column.holds() == ColumnType::Number;
    if is_declared || !has_codes || !present().any(|(label, _)| may_be_code(label)) {
        return Vec::new();
    }
    // Small codes are values too, so they stay among the others.
    let is_apart = |label: &str| {
        is_mark(label) || numeric_code(label).is_some_and(|code| code.abs() > 90.0 || code < 0.0)
    };
    let others: Vec<_> = present().filter(|(label, _)| !is_apart(label)).collect();
    let value = |label| numbers::parse(label, '.').or_else(|| numbers::parse(label, ','));
    let values: Vec<_> =
        others.iter().filter_map(|&(label, count)| Some((value(label)?, count))).collect();
    let has = |wanted: &str| others.iter().any(|&(label, _)| label == wanted);
    let judge = |(label, count): (&'a str, usize)| {
        let is_clear = match numeric_code(label) {
            None if !is_mark(label) => None,
            None if values.len() == others.len() => Some(!others.is_empty()),
            // Signs, and stars of significance.
            None if (label.starts_with('-') && has("+")) || (label == "*" && has("**")) => None,
            None => Some(!DOUBTFUL_MARKS.contains(&label.to_lowercase().as_str())),
            Some(code) if values.is_empty() => {
                (is_apart(label) && !others.is_empty()).then_some(code != -1.0)
            }
            Some(code) => stands_apart(code, count, &values),
        }?;
        Some(Suspect { label, is_clear })
    };
    present().filter_map(judge).collect()
}

fn is_mark(label: &str) -> bool {
    let mut marks = MARKS.iter().chain(&DOUBTFUL_MARKS).chain(Preparation::USUALLY_MISSING);
    label.len() <= 8 && marks.any(|mark| mark.eq_ignore_ascii_case(label))
}

/// 9, 99, 999 and so on, their negatives, the neighbours that surveys use for "refused" and "don't
/// know", and -1.
fn numeric_code(label: &str) -> Option<f64> {
    let label = without_zeros(label);
    let digits = label.strip_prefix('-').unwrap_or(label);
    let is_code = match digits.trim_start_matches('9') {
        "" => !digits.is_empty(),
        "7" | "8" => label.len() > 1,
        _ => ["-1", "777", "888", "-77", "-88", "-777", "-888"].contains(&label),
    };
    label.parse().ok().filter(|_| is_code && digits.len() <= 10)
}

/// `Some` if the other `values` could not well include `code`, and then whether that is clear.
fn stands_apart(code: f64, count: usize, values: &[(f64, usize)]) -> Option<bool> {
    let others = || values.iter().filter(|&&(value, _)| value != code);
    let (low, high) = others()
        .fold((f64::MAX, f64::MIN), |(low, high), &(value, _)| (low.min(value), high.max(value)));
    let commonest = others().filter(|&&(value, _)| value != 0.0).map(|&(_, count)| count).max()?;
    let (gap, span) = ((low - code).max(code - high), high - low);
    let is_spike = others().count() > 20 && count >= 5 && count >= SPIKE * commonest;
    // Counts thin out upwards, so a 9 far above them is no surprise unless it is common.
    let is_tail =
        code == 9.0 && others().any(|&(value, rows)| value == high && rows > count && rows < 5);
    match code {
        -1.0 => (low >= 1.0 || (low >= 0.0 && high >= 5.0)).then_some(false),
        ..0.0 if low >= 0.0 => Some(true),
        _ if gap >= 2.0 && 2.0 * gap >= span && !is_tail => {
            Some(code.abs() > 90.0 && gap >= 2.0 * span)
        }
        _ => is_spike.then_some(false),
    }
}
