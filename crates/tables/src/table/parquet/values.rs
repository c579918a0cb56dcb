//! The values of one column of a Parquet file.

use std::fmt;

use arrow_schema::Field;
use hoppe_learn::{Column, ColumnType};
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::column::page::{Page, PageReader};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{AsBytes, DataType};
use parquet::schema::types::ColumnDescriptor;

use crate::error::{Error, Result};
use crate::table::arrow;
use crate::table::format::unreadable;
use crate::table::meaning::{Meaning, half, whole};
use crate::table::typed::Typed;

/// The values decoded at a time: few enough to stay in the cache.
const BATCH: usize = 4096;
/// So many of a batch's values are recognised by their bytes, which covers most columns.
const USUAL_VALUES: usize = 8;

pub(super) fn damaged(why: impl fmt::Display) -> Error {
    unreadable("Parquet", why)
}

/// A column that takes the values of this field, which an Arrow schema may say more of.
pub(super) fn typed(column: Column, field: &ColumnDescriptor, in_arrow: Option<&Field>) -> Typed {
    let holds = match (field.physical_type(), field.converted_type()) {
        (Type::BOOLEAN, _) => ColumnType::Flag,
        (_, ConvertedType::UTF8) => ColumnType::Strings,
        (_, ConvertedType::INTERVAL) => ColumnType::Number,
        (Type::BYTE_ARRAY | Type::FIXED_LEN_BYTE_ARRAY, _) if !is_half(field) => ColumnType::Text,
        _ => ColumnType::Number,
    };
    let in_arrow = in_arrow.map(Field::data_type);
    let duration =
        in_arrow.filter(|data_type| matches!(data_type, arrow_schema::DataType::Duration(_)));
    let is_utc = matches!(field.logical_type_ref(), Some(LogicalType::Timestamp(time)) if time.is_adjusted_to_u_t_c);
    Typed::new(column, holds, duration.map_or_else(|| meaning(field), arrow::meaning))
        .in_zone(in_arrow.and_then(arrow::zone).or(is_utc.then_some("UTC")))
}

fn is_half(field: &ColumnDescriptor) -> bool {
    matches!(field.logical_type_ref(), Some(LogicalType::Float16))
}

/// Older writers give only the converted type.
fn meaning(field: &ColumnDescriptor) -> Meaning {
    let digits = |unit: &TimeUnit| match unit {
        TimeUnit::MILLIS => 3,
        TimeUnit::MICROS => 6,
        TimeUnit::NANOS => 9,
    };
    match (field.logical_type_ref(), field.converted_type()) {
        _ if field.physical_type() == Type::INT96 => Meaning::Instant { digits: 9 },
        (Some(LogicalType::Time(time)), _) => Meaning::Time { digits: digits(&time.unit) },
        (Some(LogicalType::Timestamp(time)), _) => Meaning::Instant { digits: digits(&time.unit) },
        (Some(LogicalType::Uuid), _) => Meaning::Uuid,
        (_, ConvertedType::DECIMAL) => Meaning::Decimal { digits: field.type_scale().max(0) },
        (_, ConvertedType::DATE) => Meaning::Days,
        (_, ConvertedType::TIME_MILLIS) => Meaning::Time { digits: 3 },
        (_, ConvertedType::TIME_MICROS) => Meaning::Time { digits: 6 },
        (_, ConvertedType::TIMESTAMP_MILLIS) => Meaning::Instant { digits: 3 },
        (_, ConvertedType::TIMESTAMP_MICROS) => Meaning::Instant { digits: 6 },
        (_, ConvertedType::UINT_32 | ConvertedType::UINT_64) => Meaning::Unsigned,
        _ => Meaning::Plain,
    }
}

/// The strings in the first page, if that is a dictionary of them.
pub(super) fn dictionary(
    field: &ColumnDescriptor,
    mut pages: Box<dyn PageReader>,
) -> Option<Vec<String>> {
    let first =
        pages.get_next_page().ok()?.filter(|_| field.physical_type() == Type::BYTE_ARRAY)?;
    let Page::DictionaryPage { buf, .. } = first else { return None };
    let (mut rest, mut levels) = (&buf[..], Vec::new());
    while let Some((length, more)) = rest.split_first_chunk() {
        let (level, more) = more.split_at_checked(u32::from_le_bytes(*length) as usize)?;
        levels.push(String::from_utf8_lossy(level).into());
        rest = more;
    }
    Some(levels)
}

pub(super) fn append(
    out: &mut Typed,
    field: &ColumnDescriptor,
    reader: ColumnReader,
) -> Result<()> {
    let (is_half, is_interval) =
        (is_half(field), field.converted_type() == ConvertedType::INTERVAL);
    let of_bytes = |out: &mut Typed, bytes: &[u8]| {
        match (out.meaning, bytes, bytes.as_chunks().0) {
            (Meaning::Decimal { .. }, ..) => out.push_whole(whole(bytes.iter())?, bytes.len())?,
            (_, &[low, high], _) if is_half => {
                out.push_single(half(u16::from_le_bytes([low, high])))
            }
            (_, _, &[months, days, milliseconds]) if is_interval => {
                let [months, days, milliseconds] =
                    [months, days, milliseconds].map(u32::from_le_bytes);
                out.push_interval(months.into(), days.into(), f64::from(milliseconds) / 1e3)
            }
            _ => out.push_bytes(bytes)?,
        }
        Ok(())
    };
    match reader {
        ColumnReader::BoolColumnReader(reader) => push_all(out, reader, |out, &value| {
            out.push_flag(value);
            Ok(())
        }),
        ColumnReader::Int32ColumnReader(reader) => {
            push_all(out, reader, |out, &value| out.push_whole(value.into(), 4))
        }
        ColumnReader::Int64ColumnReader(reader) => {
            push_all(out, reader, |out, &value| out.push_whole(value.into(), 8))
        }
        ColumnReader::Int96ColumnReader(reader) => push_all(out, reader, |out, value| {
            // Its nanoseconds alone would wrap round outside the years 1678 to 2261.
            let (seconds, second) = (value.to_seconds(), 1_000_000_000);
            let rest = value.to_nanos().wrapping_sub(seconds.wrapping_mul(second));
            out.push_whole(i128::from(seconds) * i128::from(second) + i128::from(rest), 12)
        }),
        ColumnReader::FloatColumnReader(reader) => push_all(out, reader, |out, &value| {
            out.push_single(value);
            Ok(())
        }),
        ColumnReader::DoubleColumnReader(reader) => push_all(out, reader, |out, &value| {
            out.column.push_float(value);
            Ok(())
        }),
        ColumnReader::ByteArrayColumnReader(reader) => {
            push_all(out, reader, |out, value| of_bytes(out, value.data()))
        }
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            push_all(out, reader, |out, value| of_bytes(out, value.data()))
        }
    }
}

fn push_all<T: DataType>(
    out: &mut Typed,
    mut reader: ColumnReaderImpl<T>,
    push: impl Fn(&mut Typed, &T::T) -> fmt::Result,
) -> Result<()> {
    let (mut levels, mut values) = (Vec::new(), Vec::new());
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
                out.column.push("");
                continue;
            }
            let value = values.next().ok_or_else(|| damaged("a page is cut short"))?;
            let bytes = value.as_bytes();
            if let Some(&(_, row)) = usual.iter().find(|(known, _)| known.iter().eq(bytes)) {
                out.column.push_same_as(row);
                continue;
            }
            if usual.len() < USUAL_VALUES {
                usual.push((bytes, out.column.rows()));
            }
            push(out, value).map_err(|_| {
                Error::input(format!("a decimal in `{}` has over 38 digits", out.column.name()))
                    .help("save that column as floats")
            })?;
        }
    }
}
