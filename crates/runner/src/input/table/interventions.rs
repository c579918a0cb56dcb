//! A column that says which variable, if any, was set in each row.

use super::raw::{Raw, RawColumn};
use super::{Notes, numbers};
use crate::error::{Result, counted};

/// Each row's node. Positions count from 1 through `file_names`; `variables` are those that are kept.
pub(super) fn read(
    raw: &Raw,
    column: &RawColumn,
    file_names: &[String],
    variables: &[&str],
    is_missing: &dyn Fn(&str) -> bool,
    notes: &mut Notes,
) -> Result<Vec<Option<usize>>> {
    let is_name = |label: &str| file_names.iter().any(|name| name == label);
    let is_none = |label: &str| {
        is_missing(label)
            || (!is_name(label)
                && (label.eq_ignore_ascii_case("none") || numbers::parse(label, '.') == Some(0.0)))
    };
    let used: Vec<_> = column.used().into_iter().filter(|(_, label)| !is_none(label)).collect();
    let by_name = used.iter().all(|(_, label)| is_name(label));
    let mut nodes = vec![None; column.labels.len()];
    for (code, label) in used {
        let position = numbers::parse(label, '.')
            .filter(|position| position.fract() == 0.0 && *position >= 1.0 && !by_name);
        let name = position.map_or(Some(label).filter(|label| is_name(label)), |position| {
            file_names.get(position as usize - 1).map(String::as_str)
        });
        let name = name.filter(|&name| name != column.name).ok_or_else(|| {
            raw.error_at(column.first_row_with(code), format!("`{}` is `{label}` here, which is neither a variable's name nor its position", column.name))
                .help("positions count the named columns from 1; 0 or an empty value means no intervention")
        })?;
        nodes[code] = variables.iter().position(|&variable| variable == name);
    }
    let set: Vec<_> = column.codes.iter().map(|&code| nodes[code as usize]).collect();
    let (how, rows) =
        (if by_name { "name" } else { "position" }, counted(set.iter().flatten().count(), "row"));
    notes.decide(format!("`{}` gives by {how} the variable that was set in {rows}, which are left out of that variable's own counts", column.name));
    Ok(set)
}
