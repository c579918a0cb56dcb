//! Feather, which is Arrow's IPC format, as a file or a stream.

use std::collections::HashMap;
use std::fmt;
use std::io::Cursor;
use std::path::Path;

use arrow_array::cast::AsArray;
use arrow_array::types::{
    Float16Type, Float32Type, Float64Type, IntervalDayTimeType, IntervalMonthDayNanoType,
    IntervalYearMonthType,
};
use arrow_array::{AnyDictionaryArray, Array, ArrayRef, RecordBatchReader};
use arrow_ipc::reader::{FileReader, StreamReader};
use arrow_schema::{DataType, Field, IntervalUnit, TimeUnit};
use base64::Engine;
use hoppe_learn::{Column, ColumnType};

use super::format::unreadable;
use super::meaning::{Meaning, whole};
use super::raw::Raw;
use super::typed::Typed;
use crate::error::{Error, Result};
use crate::memory;

/// The levels of a column that is stored as a factor.
#[derive(Debug, Clone, Default)]
pub(super) struct Factor {
    pub levels: Vec<String>,
    pub is_ordered: bool,
}

impl Factor {
    /// What the schema says. Only Polars lists levels there, and only those of an enum.
    pub fn of(field: &Field) -> Option<Self> {
        let is_ordered = field.dict_is_ordered()?;
        let levels = polars_enum_levels(field).unwrap_or_default();
        Some(Self { is_ordered: is_ordered || !levels.is_empty(), levels })
    }
}

/// Each level is its length, a semicolon and its text.
fn polars_enum_levels(field: &Field) -> Option<Vec<String>> {
    let keys = ["_PL_ENUM_VALUES2", "_PL_ENUM_VALUES"];
    let mut rest = keys.iter().find_map(|&key| field.metadata().get(key))?.as_str();
    let mut levels = Vec::new();
    while let Some((length, more)) = rest.split_once(';') {
        let (level, more) = more.split_at_checked(length.parse().ok()?)?;
        levels.push(level.into());
        rest = more;
    }
    Some(levels)
}

/// The fields, by name, of the schema that Arrow keeps in a Parquet file as Base64.
pub(super) fn embedded_fields(text: &str) -> Option<HashMap<String, Field>> {
    let bytes = base64::engine::general_purpose::STANDARD.decode(text).ok()?;
    let schema = arrow_ipc::convert::try_schema_from_ipc_buffer(&bytes).ok()?;
    Some(schema.fields().iter().map(|field| (field.name().clone(), Field::clone(field))).collect())
}

pub(super) fn read(bytes: &[u8], path: &Path) -> Result<Raw> {
    Raw::of_columns(columns(bytes)?, path)
}

pub(super) fn columns(bytes: &[u8]) -> Result<Vec<Column>> {
    let batches: Box<dyn RecordBatchReader> = match bytes.starts_with(b"ARROW1") {
        true => Box::new(FileReader::try_new(Cursor::new(bytes), None).map_err(damaged)?),
        false => Box::new(StreamReader::try_new(bytes, None).map_err(damaged)?),
    };
    let schema = batches.schema();
    let mut columns: Vec<_> = schema.fields().iter().map(|field| Gathered::new(field)).collect();
    for batch in batches {
        let batch = batch.map_err(damaged)?;
        memory::require_values(batch.num_rows() as f64 * columns.len() as f64)?;
        for (column, array) in columns.iter_mut().zip(batch.columns()) {
            column.append(array).map_err(|_| damaged("a decimal has over 38 digits"))?;
        }
    }
    Ok(columns.into_iter().map(Gathered::finish).collect())
}

fn damaged(why: impl ToString) -> Error {
    unreadable("Feather", why.to_string())
}

/// One column of the batches so far.
struct Gathered {
    values: Typed,
    factor: Option<Factor>,
    /// The latest dictionary with its labels. Batches usually share one, and it may be long.
    dictionary: Option<(ArrayRef, Vec<String>)>,
    /// Those round an interval of pandas.
    brackets: [char; 2],
}

impl Gathered {
    fn new(field: &Field) -> Self {
        let about = field.metadata().get("ARROW:extension:metadata");
        let is_closed = |sides: [&str; 2]| {
            about.is_some_and(|about| sides.iter().any(|side| about.contains(side)))
        };
        let brackets = [
            if is_closed(["left", "both"]) { '[' } else { '(' },
            if is_closed(["left", "neither"]) { ')' } else { ']' },
        ];
        Self {
            values: typed(field.name(), field.data_type()),
            factor: Factor::of(field),
            dictionary: None,
            brackets,
        }
    }

    fn append(&mut self, array: &dyn Array) -> fmt::Result {
        match array.as_any_dictionary_opt() {
            _ if self.values.column.holds() == ColumnType::Nested => Ok(()),
            Some(codes) => self.append_codes(codes),
            None => push_all(&mut self.values, array),
        }
    }

    fn append_codes(&mut self, codes: &dyn AnyDictionaryArray) -> fmt::Result {
        let values = codes.values();
        let known =
            self.dictionary.take().filter(|(old, _)| old.to_data().ptr_eq(&values.to_data()));
        let mut labels = known.map(|(_, labels)| labels).unwrap_or_default();
        if labels.is_empty() {
            labels = match values.as_struct_opt() {
                Some(ends) => {
                    let ([open, close], pairs) = (
                        self.brackets,
                        labels_of(ends.column(0))?.into_iter().zip(labels_of(ends.column(1))?),
                    );
                    pairs.map(|(left, right)| format!("{open}{left}, {right}{close}")).collect()
                }
                None => labels_of(values)?,
            };
            self.factor.get_or_insert_default().levels.extend_from_slice(&labels);
        }
        let keys = if labels.is_empty() { Vec::new() } else { codes.normalized_keys() };
        for row in 0..codes.len() {
            let key = keys.get(row).filter(|_| codes.is_valid(row));
            self.values.column.push(key.map_or("", |&key| &labels[key]));
        }
        self.dictionary = Some((values.clone(), labels));
        Ok(())
    }

    fn finish(self) -> Column {
        let column = self.values.column;
        match self.factor.filter(|_| column.holds() != ColumnType::Nested) {
            Some(factor) => column.with_levels(factor.levels, factor.is_ordered),
            None => column,
        }
    }
}

fn typed(name: &str, data_type: &DataType) -> Typed {
    Typed::new(Column::new(name), holds(data_type), meaning(data_type)).in_zone(zone(data_type))
}

pub(super) fn zone(data_type: &DataType) -> Option<&str> {
    if let DataType::Timestamp(_, zone) = data_type { zone.as_deref() } else { None }
}

fn labels_of(array: &dyn Array) -> Result<Vec<String>, fmt::Error> {
    let mut values = typed("", array.data_type());
    push_all(&mut values, array)?;
    Ok((0..array.len()).map(|row| values.column.written(row).into()).collect())
}

/// As pandas stores the bins of `cut`.
fn is_an_interval(data_type: &DataType) -> bool {
    matches!(data_type, DataType::Struct(ends) if ends.iter().map(|end| end.name()).eq(["left", "right"]))
}

fn holds(data_type: &DataType) -> ColumnType {
    use DataType::*;
    match data_type {
        Dictionary(_, values) if is_an_interval(values) => ColumnType::Category,
        Dictionary(_, values) if holds(values) == ColumnType::Nested => ColumnType::Nested,
        RunEndEncoded(..) => ColumnType::Nested,
        _ if data_type.is_nested() => ColumnType::Nested,
        Boolean => ColumnType::Flag,
        Utf8 | LargeUtf8 | Utf8View => ColumnType::Strings,
        _ if data_type.is_primitive() => ColumnType::Number,
        _ => ColumnType::Text,
    }
}

/// What the whole numbers stand for, in a type that is stored as such.
pub(super) fn meaning(data_type: &DataType) -> Meaning {
    use DataType::*;
    let digits = |unit: &TimeUnit| match unit {
        TimeUnit::Second => 0,
        TimeUnit::Millisecond => 3,
        TimeUnit::Microsecond => 6,
        TimeUnit::Nanosecond => 9,
    };
    match data_type {
        UInt8 | UInt16 | UInt32 | UInt64 => Meaning::Unsigned,
        Decimal32(_, scale) | Decimal64(_, scale) | Decimal128(_, scale) | Decimal256(_, scale) => {
            Meaning::Decimal { digits: i32::from(*scale) }
        }
        Date32 => Meaning::Days,
        Date64 => Meaning::Instant { digits: 3 },
        Time32(unit) | Time64(unit) => Meaning::Time { digits: digits(unit) },
        Timestamp(unit, _) => Meaning::Instant { digits: digits(unit) },
        // A duration is given in seconds.
        Duration(unit) => Meaning::Decimal { digits: digits(unit) as i32 },
        _ => Meaning::Plain,
    }
}

fn push_all(out: &mut Typed, array: &dyn Array) -> fmt::Result {
    use DataType::*;
    let (data, nulls) = (array.to_data(), array.logical_nulls());
    for row in 0..array.len() {
        match array.data_type() {
            _ if nulls.as_ref().is_some_and(|nulls| nulls.is_null(row)) => out.column.push(""),
            Boolean => out.push_flag(array.as_boolean().value(row)),
            Float16 => out.push_single(array.as_primitive::<Float16Type>().value(row).to_f32()),
            Float32 => out.push_single(array.as_primitive::<Float32Type>().value(row)),
            Float64 => out.column.push_float(array.as_primitive::<Float64Type>().value(row)),
            Utf8 => out.push_bytes(array.as_string::<i32>().value(row).as_bytes())?,
            LargeUtf8 => out.push_bytes(array.as_string::<i64>().value(row).as_bytes())?,
            Utf8View => out.push_bytes(array.as_string_view().value(row).as_bytes())?,
            Binary => out.push_bytes(array.as_binary::<i32>().value(row))?,
            LargeBinary => out.push_bytes(array.as_binary::<i64>().value(row))?,
            BinaryView => out.push_bytes(array.as_binary_view().value(row))?,
            FixedSizeBinary(_) => out.push_bytes(array.as_fixed_size_binary().value(row))?,
            Interval(IntervalUnit::YearMonth) => out.push_interval(
                array.as_primitive::<IntervalYearMonthType>().value(row).into(),
                0,
                0.0,
            ),
            Interval(IntervalUnit::DayTime) => {
                let time = array.as_primitive::<IntervalDayTimeType>().value(row);
                out.push_interval(0, time.days.into(), f64::from(time.milliseconds) / 1e3)
            }
            Interval(IntervalUnit::MonthDayNano) => {
                let time = array.as_primitive::<IntervalMonthDayNanoType>().value(row);
                out.push_interval(
                    time.months.into(),
                    time.days.into(),
                    time.nanoseconds as f64 / 1e9,
                )
            }
            // All the other flat types are whole numbers, with the lowest byte first.
            other => {
                let width = other.primitive_width().ok_or(fmt::Error)?;
                let bytes = &data.buffers()[0][(data.offset() + row) * width..][..width];
                out.push_whole(whole(bytes.iter().rev())?, width)?
            }
        }
    }
    Ok(())
}
