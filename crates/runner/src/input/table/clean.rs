//! Which columns are variables.

use std::collections::{BTreeMap, HashMap};

use hoppe_model::Dataset;
use hoppe_sampler::Target;

use super::column::Column;
use super::raw::{Raw, tidy};
use super::{Notes, interventions, labels, rows};
use crate::error::{Error, Result, listed, unknown_names};
use crate::experiment::Settings;

pub(super) fn dataset(mut raw: Raw, options: &Settings, notes: &mut Notes) -> Result<Dataset> {
    if raw.rows() == 0 {
        return Err(raw
            .error_in_header("there are no rows under the header")
            .help("if the file has no header, use --header-line 0"));
    }
    rows::drop_total(&mut raw, notes);
    check_names(&mut raw, options, notes)?;
    let file_names: Vec<_> = raw.columns.iter().map(|column| column.name.clone()).collect();
    let mut declared = declared_states(options);
    let counts = rows::take_state_counts(&mut raw, options.text("levels_row"), notes)?;
    for (name, count) in file_names.iter().zip(counts.into_iter().flatten()) {
        declared
            .entry(name.clone())
            .or_insert_with(|| (0..count).map(|state| state.to_string()).collect());
    }

    let names =
        |key| options.words(key).map(|names| names.into_iter().map(tidy).collect::<Vec<_>>());
    let (picked, dropped, set_by) = (
        names("columns"),
        names("drop").unwrap_or_default(),
        options.text("interventions").map(tidy),
    );
    let mentioned = picked.iter().flatten().chain(&dropped).chain(&set_by).chain(declared.keys());
    unknown_names("the table has no column", mentioned.map(String::as_str), &file_names)?;
    let set_by = raw
        .columns
        .iter()
        .position(|column| Some(&column.name) == set_by.as_ref())
        .map(|at| raw.columns.remove(at));
    raw.columns.retain(|column| {
        picked.as_ref().is_none_or(|picked| picked.contains(&column.name))
            && !dropped.contains(&column.name)
    });

    // An empty field is missing whatever the list says, since it could not be a label.
    let missing = options.words("missing_values").unwrap_or(labels::USUALLY_MISSING.into());
    let is_missing = |label: &str| label.is_empty() || missing.contains(&label);
    let mut identifiers = Vec::new();
    for column in raw.columns.iter().filter(|column| {
        picked.is_none() && !declared.contains_key(&column.name) && column.labels.len() >= 8
    }) {
        if Column::new(&raw, column, &is_missing, options)?.identifies_rows() {
            notes.warn(format!(
                "`{}` identifies the rows, so it is left out; naming it in --columns keeps it",
                column.name
            ));
            identifiers.push(column.name.clone());
        }
    }
    raw.columns.retain(|column| !identifiers.contains(&column.name));
    let count = raw.columns.len();
    if !(1..=Target::MAX_NODES).contains(&count) {
        return Err(Error::input(format!(
            "{count} columns are left as variables, and there must be 1 to {}",
            Target::MAX_NODES
        ))
        .help("choose them with --columns or --drop"));
    }

    raw.columns.extend(set_by);
    rows::settle_missing(&mut raw, count, &is_missing, options.text("missing"), notes)?;
    let variable = |column| {
        Column::new(&raw, column, &is_missing, options)?.variable(
            declared.get(&column.name).map(Vec::as_slice),
            options,
            notes,
        )
    };
    let (variables, columns): (Vec<_>, Vec<_>) =
        raw.columns[..count].iter().map(variable).collect::<Result<_>>()?;
    if count == 1 && file_names.len() == 1 {
        notes.warn(
            "the table has a single column; if that is wrong, name the separator with --separator",
        );
    }
    let kept: Vec<_> = variables.iter().map(|variable| variable.name.as_str()).collect();
    let set = raw
        .columns
        .get(count)
        .map(|column| interventions::read(&raw, column, &file_names, &kept, &is_missing, notes))
        .transpose()?;
    drop(raw);
    let data = Dataset::new(variables, columns)?;
    Ok(if let Some(set) = set { data.with_interventions(&set)? } else { data })
}

fn declared_states(options: &Settings) -> BTreeMap<String, Vec<String>> {
    options
        .named_groups("states")
        .into_iter()
        .map(|(name, states)| (tidy(name), states.into_iter().map(tidy).collect()))
        .collect()
}

/// Leaves only named columns, and makes sure that the names are names.
fn check_names(raw: &mut Raw, options: &Settings, notes: &mut Notes) -> Result<()> {
    let is_empty = |column: &super::raw::RawColumn| {
        column.name.is_empty() && column.labels.iter().all(String::is_empty)
    };
    let first = raw.columns.iter().position(|column| !is_empty(column));
    let (mut numbers, mut recurring) = (HashMap::new(), 0);
    for (at, column) in raw.columns.iter().enumerate().filter(|(_, column)| !is_empty(column)) {
        recurring += usize::from(column.labels.contains(&column.name));
        if column.name.is_empty() && Some(at) == first {
            notes.warn("the first column has no name, so it is left out as row names");
        } else if column.name.is_empty() {
            return Err(raw
                .error_in_header(format!("column {} has values and no name", at + 1))
                .help("name it, or remove it; if this line is not the header, use --header-line"));
        } else if let Some(other) = numbers.insert(&column.name, at + 1) {
            let message =
                format!("columns {other} and {} are both named {}", at + 1, listed([&column.name]));
            return Err(raw
                .error_in_header(message)
                .help("rename one; if the file has no header, use --header-line 0"));
        }
    }
    if raw.header_line > 0
        && options.get("header_line").is_none()
        && recurring * 3 > numbers.len() * 2
    {
        let help = format!(
            "use --header-line 0 if the file has no header, or --header-line {} if this is it",
            raw.header_line
        );
        return Err(raw.error_in_header("this line looks like data and not like a header: its values recur in the rows below").help(help));
    }
    let columns = raw.columns.len();
    raw.columns.retain(|column| !is_empty(column));
    if raw.columns.len() < columns {
        notes.decide("empty columns are left out");
    }
    raw.columns.retain(|column| !column.name.is_empty());
    Ok(())
}
