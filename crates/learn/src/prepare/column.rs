//! From one column's labels to a variable.

use std::collections::HashMap;

use hoppe_model::Variable;

use super::{Note, NoteKind, Preparation, labels, numbers};
use crate::error::{Error, ErrorKind, Result};
use crate::words::listed;
use crate::{Column, ColumnType};

/// A numeric column with more distinct values than this is a measurement.
const MOST_LEVELS: usize = 20;
/// Fewer rows than this can all differ by chance.
pub(super) const FEWEST_IDENTIFIED: usize = 8;

/// How a column's values became a variable's states. Where gaps are a state, it comes after these.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Coding {
    /// Each state is a label, and they have no order.
    Labels,
    /// Each state is a label, and they are in ascending order.
    OrderedLabels,
    /// Each state is one of these numbers, which ascend.
    Numbers(Vec<f64>),
    /// Each state is a bin. These are the upper ends of all but the last, and belong to their bins.
    Bins(Vec<f64>),
}

/// The states, each label's state, and what they are.
type States = (Vec<String>, Vec<usize>, Coding);

/// A column, with the labels in it that are not missing.
pub(super) struct Contents<'a> {
    column: &'a Column,
    codes: Vec<usize>,
    labels: Vec<&'a str>,
    counts: Vec<usize>,
    /// Each label's value, if all are numbers.
    values: Option<Vec<f64>>,
    /// Those values without repeats, ascending, with their counts.
    levels: Vec<(f64, usize)>,
}

impl<'a> Contents<'a> {
    pub fn new(column: &'a Column, options: &Preparation, prefers_comma: bool) -> Result<Self> {
        let (codes, labels, counts): (Vec<_>, Vec<_>, Vec<_>) =
            column.used().filter(|(_, label, _)| !options.is_missing(column, label)).collect();
        let values = match column.holds() {
            ColumnType::Text => numbers::parse_all(&labels, options.decimal, prefers_comma)
                .map_err(|(at, readings)| {
                    let message =
                        format!("in `{}`, `{}` could be {readings}", column.name(), labels[at]);
                    error_at(column, codes[at], ErrorKind::AmbiguousNumber, message).with_help(
                        "say which mark is the decimal one: --decimal point or --decimal comma",
                    )
                })?,
            ColumnType::Number => {
                labels.iter().map(|label| Some(label.parse::<f64>().ok()? + 0.0)).collect()
            }
            ColumnType::Category | ColumnType::OrderedCategory | ColumnType::Flag => None,
        };
        let mut levels: Vec<_> =
            values.iter().flatten().copied().zip(counts.iter().copied()).collect();
        levels.sort_by(|a, b| a.0.total_cmp(&b.0));
        let levels = levels
            .chunk_by(|a, b| a.0 == b.0)
            .map(|same| (same[0].0, same.iter().map(|(_, count)| count).sum()))
            .collect();
        Ok(Self { column, codes, labels, counts, values, levels })
    }

    /// Nearly every row has a label of its own. Numbers must also look like a counter, since
    /// measurements are all different too.
    pub fn identifies_rows(&self) -> bool {
        let rows: usize = self.counts.iter().sum();
        let distinct = if self.values.is_some() { self.levels.len() } else { self.labels.len() };
        if rows < FEWEST_IDENTIFIED || distinct * 20 < rows * 19 {
            return false;
        }
        let Some(values) = &self.values else { return !self.has_stray_text() };
        let name = self.column.name().to_lowercase();
        let is_named_so = self.column.name().ends_with("ID")
            || self.column.name().ends_with("Id")
            || name
                .split(|c: char| !c.is_alphanumeric())
                .any(|word| ["id", "index", "row"].contains(&word));
        let span = self.levels[distinct - 1].0 - self.levels[0].0;
        values.iter().all(|value| value.fract() == 0.0)
            && (is_named_so
                || span < 1.25 * rows as f64
                || (distinct == rows && values.is_sorted()))
    }

    fn has_stray_text(&self) -> bool {
        let numeric = self.labels.iter().filter(|label| numbers::is_number(label)).count();
        self.values.is_none() && numeric > MOST_LEVELS && numeric * 5 > self.labels.len() * 4
    }

    /// The variable, and each row's state. Any missing values become a last state.
    pub fn variable(
        &self,
        declared: Option<Vec<String>>,
        bins: usize,
        notes: &mut Vec<Note>,
    ) -> Result<(Variable, Vec<u16>, Coding)> {
        let (name, rows, is_declared) =
            (self.column.name(), self.column.rows(), declared.is_some());
        let (mut states, of_label, coding) = match (&self.values, declared) {
            (_, Some(declared)) => self.match_declared(declared)?,
            (Some(values), _) if bins > 0 && self.levels.len() > MOST_LEVELS => {
                self.cut(values, bins, notes)
            }
            (Some(values), _) => self.numeric_states(values, notes),
            (None, _) if bins > 0 && self.has_stray_text() => return Err(self.stray_text_error()),
            (None, _) => {
                let (states, of_label) = labels::text_states(name, &self.labels, notes);
                (states, of_label, Coding::Labels)
            }
        };
        let mut of_code = vec![states.len(); self.column.labels().len()];
        self.codes.iter().zip(of_label).for_each(|(&code, state)| of_code[code] = state);
        if self.counts.iter().sum::<usize>() < rows {
            let label = (0..)
                .map(|primes| format!("NA{}", "'".repeat(primes)))
                .find(|label| !states.contains(label));
            states.extend(label);
        }
        let count = states.len();
        if count > Variable::MAX_STATES {
            let message =
                format!("`{name}` has {count} states, and the limit is {}", Variable::MAX_STATES);
            return Err(Error::new(ErrorKind::TooManyStates, message)
                .in_column(name)
                .with_help("leave it out with --drop, or group its labels"));
        }
        if count == 1 {
            notes.push(
                self.note(NoteKind::Constant, &format!("`{name}` is constant, so it gets no edge")),
            );
        } else if !is_declared && count > MOST_LEVELS && count * 4 > rows {
            let text = format!(
                "`{name}` has {count} states for {rows} rows; if it is not a category, leave it out with --drop"
            );
            notes.push(self.note(NoteKind::ManyStates, &text));
        }
        let column =
            self.column.codes().iter().map(|&code| of_code[code as usize] as u16).collect();
        Ok((Variable::new(name, states), column, coding))
    }

    fn note(&self, kind: NoteKind, text: &str) -> Note {
        Note::new(kind, Some(self.column.name()), text)
    }

    fn stray_text_error(&self) -> Error {
        let strays: Vec<_> =
            (0..self.labels.len()).filter(|&at| !numbers::is_number(self.labels[at])).collect();
        let what = if strays.is_empty() {
            "written in more than one way".into()
        } else {
            format!("but also {}", listed(strays.iter().map(|&at| self.labels[at])))
        };
        let message = format!("`{}` holds many numbers, {what}", self.column.name());
        error_at(self.column, self.codes[strays.first().copied().unwrap_or(0)], ErrorKind::StrayText, message)
.with_help("mend those values, add them to --missing-values, or keep every value as a state with --bins 0")
    }

    fn numeric_states(&self, values: &[f64], notes: &mut Vec<Note>) -> States {
        let of_label: Vec<_> = values
            .iter()
            .map(|value| self.levels.partition_point(|(level, _)| level < value))
            .collect();
        let mut spellings = vec![Vec::new(); self.levels.len()];
        of_label.iter().zip(&self.labels).for_each(|(&state, &label)| spellings[state].push(label));
        let mut state = |(mut spellings, (level, _)): (Vec<&str>, &(f64, usize))| {
            spellings.sort_unstable_by_key(|&label| (label.len(), label));
            spellings.dedup();
            // A leading zero may be part of a code.
            let is_code = |label: &&str| {
                label.starts_with('0') && label[1..].starts_with(|c: char| c.is_ascii_digit())
            };
            let merged =
                format!("in `{}`, {} are one state", self.column.name(), listed(&spellings));
            match spellings.len() {
                1 => (),
                _ if spellings.iter().any(is_code) => {
                    let text = merged + "; to keep them apart, declare the states with --states";
                    notes.push(self.note(NoteKind::CodesMerged, &text));
                }
                _ => notes.push(self.note(NoteKind::Merged, &merged)),
            }
            if is_code(&spellings[0]) { spellings[0].to_string() } else { level.to_string() }
        };
        let states = spellings.into_iter().zip(&self.levels).map(&mut state).collect();
        (states, of_label, Coding::Numbers(self.levels.iter().map(|&(level, _)| level).collect()))
    }

    fn cut(&self, values: &[f64], bins: usize, notes: &mut Vec<Note>) -> States {
        let cuts = numbers::quantile_cuts(&self.levels, bins);
        let state = |bin: usize| match (bin.checked_sub(1).map(|below| cuts[below]), cuts.get(bin))
        {
            (Some(low), Some(high)) => format!("({low},{high}]"),
            (None, Some(high)) => format!("<={high}"),
            (low, None) => format!(">{}", low.unwrap_or(f64::NEG_INFINITY)),
        };
        let states: Vec<_> = (0..=cuts.len()).map(state).collect();
        let text = format!(
            "`{}` has {} distinct numbers, so it is cut into {} quantile bins: {}; --bins changes that",
            self.column.name(),
            self.levels.len(),
            states.len(),
            listed(&states)
        );
        notes.push(self.note(NoteKind::Binned, &text));
        let of_label = values.iter().map(|value| cuts.partition_point(|cut| cut < value)).collect();
        (states, of_label, Coding::Bins(cuts))
    }

    fn match_declared(&self, declared: Vec<String>) -> Result<States> {
        let exact: HashMap<_, _> = declared.iter().map(String::as_str).zip(0..).collect();
        let state = |(at, &label): (usize, &&str)| {
            let value = self.values.as_ref().map(|values| values[at]);
            let is_same = |state: &String| {
                labels::identity(state) == labels::identity(label)
                    || (value.is_some() && numbers::parse(state, '.') == value)
            };
            exact.get(label).copied().or_else(|| declared.iter().position(is_same)).ok_or_else(
                || {
                    let message = format!(
                        "`{}` is `{label}` here, which is not among its declared states",
                        self.column.name()
                    );
                    error_at(self.column, self.codes[at], ErrorKind::UndeclaredState, message)
                        .with_help(format!(
                            "declare all of its states; so far they are {}",
                            listed(&declared)
                        ))
                },
            )
        };
        let of_label = self.labels.iter().enumerate().map(state).collect::<Result<_>>()?;
        let is_ordered = self.column.holds() == ColumnType::OrderedCategory;
        Ok((declared, of_label, if is_ordered { Coding::OrderedLabels } else { Coding::Labels }))
    }
}

/// An error at the first row that has this code.
pub(super) fn error_at(column: &Column, code: usize, kind: ErrorKind, message: String) -> Error {
    let row = column.codes().iter().position(|&own| own as usize == code).unwrap_or_default();
    Error::new(kind, message).in_column(column.name()).at_row(row)
}
