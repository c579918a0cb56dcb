//! A table of named, typed columns with missing values.

mod cells;
mod codes;
mod column;
mod dictionary;
mod levels;
mod plain;

use std::collections::HashMap;

pub(crate) use cells::Cells;
pub use column::{Column, ColumnType};
pub(crate) use levels::Levels;

use crate::error::{Error, ErrorKind, Result};
use crate::words::{counted, listed};

/// Columns of one length, with distinct names.
#[derive(Debug, Clone)]
pub struct Frame {
    pub(crate) columns: Vec<Column>,
    pub(crate) prefers_decimal_comma: bool,
    pub(crate) has_row_names: bool,
}

impl Frame {
    /// Fails if a name is empty or repeated, or if the lengths differ.
    pub fn new(columns: impl IntoIterator<Item = Column>) -> Result<Self> {
        let (columns, mut numbers) = (Vec::from_iter(columns), HashMap::new());
        for (column, number) in columns.iter().zip(1..) {
            let (name, first) = (listed([column.name()]), &columns[0]);
            let (kind, message) = if column.name().is_empty() {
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
        Ok(Self { columns, prefers_decimal_comma: false, has_row_names: false })
    }

    /// Says that its text comes from where a comma is the likelier decimal mark, and a point may
    /// group thousands.
    pub fn with_likely_decimal_comma(self) -> Self {
        Self { prefers_decimal_comma: true, ..self }
    }

    /// Says that its rows had names, which are not among its columns.
    #[doc(hidden)]
    pub fn with_row_names(self) -> Self {
        Self { has_row_names: true, ..self }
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
