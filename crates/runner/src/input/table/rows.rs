//! Rows that are not observations, or not whole ones.

use super::Notes;
use super::raw::Raw;
use crate::error::{Error, Result, counted, listed};

/// benchpress writes each variable's number of states under the header, and numbers states from 0.
/// No observation could be above all the others in every column. Returns those numbers.
pub(super) fn take_state_counts(
    raw: &mut Raw,
    choice: Option<&str>,
    notes: &mut Notes,
) -> Result<Option<Vec<usize>>> {
    if choice == Some("no") || raw.rows() < 3 {
        return Ok(None);
    }
    let mut exact = 0;
    let count = |column: &super::raw::RawColumn| {
        let whole = |label: &str| label.trim_end_matches(".0").parse::<u16>().ok().map(usize::from);
        let (count, rows) = (whole(column.label(0))?, column.counts());
        let others = column.labels.iter().enumerate().filter(|&(code, label)| {
            rows[code] > usize::from(code == column.codes[0] as usize)
                && !super::labels::USUALLY_MISSING.contains(&label.as_str())
        });
        let highest = others
            .map(|(_, label)| whole(label))
            .try_fold(0, |highest, state| Some(highest.max(state?)))?;
        exact += usize::from(highest + 1 == count && count > 1);
        (highest < count).then_some(count)
    };
    let counts: Option<Vec<_>> = raw.columns.iter().map(count).collect();
    match counts {
        Some(counts)
            if choice == Some("yes") || (counts.len() > 1 && exact * 2 >= counts.len()) =>
        {
            notes.warn("the first row under the header is taken as the numbers of states, as benchpress writes them; --levels-row no keeps it as data");
            raw.keep_rows(&(0..raw.rows()).map(|row| row > 0).collect::<Vec<_>>());
            Ok(Some(counts))
        }
        _ if choice == Some("yes") => Err(raw
            .error_at(0, "this row does not give each column's number of states")
            .help("the states below it must be numbered from 0")),
        _ => Ok(None),
    }
}

pub(super) fn drop_total(raw: &mut Raw, notes: &mut Notes) {
    let (Some(first), Some(last)) = (raw.columns.first(), raw.rows().checked_sub(1)) else {
        return;
    };
    let label = first.label(last);
    if ["total", "totals", "sum", "grand total"]
        .contains(&label.to_lowercase().trim_end_matches(':'))
        && first.counts()[first.codes[last] as usize] == 1
    {
        notes.warn(format!("the last row, `{label}`, is skipped as a sum and not an observation"));
        raw.keep_rows(&(0..=last).map(|row| row < last).collect::<Vec<_>>());
    }
}

/// Applies the `missing` setting to the first `variables` columns.
pub(super) fn settle_missing(
    raw: &mut Raw,
    variables: usize,
    is_missing: &dyn Fn(&str) -> bool,
    choice: Option<&str>,
    notes: &mut Notes,
) -> Result<()> {
    let (mut keep, mut at_fault, mut first) = (vec![true; raw.rows()], Vec::new(), None);
    for column in &raw.columns[..variables] {
        let missing: Vec<_> = column.labels.iter().map(|label| is_missing(label)).collect();
        let rows: Vec<_> = (0..if missing.contains(&true) { keep.len() } else { 0 })
            .filter(|&row| missing[column.codes[row] as usize])
            .collect();
        rows.iter().for_each(|&row| keep[row] = false);
        if let Some(&row) = rows.first() {
            at_fault.push((rows.len(), &column.name));
            first = first.into_iter().chain([(row, &column.name)]).min();
        }
    }
    let Some((first_row, first_name)) = first else { return Ok(()) };
    at_fault.sort_by_key(|&(count, _)| std::cmp::Reverse(count));
    let mut columns: Vec<_> = at_fault
        .iter()
        .take(20)
        .map(|(count, name)| format!("{} ({count})", listed([name])))
        .collect();
    columns.extend((at_fault.len() > 20).then(|| format!("and {} more", at_fault.len() - 20)));
    let (lost, rows, columns) =
        (keep.iter().filter(|&&kept| !kept).count(), keep.len(), columns.join(", "));
    match choice {
        Some("error") => Err(raw.error_at(first_row, format!("`{first_name}` is missing here")).help("fill it in, or use --missing drop-rows or --missing state")),
        Some("state") => {
            notes.warn(format!("missing values are a state of their own, `NA`, in {columns}"));
            Ok(())
        }
        _ if lost == rows || (choice.is_none() && lost * 2 > rows) => Err(Error::input(format!("{lost} of the {rows} rows have a missing value, in {columns}"))
            .help("leave such columns out with --drop, keep the gaps as a state with --missing state, or insist on --missing drop-rows")),
        _ => {
            notes.warn(format!("dropped {} of {rows} with a missing value, in {columns}; the other choices are --missing state and --missing error", counted(lost, "row")));
            raw.keep_rows(&keep);
            Ok(())
        }
    }
}
