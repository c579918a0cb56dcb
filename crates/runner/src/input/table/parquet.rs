//! Parquet, whose values become labels like any other table's.

use std::fmt::Write;
use std::path::Path;

use arrow_array::cast::AsArray;
use arrow_array::{Array, downcast_primitive_array};
use arrow_schema::DataType;
use parquet::arrow::arrow_reader::{ArrowReaderOptions, ParquetRecordBatchReaderBuilder};

use super::raw::{Raw, RawColumn};
use super::unreadable;
use crate::error::{Error, Result};
use crate::memory;

pub(super) fn read(bytes: Vec<u8>, path: &Path) -> Result<Raw> {
    // Without Arrow's own types, factors and string views come as plain strings.
    let options = ArrowReaderOptions::new().with_skip_arrow_metadata(true);
    let file =
        ParquetRecordBatchReaderBuilder::try_new_with_options(bytes::Bytes::from(bytes), options)
            .map_err(|why| unreadable("Parquet", why))?;
    let fields = file.schema().fields().clone();
    let cells = file.metadata().file_metadata().num_rows() as f64 * fields.len() as f64;
    memory::require(7.0 * cells, "this table", "use fewer rows or columns")?;

    let mut columns: Vec<_> = fields.iter().map(|field| RawColumn::new(field.name())).collect();
    for batch in file.build().map_err(|why| unreadable("Parquet", why))? {
        let batch = batch.map_err(|why| unreadable("Parquet", why))?;
        columns
            .iter_mut()
            .zip(batch.columns())
            .try_for_each(|(column, array)| append(column, array))?;
    }
    columns.retain(|column| !column.name.starts_with("__index_level_"));
    Ok(Raw { path: path.into(), columns, lines: Vec::new(), header_line: 0, has_semicolons: false })
}

fn append(column: &mut RawColumn, array: &dyn Array) -> Result<()> {
    let (nulls, mut label) = (array.logical_nulls(), String::new());
    for row in 0..array.len() {
        label.clear();
        if nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row)) {
            let written = downcast_primitive_array!(
                array => write!(label, "{:?}", array.value(row)),
                DataType::Utf8 => label.write_str(array.as_string::<i32>().value(row)),
                DataType::Binary => label.write_str(&String::from_utf8_lossy(array.as_binary::<i32>().value(row))),
                DataType::Boolean => write!(label, "{}", array.as_boolean().value(row)),
                other => return Err(Error::input(format!("the column `{}` holds {other}, not single values", column.name)).help("save the table without it")),
            );
            written.map_err(Error::failure)?;
        }
        column.push(&label);
    }
    Ok(())
}
