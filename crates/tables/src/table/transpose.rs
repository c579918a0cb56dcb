//! A table whose variables are in its rows.

use std::collections::HashSet;

use hoppe_learn::words::listed;
use hoppe_learn::{Column, ColumnType};

use super::raw::{Notes, Raw};
use crate::error::Result;

/// The first column names the variables, unless it holds measurements as the others do. The header, which names the
/// cases, is not kept.
pub(super) fn transpose(raw: &mut Raw, notes: &mut Notes) -> Result<()> {
    let (rows, Some(first)) = (0..raw.rows(), raw.columns.first()) else { return Ok(()) };
    let is_a_name =
        |row| first.written(row).parse::<f64>().ok().is_none_or(|number| number.fract() == 0.0);
    let has_names = first.name().is_empty()
        || (first.holds() != ColumnType::Number && rows.clone().all(is_a_name));
    let is_used = |column: &&Column| {
        !column.name().is_empty() || column.tally().any(|(label, _)| !label.is_empty())
    };
    let cases: Vec<_> = raw
        .columns
        .iter()
        .zip(1..)
        .skip(has_names.into())
        .filter(|(column, _)| is_used(column))
        .collect();
    let are_numbers = cases.iter().all(|(case, _)| case.holds() == ColumnType::Number);
    let (mut variables, mut seen) = (Vec::new(), HashSet::new());
    for row in rows {
        let name = if has_names { first.written(row) } else { format!("V{}", row + 1).into() };
        if name.is_empty() || !seen.insert(name.clone()) {
            let what = if name.is_empty() {
                "no name".into()
            } else {
                format!("the name {} of an earlier one", listed([&name]))
            };
            return Err(raw
                .lines
                .error_at(row, format!("this row has {what}"))
                .help("under --transpose, give each row a name of its own in the first column"));
        }
        let mut variable = Column::new(&name).holding(if are_numbers {
            ColumnType::Number
        } else {
            ColumnType::Text
        });
        cases.iter().for_each(|(case, _)| variable.push_from(case, row));
        variables.push(variable);
    }
    notes.decide(format!(
        "the table is transposed, so its {} rows are the variables",
        variables.len()
    ));
    raw.lines.count_columns(cases.iter().map(|&(_, number)| number).collect());
    raw.columns = variables;
    Ok(())
}
