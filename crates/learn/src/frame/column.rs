//! One named, typed column.

use std::borrow::Cow;
use std::collections::HashSet;

use super::cells::Cells;
use crate::words::tidy;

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
    /// Text that was stored as such. It is read as [`ColumnType::Text`] is, but its spelling is meant: `250.1` and
    /// `250.10` are two states.
    Strings,
}

/// A named column. Spaces round a name or a label are dropped, and an empty label is a missing value.
#[derive(Debug, Clone, Default)]
pub struct Column {
    name: String,
    holds: ColumnType,
    states: Option<Vec<String>>,
    levels: Option<Vec<String>>,
    /// The numbers that stand for labels in SPSS or Stata, with those labels.
    value_labels: Vec<(f64, String)>,
    zone: Option<String>,
    cells: Cells,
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
        let mut column = Self::new(name).holding(ColumnType::Number);
        values.into_iter().for_each(|value| column.push_number(value.into().unwrap_or(f64::NAN)));
        column
    }

    /// True or false. `None` is a missing value.
    pub fn flags(name: &str, values: impl IntoIterator<Item = impl Into<Option<bool>>>) -> Self {
        let label = |flag: bool| if flag { "true" } else { "false" };
        Self::of(name, ColumnType::Flag, values.into_iter().map(|value| value.into().map(label)))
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

    /// Numbers of which some have labels, as in SPSS and Stata. If all do, the labels are the states. In a question or
    /// a new row, a number and its label mean the same.
    pub fn labelled(name: &str, values: &[f64], labels: &[(f64, String)]) -> Self {
        let mut labels: Vec<_> =
            labels.iter().map(|(value, label)| (value + 0.0, tidy(label))).collect();
        labels.retain(|(value, label)| !value.is_nan() && !label.is_empty());
        labels.sort_by(|a, b| a.0.total_cmp(&b.0));
        let place =
            |value: &f64| labels.binary_search_by(|known| known.0.total_cmp(&(value + 0.0))).ok();
        let used: Option<HashSet<_>> =
            values.iter().filter(|value| !value.is_nan()).map(place).collect();
        let column = match used.filter(|used| !used.is_empty()) {
            Some(used) => Self::categories(
                name,
                (0..labels.len()).filter(|at| used.contains(at)).map(|at| &labels[at].1),
                values.iter().map(|value| place(value).map(|at| labels[at].1.as_str())),
            ),
            None => Self::numbers(name, values.iter().copied()),
        };
        Self { value_labels: labels, ..column }
    }

    fn of<'a>(
        name: &str,
        holds: ColumnType,
        values: impl Iterator<Item = Option<&'a str>>,
    ) -> Self {
        let mut column = Self::new(name).holding(holds);
        values.for_each(|value| column.push(value.unwrap_or_default()));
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

    /// Says in which time zone its times are, by a name such as `Europe/Paris`. Times count by that zone's clock, to
    /// which new rows from other zones are converted.
    pub fn in_zone(self, zone: &str) -> Self {
        Self { zone: Some(zone.into()), ..self }
    }

    /// Adds a row, given as text.
    #[inline]
    pub fn push(&mut self, field: &str) {
        self.cells.push(field);
    }

    /// Adds a row to a column of [numbers](ColumnType::Number). NaN is a missing value.
    #[inline]
    pub fn push_number(&mut self, value: f64) {
        self.cells.push_number(value, false);
    }

    /// [`Column::push_number`], but a whole number's label is `2.0`.
    #[doc(hidden)]
    #[inline]
    pub fn push_float(&mut self, value: f64) {
        self.cells.push_number(value, true);
    }

    /// Adds a row with the value of an earlier one. Panics on a row that the column lacks.
    pub fn push_same_as(&mut self, row: usize) {
        self.cells.push_same_as(row);
    }

    /// Adds a row with a value of another column.
    #[doc(hidden)]
    pub fn push_from(&mut self, other: &Self, row: usize) {
        match other.cells.get(row) {
            Ok(number) if self.holds == ColumnType::Number => self.push_number(number),
            _ => self.push(&other.written(row)),
        }
    }

    /// Keeps the rows for which `keep` is true.
    pub fn keep_rows(&mut self, keep: &[bool]) {
        self.cells.keep_rows(keep);
    }

    /// Makes its tally one of cases. It must be called again after [`Self::keep_rows`].
    pub(crate) fn weigh(&mut self, cases: &[u32]) {
        self.cells.weigh(cases);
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
        self.cells.rows()
    }

    /// A row's value as text; empty for a missing value. Panics on a row that the column lacks. The first call writes
    /// out all the numbers of a column that has many; [`Column::written`] does not.
    pub fn label(&self, row: usize) -> &str {
        let spelled = self.cells.spelled();
        spelled.labels.label(spelled.get(row).err().unwrap_or_default())
    }

    /// [`Column::label`], for one row alone.
    pub fn written(&self, row: usize) -> Cow<'_, str> {
        self.cells.text(row)
    }

    /// The labels that some row has, in the order met, with their counts.
    pub fn tally(&self) -> impl Iterator<Item = (&str, usize)> {
        self.cells.spelled().labels.used().map(|(_, label, count)| (label, count))
    }

    /// That tally, which may lack labels that are plain numbers, and so is quick.
    #[doc(hidden)]
    pub fn tally_of_words(&self) -> impl Iterator<Item = (&str, usize)> {
        self.cells.labels.used().map(|(_, label, count)| (label, count))
    }

    pub(crate) fn cells(&self) -> &Cells {
        &self.cells
    }

    pub(crate) fn value_labels(&self) -> &[(f64, String)] {
        &self.value_labels
    }

    pub(crate) fn zone(&self) -> Option<&str> {
        self.zone.as_deref()
    }
}
