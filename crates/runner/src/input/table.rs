//! CSV with a header of names.

use std::collections::BTreeSet;
use std::path::Path;

use hoppe_model::{Dataset, Variable};

use crate::error::{Error, Result};
use crate::escape::from_spreadsheet;

/// Each row's line and fields; the first row is the header.
pub fn read_rows(path: &Path) -> Result<Vec<(usize, Vec<String>)>> {
    let text = super::read_text(path)?;
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(text.as_bytes());
    let mut rows: Vec<(usize, Vec<String>)> = Vec::new();
    for record in reader.records() {
        let record = record.map_err(|cause| Error::reading(path, cause))?;
        let line = record.position().map_or(0, |position| position.line() as usize);
        if let Some((_, header)) = rows.first().filter(|(_, header)| header.len() != record.len()) {
            return Err(Error::input(format!(
                "this row has {} fields, and the header has {}",
                record.len(),
                header.len()
            ))
            .at_line(path, line));
        }
        rows.push((
            line,
            record.iter().map(|field| from_spreadsheet(field.trim()).into()).collect(),
        ));
    }
    if rows.is_empty() {
        return Err(Error::input("the file is empty").in_file(path));
    }
    Ok(rows)
}

pub fn read_table(path: &Path) -> Result<Dataset> {
    let rows = read_rows(path)?;
    let (mut variables, mut columns) = (Vec::new(), Vec::new());
    for (at, name) in rows[0].1.iter().enumerate() {
        if let Some((line, _)) = rows.iter().find(|(_, row)| ["", "NA"].contains(&row[at].as_str()))
        {
            return Err(Error::input(format!("column {} has a missing value", at + 1))
                .at_line(path, *line)
                .help("fill it in, or remove the row"));
        }
        let labels = || rows[1..].iter().map(|(_, row)| &row[at]);
        let states: Vec<_> = labels().collect::<BTreeSet<_>>().into_iter().collect();
        columns.push(
            labels().map(|label| states.partition_point(|&state| state < label) as u16).collect(),
        );
        variables.push(Variable::new(name, states));
    }
    Dataset::new(variables, columns).map_err(|why| Error::from(why).in_file(path))
}
