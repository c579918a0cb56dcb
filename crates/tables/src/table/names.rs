//! The header.

use std::collections::HashMap;

use hoppe_learn::Column;
use hoppe_learn::words::listed;

use super::{Notes, Raw, Reading};
use crate::error::Result;

/// Leaves only named columns, and makes sure that the names are names. It says whether the rows had names.
pub(super) fn check(raw: &mut Raw, options: &Reading, notes: &mut Notes) -> Result<bool> {
    let is_empty = |column: &Column| {
        column.name().is_empty() && (0..column.rows()).all(|row| column.written(row).is_empty())
    };
    let first = raw.columns.iter().position(|column| !is_empty(column));
    let (mut numbers, mut recurring) = (HashMap::new(), 0);
    for (at, column) in raw.columns.iter().enumerate().filter(|(_, column)| !is_empty(column)) {
        let is_the_name = |(label, _)| label == column.name();
        let is_a_number = column.name().replace(',', ".").parse::<f64>().is_ok();
        recurring += usize::from(if is_a_number {
            column.tally().any(is_the_name)
        } else {
            column.tally_of_words().any(is_the_name)
        });
        if column.name().is_empty() && Some(at) == first {
            notes.remark("the first column has no name, so it is left out as row names");
        } else if column.name().is_empty() {
            return Err(raw
                .lines
                .error_in_header(format!("column {} has values and no name", at + 1))
                .help(
                    "name it, or remove it; use --header-line if this line is not the \
                    header, or --header-rows 2 if the next is part of it",
                ));
        } else if let Some(other) = numbers.insert(column.name(), at + 1) {
            let message = format!(
                "columns {other} and {} are both named {}",
                at + 1,
                listed([column.name()])
            );
            let is_flag = column.name().parse::<f64>().is_err()
                && (1..column.rows()).all(|row| ["0", "1"].contains(&column.label(row)));
            return Err(raw.lines.error_in_header(message).help(match is_flag {
                true => {
                    "rename one. If this is benchpress's layout for interventions, \
                    replace the repeated columns with one that names the variable set in \
                    each row, and use --interventions"
                }
                false => {
                    "rename one; use --header-line 0 if the file has no header, or \
                    --header-rows 2 if the next row is part of it"
                }
            }));
        }
    }
    if raw.lines.header > 0 && options.header_line.is_none() && recurring * 3 > numbers.len() * 2 {
        let help = format!(
            "use --header-line 0 if the file has no header, or --header-line {} if this is it",
            raw.lines.header
        );
        let message =
            "this line looks like data and not like a header: its values recur in the rows below";
        return Err(raw.lines.error_in_header(message).help(help));
    }
    let columns = raw.columns.len();
    raw.columns.retain(|column| !is_empty(column));
    if raw.columns.len() < columns {
        notes.decide("empty columns are left out");
    }
    let columns = raw.columns.len();
    raw.columns.retain(|column| !column.name().is_empty());
    Ok(raw.columns.len() < columns)
}
