//! What a user chooses about how columns become variables.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::error::{Error, Result};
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
    /// What a gap does. By default its row is dropped, unless that would lose over half of them.
    pub missing: Option<Missing>,
    /// The labels that mean a gap. By default those are [`Self::USUALLY_MISSING`] in text, and none in
    /// other columns.
    pub missing_values: Option<Vec<String>>,
    /// The quantile bins for a column of over 20 distinct numbers. 3 by default; 0 keeps each number.
    pub bins: usize,
    /// The column that names, or gives the position from 1 of, the variable set in each row.
    pub interventions: Option<String>,
    /// The decimal mark of numbers in text. By default it is detected.
    pub decimal: Option<Decimal>,
}

/// What a gap does.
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
        }
    }
}

impl Preparation {
    /// What R, pandas and Weka write for a gap.
    pub const USUALLY_MISSING: &'static [&'static str] = &["NA", "NaN", "?"];
    /// More bins than this would be no categories at all.
    pub const MAX_BINS: usize = 1000;

    /// Makes sure that the settings are in range.
    pub fn check(&self) -> Result<()> {
        let message = match self.bins {
            1 => "`bins` must be at least 2, or 0 to keep each number as a state".into(),
            ..=Self::MAX_BINS => return Ok(()),
            _ => format!("`bins` must be at most {}", Self::MAX_BINS),
        };
        Err(Error::bad_setting("bins", message))
    }

    /// An empty label is a gap whatever the list says, since it could not be a state.
    pub(super) fn is_missing(&self, column: &Column, label: &str) -> bool {
        label.is_empty()
            || match &self.missing_values {
                Some(labels) => labels.iter().any(|own| own == label),
                None => {
                    column.holds() == ColumnType::Text && Self::USUALLY_MISSING.contains(&label)
                }
            }
    }
}
