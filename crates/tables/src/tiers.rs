//! A table with the header `variable,tier`.

use std::collections::BTreeMap;
use std::path::Path;

use crate::error::Result;
use crate::table::{Notes, Raw, Reading};

const HEADER: [&str; 2] = ["variable", "tier"];

/// Whether the first line of `text` has the words `variable` and `tier`, in any order and among others.
pub fn is_table_of_tiers(text: &str) -> bool {
    let line = text.lines().find(|line| !line.trim().is_empty()).unwrap_or_default();
    let words = || line.split(|c: char| !c.is_alphanumeric());
    HEADER.iter().all(|name| words().any(|word| word.eq_ignore_ascii_case(name)))
}

/// The variables of each tier, the lowest number first. One with an empty tier is in none.
pub fn read_tiers(text: String, path: &Path) -> Result<Vec<Vec<String>>> {
    let raw = Raw::parse(text.into_bytes(), path, &Reading::default(), &mut Notes::default())
        .map_err(|error| error.in_file(path))?;
    let column = |name| raw.columns.iter().find(|column| column.name().eq_ignore_ascii_case(name));
    let [Some(variables), Some(numbers)] = HEADER.map(column) else {
        return Err(raw.lines.error_in_header("a table of tiers needs the header `variable,tier`"));
    };
    let mut tiers = BTreeMap::<i64, Vec<String>>::new();
    for row in (0..raw.rows()).filter(|&row| !["", "NA"].contains(&numbers.label(row))) {
        let number = numbers.label(row).parse::<f64>().ok().filter(|number| number.fract() == 0.0);
        let number = number.ok_or_else(|| {
            raw.lines.error_at(row, "a tier must be a whole number").help(
                "number the tiers from the earliest, and leave one empty to keep a variable free",
            )
        })?;
        tiers.entry(number as i64).or_default().push(variables.label(row).into());
    }
    Ok(tiers.into_values().collect())
}
