//! Parquet, as one file or a folder of parts.

mod parts;
mod values;

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use arrow_schema::Field;
use bytes::Bytes;
use hoppe_learn::words::listed;
use hoppe_learn::{Column, ColumnType};
use parquet::basic::{Compression, ConvertedType, Repetition};
use parquet::column::page::PageReader;
use parquet::column::reader::get_column_reader;
use parquet::file::metadata::{ColumnChunkMetaData, FileMetaData, ParquetMetaDataReader};
use parquet::file::serialized_reader::SerializedPageReader;

pub use parts::parts;

use super::arrow::{self, Factor};
use super::format::lacking;
use super::raw::{Notes, Raw};
use crate::error::{Error, Result};
use crate::memory;
use crate::text::read_bytes;
use values::damaged;

pub(super) fn read(bytes: Vec<u8>, path: &Path) -> Result<Raw> {
    let mut table = Gathered::default();
    table.add(bytes.into(), &[])?;
    table.finish(path)
}

pub(super) fn read_folder(folder: &Path, notes: &mut Notes) -> Result<Raw> {
    let (mut table, parts) = (Gathered::default(), parts(folder)?);
    for part in &parts {
        let path = folder.join(part);
        table
            .add(read_bytes(&path)?.into(), &parts::keys(part))
            .map_err(|error| error.in_file(&path))?;
    }
    notes.decide(format!(
        "the folder is one Parquet table, in {}",
        hoppe_learn::words::counted(parts.len(), "part")
    ));
    table.finish(folder)
}

/// The rows of the files so far.
#[derive(Default)]
struct Gathered {
    columns: Vec<Column>,
    /// One for each column.
    factors: Vec<Option<Factor>>,
}

impl Gathered {
    /// `keys` are further columns, with one value in the whole file.
    fn add(&mut self, bytes: Bytes, keys: &[(String, String)]) -> Result<()> {
        let about = ParquetMetaDataReader::new().parse_and_finish(&bytes).map_err(damaged)?;
        let (file, schema) = (about.file_metadata(), about.file_metadata().schema_descr());
        let mut names: Vec<_> =
            schema.root_schema().get_fields().iter().map(|field| field.name()).collect();
        let stored = names.len();
        let keys: Vec<_> = keys.iter().filter(|(key, _)| !names.contains(&key.as_str())).collect();
        names.extend(keys.iter().map(|(key, _)| key.as_str()));
        memory::require_values(file.num_rows() as f64 * names.len() as f64)?;
        let (places, fields, bytes) = (self.places(&names)?, arrow_fields(file), Arc::new(bytes));

        let (mut lengths, mut is_flat) = (Vec::new(), vec![false; stored]);
        for (leaf, field) in schema.columns().iter().enumerate() {
            let (root, at) = (schema.get_column_root(leaf), schema.get_column_root_idx(leaf));
            if root.is_group() || root.get_basic_info().repetition() == Repetition::REPEATED {
                continue;
            }
            let (column, factor) = (&mut self.columns[places[at]], &mut self.factors[places[at]]);
            let (before, in_arrow) = (column.rows(), fields.get(root.name()));
            let mut values = values::typed(std::mem::take(column), field, in_arrow);
            *factor = factor
                .take()
                .or(in_arrow.and_then(Factor::of))
                .or((field.converted_type() == ConvertedType::ENUM).then(Default::default));
            for group in about.row_groups() {
                let open = || pages(&bytes, group.column(leaf), group.num_rows() as usize);
                if let Some(factor) = factor {
                    factor.levels.extend(values::dictionary(field, open()?).unwrap_or_default());
                }
                values::append(&mut values, field, get_column_reader(field.clone(), open()?))?;
            }
            *column = values.column;
            is_flat[at] = true;
            lengths.push(column.rows() - before);
        }
        if lengths.iter().any(|&length| length != lengths[0]) {
            return Err(damaged("its columns differ in length"));
        }
        for at in (0..stored).filter(|&at| !is_flat[at]) {
            self.columns[places[at]] =
                std::mem::take(&mut self.columns[places[at]]).holding(ColumnType::Nested);
        }
        for (&place, (_, value)) in places[stored..].iter().zip(keys) {
            (0..lengths.first().copied().unwrap_or(0))
                .for_each(|_| self.columns[place].push(value));
        }
        Ok(())
    }

    /// Where a file's columns go. The first file sets them.
    fn places(&mut self, names: &[&str]) -> Result<Vec<usize>> {
        let wanted: Vec<_> = names.iter().map(|name| Column::new(name)).collect();
        if self.columns.is_empty() {
            (self.columns, self.factors) = (wanted, vec![None; names.len()]);
            return Ok((0..names.len()).collect());
        }
        let place =
            |wanted: &Column| self.columns.iter().position(|column| column.name() == wanted.name());
        wanted
            .iter()
            .map(place)
            .collect::<Option<Vec<_>>>()
            .filter(|places| places.len() == self.columns.len())
            .ok_or_else(|| {
                let first = listed(self.columns.iter().map(Column::name));
                Error::input(format!(
                    "this part has the columns {}, and the first has \
                {first}",
                    listed(names)
                ))
                .help(
                    "a folder must hold the parts of one table; name one file, or move \
                    the others away",
                )
            })
    }

    fn finish(self, path: &Path) -> Result<Raw> {
        let with_levels = |(column, factor): (Column, Option<Factor>)| match factor {
            Some(factor) => column.with_levels(factor.levels, factor.is_ordered),
            None => column,
        };
        Raw::of_columns(self.columns.into_iter().zip(self.factors).map(with_levels).collect(), path)
    }
}

/// Parquet has no factors, durations or time zones, so writers mark them in an Arrow schema.
fn arrow_fields(file: &FileMetaData) -> HashMap<String, Field> {
    let pair =
        file.key_value_metadata().into_iter().flatten().find(|pair| pair.key == "ARROW:schema");
    pair.and_then(|pair| arrow::embedded_fields(pair.value.as_ref()?)).unwrap_or_default()
}

fn pages(
    bytes: &Arc<Bytes>,
    chunk: &ColumnChunkMetaData,
    rows: usize,
) -> Result<Box<dyn PageReader>> {
    if chunk.compression() == Compression::LZO {
        return Err(lacking("Parquet compressed with LZO", "save it with Snappy or Zstandard"));
    }
    Ok(Box::new(SerializedPageReader::new(bytes.clone(), chunk, rows, None).map_err(damaged)?))
}
