//! Parquet tables that R and Polars read as they are: flat, signed, and Snappy-compressed.

use std::path::Path;
use std::sync::Arc;

use arrow_array::builder::{
    BooleanBuilder, Float64Builder, Int32Builder, Int64Builder, StringBuilder,
};
use arrow_array::{ArrayRef, RecordBatch};
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::errors::ParquetError;
use parquet::file::properties::{WriterProperties, WriterPropertiesBuilder};

use super::{Folder, Staged};
use crate::error::{Error, Result};

/// The rows that a writer holds in memory. Each column of such a group is one page, so that a file's
/// bytes do not depend on the batches that its rows came in.
const GROUP_ROWS: usize = 1 << 15;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Column {
    Int,
    Long,
    Float,
    Text,
    Flag,
}

/// One value. Numbers take their column's type.
#[derive(Debug, Clone, PartialEq)]
pub enum Field<'a> {
    Null,
    Whole(i64),
    Float(f64),
    Text(std::borrow::Cow<'a, str>),
    Flag(bool),
}

macro_rules! field_from {
    ($($type:ty => |$value:ident| $field:expr),+ $(,)?) => {$(
        impl<'a> From<$type> for Field<'a> {
            fn from($value: $type) -> Self {
                $field
            }
        }
    )+};
}
field_from!(
    usize => |value| Self::Whole(value as i64),
    u64 => |value| Self::Whole(value as i64),
    f64 => |value| Self::Float(value),
    bool => |value| Self::Flag(value),
    &'a str => |value| Self::Text(value.into()),
    String => |value| Self::Text(value.into()),
);

impl<T: Into<Self>> From<Option<T>> for Field<'_> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

impl Field<'_> {
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Whole(value) => Some(value as f64),
            Self::Float(value) => Some(value),
            _ => None,
        }
    }
}

impl std::fmt::Display for Field<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Null => Ok(()),
            Self::Whole(value) => value.fmt(out),
            Self::Float(value) => value.fmt(out),
            Self::Text(value) => value.fmt(out),
            Self::Flag(value) => value.fmt(out),
        }
    }
}

enum Builder {
    Int(Int32Builder),
    Long(Int64Builder),
    Float(Float64Builder),
    Text(StringBuilder),
    Flag(BooleanBuilder),
}

/// Rows on their way to becoming columns.
pub struct Rows(Vec<(String, Builder)>);

impl Rows {
    pub fn new(columns: &[(impl AsRef<str>, Column)]) -> Self {
        let builder = |column: &Column| match column {
            Column::Int => Builder::Int(Int32Builder::new()),
            Column::Long => Builder::Long(Int64Builder::new()),
            Column::Float => Builder::Float(Float64Builder::new()),
            Column::Text => Builder::Text(StringBuilder::new()),
            Column::Flag => Builder::Flag(BooleanBuilder::new()),
        };
        Self(columns.iter().map(|(name, column)| (name.as_ref().into(), builder(column))).collect())
    }

    pub fn push(&mut self, row: &[Field]) {
        assert_eq!(row.len(), self.0.len(), "a row has one field for each column");
        for ((_, builder), field) in self.0.iter_mut().zip(row) {
            match (builder, field) {
                (Builder::Int(column), Field::Whole(value)) => column.append_value(*value as i32),
                (Builder::Long(column), Field::Whole(value)) => column.append_value(*value),
                (Builder::Float(column), Field::Float(value)) => column.append_value(*value),
                (Builder::Text(column), Field::Text(value)) => column.append_value(value),
                (Builder::Flag(column), Field::Flag(value)) => column.append_value(*value),
                (Builder::Int(column), _) => column.append_null(),
                (Builder::Long(column), _) => column.append_null(),
                (Builder::Float(column), _) => column.append_null(),
                (Builder::Text(column), _) => column.append_null(),
                (Builder::Flag(column), _) => column.append_null(),
            }
        }
    }

    pub fn into_batch(self) -> Result<RecordBatch> {
        let finish = |(name, builder): (String, Builder)| {
            let array: ArrayRef = match builder {
                Builder::Int(mut column) => Arc::new(column.finish()),
                Builder::Long(mut column) => Arc::new(column.finish()),
                Builder::Float(mut column) => Arc::new(column.finish()),
                Builder::Text(mut column) => Arc::new(column.finish()),
                Builder::Flag(mut column) => Arc::new(column.finish()),
            };
            (name, array, true)
        };
        RecordBatch::try_from_iter_with_nullable(self.0.into_iter().map(finish))
            .map_err(Error::failure)
    }
}

/// One Parquet file, which appears only when it is finished.
pub struct TableWriter(ArrowWriter<Staged>);

impl TableWriter {
    pub fn new(folder: &Folder, name: &str, first: &RecordBatch) -> Result<Self> {
        let fields = first.schema_ref().fields().iter();
        // Measurements seldom repeat, and their dictionaries would only take memory.
        let properties = fields.filter(|field| field.data_type().is_floating()).fold(
            WriterProperties::builder(),
            |properties, field| {
                properties.set_column_dictionary_enabled(field.name().as_str().into(), false)
            },
        );
        Self::with_properties(folder, name, first, properties)
    }

    pub(super) fn with_properties(
        folder: &Folder,
        name: &str,
        first: &RecordBatch,
        properties: WriterPropertiesBuilder,
    ) -> Result<Self> {
        let properties = properties
            .set_compression(Compression::SNAPPY)
            .set_max_row_group_row_count(Some(GROUP_ROWS))
            .set_data_page_row_count_limit(GROUP_ROWS)
            .build();
        let writer = ArrowWriter::try_new(
            Staged::new(folder, Path::new(name))?,
            first.schema(),
            Some(properties),
        );
        let mut writer = Self(writer.map_err(|cause| failed(&folder.root.join(name), cause))?);
        writer.append(first).map(|()| writer)
    }

    pub fn append(&mut self, batch: &RecordBatch) -> Result<()> {
        self.0.write(batch).map_err(|cause| failed(self.0.inner().destination(), cause))
    }

    pub fn publish(self) -> Result<()> {
        self.finish()?.publish()
    }

    pub(super) fn finish(self) -> Result<Staged> {
        let destination = self.0.inner().destination().to_owned();
        self.0.into_inner().map_err(|cause| failed(&destination, cause))
    }
}

fn failed(path: &Path, cause: ParquetError) -> Error {
    match cause {
        ParquetError::External(cause) => Error::writing(path, cause),
        cause => Error::writing(path, cause),
    }
}
