//! Columns of 0 and 1 that stand for the states of one variable.

use std::collections::BTreeMap;

use hoppe_model::Dataset;

use super::absent::MissingCodes;
use super::labels::flag;
use super::{Note, NoteKind};
use crate::error::{Error, ErrorKind, Result};
use crate::words::{listed, tidy};
use crate::{Column, ColumnType};

/// The state of a row in which all are 0, as when the first state's column was dropped.
const NONE_OF_THEM: &str = "other";
/// Columns that would share so many rows by chance, and share none, exclude each other.
const EXPECTED_OVERLAP: f64 = 8.0;

/// One column from its `parts`. Its states are their names, without what those have in common.
pub(super) fn join(
    name: &str,
    parts: &[&Column],
    missing: impl Fn(&Column) -> MissingCodes,
) -> Result<Column> {
    let names: Vec<_> = parts.iter().map(|part| part.name()).collect();
    let (skipped, mut labels) = (
        common_start(&names).len(),
        vec![NONE_OF_THEM; parts.first().map_or(0, |part| part.rows())],
    );
    let mut taken = vec![None; labels.len()];
    for (at, part) in parts.iter().enumerate() {
        let missing = missing(part).rows(part);
        for (row, label) in labels.iter_mut().enumerate() {
            let refusal = |what: String| {
                Error::new(ErrorKind::BadSetting, what).in_column(part.name()).at_row(row)
            };
            match (missing[row], flag(part.label(row)), taken[row]) {
                (true, _, None) => *label = "",
                (true, ..) | (_, Some(false), _) => (),
                (_, Some(true), None) => (*label, taken[row]) = (&names[at][skipped..], Some(at)),
                (_, Some(true), Some(other)) => {
                    let message = format!(
                        "{} are both 1 here, so they are not states of one variable",
                        listed([names[other], names[at]])
                    );
                    return Err(refusal(message)
                        .with_help("mend the row, or leave one of them out of --one-hot"));
                }
                (_, None, _) => {
                    let message =
                        format!("`{}` is `{}` here, and not 0 or 1", names[at], part.label(row));
                    return Err(
                        refusal(message).with_help("mend it, or leave the column out of --one-hot")
                    );
                }
            }
        }
    }
    Ok(Column::text(name, labels).holding(ColumnType::Category))
}

/// Puts each variable that the settings name in the place of its first column.
pub(super) fn join_all(
    columns: &mut Vec<Column>,
    sets: &BTreeMap<String, Vec<String>>,
    missing: impl Fn(&Column) -> MissingCodes,
) -> Result<()> {
    for (name, parts) in sets {
        let (name, parts) = (tidy(name), Vec::from_iter(parts.iter().map(|part| tidy(part))));
        let names: Vec<_> = columns.iter().map(|column| column.name().to_string()).collect();
        Error::check_names("the table has no column", parts.iter().map(String::as_str), &names)?;
        let is_part = |column: &Column| parts.iter().any(|part| part == column.name());
        if name.is_empty() || (names.contains(&name) && !parts.contains(&name)) {
            let message = format!("`one_hot` needs a new name for its variable, and not `{name}`");
            return Err(Error::bad_setting("one_hot", message));
        }
        let Some(place) = columns.iter().position(is_part) else { continue };
        let joined = join(
            &name,
            &Vec::from_iter(columns.iter().filter(|column| is_part(column))),
            &missing,
        )?;
        columns.retain(|column| !is_part(column));
        columns.insert(place, joined);
    }
    Ok(())
}

/// What the names start with, up to the end of a word. Each has something after it.
fn common_start<'a>(names: &[&'a str]) -> &'a str {
    let first = names.first().copied().unwrap_or_default();
    let mut ends = first
        .char_indices()
        .filter(|(_, c)| !c.is_alphanumeric())
        .map(|(at, c)| &first[..at + c.len_utf8()]);
    let is_common =
        |start: &&str| names.iter().all(|name| name.len() > start.len() && name.starts_with(start));
    ends.rfind(is_common).unwrap_or_default()
}

/// A variable of 0 and 1.
struct Indicator<'a> {
    name: &'a str,
    node: usize,
    /// The state that means 1.
    one: u16,
}

/// Looks among neighbours, and among the columns whose names start alike.
pub(super) fn warn(data: &Dataset, notes: &mut Vec<Note>) {
    let indicator = |(node, variable): (usize, &'_ hoppe_model::Variable)| {
        let flags: Vec<_> = variable.states.iter().take(3).map(|state| flag(state)).collect();
        let one = [[Some(true), Some(false)], [Some(false), Some(true)]]
            .iter()
            .position(|pair| *pair == flags[..])?;
        Some(Indicator { name: &data.variables()[node].name, node, one: one as u16 })
    };
    let all: Vec<_> = data.variables().iter().enumerate().filter_map(indicator).collect();
    let mut by_start = BTreeMap::<_, Vec<_>>::new();
    for indicator in &all {
        let start = indicator.name.split(|c: char| !c.is_alphanumeric()).next();
        by_start.entry(start).or_default().push(indicator);
    }
    let mut sets = exclusive_runs(data, &Vec::from_iter(&all));
    for run in
        by_start.values().filter(|run| run.len() > 1).flat_map(|run| exclusive_runs(data, run))
    {
        if sets.iter().all(|set| !run.iter().all(|name| set.contains(name))) {
            sets.retain(|set| !set.iter().any(|name| run.contains(name)));
            sets.push(run);
        }
    }
    // Yes-or-no questions can exclude each other too, so a set that is neither complete nor named alike may be no
    // fault.
    let is_sure = |names: &Vec<&str>| {
        !common_start(names).is_empty()
            || covers(data, all.iter().filter(|one| names.contains(&one.name)))
    };
    let (sure, unsure): (Vec<_>, Vec<_>) = sets.into_iter().partition(is_sure);
    for (sets, is_warning) in [(sure, true), (unsure, false)] {
        let Some(first) = sets.first() else { continue };
        let start = common_start(first).trim_end_matches(|c: char| !c.is_alphanumeric());
        let others = Vec::from_iter(
            sets.iter().skip(1).map(|names| format!("{} to {}", names[0], names[names.len() - 1])),
        );
        let text = format!(
            "{} are never 1 together, and look like one variable in one-hot columns. Their links are then artefacts, \
             and none can be set alone; join them with --one-hot '{}={}'{}{}",
            listed(first),
            if start.is_empty() { "NAME" } else { start },
            first.join(","),
            if others.is_empty() { "" } else { ". The same goes for " },
            listed(others)
        );
        notes.push(Note::doubt(NoteKind::OneHot, &sets.concat(), &text).warning_if(is_warning));
    }
}

/// Whether one of them is 1, or missing, in every row.
fn covers<'a>(data: &Dataset, indicators: impl Iterator<Item = &'a Indicator<'a>>) -> bool {
    let indicators: Vec<_> = indicators.collect();
    let may_be_one = |row: usize, it: &Indicator| {
        data.column(it.node)[row] == it.one || data.is_gap(it.node, row)
    };
    (0..data.rows()).all(|row| indicators.iter().any(|it| may_be_one(row, it)))
}

/// The runs of indicators that share no row. Two alone must be named alike, and two that cover all rows are
/// copies, which have a warning of their own.
fn exclusive_runs<'a>(data: &Dataset, indicators: &[&Indicator<'a>]) -> Vec<Vec<&'a str>> {
    let (rows, mut found, mut start) = (data.rows(), Vec::new(), 0);
    while start + 1 < indicators.len() {
        let (mut is_taken, mut sizes) = (vec![false; rows], Vec::new());
        for &&Indicator { node, one, .. } in &indicators[start..] {
            let ones = || data.seen_rows(node).filter(move |&row| data.column(node)[row] == one);
            if ones().any(|row| is_taken[row]) {
                break;
            }
            sizes.push(ones().map(|row| is_taken[row] = true).count() as f64);
        }
        let run = &indicators[start..start + sizes.len()];
        let names: Vec<_> = run.iter().map(|indicator| indicator.name).collect();
        let sum: f64 = sizes.iter().sum();
        let overlap =
            (sum * sum - sizes.iter().map(|size| size * size).sum::<f64>()) / (2.0 * rows as f64);
        let is_a_set = overlap >= EXPECTED_OVERLAP
            && (run.len() > 2
                || (!covers(data, run.iter().copied()) && !common_start(&names).is_empty()));
        // A long run of rare columns is not tried again from each of them.
        start += if is_a_set { run.len() } else { (run.len() / 4).max(1) };
        found.extend(is_a_set.then_some(names));
    }
    found
}
