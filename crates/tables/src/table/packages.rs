//! The files of SPSS, Stata and SAS, with their value labels and the missing values that they declare.

use std::collections::HashMap;
use std::fmt::Display;
use std::io::Cursor;
use std::ops::ControlFlow;
use std::path::Path;

use ambers::{MissingSpec, SpssMetadata};
use arrow_for_spss::array::{Array, AsArray};
use arrow_for_spss::datatypes::{
    DataType, Date32Type, DurationMicrosecondType, Float64Type, TimestampMicrosecondType,
};
use dta::stata::dta::dta_reader::DtaReader;
use dta::stata::dta::long_string_table::LongStringTable;
use dta::stata::dta::value::Value;
use dta::stata::dta::value_label_table::ValueLabelTable;
use dta::stata::dta::variable::Variable;
use dta::stata::temporal::TemporalKind;
use hoppe_learn::words::listed;
use hoppe_learn::{Column, ColumnType};
use sas7bdat::CellValue;

use super::meaning::Meaning;
use super::raw::{Notes, Raw};
use super::typed::Typed;
use crate::error::{Error, Result};
use crate::memory;

/// Stata counts time from 1960.
const DAYS_FROM_1960: i128 = 3653;

pub(super) fn unreadable(package: &str, why: impl Display) -> Error {
    Error::input(format!("this {package} file cannot be read: {why}"))
        .help("save it again, or save the table as CSV; in R, the package haven may read this file")
}

fn strings(name: &str) -> Column {
    Column::new(name).holding(ColumnType::Strings)
}

/// `None` is a missing value.
fn times(name: &str, meaning: Meaning, values: impl Iterator<Item = Option<i128>>) -> Column {
    let mut out = Typed::new(Column::new(name), ColumnType::Number, meaning);
    for value in values {
        if value.is_none_or(|value| out.push_whole(value, 8).is_err()) {
            out.column.push("");
        }
    }
    out.column
}

pub(super) fn read_spss(bytes: &[u8], path: &Path, notes: &mut Notes) -> Result<Raw> {
    let (batch, about) =
        ambers::read_sav_from_reader(Cursor::new(bytes)).map_err(|why| unreadable("SPSS", why))?;
    memory::require_values(batch.num_rows() as f64 * batch.num_columns() as f64)?;
    about
        .warnings
        .iter()
        .for_each(|warning| notes.warn(format!("the file may be damaged: {warning}")));
    if !about.variable_missing_values.is_empty() {
        notes.remark(format!(
            "the missing values that the file declares are obeyed, in {}",
            listed(about.variable_missing_values.keys())
        ));
    }
    if let Some(name) = &about.weight_variable {
        notes.warn(format!(
            "the file is weighted by `{name}`, and the answers are not; if it counts cases, use --counts '{name}', and \
             otherwise leave it out with --drop"
        ));
    }
    let named = batch.schema_ref().fields().iter().zip(batch.columns());
    Raw::of_columns(
        named.map(|(field, array)| spss_column(field.name(), array, &about)).collect(),
        path,
    )
}

fn spss_column(name: &str, array: &dyn Array, about: &SpssMetadata) -> Column {
    let declared = about.variable_missing_values.get(name).map_or(&[][..], Vec::as_slice);
    let labels = about.value_labels(name).into_iter().flatten();
    match array.data_type() {
        DataType::Float64 => {
            let is_missing = |number: f64| {
                declared.iter().any(|rule| match *rule {
                    MissingSpec::Value(code) => code == number,
                    MissingSpec::Range { lo, hi } => (lo..=hi).contains(&number),
                    MissingSpec::StringValue(_) => false,
                })
            };
            let values = array.as_primitive::<Float64Type>().iter();
            let values: Vec<_> = values
                .map(|value| value.filter(|&number| !is_missing(number)).unwrap_or(f64::NAN))
                .collect();
            let labels = labels.filter_map(|(value, label)| match value {
                ambers::Value::Numeric(number) => Some((*number, label.clone())),
                ambers::Value::String(_) => None,
            });
            Column::labelled(name, &values, &Vec::from_iter(labels))
        }
        DataType::Date32 => times(
            name,
            Meaning::Days,
            array.as_primitive::<Date32Type>().iter().map(|days| days.map(Into::into)),
        ),
        DataType::Timestamp(..) => {
            let values = array.as_primitive::<TimestampMicrosecondType>().iter();
            times(name, Meaning::Instant { digits: 6 }, values.map(|time| time.map(Into::into)))
        }
        DataType::Duration(_) => {
            let values = array.as_primitive::<DurationMicrosecondType>().iter();
            times(name, Meaning::Decimal { digits: 6 }, values.map(|time| time.map(Into::into)))
        }
        _ => {
            let is_missing = |text: &str| {
                declared.iter().any(
                    |rule| matches!(rule, MissingSpec::StringValue(code) if code.trim() == text),
                )
            };
            let label = |text: &str| {
                labels.clone().find(|(value, _)| matches!(value, ambers::Value::String(code) if code.trim() == text))
            };
            let mut column = strings(name);
            for text in array.as_string_view().iter().map(|text| text.unwrap_or_default().trim()) {
                column.push(if is_missing(text) {
                    ""
                } else {
                    label(text).map_or(text, |(_, label)| label)
                });
            }
            column
        }
    }
}

pub(super) fn read_stata(bytes: &[u8], path: &Path) -> Result<Raw> {
    memory::require_values(bytes.len() as f64)?;
    Raw::of_columns(stata_columns(bytes).map_err(|why| unreadable("Stata", why))?, path)
}

fn stata_columns(bytes: &[u8]) -> dta::stata::dta::dta_error::Result<Vec<Column>> {
    let records = || {
        let mut notes =
            DtaReader::new().from_reader(Cursor::new(bytes)).read_header()?.read_schema()?;
        notes.skip_to_end().and_then(|()| notes.into_record_reader())
    };
    // Long strings and labels come after the rows that refer to them.
    let (mut long, mut sets, mut ahead) =
        (LongStringTable::for_reading(), ValueLabelTable::new(), records()?);
    ahead.skip_to_end()?;
    let mut ahead = ahead.into_long_string_reader()?;
    ahead.read_remaining_into(&mut long)?;
    ahead.into_value_label_reader()?.read_remaining_into(&mut sets)?;

    let mut records = records()?;
    let variables = records.schema().variables().to_vec();
    let mut columns: Vec<_> =
        variables.iter().map(|variable| (Vec::new(), strings(variable.name()))).collect();
    while let Some(record) = records.read_record()? {
        for ((numbers, texts), value) in columns.iter_mut().zip(record.values()) {
            match value {
                Value::Byte(value) => numbers.push(value.present().map(f64::from)),
                Value::Int(value) => numbers.push(value.present().map(f64::from)),
                Value::Long(value) => numbers.push(value.present().map(f64::from)),
                // By its shortest decimal, so that 0.1 stays 0.1.
                Value::Float(value) => {
                    numbers.push(value.present().and_then(|single| single.to_string().parse().ok()))
                }
                Value::Double(value) => numbers.push(value.present()),
                Value::String(text) => texts.push(text),
                Value::LongStringRef(place) => {
                    let text = long
                        .get(place)
                        .map(|text| String::from_utf8_lossy(text.data()).into_owned());
                    texts.push(text.unwrap_or_default().trim_end_matches('\0'))
                }
            }
        }
    }
    let column = |(variable, (numbers, texts)): (&Variable, (Vec<Option<f64>>, Column))| {
        let since_1970 = |unit: i128| {
            numbers
                .iter()
                .map(move |number| Some((*number)? as i64 as i128 - DAYS_FROM_1960 * unit))
        };
        let entries =
            sets.get(variable.value_label_name()).into_iter().flat_map(|set| set.entries());
        let labels: Vec<_> =
            entries.map(|entry| (entry.value().into(), entry.label().into())).collect();
        match TemporalKind::from_format(variable.format()) {
            _ if numbers.is_empty() => texts,
            Some(TemporalKind::Date) => times(variable.name(), Meaning::Days, since_1970(1)),
            Some(TemporalKind::DateTime | TemporalKind::DateTimeLeap) => {
                times(variable.name(), Meaning::Instant { digits: 3 }, since_1970(86_400_000))
            }
            _ => Column::labelled(
                variable.name(),
                &Vec::from_iter(numbers.iter().map(|number| number.unwrap_or(f64::NAN))),
                &labels,
            ),
        }
    };
    Ok(variables.iter().zip(columns).map(column).collect())
}

/// SAS keeps value labels in a catalogue, which is read if it lies beside the file, under its name or as `formats`.
pub(super) fn read_sas(bytes: Vec<u8>, path: &Path, notes: &mut Notes) -> Result<Raw> {
    let failed = |why| unreadable("SAS", why);
    let mut file = sas7bdat::Dataset::from_bytes(bytes).map_err(failed)?;
    memory::require_values(file.metadata().row_count as f64 * file.columns().len() as f64)?;
    let beside = [path.with_extension("sas7bcat"), path.with_file_name("formats.sas7bcat")];
    if let Some(catalogue) = beside.iter().find(|catalogue| catalogue.is_file()) {
        match file.attach_catalog(catalogue) {
            Ok(()) => {
                notes.remark(format!("the value labels are those of {}", catalogue.display()))
            }
            Err(why) => notes.warn(format!(
                "{} cannot be read, so values have no labels: {why}",
                catalogue.display()
            )),
        }
    }
    let typed = |about: &sas7bdat::ColumnMeta| {
        let (holds, meaning) = match about.logical_type {
            sas7bdat::LogicalType::Date => (ColumnType::Date, Meaning::Days),
            sas7bdat::LogicalType::DateTime => (ColumnType::Date, Meaning::Instant { digits: 0 }),
            sas7bdat::LogicalType::Time => (ColumnType::Date, Meaning::Time { digits: 0 }),
            kind if kind.is_numeric() => (ColumnType::Number, Meaning::Plain),
            _ => (ColumnType::Strings, Meaning::Plain),
        };
        Typed::new(Column::new(&about.name), holds, meaning)
    };
    let mut columns: Vec<_> = file.columns().iter().map(typed).collect();
    let visit = |row: sas7bdat::RowView| {
        for (out, cell) in columns.iter_mut().zip(row.iter()) {
            push_sas(out, cell).unwrap_or_else(|_| out.column.push(""));
        }
        Ok(ControlFlow::Continue(()))
    };
    file.visit_rows(visit).map_err(failed)?;
    let labelled = |(out, about): (Typed, &sas7bdat::ColumnMeta)| {
        let format =
            about.format.as_deref().unwrap_or_default().trim_end_matches('.').to_uppercase();
        match file.metadata().label_sets.get(&format) {
            Some(set) => with_sas_labels(out.column, set),
            None => out.column,
        }
    };
    Raw::of_columns(columns.into_iter().zip(file.columns()).map(labelled).collect(), path)
}

fn push_sas(out: &mut Typed, cell: &CellValue) -> std::fmt::Result {
    // A time with a fraction of a second comes as a plain number since 1960.
    let since_1960 = match out.meaning {
        Meaning::Days => Some(DAYS_FROM_1960),
        Meaning::Instant { .. } => Some(DAYS_FROM_1960 * 86_400),
        Meaning::Time { .. } => Some(0),
        _ => None,
    };
    match (cell, since_1960) {
        (CellValue::Null, _) => out.column.push(""),
        (&CellValue::Float64(number), Some(origin)) => {
            out.push_whole(i128::from(number.floor() as i64) - origin, 8)?
        }
        (&CellValue::Float64(number), None) => out.column.push_number(number),
        (&CellValue::Int32(number), _) => {
            out.push_whole(i128::from(number) - since_1960.unwrap_or(0), 8)?
        }
        (&CellValue::Int64(number), _) => {
            out.push_whole(i128::from(number) - since_1960.unwrap_or(0), 8)?
        }
        (CellValue::Str(text), _) => out.column.push(text),
        (CellValue::Bytes(bytes), _) => out.push_bytes(bytes)?,
        (CellValue::Date(date), _) => out.push_whole(date.unix_days().into(), 8)?,
        (CellValue::DateTime(time), _) => out.push_whole(time.unix_seconds().into(), 8)?,
        (CellValue::Time(time), _) => out.push_whole(time.seconds_since_midnight.into(), 8)?,
    }
    Ok(())
}

fn with_sas_labels(column: Column, set: &sas7bdat::LabelSet) -> Column {
    let (mut of_numbers, mut of_texts) = (Vec::new(), HashMap::new());
    for entry in &set.labels {
        match &entry.key {
            &sas7bdat::ValueKey::Numeric(number) => of_numbers.push((number, entry.label.clone())),
            &sas7bdat::ValueKey::Integer(number) => {
                of_numbers.push((number.into(), entry.label.clone()))
            }
            sas7bdat::ValueKey::String(code) => {
                of_texts.extend([(code.trim(), entry.label.as_str())])
            }
            _ => (),
        }
    }
    let rows = 0..column.rows();
    match column.holds() {
        ColumnType::Number => {
            let values: Vec<_> =
                rows.map(|row| column.written(row).parse().unwrap_or(f64::NAN)).collect();
            Column::labelled(column.name(), &values, &of_numbers)
        }
        holds => {
            let label = |row| of_texts.get(column.label(row)).copied().unwrap_or(column.label(row));
            Column::text(column.name(), rows.map(label)).holding(holds)
        }
    }
}
