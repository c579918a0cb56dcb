//! What a user chooses about how columns become variables.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::error::{Error, Result};
use crate::words::tidy;
use crate::{Column, ColumnType};

/// How columns become variables. Columns go by name.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Preparation {
    /// Use only these columns. By default all are used, but for any that identifies the rows.
    pub columns: Option<Vec<String>>,
    /// Leave these out.
    pub drop: Vec<String>,
    /// All the states of a variable, including any that the table lacks.
    pub states: BTreeMap<String, Vec<String>>,
    /// What a missing value does. By default its row is dropped, unless that would lose over half of them.
    pub missing: Option<Missing>,
    /// The labels that mean a missing value. By default those are [`Self::USUALLY_MISSING`] in text, and none in
    /// other columns.
    pub missing_values: Option<Vec<String>>,
    /// The quantile bins for a column of over 20 distinct numbers. 3 by default; 0 keeps each number.
    pub bins: usize,
    /// The column that names, or gives the position from 1 of, the variable set in each row.
    pub interventions: Option<String>,
    /// The decimal mark of numbers in text. By default it is detected.
    pub decimal: Option<Decimal>,
    /// The column that says how many cases each row stands for.
    pub counts: Option<String>,
    /// Columns to read as numbers, though they are amounts such as `12%`, dates, or factors.
    pub numbers: Vec<String>,
    /// Columns that `mixed` takes for measurements, besides those that are binned.
    pub measurements: Vec<String>,
    /// Columns that it takes for categories. Whole numbers that recur are each a state, and others are binned.
    pub categories: Vec<String>,
}

/// What a missing value does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Missing {
    /// Its row is dropped.
    DropRows,
    /// It is a state of its own.
    State,
    /// It is an error.
    Error,
    /// It is an unknown of the model, missing at random.
    Sample,
}

/// A decimal mark.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Decimal {
    /// As in `0.5`.
    Point,
    /// As in `0,5`.
    Comma,
}

impl Default for Preparation {
    fn default() -> Self {
        Self {
            columns: None,
            drop: Vec::new(),
            states: BTreeMap::new(),
            missing: None,
            missing_values: None,
            bins: 3,
            interventions: None,
            decimal: None,
            counts: None,
            numbers: Vec::new(),
            measurements: Vec::new(),
            categories: Vec::new(),
        }
    }
}

impl Preparation {
    /// What R, pandas and Weka write for a missing value.
    pub const USUALLY_MISSING: &'static [&'static str] = &["NA", "NaN", "?"];
    /// More bins than this would be no categories at all.
    pub const MAX_BINS: usize = 1000;

    /// Makes sure that the settings are in range.
    pub fn check(&self) -> Result<()> {
        if let Some(name) =
            self.measurements.iter().find(|name| is_among(&tidy(name), &self.categories))
        {
            let message = format!("`{name}` cannot be both a measurement and a category");
            return Err(Error::bad_setting("categories", message)
                .with_help("remove it from one of the lists"));
        }
        let message = match self.bins {
            1 => "`bins` must be at least 2, or 0 to keep each number as a state".into(),
            ..=Self::MAX_BINS => return Ok(()),
            _ => format!("`bins` must be at most {}", Self::MAX_BINS),
        };
        Err(Error::bad_setting("bins", message))
    }

    /// An empty label is a missing value whatever the list says, since it could not be a state.
    pub(super) fn is_missing(&self, column: &Column, label: &str) -> bool {
        label.is_empty()
            || match &self.missing_values {
                // A column of whole numbers with missing values is often saved as floats.
                Some(labels) => {
                    labels.iter().any(|code| code == label || code == without_zeros(label))
                }
                None => comes_from_text(column) && Self::USUALLY_MISSING.contains(&label),
            }
    }

    /// Whether the settings leave a column to be a variable.
    pub(super) fn takes(&self, name: &str) -> bool {
        self.columns.as_ref().is_none_or(|picked| is_among(name, picked))
            && !is_among(name, self.drop.iter().chain(&self.interventions).chain(&self.counts))
    }
}

pub(super) fn is_among<'a>(name: &str, names: impl IntoIterator<Item = &'a String>) -> bool {
    names.into_iter().any(|other| other == name || tidy(other) == name)
}

/// Whether a label may be a code for a missing value, and not only itself.
pub(super) fn comes_from_text(column: &Column) -> bool {
    matches!(column.holds(), ColumnType::Text | ColumnType::Date) || column.levels().is_some()
}

/// `-99` for `-99.00`.
pub(super) fn without_zeros(label: &str) -> &str {
    let whole = label.trim_end_matches('0').strip_suffix(['.', ',']);
    // Three zeros may be thousands.
    let is_whole =
        |whole: &&str| label.len() - whole.len() != ".000".len() && whole.parse::<i64>().is_ok();
    whole.filter(is_whole).unwrap_or(label)
}
