//! Rows with gaps.

use std::cmp::Reverse;

use super::{Missing, Note, NoteKind, Preparation};
use crate::Column;
use crate::error::{Error, ErrorKind, Result};
use crate::words::{counted, listed};

/// A message names no more columns than this.
const MOST_NAMED: usize = 20;

/// Applies the `missing` setting. Returns which rows are kept, if some are not.
pub(super) fn settle(
    columns: &[Column],
    options: &Preparation,
    notes: &mut Vec<Note>,
) -> Result<Option<Vec<bool>>> {
    let rows = columns.first().map_or(0, Column::rows);
    let (mut keep, mut at_fault, mut first) = (vec![true; rows], Vec::new(), None);
    for column in columns {
        let missing: Vec<_> =
            column.labels().iter().map(|label| options.is_missing(column, label)).collect();
        if missing.contains(&true) {
            let gaps: Vec<_> =
                (0..rows).filter(|&row| missing[column.codes()[row] as usize]).collect();
            gaps.iter().for_each(|&row| keep[row] = false);
            if let Some(&row) = gaps.first() {
                at_fault.push((gaps.len(), column.name()));
                first = first.into_iter().chain([(row, column.name())]).min();
            }
        }
    }
    let Some((first_row, first_name)) = first else { return Ok(None) };
    at_fault.sort_by_key(|&(count, _)| Reverse(count));
    let named = at_fault
        .iter()
        .take(MOST_NAMED)
        .map(|(count, name)| format!("{} ({count})", listed([name])));
    let more =
        (at_fault.len() > MOST_NAMED).then(|| format!("and {} more", at_fault.len() - MOST_NAMED));
    let (worst, named) = (at_fault[0].1, named.chain(more).collect::<Vec<_>>().join(", "));
    let (lost, only) =
        (keep.iter().filter(|&&kept| !kept).count(), Some(worst).filter(|_| at_fault.len() == 1));

    match options.missing {
        Some(Missing::Error) => {
            Err(Error::new(ErrorKind::MissingValue, format!("`{first_name}` is missing here"))
                .in_column(first_name)
                .at_row(first_row)
                .with_help("fill it in, or use --missing drop-rows or --missing state"))
        }
        Some(Missing::State) => {
            let text = format!("missing values are a state of their own, `NA`, in {named}");
            notes.push(Note::new(NoteKind::GapsAreAState, only, &text));
            Ok(None)
        }
        Some(Missing::DropRows) | None
            if lost == rows || (options.missing.is_none() && lost * 2 > rows) =>
        {
            let message = format!("{lost} of the {rows} rows have a missing value, in {named}");
            Err(Error::new(ErrorKind::TooManyGaps, message).in_column(worst).with_help(
                "leave such columns out with --drop, keep the gaps as a state with --missing state, or \
                 insist on --missing drop-rows",
            ))
        }
        Some(Missing::DropRows) | None => {
            let text = format!(
                "dropped {} of {rows} with a missing value, in {named}; the other choices are --missing \
                 state and --missing error",
                counted(lost, "row")
            );
            notes.push(Note::new(NoteKind::RowsDropped, only, &text));
            Ok(Some(keep))
        }
    }
}
