//! Reads back what [`encode`](crate::encode) wrote, one group of rows at a time.

use bytes::Bytes;
use parquet::basic::Type;
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::{ParquetError, Result as ParquetResult};
use parquet::file::reader::{FileReader, RowGroupReader, SerializedFileReader};
use parquet::file::statistics::Statistics;
use parquet::schema::types::ColumnDescPtr;

use crate::encode::GROUP_ROWS;
use crate::rows::{Cells, Column, Rows, Series};
use crate::stored::Stored;

/// An open file. Its methods can panic if it is damaged.
pub struct Decoder(Box<dyn FileReader>);

impl Decoder {
    pub fn new(file: Stored) -> ParquetResult<Self> {
        Ok(Self(match file {
            Stored::OnDisk(file) => Box::new(SerializedFileReader::new(file)?),
            Stored::InMemory(bytes) => {
                Box::new(SerializedFileReader::new(Bytes::from_owner(bytes.into_inner()))?)
            }
        }))
    }

    pub fn groups(&self) -> usize {
        self.0.num_row_groups()
    }

    /// Its columns, with no rows. `None` if one is of a type that we never write.
    pub fn columns(&self) -> Option<Rows> {
        let series = |field: &ColumnDescPtr| {
            let column = match field.physical_type() {
                Type::INT32 => Column::Int,
                Type::INT64 => Column::Long,
                Type::DOUBLE => Column::Float,
                Type::BOOLEAN => Column::Flag,
                Type::BYTE_ARRAY => Column::Text,
                Type::INT96 | Type::FLOAT | Type::FIXED_LEN_BYTE_ARRAY => return None,
            };
            let present = (field.max_def_level() > 0).then(Vec::new);
            Some(Series { name: field.name().into(), cells: column.empty(), present })
        };
        let fields = self.0.metadata().file_metadata().schema_descr().columns();
        fields.iter().map(series).collect::<Option<_>>().map(Rows)
    }

    /// Whether a row of the group could begin with these keys.
    pub fn may_hold(&self, group: usize, keys: &[i32]) -> bool {
        self.0.metadata().row_group(group).columns().iter().zip(keys).all(|(column, key)| {
            let Some(Statistics::Int32(range)) = column.statistics() else { return true };
            range.min_opt().is_none_or(|min| min <= key)
                && range.max_opt().is_none_or(|max| key <= max)
        })
    }

    /// The columns of a group that are `wanted`. `None` if one is of a type that we never write.
    pub fn read(&self, group: usize, wanted: &dyn Fn(&str) -> bool) -> ParquetResult<Option<Rows>> {
        read_group(&*self.0.get_row_group(group)?, wanted)
    }
}

fn read_group(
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
