//! Tables whose rows are not cases: a correlation matrix, or variables in rows.

use std::collections::HashSet;

use super::{Note, NoteKind, numbers};
use crate::error::{Error, ErrorKind, Result};
use crate::{Column, ColumnType, Frame};

/// The shape is judged from so many rows and columns.
const GLANCE: usize = 200;
/// The most rows or columns that a matrix has besides its square.
const MARGIN: usize = 5;
const CORRELATIONS: &str = "a correlation matrix";
/// Fewer columns than this are not a sample of cases.
const FEWEST_CASES: usize = 8;
/// How the names of cases start, before their numbers.
const CASES: [&str; 16] = [
    "sample",
    "subject",
    "subj",
    "patient",
    "participant",
    "person",
    "case",
    "donor",
    "animal",
    "mouse",
    "specimen",
    "obs",
    "gsm",
    "srr",
    "err",
    "tcga",
];

fn number(column: &Column, row: usize) -> Option<f64> {
    column.cells().get(row).ok().or_else(|| numbers::in_any_form(&column.written(row)))
}

/// The columns after any first one that names the rows, and whether the rows have names.
fn body(frame: &Frame) -> (&[Column], bool) {
    let names_rows = |column: &Column| {
        let mut labels = column.tally_of_words();
        column.holds() != ColumnType::Date
            && labels.try_fold(0, |met, (label, rows)| {
                (rows == 1 && (met > GLANCE || !numbers::is_number(label))).then_some(met + 1)
            }) == Some(column.rows())
    };
    match &frame.columns[..] {
        [first, rest @ ..] if names_rows(first) => (rest, true),
        all => (all, frame.has_row_names),
    }
}

/// Refuses a square table that is symmetric, or has only one triangle. A correlation matrix may have a few more rows
/// or columns, as for the means.
pub(super) fn refuse_matrix(frame: &Frame) -> Result<()> {
    let (rows, columns) = (frame.rows(), frame.columns.len());
    let sizes = (rows.max(columns).saturating_sub(MARGIN)..=rows.min(columns)).rev();
    let mut squares = sizes.flat_map(|size| (0..=columns - size).map(move |start| (start, size)));
    let found = squares.find_map(|(start, size)| {
        let is_whole = size == rows && start <= 1 && start + size == columns;
        kind_of_matrix(&frame.columns[start..start + size])
            .filter(|&what| is_whole || what == CORRELATIONS)
    });
    let Some(what) = found else { return Ok(()) };
    let message =
        format!("this table is square and symmetric, so it is {what}, and its rows are not cases");
    Err(Error::new(ErrorKind::NoRows, message).with_help(
        "give the observations that it was made from; if the rows are cases after all, name the variables in --columns",
    ))
}

/// Judges as many of their first rows as there are `columns`.
fn kind_of_matrix(columns: &[Column]) -> Option<&'static str> {
    let (size, cell) =
        (columns.len().min(GLANCE), |row: usize, at: usize| number(&columns[at], row));
    let diagonal: Vec<_> = (0..size).map(|at| cell(at, at)).collect::<Option<_>>()?;
    let pair = |(row, at)| match (cell(row, at), cell(at, row)) {
        (Some(a), Some(b)) => ((a - b).abs() <= 1e-6 * a.abs()).then_some(a.to_bits()),
        (a, b) => a.or(b).map(f64::to_bits),
    };
    let entries: Option<HashSet<_>> =
        (0..size).flat_map(|row| (0..row).map(move |at| (row, at))).map(pair).collect();
    // A few whole numbers can be symmetric by chance or by design.
    let is_varied = |entries: HashSet<u64>| {
        entries.len() > size || entries.iter().any(|&bits| f64::from_bits(bits).fract() != 0.0)
    };
    (size >= 3 && entries.is_some_and(is_varied)).then(|| match diagonal {
        _ if diagonal.iter().all(|&value| (value - 1.0).abs() < 1e-6) => CORRELATIONS,
        _ if diagonal.iter().all(|&value| value == 0.0) => "a matrix of distances",
        _ => "a covariance matrix",
    })
}

/// A warning, if the rows have names and the columns look like cases.
pub(super) fn sideways(frame: &Frame) -> Option<Note> {
    if frame.columns.len() < FEWEST_CASES {
        return None;
    }
    let (columns, has_row_names) = body(frame);
    let (all, rows, columns) = (columns.len(), frame.rows(), &columns[..columns.len().min(GLANCE)]);
    if !has_row_names || all < FEWEST_CASES || rows < 2 {
        return None;
    }
    let is_a_case = |column: &Column| {
        let name = column.name().to_lowercase();
        let after =
            |start: &&str| Some(name.strip_prefix(start)?.trim_start_matches(['_', '-', '.', ' ']));
        name.starts_with("tcga-")
            || CASES
                .iter()
                .filter_map(after)
                .any(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
    };
    let row = |row: usize| Vec::from_iter(columns.iter().filter_map(|column| number(column, row)));
    let cells: Vec<_> = (0..rows.min(GLANCE)).map(row).collect();
    let (mostly, hardly) = (|row: &Vec<f64>| 5 * row.len() >= 4 * columns.len(), Vec::is_empty);
    let why = if columns.iter().all(is_a_case) {
        "the columns are named like cases"
    } else if cells.iter().any(mostly)
        && cells.iter().any(hardly)
        && cells.iter().all(|row| mostly(row) || hardly(row))
        && all > rows
    {
        "some rows hold numbers and others words"
    } else if all > rows && rows_differ_more(&cells, columns.len()) {
        "each row has a level of its own, while the columns are alike"
    } else {
        return None;
    };
    let text = format!(
        "the variables may be in the rows, since {why}. As it is, the {all} columns are the variables; if they are \
         the cases, use --transpose"
    );
    Some(Note::doubt(NoteKind::MaybeSideways, &[], &text))
}

/// Whether the means of the complete rows vary as much as the values within them, and far more than those of the
/// columns.
fn rows_differ_more(cells: &[Vec<f64>], width: usize) -> bool {
    let rows: Vec<_> = cells.iter().filter(|row| row.len() == width).collect();
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    let variance = |values: &[f64]| {
        let centre = mean(values);
        mean(&Vec::from_iter(values.iter().map(|value| (value - centre).powi(2))))
    };
    let of_rows = variance(&Vec::from_iter(rows.iter().map(|row| mean(row))));
    let of_columns = variance(&Vec::from_iter(
        (0..width).map(|at| mean(&Vec::from_iter(rows.iter().map(|row| row[at])))),
    ));
    let within = mean(&Vec::from_iter(rows.iter().map(|row| variance(row))));
    rows.len() >= 3 && 2.0 * of_rows > within && of_rows > 4.0 * of_columns
}
