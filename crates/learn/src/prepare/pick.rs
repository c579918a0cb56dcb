//! Which columns can be variables.

use super::absent::MissingCodes;
use super::column::Contents;
use super::options::is_among;
use super::{Missing, Preparation};
use crate::{Column, ColumnType};

/// Why a column is left out unasked.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Unfit {
    Nested,
    Empty,
    Identifier,
}

impl Unfit {
    pub fn explain(self, name: &str) -> String {
        match self {
            Self::Nested => {
                format!("`{name}` holds lists or records, so it is left out; --drop says the same")
            }
            Self::Empty => {
                format!("`{name}` has no values, so it is left out; --drop says the same")
            }
            Self::Identifier => {
                format!(
                    "`{name}` identifies the rows, so it is left out; naming it in --columns keeps it"
                )
            }
        }
    }
}

/// `contents` is `None` for a column that cannot be read, which is an error once it is a variable.
pub(super) fn unfit(
    column: &Column,
    contents: Option<&Contents>,
    options: &Preparation,
) -> Option<Unfit> {
    // Declaring states says that a column is a variable, except in a factor, which always has them.
    let is_declared = || {
        is_among(
            column.name(),
            options.states.keys().chain(&options.measurements).chain(&options.categories),
        ) || (column.states().is_some() && column.holds() == ColumnType::Text)
    };
    let is_empty = || match contents {
        Some(contents) => contents.seen() == 0,
        None => MissingCodes::of(column, options).count(column) == column.rows(),
    };
    if column.holds() == ColumnType::Nested {
        Some(Unfit::Nested)
    } else if options.missing != Some(Missing::State) && is_empty() {
        Some(Unfit::Empty)
    } else {
        let identifies =
            options.columns.is_none() && contents.is_some_and(Contents::identifies_rows);
        (identifies && !is_declared()).then_some(Unfit::Identifier)
    }
}
