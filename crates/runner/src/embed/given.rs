//! A data frame, as an interpreter hands it over.

use std::collections::BTreeSet;
use std::path::Path;

use hoppe_learn::{Column, ColumnType};
use hoppe_tables::Table;

use crate::error::{Error, Result};

/// What a table in memory is called.
pub(super) const NAME: &str = "data";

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
    /// Each row's place among some labels. A place beyond them is a missing value.
    Coded {
        /// `text`, `flag`, `category`, `ordered`, `date` or `nested`.
        kind: String,
        /// For a category, its levels in their order.
        labels: Vec<String>,
        /// From 0.
        codes: Vec<i32>,
    },
}

impl Given {
    pub(super) fn table(self) -> Result<Table> {
        let columns = match self {
            Self::Columns(all) => {
                all.into_iter().map(|(name, cells)| column(&name, cells)).collect()
            }
            Self::Arrow(bytes) => Table::arrow_columns(&bytes, Path::new(NAME))?,
        };
        if columns.is_empty() {
            return Err(Error::input("the table has no columns"));
        }
        Table::of_columns(columns.into_iter().map(keeping_its_levels).collect(), Path::new(NAME))
    }
}

fn column(name: &str, cells: Cells) -> Column {
    let (kind, labels, codes) = match cells {
        Cells::Numbers(values) => return Column::numbers(name, values),
        Cells::Coded { kind, labels, codes } => (kind, labels, codes),
    };
    let column =
        Column::text(name, codes.iter().map(|&code| labels.get(code as usize).map(String::as_str)));
    match kind.as_str() {
        "category" | "ordered" => column.with_levels(&labels, kind == "ordered"),
        "flag" => column.holding(ColumnType::Flag),
        "date" => column.holding(ColumnType::Date),
        "nested" => column.holding(ColumnType::Nested),
        _ => column,
    }
}

/// A frame has nulls of its own, so a level `NA` is meant, and may be North America.
fn keeping_its_levels(column: Column) -> Column {
    let Some(levels) = column.levels().filter(|levels| levels.iter().any(|level| level == "NA"))
    else {
        return column;
    };
    let used: BTreeSet<_> = column.tally().map(|(label, _)| label).collect();
    let labels = (0..column.rows()).map(|row| column.label(row));
    let states = levels.iter().filter(|level| used.contains(level.as_str()));
    Column::categories(column.name(), states, labels).holding(column.holds())
}
