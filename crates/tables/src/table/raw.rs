//! A file's columns as they stand, and the lines that they came from.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use hoppe_learn::words::terminal;
use hoppe_learn::{Column, ColumnType, ErrorKind, Note};

use super::typed::keeping_its_levels;
use crate::error::{Error, Result};

#[derive(Debug)]
pub struct Raw {
    /// A name may be empty, or repeated.
    pub columns: Vec<Column>,
    pub lines: Lines,
    /// Where semicolons part the fields, a point may group thousands.
    pub has_semicolons: bool,
}

impl Raw {
    /// From a format without lines. A column that has no rows is all missing. pandas' row labels go, unless they are
    /// text, which becomes a first column without a name.
    pub(super) fn of_columns(columns: Vec<Column>, path: &Path) -> Result<Self> {
        let (index, mut columns): (Vec<_>, Vec<_>) = columns
            .into_iter()
            .map(keeping_its_levels)
            .partition(|column| column.name().starts_with("__index_level_"));
        if columns.iter().all(|column| column.holds() == ColumnType::Nested) {
            return Err(Error::input("the table has no column of single values")
                .help("unnest its lists or records, and save it again"));
        }
        let names = index
            .into_iter()
            .find(|level| matches!(level.holds(), ColumnType::Strings | ColumnType::Text));
        columns.splice(..0, names.map(|names| names.named("")));
        let rows = columns.iter().map(Column::rows).max().unwrap_or(0);
        for column in columns.iter_mut().filter(|column| column.rows() == 0) {
            (0..rows).for_each(|_| column.push(""));
        }
        let lines = Lines { rows: (1..=rows as u32).collect(), ..Lines::new(path, 0, Unit::Row) };
        Ok(Self { columns, lines, has_semicolons: false })
    }

    pub fn rows(&self) -> usize {
        self.columns.first().map_or(0, Column::rows)
    }

    pub fn drop_row(&mut self, row: usize) {
        let keep: Vec<_> = (0..self.rows()).map(|other| other != row).collect();
        self.columns.iter_mut().for_each(|column| column.keep_rows(&keep));
        self.lines.rows.remove(row);
    }
}

/// Where in its file each row of a table is.
#[derive(Debug, Clone)]
pub struct Lines {
    path: PathBuf,
    /// 0 if there is none, or if the format has no lines.
    pub(super) header: usize,
    /// Each row's line; in a format without lines, its number.
    pub(super) rows: Vec<u32>,
    unit: Unit,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Unit {
    Line,
    Row,
    /// In a table that was transposed.
    Column,
}

impl Lines {
    pub(super) fn new(path: &Path, header: usize, unit: Unit) -> Self {
        Self { path: path.into(), header, rows: Vec::new(), unit }
    }

    /// From now on, the table's rows are the file's columns with these numbers.
    pub(super) fn count_columns(&mut self, numbers: Vec<u32>) {
        (self.header, self.rows, self.unit) = (0, numbers, Unit::Column);
    }

    /// Gives an error about the table's frame its place in the file.
    pub fn locate(&self, error: hoppe_learn::Error) -> Error {
        match error.row() {
            Some(row) => self.at(row, error.into()),
            None if error.kind() == ErrorKind::TooManyStates => self.in_header(error.into()),
            None => Error::from(error).in_file(&self.path),
        }
    }

    #[doc(hidden)]
    pub fn error_at(&self, row: usize, message: impl Display) -> Error {
        self.at(row, Error::input(message))
    }

    #[doc(hidden)]
    pub fn error_in_header(&self, message: impl Display) -> Error {
        self.in_header(Error::input(message))
    }

    fn at(&self, row: usize, error: Error) -> Error {
        match (self.rows.get(row), self.unit) {
            (Some(&line), Unit::Line) => error.at_line(&self.path, line as usize),
            (Some(number), Unit::Row) => error.about(format!("row {number}: ")).in_file(&self.path),
            (Some(number), Unit::Column) => {
                error.about(format!("column {number}: ")).in_file(&self.path)
            }
            (None, _) => error.in_file(&self.path),
        }
    }

    fn in_header(&self, error: Error) -> Error {
        if self.header == 0 {
            error.in_file(&self.path)
        } else {
            error.at_line(&self.path, self.header)
        }
    }
}

/// How a file was read.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Notes {
    /// What may make an answer wrong.
    pub warnings: Vec<String>,
    /// What is routine.
    pub decisions: Vec<String>,
    /// Those of the decisions that a user should hear of without asking, as all that are about the values are.
    #[doc(hidden)]
    pub remarks: Vec<String>,
}

impl Notes {
    #[doc(hidden)]
    pub fn extend(&mut self, notes: &[Note]) {
        for note in notes {
            if note.is_warning() { self.warn(&note.text) } else { self.remark(&note.text) }
        }
    }

    pub(super) fn warn(&mut self, warning: impl AsRef<str>) {
        self.warnings.push(terminal(warning.as_ref()));
    }

    pub(super) fn remark(&mut self, decision: impl AsRef<str>) {
        self.remarks.push(terminal(decision.as_ref()));
        self.decide(decision);
    }

    pub(super) fn decide(&mut self, decision: impl AsRef<str>) {
        self.decisions.push(terminal(decision.as_ref()));
    }
}
