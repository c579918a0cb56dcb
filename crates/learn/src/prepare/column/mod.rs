//! What one column's labels are: numbers, dates, identifiers or plain text.

mod states;

pub use states::Coding;

use super::options::is_among;
use super::recipe::ColumnRecipe;
use super::{Note, NoteKind, Preparation, amounts, numbers};
use crate::error::{Error, ErrorKind, Result};
use crate::{Column, ColumnType};

/// A numeric column with more distinct values than this is a measurement.
pub(super) const MOST_LEVELS: usize = 20;
/// Fewer rows than this can all differ by chance.
const FEWEST_IDENTIFIED: usize = 8;
/// Fewer numbers than this, such as the points of a rating, are as well taken for categories.
const FEWEST_ON_A_SCALE: usize = 8;
/// With so many rows for each cell of a table of two such columns, categories lose little and assume nothing.
const ROWS_FOR_EACH_CELL: usize = 10;
/// Up to this many amounts or dates make as good categories as any labels do.
const FEW_LEVELS: usize = 5;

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
    /// The values then only order the labels, which name the states.
    are_dates: bool,
}

impl<'a> Contents<'a> {
    pub fn new(column: &'a Column, options: &Preparation, prefers_comma: bool) -> Result<Self> {
        let (codes, labels, counts): (Vec<_>, Vec<_>, Vec<_>) =
            column.used().filter(|(_, label, _)| !options.is_missing(column, label)).collect();
        let parse = |labels: &[&str]| {
            numbers::parse_all(labels, options.decimal, prefers_comma).map_err(|(at, readings)| {
                let message =
                    format!("in `{}`, `{}` could be {readings}", column.name(), labels[at]);
                error_at(column, codes[at], ErrorKind::AmbiguousNumber, message).with_help(
                    "say which mark is the decimal one: --decimal point or --decimal comma",
                )
            })
        };
        let is_asked = is_among(column.name(), options.numbers.iter().chain(&options.measurements));
        let as_dates =
            || labels.iter().map(|label| amounts::seconds(label)).collect::<Option<Vec<_>>>();
        let dates = (is_asked || column.holds() == ColumnType::Date).then(as_dates).flatten();
        let are_dates = dates.is_some();
        let values = match column.holds() {
            _ if are_dates => dates,
            ColumnType::Number => {
                labels.iter().map(|label| Some(label.parse::<f64>().ok()? + 0.0)).collect()
            }
            _ if is_asked => {
                let bare = amounts::without_unit(&labels).map(|(bare, _)| bare);
                let bare =
                    bare.as_ref().map(|bare| bare.iter().map(String::as_str).collect::<Vec<_>>());
                Some(
                    parse(bare.as_ref().unwrap_or(&labels))?
                        .ok_or_else(|| not_numbers(column, &codes, &labels))?,
                )
            }
            ColumnType::Text | ColumnType::Date => parse(&labels)?,
            ColumnType::Category
            | ColumnType::OrderedCategory
            | ColumnType::Flag
            | ColumnType::Nested => None,
        };
        let mut levels: Vec<_> =
            values.iter().flatten().copied().zip(counts.iter().copied()).collect();
        levels.sort_by(|a, b| a.0.total_cmp(&b.0));
        let levels = levels
            .chunk_by(|a, b| a.0 == b.0)
            .map(|same| (same[0].0, same.iter().map(|(_, count)| count).sum()))
            .collect();
        Ok(Self { column, codes, labels, counts, values, levels, are_dates })
    }

    pub fn recipe(&self, has_missing_state: bool) -> ColumnRecipe {
        let has_amounts = self.holds_numbers() && self.column.holds() != ColumnType::Number;
        let labels = self.labels.iter().filter(|_| has_amounts && !self.are_dates);
        let unit = labels.take(MOST_LEVELS).find_map(|label| amounts::unit(label));
        ColumnRecipe {
            has_missing_state,
            has_dates: self.are_dates,
            unit: unit.unwrap_or_default(),
        }
    }

    /// Whether the settings make it a measurement, for a likelihood that has such.
    pub fn is_continuous(&self, options: &Preparation) -> bool {
        let name = self.column.name();
        let is_declared = self.column.states().is_some() || is_among(name, options.states.keys());
        let is_binned = options.bins > 0 && self.levels.len() > MOST_LEVELS && !is_declared;
        let is_padded = |label: &&str| {
            label.starts_with('0') && label[1..].starts_with(|c: char| c.is_ascii_digit())
        };
        let are_codes = || !self.are_dates && self.labels.iter().any(is_padded);
        ((is_binned && !are_codes()) || is_among(name, &options.measurements))
            && !is_among(name, &options.categories)
            && self.first_infinite().is_none()
    }

    /// The first label that is too large to be a measurement's.
    fn first_infinite(&self) -> Option<usize> {
        self.values.as_ref()?.iter().position(|value| value.abs() >= 1e100)
    }

    /// The bins that it is cut into if it has many numbers, or an error if it cannot be what it is called.
    pub fn bins(&self, options: &Preparation) -> Result<usize> {
        let name = self.column.name();
        if let Some(at) = self.first_infinite().filter(|_| is_among(name, &options.measurements)) {
            let message =
                format!("`{name}` is `{}` here, and a measurement must be finite", self.labels[at]);
            return Err(error_at(self.column, self.codes[at], ErrorKind::StrayText, message)
                .with_help("mend it, or add it to --missing-values"));
        }
        let are_codes = is_among(name, &options.categories)
            && !self.are_dates
            && !self.has_many_states()
            && self.levels.iter().all(|(value, _)| value.fract() == 0.0);
        Ok(if are_codes { 0 } else { options.bins })
    }

    /// Whether few rows would share a state, if each value were one.
    pub fn has_many_states(&self) -> bool {
        self.distinct() > MOST_LEVELS && self.distinct() * 4 > self.seen()
    }

    pub fn holds_numbers(&self) -> bool {
        self.values.is_some()
    }

    /// Whether it has too few values to be binned, and yet they look like a scale. Codes count from 0 or 1
    /// without a hole, or lie far apart.
    pub fn is_a_short_scale(&self) -> bool {
        let count = self.levels.len();
        let ([(low, _), .., (high, _)], FEWEST_ON_A_SCALE..=MOST_LEVELS) =
            (&self.levels[..], count)
        else {
            return false;
        };
        let are_whole = self.levels.iter().all(|(value, _)| value.fract() == 0.0);
        let are_codes = (0.0..=1.0).contains(low) && high - low < count as f64 + 1.0;
        self.column.states().is_none()
            && self.seen() < ROWS_FOR_EACH_CELL * count * count
            && (!are_whole || (!are_codes && high - low < 3.0 * count as f64))
    }

    /// Each row's number, and 0 for a missing value.
    pub fn numbers(&self) -> Vec<f64> {
        let mut of_code = vec![0.0; self.column.labels().len()];
        self.codes
            .iter()
            .zip(self.values.iter().flatten())
            .for_each(|(&code, &value)| of_code[code] = value);
        self.column.codes().iter().map(|&code| of_code[code as usize]).collect()
    }

    /// The cases that have a value.
    pub fn seen(&self) -> usize {
        self.counts.iter().sum()
    }

    pub fn distinct(&self) -> usize {
        if self.values.is_some() { self.levels.len() } else { self.labels.len() }
    }

    /// Whether it is text with so many labels, such as tickets or addresses, that few rows share one. Numbers
    /// with a little text among them are not, since that is a fault to be mended.
    pub fn is_free_text(&self) -> bool {
        let words = self.labels.iter().filter(|label| !numbers::is_number(label));
        self.values.is_none()
            && self.has_many_states()
            && (!self.has_stray_text() || words.count() > MOST_LEVELS)
    }

    /// A quick test that most columns fail.
    pub fn may_identify_rows(column: &Column) -> bool {
        column.labels().len() >= FEWEST_IDENTIFIED
            || column.labels().iter().any(|label| is_uuid(label))
    }

    /// Whether its labels are over `fewest` amounts or dates, which `numbers` could read.
    pub fn could_be_numbers(&self, fewest: usize) -> bool {
        self.is_plain_text()
            && self.labels.len() > fewest
            && (self.labels.iter().all(|label| amounts::seconds(label).is_some())
                || amounts::without_unit(&self.labels).is_some_and(|(_, has_unit)| has_unit))
    }

    fn is_plain_text(&self) -> bool {
        self.values.is_none()
            && self.column.holds() == ColumnType::Text
            && self.column.states().is_none()
    }

    pub fn warn_of_disguise(&self, notes: &mut Vec<Note>) {
        if !self.is_plain_text() || self.labels.len() <= FEW_LEVELS {
            return;
        }
        // Judged from a sample, in which a few labels may be something else.
        let sample = &self.labels[..self.labels.len().min(100)];
        let mostly = |is_so: fn(&str) -> bool| {
            sample.iter().filter(|label| is_so(label)).count() * 5 >= sample.len() * 4
        };
        let is_amount =
            |label: &str| amounts::without_unit(&[label]).is_some_and(|(_, has_unit)| has_unit);
        let (what, how) = match (mostly(amounts::looks_like_a_date), mostly(is_amount)) {
            (true, _) => ("dates or times", "as 2024-01-31"),
            (_, true) if self.labels.len() > MOST_LEVELS || self.could_be_numbers(0) => {
                ("amounts", "as numbers in one unit")
            }
            _ => return,
        };
        let name = self.column.name();
        let first = if self.could_be_numbers(0) {
            String::new()
        } else {
            format!("write them all {how} and ")
        };
        let text = format!(
            "`{name}` holds {what} such as `{}`, which are read as {} unrelated labels; \
             {first}use --numbers '{name}', or leave it out with --drop",
            sample[0],
            self.labels.len()
        );
        notes.push(self.note(NoteKind::MaybeNumbers, &text));
    }

    /// Nearly every row has a label of its own. Numbers must also look like a counter, since
    /// measurements are all different too.
    pub fn identifies_rows(&self) -> bool {
        let (rows, distinct) = (self.seen(), self.distinct());
        let are_keys = self.labels.iter().all(|label| is_uuid(label)) && rows > 1;
        if (rows < FEWEST_IDENTIFIED && !are_keys) || distinct * 20 < rows * 19 {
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
        self.column.levels().is_none()
            && self.values.is_none()
            && numeric > MOST_LEVELS
            && numeric * 5 > self.labels.len() * 4
    }

    fn note(&self, kind: NoteKind, text: &str) -> Note {
        Note::new(kind, Some(self.column.name()), text)
    }
}

fn is_uuid(label: &str) -> bool {
    label.len() == 36 && label.split('-').map(str::len).eq([8, 4, 4, 4, 12])
}

fn not_numbers(column: &Column, codes: &[usize], labels: &[&str]) -> Error {
    let is_odd = |label: &&str| match amounts::seconds(labels[0]) {
        Some(_) => amounts::seconds(label).is_none(),
        None => amounts::without_unit(&[labels[0], label]).is_none(),
    };
    let at = labels.iter().position(is_odd).unwrap_or(0);
    let message =
        format!("`{}` is `{}` here, which cannot be read as a number", column.name(), labels[at]);
    error_at(column, codes[at], ErrorKind::StrayText, message).with_help(
        "--numbers takes amounts in one unit, or dates as 2024-01-31; mend it, \
            or add it to --missing-values",
    )
}

/// An error at the first row that has this code.
pub(super) fn error_at(column: &Column, code: usize, kind: ErrorKind, message: String) -> Error {
    let row = column.codes().iter().position(|&other| other as usize == code).unwrap_or_default();
    Error::new(kind, message).in_column(column.name()).at_row(row)
}
