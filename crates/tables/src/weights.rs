//! The file of a concordance prior's weights.

use std::path::Path;

use crate::error::Result;
use crate::table::{Notes, Raw, Reading};
use crate::text::read_bytes;

/// Each row's `from`, `to` and `weight`.
pub fn read_weights(path: &Path) -> Result<Vec<(String, String, f64)>> {
    let raw = Raw::parse(read_bytes(path)?, path, &Reading::default(), &mut Notes::default())
        .map_err(|error| error.in_file(path))?;
    let column = |name| raw.columns.iter().find(|column| column.name().eq_ignore_ascii_case(name));
    let [Some(from), Some(to), Some(weight)] = ["from", "to", "weight"].map(column) else {
        return Err(raw
            .lines
            .error_in_header("a file of weights needs the header `from,to,weight`"));
    };
    let read = |row| {
        let value = weight.label(row).replace(',', ".").parse::<f64>().ok();
        let value = value.filter(|value| value.abs() <= 1e6).ok_or_else(|| {
            raw.lines
                .error_at(row, "a weight must be a number between -1e6 and 1e6")
                .help("to rule an edge out, use `forbidden`")
        })?;
        Ok((from.label(row).into(), to.label(row).into(), value))
    };
    (0..raw.rows()).map(read).collect()
}
