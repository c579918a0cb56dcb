//! Reading a chain's trace back, one batch of rows at a time.

use std::fmt::Display;
use std::fs::File;
use std::path::PathBuf;

use arrow_array::RecordBatch;
use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int32Type, Int64Type};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{ParquetRecordBatchReader, ParquetRecordBatchReaderBuilder};
use parquet::file::metadata::RowGroupMetaData;
use parquet::file::statistics::Statistics;

use super::{ChainId, Results};
use crate::error::{Error, Result, catch_panic};

const FOREIGN: &str = "its columns are not those that hoppe writes";
/// The first columns of `traces` and `changes`.
pub(super) const KEYS: [&str; 3] = ["cell", "chain", "iteration"];

impl Results {
    /// Visits each row's iteration, log prior and log likelihood.
    pub fn read_trace(&self, id: ChainId, mut visit: impl FnMut(i64, [f64; 2])) -> Result<()> {
        self.read_batches("traces", id, &["log_prior", "log_likelihood"], |batch| {
            let logs = |name: &str| {
                Some(batch.column_by_name(name)?.as_primitive_opt::<Float64Type>()?.values())
            };
            let rows =
                iterations(batch)?.iter().zip(logs("log_prior")?).zip(logs("log_likelihood")?);
            rows.for_each(|((&iteration, &prior), &likelihood)| {
                visit(iteration, [prior, likelihood])
            });
            Some(())
        })
    }

    /// Visits each change's iteration, its edge, and whether it was added.
    pub fn read_changes(
        &self,
        id: ChainId,
        mut visit: impl FnMut(i64, [&str; 2], bool),
    ) -> Result<()> {
        self.read_batches("changes", id, &["from", "to", "added"], |batch| {
            let names = |name: &str| batch.column_by_name(name)?.as_string_opt::<i32>();
            let (from, to, added) =
                (names("from")?, names("to")?, batch.column_by_name("added")?.as_boolean_opt()?);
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
        columns: &[&str],
        mut visit: impl FnMut(&RecordBatch) -> Option<()>,
    ) -> Result<()> {
        let shared =
            self.bundle_of(id).map(|bundle| self.folder.root.join(bundle.table_file(table)));
        for path in self.segment_files(table, id, 0).chain(shared.filter(|path| path.exists())) {
            let source = self.source(path, id);
            let foreign = source.failed(FOREIGN);
            ChainRows::around(source, id, columns)?
                .visit(id, |batch| visit(batch).ok_or_else(|| foreign.clone()))?;
        }
        Ok(())
    }

    /// All the rows of a file that holds chain `id`, and must have the columns of `model`.
    pub(super) fn rows_like(
        &self,
        name: &str,
        id: ChainId,
        model: &RecordBatch,
    ) -> Result<ChainRows> {
        let source = self.source(self.folder.root.join(name), id);
        let file = source.open()?;
        if file.schema().fields() != model.schema().fields() {
            return Err(source.failed(FOREIGN));
        }
        ChainRows::new(source, file)
    }

    fn source(&self, path: PathBuf, id: ChainId) -> Source {
        Source { path, record: self.folder.root.join(self.record_file(id)) }
    }
}

type Builder = ParquetRecordBatchReaderBuilder<File>;

/// A file of rows, and the record that vouches for them.
struct Source {
    path: PathBuf,
    record: PathBuf,
}

impl Source {
    fn open(&self) -> Result<Builder> {
        let file = self.guard(|| File::open(&self.path))?;
        self.guard(|| Builder::try_new(file))
    }

    /// The Parquet reader panics on some damaged files.
    fn guard<T, E: Display>(&self, read: impl FnOnce() -> Result<T, E>) -> Result<T> {
        catch_panic(read).map_err(|why| self.failed(why))?.map_err(|why| self.failed(why))
    }

    fn failed(&self, why: impl Display) -> Error {
        let record = self.record.display();
        Error::reading(&self.path, why)
            .help(format!("delete {record} and run the experiment again, which remakes both"))
    }
}

fn iterations(batch: &RecordBatch) -> Option<&[i64]> {
    Some(batch.column_by_name("iteration")?.as_primitive_opt::<Int64Type>()?.values())
}

/// A file of `traces` or `changes`, whose chains are in ascending order, read forwards.
pub(super) struct ChainRows {
    source: Source,
    reader: ParquetRecordBatchReader,
    /// Rows read but not yet passed.
    rest: Option<RecordBatch>,
}

impl ChainRows {
    /// The keys and `columns`, of the row groups that may hold the chain.
    fn around(source: Source, id: ChainId, columns: &[&str]) -> Result<Self> {
        let file = source.open()?;
        let wanted =
            ProjectionMask::columns(file.parquet_schema(), KEYS.iter().chain(columns).copied());
        let groups = file.metadata().row_groups().iter().enumerate();
        let groups = groups.filter(|(_, group)| may_hold(group, id)).map(|(at, _)| at).collect();
        Self::new(source, file.with_projection(wanted).with_row_groups(groups))
    }

    fn new(source: Source, file: Builder) -> Result<Self> {
        let reader = source.guard(|| file.with_batch_size(8192).build())?;
        Ok(Self { source, reader, rest: None })
    }

    /// Passes over earlier chains, and visits the rows of this one.
    pub fn visit(
        &mut self,
        id: ChainId,
        mut visit: impl FnMut(&RecordBatch) -> Result<()>,
    ) -> Result<()> {
        let (source, reader) = (&self.source, &mut self.reader);
        while let Some(batch) =
            source.guard(|| self.rest.take().map(Ok).or_else(|| reader.next()).transpose())?
        {
            let (start, end) = rows_of(&batch, id).ok_or_else(|| source.failed(FOREIGN))?;
            if start < end {
                visit(&batch.slice(start, end - start))?;
            }
            if end < batch.num_rows() {
                self.rest = Some(batch.slice(end, batch.num_rows() - end));
                break;
            }
        }
        Ok(())
    }
}

fn may_hold(group: &RowGroupMetaData, id: ChainId) -> bool {
    group.columns().iter().zip([id.cell as i32, id.chain as i32]).all(|(column, key)| match column
        .statistics()
    {
        Some(Statistics::Int32(range)) => {
            range.min_opt().is_none_or(|&min| min <= key)
                && range.max_opt().is_none_or(|&max| key <= max)
        }
        _ => true,
    })
}

/// Where the chain's rows start and end.
fn rows_of(batch: &RecordBatch, id: ChainId) -> Option<(usize, usize)> {
    let mut rows = 0..batch.num_rows();
    for (name, key) in [("cell", id.cell as i32), ("chain", id.chain as i32)] {
        let keys = batch
            .column_by_name(name)?
            .as_primitive_opt::<Int32Type>()?
            .values()
            .get(rows.clone())?;
        let (start, end) =
            (keys.partition_point(|&own| own < key), keys.partition_point(|&own| own <= key));
        rows = rows.start + start..rows.start + end;
    }
    Some((rows.start, rows.end))
}
