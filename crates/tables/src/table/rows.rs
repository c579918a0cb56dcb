//! Rows that are not observations.

use hoppe_learn::{Column, Preparation};

use super::{LevelsRow, Notes, Raw};
use crate::error::Result;

/// benchpress writes each variable's number of states under the header, and numbers states from 0.
/// No observation could be above all the others in every column. Those states are declared.
pub(super) fn take_state_counts(
    raw: &mut Raw,
    choice: Option<LevelsRow>,
    notes: &mut Notes,
) -> Result<()> {
    let is_declared = |column: &Column| column.states().or(column.levels()).is_some();
    if choice == Some(LevelsRow::No)
        || raw.rows() < 3
        || (choice.is_none() && raw.columns.iter().any(is_declared))
    {
        return Ok(());
    }
    let mut exact = 0;
    let count = |column: &Column| {
        let whole = |label: &str| label.trim_end_matches(".0").parse::<u16>().ok().map(usize::from);
        let count = whole(&column.written(0))?;
        if (1..column.rows()).any(|row| whole(&column.written(row)) >= Some(count)) {
            return None;
        }
        // The first row's label is the first that was met.
        let others = column.tally().enumerate().filter(|&(at, (label, rows))| {
            rows > usize::from(at == 0)
                && !label.is_empty()
                && !Preparation::USUALLY_MISSING.contains(&label)
        });
        let highest = others
            .map(|(_, (label, _))| whole(label))
            .try_fold(0, |highest, state| Some(highest.max(state?)))?;
        exact += usize::from(highest + 1 == count && count > 1);
        (highest < count).then_some(count)
    };
    let counts: Option<Vec<_>> = raw.columns.iter().map(count).collect();
    let is_declared = choice == Some(LevelsRow::Yes);
    match counts {
        Some(counts) if is_declared || (counts.len() > 1 && exact * 2 >= counts.len()) => {
            notes.remark(
                "the first row under the header is taken as the numbers of states, as benchpress \
                 writes them; --levels-row no keeps it as data",
            );
            raw.drop_row(0);
            for (column, count) in raw.columns.iter_mut().zip(counts) {
                *column =
                    std::mem::take(column).with_states((0..count).map(|state| state.to_string()));
            }
            Ok(())
        }
        _ if is_declared => Err(raw
            .lines
            .error_at(0, "this row does not give each column's number of states")
            .help("the states below it must be numbered from 0")),
        _ => Ok(()),
    }
}

pub(super) fn drop_total(raw: &mut Raw, notes: &mut Notes) {
    let (Some(first), Some(last)) = (raw.columns.first(), raw.rows().checked_sub(1)) else {
        return;
    };
    let label = first.written(last);
    if ["total", "totals", "sum", "grand total"]
        .contains(&label.to_lowercase().trim_end_matches(':'))
        && (0..last).all(|row| first.written(row) != label)
    {
        notes.warn(format!("the last row, `{label}`, is skipped as a sum and not an observation"));
        raw.drop_row(last);
    }
}
