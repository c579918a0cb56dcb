//! A column that says which variable, if any, was set in each row.

use super::absent::MissingCodes;
use super::column::error_at;
use super::{Note, NoteKind, Preparation, numbers};
use crate::Column;
use crate::error::{ErrorKind, Result};
use crate::words::counted;

/// Each row's node. Positions count from 1 through `all_names`; `variables` are those that are kept.
pub(super) fn read(
    column: &Column,
    all_names: &[String],
    variables: &[&str],
    options: &Preparation,
    notes: &mut Vec<Note>,
) -> Result<Vec<Option<usize>>> {
    let (header, is_name) =
        (column.name(), |label: &str| all_names.iter().any(|name| name == label));
    let (cells, missing) = (column.cells().spelled(), MissingCodes::of(column, options));
    let is_none = |label: &str| {
        missing.has(label)
            || (!is_name(label)
                && (label.eq_ignore_ascii_case("none") || numbers::parse(label, '.') == Some(0.0)))
    };
    let used: Vec<_> = cells.labels.used().filter(|(_, label, _)| !is_none(label)).collect();
    let by_name = used.iter().all(|(_, label, _)| is_name(label));
    let mut nodes = vec![None; cells.labels.len()];
    for (code, label, _) in used {
        let position = numbers::parse(label, '.')
            .filter(|position| position.fract() == 0.0 && *position >= 1.0 && !by_name);
        let name = position.map_or(Some(label).filter(|label| is_name(label)), |position| {
            all_names.get(position as usize - 1).map(String::as_str)
        });
        let name = name.filter(|&name| name != header).ok_or_else(|| {
            let message = format!("`{header}` is `{label}` here, which is neither a variable's name nor its position");
            error_at(column, code, ErrorKind::BadIntervention, message)
                .with_help("positions count the named columns from 1; 0 or an empty value means no intervention")
        })?;
        nodes[code] = variables.iter().position(|&variable| variable == name);
    }
    let set: Vec<_> = cells.codes().map(|code| nodes[code]).collect();
    let (how, rows) =
        (if by_name { "name" } else { "position" }, counted(set.iter().flatten().count(), "row"));
    let text = format!(
        "`{header}` gives by {how} the variable that was set in {rows}, which are left out of that \
         variable's own counts"
    );
    notes.push(Note::new(NoteKind::Interventions, Some(header), &text));
    Ok(set)
}
