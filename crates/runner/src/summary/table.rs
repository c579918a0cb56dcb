//! A result table: its columns, and how a cell fills them.

use std::sync::Arc;

use hoppe_report::cell::CellResult;

use crate::error::Result;
use crate::experiment::Experiment;
use crate::store::{Column, Field, Folder, Rows, TableWriter};

pub type Push<'a> = &'a mut dyn FnMut(&[Field]);

pub struct ResultTable {
    pub name: &'static str,
    /// All but the first, which is always `cell`.
    pub columns: Vec<(String, Column)>,
    pub rows: fn(&Experiment, &CellResult, Push),
}

impl ResultTable {
    pub fn new(
        name: &'static str,
        columns: &[(&str, Column)],
        rows: fn(&Experiment, &CellResult, Push),
    ) -> Self {
        Self {
            name,
            columns: columns.iter().map(|&(name, column)| (name.into(), column)).collect(),
            rows,
        }
    }

    pub fn create(&self, folder: &Folder) -> Result<TableWriter> {
        TableWriter::new(folder, &format!("{0}/{0}.parquet", self.name), &self.no_rows(), &[])
    }

    pub fn no_rows(&self) -> Rows {
        Rows::new(&[&[("cell".into(), Column::Int)], &self.columns[..]].concat())
    }

    pub fn write(
        &self,
        experiment: &Experiment,
        cells: &[Arc<CellResult>],
        writer: &mut TableWriter,
    ) -> Result<()> {
        let mut written = Ok(());
        for result in cells {
            (self.rows)(experiment, result, &mut |row| {
                if written.is_ok() {
                    written = writer.push(result.number, row);
                }
            });
        }
        written
    }
}
