//! A table of named, typed columns with missing values.

use std::collections::{HashMap, HashSet};
use std::fmt::{Display, Write};

use crate::error::{Error, ErrorKind, Result};
use crate::words::{counted, listed, tidy};

/// So many spellings are compared one by one, which is quicker than hashing for most columns.
const USUAL_SPELLINGS: usize = 8;

/// What a column holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum ColumnType {
    /// Text as a file has it. It may turn out to be numbers, and `NA` means a missing value.
    #[default]
    Text,
    /// Labels that mean only themselves, as in a factor.
    Category,
    /// Such labels, with an order.
    OrderedCategory,
    /// Numbers.
    Number,
    /// True or false.
    Flag,
    /// Dates or times, written as `2024-01-31`, `2024-01-31 08:30:00` or `08:30:00`.
    Date,
    /// Lists or records, which cannot be a variable.
    Nested,
}

/// A named column. Spaces round a name or a label are dropped, and an empty label is a missing value.
#[derive(Debug, Clone, Default)]
pub struct Column {
    name: String,
    holds: ColumnType,
    states: Option<Vec<String>>,
    levels: Option<Vec<String>>,
    labels: Vec<String>,
    /// The cases that have each label.
    counts: Vec<usize>,
    codes: Vec<u32>,
    usual: Vec<Box<str>>,
    others: HashMap<Box<str>, u32>,
}

impl Column {
    /// A column of text without rows, to [`push`](Self::push) them onto.
    pub fn new(name: &str) -> Self {
        Self { name: tidy(name), ..Self::default() }
    }

    /// Text, which is read as a file's would be. `None` is a missing value.
    pub fn text<'a>(
        name: &str,
        values: impl IntoIterator<Item = impl Into<Option<&'a str>>>,
    ) -> Self {
        Self::of(name, ColumnType::Text, values.into_iter().map(Into::into))
    }

    /// Numbers. `None` and NaN are missing values.
    pub fn numbers(name: &str, values: impl IntoIterator<Item = impl Into<Option<f64>>>) -> Self {
        let values = values.into_iter().map(|value| value.into().filter(|value| !value.is_nan()));
        Self::of(name, ColumnType::Number, values)
    }

    /// True or false. `None` is a missing value.
    pub fn flags(name: &str, values: impl IntoIterator<Item = impl Into<Option<bool>>>) -> Self {
        Self::of(name, ColumnType::Flag, values.into_iter().map(Into::into))
    }

    /// Labels from among `states`, all of which count even if no row has them. `None` is a missing value.
    pub fn categories<'a>(
        name: &str,
        states: impl IntoIterator<Item = impl AsRef<str>>,
        values: impl IntoIterator<Item = impl Into<Option<&'a str>>>,
    ) -> Self {
        Self::of(name, ColumnType::Category, values.into_iter().map(Into::into)).with_states(states)
    }

    /// [`Column::categories`] whose states are in ascending order.
    pub fn ordered_categories<'a>(
        name: &str,
        states: impl IntoIterator<Item = impl AsRef<str>>,
        values: impl IntoIterator<Item = impl Into<Option<&'a str>>>,
    ) -> Self {
        Self { holds: ColumnType::OrderedCategory, ..Self::categories(name, states, values) }
    }

    fn of(
        name: &str,
        holds: ColumnType,
        values: impl Iterator<Item = Option<impl Display>>,
    ) -> Self {
        let (mut column, mut label) = (Self { holds, ..Self::new(name) }, String::new());
        for value in values {
            label.clear();
            // Writing to a string cannot fail.
            let _ = value.map(|value| write!(label, "{value}"));
            column.push(&label);
        }
        column
    }

    /// Declares all the states that the column could hold.
    pub fn with_states(self, states: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let (states, mut seen) =
            (states.into_iter().map(|state| tidy(state.as_ref())), HashSet::new());
        let states = states.filter(|state| !state.is_empty() && seen.insert(state.clone()));
        Self { states: Some(states.collect()), ..self }
    }

    /// Makes it a factor as a file has it. Its labels are never numbers, but `NA` is still a missing value, and a
    /// level that no row has is no state.
    pub fn with_levels(
        self,
        levels: impl IntoIterator<Item = impl AsRef<str>>,
        are_ordered: bool,
    ) -> Self {
        let holds = if are_ordered { ColumnType::OrderedCategory } else { ColumnType::Category };
        let mut seen = HashSet::new();
        let levels = levels.into_iter().map(|level| tidy(level.as_ref()));
        Self {
            holds,
            levels: Some(levels.filter(|level| seen.insert(level.clone())).collect()),
            ..self
        }
    }

    /// Says what it holds.
    pub fn holding(self, holds: ColumnType) -> Self {
        Self { holds, ..self }
    }

    /// Under another name.
    pub fn named(self, name: &str) -> Self {
        Self { name: tidy(name), ..self }
    }

    /// Adds a row, given as text.
    #[inline]
    pub fn push(&mut self, field: &str) {
        // Labels are so short that a call of `memcmp` would cost more than the comparison.
        let is_it = |usual: &str| usual.len() == field.len() && usual.bytes().eq(field.bytes());
        let known = self.usual.iter().position(|usual| is_it(usual)).map(|at| at as u32);
        let code = known.or_else(|| self.others.get(field).copied()).unwrap_or_else(|| {
            let code = self.labels.len() as u32;
            self.labels.push(tidy(field));
            self.counts.push(0);
            if self.usual.len() < USUAL_SPELLINGS {
                self.usual.push(field.into());
            } else {
                self.others.insert(field.into(), code);
            }
            code
        });
        self.push_code(code);
    }

    /// Adds a row with the value of an earlier one. Panics on a row that the column lacks.
    #[inline]
    pub fn push_same_as(&mut self, row: usize) {
        self.push_code(self.codes[row]);
    }

    #[inline(always)]
    fn push_code(&mut self, code: u32) {
        self.counts[code as usize] += 1;
        self.codes.push(code);
    }

    /// Keeps the rows for which `keep` is true.
    pub fn keep_rows(&mut self, keep: &[bool]) {
        let mut keep = keep.iter();
        self.codes.retain(|&code| {
            let is_kept = keep.next() == Some(&true);
            let count = &mut self.counts[code as usize];
            *count = count.saturating_sub(usize::from(!is_kept));
            is_kept
        });
    }

    /// Makes its tally one of cases. It must be called again after [`Self::keep_rows`].
    pub(crate) fn weigh(&mut self, cases: &[u32]) {
        self.counts.fill(0);
        for (&code, &cases) in self.codes.iter().zip(cases) {
            self.counts[code as usize] += cases as usize;
        }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it holds.
    pub fn holds(&self) -> ColumnType {
        self.holds
    }

    /// Its declared states, if it has any.
    pub fn states(&self) -> Option<&[String]> {
        self.states.as_deref()
    }

    /// Its levels, if it is a factor from a file.
    pub fn levels(&self) -> Option<&[String]> {
        self.levels.as_deref()
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.codes.len()
    }

    /// A row's value as text; empty for a missing value. Panics on a row that the column lacks.
    pub fn label(&self, row: usize) -> &str {
        &self.labels[self.codes[row] as usize]
    }

    /// The labels that some row has, in the order met, with their counts. One that was spelled in
    /// several ways comes once for each.
    pub fn tally(&self) -> impl Iterator<Item = (&str, usize)> {
        self.used().map(|(_, label, count)| (label, count))
    }

    /// That tally, with each label's code first.
    pub(crate) fn used(&self) -> impl Iterator<Item = (usize, &str, usize)> {
        let all = self.labels.iter().zip(self.counts.iter().copied()).enumerate();
        all.filter(|(_, (_, count))| *count > 0)
            .map(|(code, (label, count))| (code, label.as_str(), count))
    }

    /// By code. A label may be in no row.
    pub(crate) fn labels(&self) -> &[String] {
        &self.labels
    }

    pub(crate) fn codes(&self) -> &[u32] {
        &self.codes
    }
}

/// Columns of one length, with distinct names.
#[derive(Debug, Clone)]
pub struct Frame {
    pub(crate) columns: Vec<Column>,
    pub(crate) prefers_decimal_comma: bool,
}

impl Frame {
    /// Fails if a name is empty or repeated, or if the lengths differ.
    pub fn new(columns: impl IntoIterator<Item = Column>) -> Result<Self> {
        let (columns, mut numbers) = (Vec::from_iter(columns), HashMap::new());
        for (column, number) in columns.iter().zip(1..) {
            let (name, first) = (listed([column.name()]), &columns[0]);
            let (kind, message) = if column.name.is_empty() {
                (ErrorKind::BadName, format!("column {number} has no name"))
            } else if let Some(other) = numbers.insert(column.name(), number) {
                (ErrorKind::BadName, format!("columns {other} and {number} are both named {name}"))
            } else if column.rows() != first.rows() {
                let (rows, other) = (counted(column.rows(), "row"), listed([first.name()]));
                (
                    ErrorKind::UnequalLengths,
                    format!("{name} has {rows}, and {other} has {}", first.rows()),
                )
            } else {
                continue;
            };
            return Err(Error::new(kind, message).in_column(column.name()));
        }
        Ok(Self { columns, prefers_decimal_comma: false })
    }

    /// Says that its text comes from where a comma is the likelier decimal mark, and a point may
    /// group thousands.
    pub fn with_likely_decimal_comma(self) -> Self {
        Self { prefers_decimal_comma: true, ..self }
    }

    /// The columns.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.columns.first().map_or(0, Column::rows)
    }
}
