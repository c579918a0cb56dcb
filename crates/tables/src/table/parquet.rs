//! Parquet, whose values become labels like any other table's.

use std::fmt::{self, Write};
use std::path::Path;

use hoppe_learn::Column;
use parquet::basic::{ConvertedType, LogicalType, Repetition};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{AsBytes, DataType};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;

use super::raw::{Lines, Raw, Unit};
use super::unreadable;
use crate::error::{Error, Result};
use crate::memory;

/// The values decoded at a time: few enough to stay in the cache.
const BATCH: usize = 4096;
/// So many of a batch's values are recognised by their bytes, which covers most columns.
const USUAL_VALUES: usize = 8;

pub(super) fn read(bytes: Vec<u8>, path: &Path) -> Result<Raw> {
    let file = SerializedFileReader::new(bytes::Bytes::from(bytes)).map_err(damaged)?;
    let about = file.metadata().file_metadata();
    let is_nested = |field: &parquet::schema::types::Type| {
        field.is_group() || field.get_basic_info().repetition() == Repetition::REPEATED
    };
    if let Some(field) = about.schema().get_fields().iter().find(|field| is_nested(field)) {
        return Err(not_single_values(field.name(), "lists or records"));
    }
    let fields = about.schema_descr().columns();
    memory::require(
        7.0 * about.num_rows() as f64 * fields.len() as f64,
        "this table",
        "use fewer rows or columns",
    )?;

    let mut columns: Vec<_> = fields.iter().map(|field| Column::new(field.name())).collect();
    let mut lines = Lines::new(path, 0, Unit::Row);
    for group in 0..file.num_row_groups() {
        let group = file.get_row_group(group).map_err(damaged)?;
        for (at, (column, field)) in columns.iter_mut().zip(fields).enumerate() {
            append(column, field, group.get_column_reader(at).map_err(damaged)?)?;
        }
        if columns.iter().any(|column| column.rows() != columns[0].rows()) {
            return Err(damaged("its columns differ in length"));
        }
    }
    lines.rows.extend(1..=columns.first().map_or(0, Column::rows) as u32);
    columns.retain(|column| !column.name().starts_with("__index_level_"));
    Ok(Raw { columns, lines, has_semicolons: false })
}

fn damaged(why: impl fmt::Display) -> Error {
    unreadable("Parquet", why)
}

fn not_single_values(name: &str, what: &str) -> Error {
    Error::input(format!("the column `{name}` holds {what}, not single values"))
        .help("save the table without it")
}

/// Dates, times and decimals are the whole numbers that they are stored as.
fn append(column: &mut Column, field: &ColumnDescriptor, reader: ColumnReader) -> Result<()> {
    use ConvertedType::{DECIMAL, UINT_32, UINT_64};
    let meaning = field.converted_type();
    let is_half = matches!(field.logical_type_ref(), Some(LogicalType::Float16));
    match reader {
        ColumnReader::BoolColumnReader(reader) => {
            push_all(column, reader, |out, value| write!(out, "{value}"))
        }
        ColumnReader::Int32ColumnReader(reader) => push_all(column, reader, |out, &value| {
            write!(
                out,
                "{}",
                if meaning == UINT_32 { i64::from(value as u32) } else { value.into() }
            )
        }),
        ColumnReader::Int64ColumnReader(reader) => push_all(column, reader, |out, &value| {
            if meaning == UINT_64 {
                write!(out, "{}", value as u64)
            } else {
                write!(out, "{value}")
            }
        }),
        ColumnReader::Int96ColumnReader(reader) => {
            push_all(column, reader, |out, value| write!(out, "{}", value.to_nanos()))
        }
        ColumnReader::FloatColumnReader(reader) => {
            push_all(column, reader, |out, value| write!(out, "{value:?}"))
        }
        ColumnReader::DoubleColumnReader(reader) => {
            push_all(column, reader, |out, value| write!(out, "{value:?}"))
        }
        ColumnReader::ByteArrayColumnReader(reader) => push_all(column, reader, |out, value| {
            if meaning == DECIMAL {
                write_decimal(out, value.data())
            } else {
                out.write_str(&String::from_utf8_lossy(value.data()))
            }
        }),
        ColumnReader::FixedLenByteArrayColumnReader(reader) if meaning == DECIMAL || is_half => {
            push_all(column, reader, |out, value| match *value.data() {
                [low, high] if is_half => {
                    write!(out, "{:?}", half(u16::from_le_bytes([low, high])))
                }
                _ => write_decimal(out, value.data()),
            })
        }
        ColumnReader::FixedLenByteArrayColumnReader(_) => {
            Err(not_single_values(column.name(), "raw bytes"))
        }
    }
}

fn push_all<T: DataType>(
    column: &mut Column,
    mut reader: ColumnReaderImpl<T>,
    write: impl Fn(&mut String, &T::T) -> fmt::Result,
) -> Result<()> {
    let (mut levels, mut values, mut label) = (Vec::new(), Vec::new(), String::new());
    loop {
        levels.clear();
        values.clear();
        let (rows, ..) =
            reader.read_records(BATCH, Some(&mut levels), None, &mut values).map_err(damaged)?;
        if rows == 0 {
            return Ok(());
        }
        let (mut values, mut usual) = (values.iter(), Vec::<(&[u8], usize)>::new());
        for row in 0..rows {
            // A column that cannot be null has no levels.
            if levels.get(row) == Some(&0) {
                column.push("");
                continue;
            }
            let value = values.next().ok_or_else(|| damaged("a page is cut short"))?;
            let bytes = value.as_bytes();
            if let Some(&(_, row)) = usual.iter().find(|(known, _)| known.iter().eq(bytes)) {
                column.push_same_as(row);
                continue;
            }
            if usual.len() < USUAL_VALUES {
                usual.push((bytes, column.rows()));
            }
            label.clear();
            write(&mut label, value).map_err(|_| damaged("a decimal has over 38 digits"))?;
            column.push(&label);
        }
    }
}

/// From big-endian two's complement.
fn write_decimal(out: &mut String, bytes: &[u8]) -> fmt::Result {
    let sign = if bytes.first().is_some_and(|&first| first >= 0x80) { -1 } else { 0 };
    let value = bytes
        .iter()
        .try_fold(sign, |value: i128, &byte| Some(value.checked_mul(256)? + i128::from(byte)));
    write!(out, "{}", value.ok_or(fmt::Error)?)
}

/// From the bits of a 16-bit float.
fn half(bits: u16) -> f32 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 0x1f), f32::from(bits & 0x3ff));
    let size = match exponent {
        0 => fraction * 2f32.powi(-24),
        31 if fraction == 0.0 => f32::INFINITY,
        31 => f32::NAN,
        _ => (1024.0 + fraction) * 2f32.powi(exponent - 25),
    };
    if bits >> 15 == 1 { -size } else { size }
}
