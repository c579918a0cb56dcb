//! Parquet tables that R and Polars read as they are: flat, signed, and Snappy-compressed.
//!
//! They are written and read column by column. Arrow's arrays would add nothing here, and would
//! double the time of a first build.

use std::io::{self, BufWriter, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{
    BoolType, ByteArray, ByteArrayType, DataType, DoubleType, Int32Type, Int64Type,
};
use parquet::errors::{ParquetError, Result as ParquetResult};
use parquet::file::properties::{WriterProperties, WriterPropertiesBuilder};
use parquet::file::reader::RowGroupReader;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;

use super::atomic::AtomicFile;
use super::rows::{Cells, Series};
use super::{Column, Field, Folder, Rows};
use crate::error::{Error, Result};

/// The rows that a writer holds in memory. Groups are cut at this length, so that a file's bytes do
/// not depend on the batches that its rows came in.
const GROUP_ROWS: usize = 1 << 15;

/// One Parquet file, which appears only when it is finished.
pub struct TableWriter {
    file: SerializedFileWriter<Sink>,
    /// Fewer than fill a group.
    held: Rows,
}

/// The Parquet writer flushes after every column, which would be a system call for a few bytes.
struct Sink(BufWriter<AtomicFile>);

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl TableWriter {
    /// A file with the columns of `model`.
    pub fn new(folder: &Folder, name: &str, model: &Rows) -> Result<Self> {
        // Measurements seldom repeat, and their dictionaries would only take memory.
        let floats = model.0.iter().filter(|series| series.column() == Column::Float);
        let properties = floats.fold(WriterProperties::builder(), |properties, series| {
            properties.set_column_dictionary_enabled(series.name.as_str().into(), false)
        });
        Self::with_properties(folder, name, model, properties)
    }

    pub(super) fn with_properties(
        folder: &Folder,
        name: &str,
        model: &Rows,
        properties: WriterPropertiesBuilder,
    ) -> Result<Self> {
        let properties = properties
            .set_compression(Compression::SNAPPY)
            .set_data_page_row_count_limit(GROUP_ROWS);
        let file = Sink(BufWriter::new(folder.create(name)?));
        let file = schema(model).and_then(|schema| {
            SerializedFileWriter::new(file, schema.into(), properties.build().into())
        });
        Ok(Self {
            file: file.map_err(|cause| failed(&folder.root.join(name), cause))?,
            held: model.emptied(),
        })
    }

    pub fn push<'a>(&mut self, row: impl IntoIterator<Item = &'a Field<'a>>) -> Result<()> {
        self.held.push(row);
        if self.held.len() == GROUP_ROWS { self.flush() } else { Ok(()) }
    }

    pub(super) fn append(&mut self, rows: Rows) -> Result<()> {
        if self.held.len() > 0 || rows.len() > GROUP_ROWS {
            return self.append_part(&rows, 0..rows.len());
        }
        self.held = rows;
        if self.held.len() == GROUP_ROWS { self.flush() } else { Ok(()) }
    }

    pub(super) fn append_part(&mut self, rows: &Rows, mut part: Range<usize>) -> Result<()> {
        while !part.is_empty() {
            let end = part.end.min(part.start + GROUP_ROWS - self.held.len());
            self.held.extend(rows, part.start..end);
            part.start = end;
            if self.held.len() == GROUP_ROWS {
                self.flush()?;
            }
        }
        Ok(())
    }

    pub fn publish(self) -> Result<()> {
        self.finish()?.publish()
    }

    pub(super) fn finish(mut self) -> Result<AtomicFile> {
        if self.held.len() > 0 {
            self.flush()?;
        }
        let destination = self.file.inner().0.get_ref().destination().to_owned();
        let Sink(buffer) = self.file.into_inner().map_err(|cause| failed(&destination, cause))?;
        buffer.into_inner().map_err(|cause| Error::writing(&destination, cause.error()))
    }

    fn flush(&mut self) -> Result<()> {
        let next = self.held.emptied();
        let rows = std::mem::replace(&mut self.held, next);
        write_group(&mut self.file, rows)
            .map_err(|cause| failed(self.file.inner().0.get_ref().destination(), cause))
    }
}

fn failed(path: &Path, cause: ParquetError) -> Error {
    if let ParquetError::External(cause) = cause {
        Error::writing(path, cause)
    } else {
        Error::writing(path, cause)
    }
}

fn schema(model: &Rows) -> ParquetResult<Type> {
    let field = |series: &Series| {
        let physical = match series.column() {
            Column::Int => Physical::INT32,
            Column::Long => Physical::INT64,
            Column::Float => Physical::DOUBLE,
            Column::Text => Physical::BYTE_ARRAY,
            Column::Flag => Physical::BOOLEAN,
        };
        Type::primitive_type_builder(&series.name, physical)
            .with_logical_type((series.column() == Column::Text).then_some(LogicalType::String))
            .with_repetition(if series.present.is_some() {
                Repetition::OPTIONAL
            } else {
                Repetition::REQUIRED
            })
            .build()
            .map(Arc::new)
    };
    let fields = model.0.iter().map(field).collect::<ParquetResult<_>>()?;
    Type::group_type_builder("schema").with_fields(fields).build()
}

fn write_group(file: &mut SerializedFileWriter<Sink>, rows: Rows) -> ParquetResult<()> {
    let mut group = file.next_row_group()?;
    for Series { cells, present, .. } in rows.0 {
        let column =
            group.next_column()?.ok_or(ParquetError::General("too many columns".into()))?;
        match cells {
            Cells::Int(values) => write_column::<Int32Type>(column, values, present),
            Cells::Long(values) => write_column::<Int64Type>(column, values, present),
            Cells::Float(values) => write_column::<DoubleType>(column, values, present),
            Cells::Flag(values) => write_column::<BoolType>(column, values, present),
            Cells::Text(text, ends) => {
                let (text, mut start) = (Bytes::from(text), 0);
                let value =
                    |end| ByteArray::from(text.slice(std::mem::replace(&mut start, end)..end));
                write_column::<ByteArrayType>(
                    column,
                    ends.into_iter().map(value).collect(),
                    present,
                )
            }
        }?;
    }
    group.close().map(drop)
}

fn write_column<T: DataType>(
    mut column: SerializedColumnWriter,
    mut values: Vec<T::T>,
    present: Option<Vec<bool>>,
) -> ParquetResult<()> {
    if let Some(present) = present.as_ref().filter(|present| present.contains(&false)) {
        let mut present = present.iter();
        values.retain(|_| present.next() == Some(&true));
    }
    let levels: Option<Vec<_>> =
        present.map(|present| present.into_iter().map(i16::from).collect());
    column.typed::<T>().write_batch(&values, levels.as_deref(), None)?;
    column.close()
}

/// The columns of a group that are `wanted`. `None` if one is of a type that we never write.
pub(super) fn read_group(
    group: &dyn RowGroupReader,
    wanted: impl Fn(&str) -> bool,
) -> ParquetResult<Option<Rows>> {
    let mut all = Vec::new();
    for (at, field) in group
        .metadata()
        .schema_descr()
        .columns()
        .iter()
        .enumerate()
        .filter(|(_, field)| wanted(field.name()))
    {
        let mut present = (field.max_def_level() > 0).then(Vec::new);
        let cells = match group.get_column_reader(at)? {
            ColumnReader::Int32ColumnReader(reader) => {
                Cells::Int(read_column(reader, &mut present)?)
            }
            ColumnReader::Int64ColumnReader(reader) => {
                Cells::Long(read_column(reader, &mut present)?)
            }
            ColumnReader::DoubleColumnReader(reader) => {
                Cells::Float(read_column(reader, &mut present)?)
            }
            ColumnReader::BoolColumnReader(reader) => {
                Cells::Flag(read_column(reader, &mut present)?)
            }
            ColumnReader::ByteArrayColumnReader(reader) => {
                let (mut text, mut ends) = (String::new(), Vec::new());
                for value in read_column(reader, &mut present)? {
                    text += value.as_utf8().unwrap_or_default();
                    ends.push(text.len());
                }
                Cells::Text(text, ends)
            }
            ColumnReader::Int96ColumnReader(_)
            | ColumnReader::FloatColumnReader(_)
            | ColumnReader::FixedLenByteArrayColumnReader(_) => return Ok(None),
        };
        all.push(Series { name: field.name().into(), cells, present });
    }
    match all.iter().all(|series| series.len() as i64 == group.metadata().num_rows()) {
        true => Ok(Some(Rows(all))),
        false => Err(ParquetError::General("its columns differ in length".into())),
    }
}

fn read_column<T: DataType>(
    mut reader: ColumnReaderImpl<T>,
    present: &mut Option<Vec<bool>>,
) -> ParquetResult<Vec<T::T>> {
    let (mut levels, mut values) = (Vec::new(), Vec::new());
    while reader.read_records(GROUP_ROWS, Some(&mut levels), None, &mut values)?.0 > 0 {}
    let Some(present) = present else { return Ok(values) };
    present.extend(levels.iter().map(|&level| level > 0));
    let mut values = values.into_iter();
    Ok(present
        .iter()
        .map(|&is_present| is_present.then(|| values.next()).flatten().unwrap_or_default())
        .collect())
}
