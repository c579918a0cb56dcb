//! Reading a chain's trace back, one file at a time.

use std::fs::File;

use arrow_array::RecordBatch;
use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int64Type};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;

use super::traces::segment_files;
use super::{ChainId, Folder};
use crate::error::{Error, Result};

impl Folder {
    /// Visits each row's iteration, log prior and log likelihood.
    pub fn read_trace(
        &self,
        id: ChainId,
        thin: u64,
        mut visit: impl FnMut(i64, [f64; 2]),
    ) -> Result<()> {
        self.read_batches(
            "traces",
            id,
            thin,
            &["iteration", "log_prior", "log_likelihood"],
            |batch| {
                let logs = |at: usize| {
                    Some(batch.columns().get(at)?.as_primitive_opt::<Float64Type>()?.values())
                };
                let rows = iterations(batch)?.iter().zip(logs(1)?).zip(logs(2)?);
                rows.for_each(|((&iteration, &prior), &likelihood)| {
                    visit(iteration, [prior, likelihood])
                });
                Some(())
            },
        )
    }

    /// Visits each change's iteration, its edge, and whether it was added.
    pub fn read_changes(
        &self,
        id: ChainId,
        thin: u64,
        mut visit: impl FnMut(i64, [&str; 2], bool),
    ) -> Result<()> {
        self.read_batches("changes", id, thin, &["iteration", "from", "to", "added"], |batch| {
            let names = |at: usize| batch.columns().get(at)?.as_string_opt::<i32>();
            let (from, to, added) =
                (names(1)?, names(2)?, batch.columns().get(3)?.as_boolean_opt()?);
            iterations(batch)?.iter().enumerate().for_each(|(row, &iteration)| {
                visit(iteration, [from.value(row), to.value(row)], added.value(row))
            });
            Some(())
        })
    }

    fn read_batches(
        &self,
        table: &str,
        id: ChainId,
        thin: u64,
        columns: &[&str],
        mut visit: impl FnMut(&RecordBatch) -> Option<()>,
    ) -> Result<()> {
        for path in segment_files(&self.root, table, id, 0, thin) {
            let failed = |why: &dyn std::fmt::Display| Error::reading(&path, why);
            let file = ParquetRecordBatchReaderBuilder::try_new(
                File::open(&path).map_err(|why| failed(&why))?,
            )
            .map_err(|why| failed(&why))?;
            let wanted = ProjectionMask::columns(file.parquet_schema(), columns.iter().copied());
            for batch in file
                .with_projection(wanted)
                .with_batch_size(8192)
                .build()
                .map_err(|why| failed(&why))?
            {
                visit(&batch.map_err(|why| failed(&why))?)
                    .ok_or_else(|| failed(&"its columns are not those that hoppe writes"))?;
            }
        }
        Ok(())
    }
}

fn iterations(batch: &RecordBatch) -> Option<&[i64]> {
    Some(batch.columns().first()?.as_primitive_opt::<Int64Type>()?.values())
}
