//! Tables in which a row stands for many cases.

use std::collections::HashSet;

use hoppe_model::Dataset;

use super::column::{MOST_LEVELS, error_at};
use super::{Decimal, Note, NoteKind, Preparation, numbers};
use crate::Column;
use crate::error::{Error, ErrorKind, Result};

/// What R, pandas, Polars and SQL call such a column, in lower case.
const NAMES: [&str; 7] = ["freq", "frequency", "count", "counts", "n", "cases", "count(*)"];
/// These are as often the name of a measurement.
const VAGUE_NAMES: [&str; 5] = ["size", "len", "weight", "total", "number"];
/// If plain observations would repeat this often, and none does, that is no chance.
const EXPECTED_REPEATS: f64 = 3.0;

/// Each row's cases.
pub(super) fn read(
    column: &Column,
    options: &Preparation,
    notes: &mut Vec<Note>,
) -> Result<Vec<u32>> {
    let (name, cells) = (column.name(), column.cells().spelled());
    let mut of_code = vec![0; cells.labels.len()];
    for (code, label, _) in cells.labels.used() {
        of_code[code] = count(label, options).ok_or_else(|| {
            let message = format!("`{name}` is `{label}` here, which is not a count");
            error_at(column, code, ErrorKind::BadCount, message).with_help(
                "a count is a whole number from 0; for survey weights, use --case-weights",
            )
        })?;
    }
    let counts: Vec<_> = cells.codes().map(|code| of_code[code]).collect();
    let (cases, most) =
        (counts.iter().map(|&count| u64::from(count)).sum::<u64>(), Dataset::MAX_ROWS as u64);
    if !(1..=most).contains(&cases) {
        let message = format!("`{name}` adds up to {cases}, and there must be 1 to {most} cases");
        return Err(Error::new(ErrorKind::BadCount, message).in_column(name));
    }
    let text = format!("by `{name}`, the table's {} rows stand for {cases} cases", counts.len());
    notes.push(Note::new(NoteKind::Counts, Some(name), &text));
    Ok(counts)
}

fn count(label: &str, options: &Preparation) -> Option<u32> {
    let mark = if options.decimal == Some(Decimal::Comma) { ',' } else { '.' };
    let value = numbers::parse(label, mark)?;
    (value.fract() == 0.0 && (0.0..=f64::from(u32::MAX)).contains(&value)).then_some(value as u32)
}

/// A column of whole numbers is suspect if the other columns repeat no row.
pub(super) fn warn(columns: &[&Column], options: &Preparation, notes: &mut Vec<Note>) {
    for (at, column) in columns.iter().enumerate().filter(|_| columns.len() > 2) {
        let name = column.name().to_lowercase();
        let (is_named_so, is_vague) =
            (NAMES.contains(&name.as_str()), VAGUE_NAMES.contains(&name.as_str()));
        if !is_named_so && !is_vague && at != 0 && at + 1 != columns.len() {
            continue;
        }
        let others = || columns.iter().filter(|other| other.name() != column.name());
        // Without a telling name, the other columns must look like the margins of a table.
        let is_a_margin = |other: &&Column| {
            other.cells().numbers().is_none_or(|numbers| numbers.levels().len() <= MOST_LEVELS)
                && other.tally().nth(MOST_LEVELS).is_none()
        };
        let cells = || others().map(|other| other.tally().count() as f64).product::<f64>();
        let is_a_table = || others().all(is_a_margin) && 2.0 * column.rows() as f64 >= cells();
        if !(is_named_so || is_a_table()) {
            continue;
        }
        let held = column.cells().numbers().map(|numbers| numbers.levels());
        if held.is_some_and(|held| !held.are_whole())
            || column.tally().any(|(label, _)| count(label, options).is_none())
        {
            continue;
        }
        let pairs = |rows: usize| rows as f64 * (rows as f64 - 1.0) / 2.0;
        let all = pairs(column.rows());
        let agreement = |other: &&Column| {
            let numbers =
                other.cells().numbers().into_iter().flat_map(|numbers| numbers.levels().iter());
            let counts =
                numbers.map(|(_, rows)| rows).chain(other.tally_of_words().map(|(_, rows)| rows));
            counts.map(pairs).sum::<f64>() / all
        };
        let expected = all * others().map(agreement).product::<f64>();
        // A plain variable may complete a design too, but has few values, and small ones.
        let is_varied = 2 * column.tally().count() > column.rows().min(40);
        // Among measurements, no row would repeat in any case.
        let is_telling = match is_named_so || is_vague {
            true => expected > 0.0 && (expected >= 1.0 || others().all(is_a_margin)),
            false => expected >= EXPECTED_REPEATS && is_varied && is_spread(column, options),
        };
        let mut seen = HashSet::new();
        if is_telling
            && column.tally().nth(1).is_some()
            && (0..column.rows()).all(|row| {
                seen.insert(Vec::from_iter(others().map(|other| other.cells().key(row))))
            })
        {
            let text = format!(
                "`{0}` looks like a count, since the other columns repeat no row; if each \
                 row stands for that many cases, use --counts '{0}'",
                column.name()
            );
            notes.push(Note::new(NoteKind::MaybeCounts, Some(column.name()), &text));
        }
    }
}

/// The cells of a table differ many times over, and the outcomes of an experiment seldom do.
fn is_spread(column: &Column, options: &Preparation) -> bool {
    let counts = || column.tally().filter_map(|(label, _)| count(label, options));
    counts().max().zip(counts().min()).is_some_and(|(most, least)| most / 8 >= least)
}
