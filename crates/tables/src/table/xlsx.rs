//! A sheet becomes CSV, so that its titles and empty rows are handled as any other file's.

use std::io::Cursor;

use calamine::{Data, Range, Reader};
use hoppe_learn::words::listed;

use super::{Notes, unreadable};
use crate::error::{Error, Result};

pub(super) fn as_csv(bytes: Vec<u8>, chosen: Option<&str>, notes: &mut Notes) -> Result<String> {
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes))
        .map_err(|why| unreadable("spreadsheet", why))?;
    let names = book.sheet_names();
    if let Some(chosen) = chosen.filter(|&chosen| !names.iter().any(|name| name == chosen)) {
        return Err(Error::input(format!("there is no sheet `{chosen}`"))
            .help(format!("the sheets are {}", listed(&names))));
    }
    let mut sheets = Vec::new();
    for name in names.iter().filter(|&name| chosen.is_none_or(|chosen| chosen == name)) {
        let cells = book.worksheet_range(name).map_err(|why| unreadable("spreadsheet", why))?;
        sheets.push((cells.used_cells().count(), name, cells));
    }
    sheets.retain(|&(filled, ..)| filled > 0);
    // A cover sheet may come first, so the fullest is the likeliest.
    let Some((_, name, cells)) = sheets.iter().rev().max_by_key(|(filled, ..)| filled) else {
        return Ok(String::new());
    };
    if sheets.len() > 1 {
        notes.warn(format!(
            "the sheet `{name}` is read, being the fullest of {}; --sheet chooses another",
            listed(sheets.iter().map(|(_, name, _)| name))
        ));
    } else {
        notes.decide(format!("the sheet `{name}` is read"));
    }
    Ok(render(cells))
}

fn render(cells: &Range<Data>) -> String {
    // Lines then count as the sheet's rows do.
    let mut text = "\n".repeat(cells.start().map_or(0, |(row, _)| row as usize));
    let field = |cell: &Data| match cell {
        Data::Empty | Data::Error(_) => String::new(),
        cell => format!("\"{}\"", cell.to_string().replace('"', "\"\"")),
    };
    text.extend(cells.rows().map(|row| row.iter().map(field).collect::<Vec<_>>().join(",") + "\n"));
    text
}
