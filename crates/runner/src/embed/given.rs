//! A data frame, as an interpreter hands it over.

use std::path::Path;

use hoppe_learn::{Column, ColumnType};
use hoppe_tables::Table;

use crate::error::{Error, Result};
use crate::experiment::IN_MEMORY;

/// A table in memory.
#[derive(Debug)]
pub enum Given {
    /// Each with its name.
    Columns(Vec<(String, Cells)>),
    /// An Arrow stream.
    Arrow(Vec<u8>),
}

/// One column's values.
#[derive(Debug)]
pub enum Cells {
    /// NaN is a missing value.
    Numbers(Vec<f64>),
    /// The same, where some numbers have labels.
    Labelled(Vec<f64>, Vec<(f64, String)>),
    /// Each row's place among some labels. A place beyond them is a missing value.
    Coded {
        /// `text`, `strings`, `flag`, `category`, `ordered`, `nested`, or `date` with any time zone after a space.
        kind: String,
        /// For a category, its levels in their order.
        labels: Vec<String>,
        /// From 0.
        codes: Vec<i32>,
    },
}

impl Given {
    pub(super) fn table(self, transposes: bool) -> Result<Table> {
        let columns = match self {
            Self::Columns(all) => {
                all.into_iter().map(|(name, cells)| column(&name, cells)).collect()
            }
            Self::Arrow(bytes) => Table::arrow_columns(&bytes)?,
        };
        if columns.is_empty() {
            return Err(Error::input("the table has no columns"));
        }
        Table::of_columns(columns, Path::new(IN_MEMORY), transposes)
    }
}

fn column(name: &str, cells: Cells) -> Column {
    let (kind, labels, codes) = match cells {
        Cells::Numbers(values) => return Column::numbers(name, values),
        Cells::Labelled(values, labels) => return Column::labelled(name, &values, &labels),
        Cells::Coded { kind, labels, codes } => (kind, labels, codes),
    };
    let column =
        Column::text(name, codes.iter().map(|&code| labels.get(code as usize).map(String::as_str)));
    match kind.split_once(' ').unwrap_or((&kind, "")) {
        ("category" | "ordered", _) => column.with_levels(&labels, kind == "ordered"),
        ("strings", _) => column.holding(ColumnType::Strings),
        ("flag", _) => column.holding(ColumnType::Flag),
        ("date", "") => column.holding(ColumnType::Date),
        ("date", zone) => column.holding(ColumnType::Date).in_zone(zone),
        ("nested", _) => column.holding(ColumnType::Nested),
        _ => column,
    }
}
