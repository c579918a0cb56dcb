//! Parquet tables that R and Polars read as they are: flat, signed, and Snappy-compressed.

use std::ops::Range;
use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::data_type::{
    BoolType, ByteArray, ByteArrayType, DataType, DoubleType, Int32Type, Int64Type,
};
use parquet::errors::{ParquetError, Result as ParquetResult};
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties, WriterPropertiesBuilder};
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;

use crate::checksum;
use crate::rows::{Cells, Column, Field, Rows, Series};

/// The rows that an encoder holds in memory. Groups are cut at this length, so that a file's bytes do
/// not depend on the batches that its rows came in.
pub(crate) const GROUP_ROWS: usize = 1 << 15;

/// The bytes of one Parquet file, as its rows come.
pub struct Encoder {
    file: SerializedFileWriter<Vec<u8>>,
    /// Fewer than fill a group.
    held: Rows,
    /// The checksum of the bytes that have been taken.
    sum: crc32fast::Hasher,
}

impl Encoder {
    /// A file with the columns of `model`. A long one, that is sorted by some `keys`, has
    /// statistics of those alone, by which readers skip groups.
    pub fn new(model: &Rows, keys: &[&str]) -> ParquetResult<Self> {
        let mut properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_data_page_row_count_limit(GROUP_ROWS);
        if !keys.is_empty() {
            let set = |all: WriterPropertiesBuilder, &key: &&str| {
                all.set_column_statistics_enabled(key.into(), EnabledStatistics::Chunk)
            };
            properties =
                keys.iter().fold(properties.set_statistics_enabled(EnabledStatistics::None), set);
        }
        for series in &model.0 {
            // Floats seldom repeat, and Snappy alone shrinks the runs in a sorted file.
            let has_dictionary = match series.column() {
                Column::Float => false,
                Column::Text => true,
                Column::Int | Column::Long | Column::Flag => keys.is_empty(),
            };
            let name = || series.name.as_str().into();
            properties = properties.set_column_dictionary_enabled(name(), has_dictionary);
            if series.column() == Column::Text {
                // Every group has nearly every name, so their range would help no reader.
                properties =
                    properties.set_column_statistics_enabled(name(), EnabledStatistics::None);
            }
        }
        let file = SerializedFileWriter::new(
            Vec::new(),
            schema(model)?.into(),
            properties.build().into(),
        )?;
        Ok(Self { file, held: model.emptied(), sum: crc32fast::Hasher::new() })
    }

    /// Adds a row, whose fields come in parts.
    pub fn push(&mut self, row: &[&[Field]]) -> ParquetResult<()> {
        self.held.push_parts(row);
        self.flush_if_full()
    }

    pub fn append(&mut self, rows: Rows) -> ParquetResult<()> {
        if !self.held.is_empty() || rows.len() > GROUP_ROWS {
            return self.append_part(&rows, 0..rows.len());
        }
        self.held = rows;
        self.flush_if_full()
    }

    pub fn append_part(&mut self, rows: &Rows, mut part: Range<usize>) -> ParquetResult<()> {
        while !part.is_empty() {
            let end = part.end.min(part.start + GROUP_ROWS - self.held.len());
            self.held.extend(rows, part.start..end);
            part.start = end;
            self.flush_if_full()?;
        }
        Ok(())
    }

    /// The bytes made since the last call.
    pub fn take_bytes(&mut self) -> Vec<u8> {
        let bytes = std::mem::take(self.file.inner_mut());
        if !bytes.is_empty() {
            self.sum.update(&bytes);
        }
        bytes
    }

    /// The rest of the bytes.
    pub fn finish(mut self) -> ParquetResult<Vec<u8>> {
        if !self.held.is_empty() {
            write_group(&mut self.file, self.held)?;
        }
        self.file.append_key_value_metadata(KeyValue::new(
            checksum::KEY.into(),
            checksum::BLANK.to_string(),
        ));
        let mut rest = self.file.into_inner()?;
        checksum::seal(self.sum, &mut rest);
        Ok(rest)
    }

    fn flush_if_full(&mut self) -> ParquetResult<()> {
        if self.held.len() < GROUP_ROWS {
            return Ok(());
        }
        let next = self.held.emptied();
        write_group(&mut self.file, std::mem::replace(&mut self.held, next))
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

fn write_group(file: &mut SerializedFileWriter<Vec<u8>>, rows: Rows) -> ParquetResult<()> {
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
