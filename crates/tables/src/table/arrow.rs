//! Feather, which is Arrow's IPC format, as a file or a stream.

use std::collections::HashMap;
use std::fmt::{self, Write};
use std::io::Cursor;
use std::path::Path;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float16Type, Float32Type, Float64Type};
use arrow_array::{AnyDictionaryArray, Array, ArrayRef, RecordBatchReader};
use arrow_ipc::reader::{FileReader, StreamReader};
use arrow_schema::{DataType, Field, TimeUnit};
use base64::Engine;
use hoppe_learn::{Column, ColumnType};

use super::format::unreadable;
use super::meaning::{Meaning, whole};
use super::raw::Raw;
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
    fn of(field: &Field) -> Option<Self> {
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

/// The factors, by name, of the schema that Arrow keeps in a Parquet file as Base64.
pub(super) fn embedded_factors(text: &str) -> Option<HashMap<String, Factor>> {
    let bytes = base64::engine::general_purpose::STANDARD.decode(text).ok()?;
    let schema = arrow_ipc::convert::try_schema_from_ipc_buffer(&bytes).ok()?;
    let named = |field: &Field| Some((field.name().clone(), Factor::of(field)?));
    Some(schema.fields().iter().filter_map(|field| named(field)).collect())
}

pub(super) fn read(bytes: &[u8], path: &Path) -> Result<Raw> {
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
    Raw::of_columns(columns.into_iter().map(Gathered::finish).collect(), path)
}

fn damaged(why: impl ToString) -> Error {
    unreadable("Feather", why.to_string())
}

/// One column of the batches so far.
struct Gathered {
    column: Column,
    factor: Option<Factor>,
    /// The latest dictionary with its labels. Batches usually share one, and it may be long.
    dictionary: Option<(ArrayRef, Vec<String>)>,
}

impl Gathered {
    fn new(field: &Field) -> Self {
        let column = Column::new(field.name()).holding(holds(field.data_type()));
        Self { column, factor: Factor::of(field), dictionary: None }
    }

    fn append(&mut self, array: &dyn Array) -> fmt::Result {
        match array.as_any_dictionary_opt() {
            _ if self.column.holds() == ColumnType::Nested => Ok(()),
            Some(codes) => self.append_codes(codes),
            None => visit_labels(array, |label| self.column.push(label)),
        }
    }

    fn append_codes(&mut self, codes: &dyn AnyDictionaryArray) -> fmt::Result {
        let values = codes.values();
        let known =
            self.dictionary.take().filter(|(old, _)| old.to_data().ptr_eq(&values.to_data()));
        let mut labels = known.map(|(_, labels)| labels).unwrap_or_default();
        if labels.is_empty() {
            visit_labels(values, |label| labels.push(label.into()))?;
            self.factor.get_or_insert_default().levels.extend_from_slice(&labels);
        }
        let keys = if labels.is_empty() { Vec::new() } else { codes.normalized_keys() };
        for row in 0..codes.len() {
            let key = keys.get(row).filter(|_| codes.is_valid(row));
            self.column.push(key.map_or("", |&key| &labels[key]));
        }
        self.dictionary = Some((values.clone(), labels));
        Ok(())
    }

    fn finish(self) -> Column {
        match self.factor.filter(|_| self.column.holds() != ColumnType::Nested) {
            Some(factor) => self.column.with_levels(factor.levels, factor.is_ordered),
            None => self.column,
        }
    }
}

fn holds(data_type: &DataType) -> ColumnType {
    use DataType::*;
    match data_type {
        Dictionary(_, values) if holds(values) == ColumnType::Nested => ColumnType::Nested,
        RunEndEncoded(..) | Interval(_) => ColumnType::Nested,
        _ if data_type.is_nested() => ColumnType::Nested,
        _ => meaning(data_type).holds(),
    }
}

/// What the whole numbers stand for, in a type that is stored as such.
fn meaning(data_type: &DataType) -> Meaning {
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

/// Visits each value as text. That of a null is empty.
fn visit_labels(array: &dyn Array, mut visit: impl FnMut(&str)) -> fmt::Result {
    use DataType::*;
    let (data, nulls, meaning) =
        (array.to_data(), array.logical_nulls(), meaning(array.data_type()));
    let write = |out: &mut String, row: usize| match array.data_type() {
        Boolean => write!(out, "{}", array.as_boolean().value(row)),
        Float16 => write!(out, "{:?}", array.as_primitive::<Float16Type>().value(row).to_f32()),
        Float32 => write!(out, "{:?}", array.as_primitive::<Float32Type>().value(row)),
        Float64 => write!(out, "{:?}", array.as_primitive::<Float64Type>().value(row)),
        Utf8 => meaning.write_bytes(out, array.as_string::<i32>().value(row).as_bytes()),
        LargeUtf8 => meaning.write_bytes(out, array.as_string::<i64>().value(row).as_bytes()),
        Utf8View => meaning.write_bytes(out, array.as_string_view().value(row).as_bytes()),
        Binary => meaning.write_bytes(out, array.as_binary::<i32>().value(row)),
        LargeBinary => meaning.write_bytes(out, array.as_binary::<i64>().value(row)),
        BinaryView => meaning.write_bytes(out, array.as_binary_view().value(row)),
        FixedSizeBinary(_) => meaning.write_bytes(out, array.as_fixed_size_binary().value(row)),
        // All the other flat types are whole numbers, with the lowest byte first.
        other => {
            let width = other.primitive_width().ok_or(fmt::Error)?;
            let bytes = &data.buffers()[0][(data.offset() + row) * width..][..width];
            meaning.write_whole(out, whole(bytes.iter().rev())?, width)
        }
    };
    let mut label = String::new();
    for row in 0..array.len() {
        label.clear();
        if nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row)) {
            write(&mut label, row)?;
        }
        visit(&label);
    }
    Ok(())
}
