//! A sheet becomes CSV, so that its titles and empty rows are handled as any other file's.

use std::io::Cursor;
use std::path::Path;

use calamine::{Data, Dimensions, ExcelDateTime, Range, Reader, SheetVisible, Sheets};
use hoppe_learn::words::listed;
use hoppe_learn::{Column, ColumnType};

use super::format::{lacking, unreadable};
use super::meaning::Meaning;
use super::{Notes, Raw, Reading, delimited};
use crate::error::{Error, Result};

pub(super) fn read(bytes: &[u8], path: &Path, options: &Reading, notes: &mut Notes) -> Result<Raw> {
    let cells = sheet(bytes, options.sheet.as_deref(), notes)?;
    let mut raw = delimited::read(&render(&cells), Some(b','), path, options, notes)?;
    for (at, column) in raw.columns.iter_mut().enumerate().take(cells.width()) {
        let is_date = |row: &&[Data]| matches!(row[at], Data::DateTime(_) | Data::DateTimeIso(_));
        let missing: usize = column
            .tally_of_words()
            .filter(|(label, _)| label.is_empty())
            .map(|(_, rows)| rows)
            .sum();
        if 2 * cells.rows().filter(is_date).count() > column.rows() - missing {
            *column = std::mem::take(column).holding(ColumnType::Date);
        } else if is_all_numbers(column, cells.rows().map(|row| &row[at])) {
            *column = std::mem::take(column).holding(ColumnType::Number);
        }
    }
    Ok(raw)
}

/// Whether each of a column's values was a number among the sheet's `cells`, and not text that looks like one.
fn is_all_numbers<'a>(column: &Column, cells: impl DoubleEndedIterator<Item = &'a Data>) -> bool {
    let values = (0..column.rows()).filter(|&row| !column.written(row).is_empty()).count();
    let filled = cells.rev().filter(|cell| !matches!(cell, Data::Empty | Data::Error(_)));
    values > 0
        && filled.take_while(|cell| matches!(cell, Data::Float(_) | Data::Int(_))).count() >= values
}

fn sheet(bytes: &[u8], chosen: Option<&str>, notes: &mut Notes) -> Result<Range<Data>> {
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(|why| {
        let mark: Vec<_> = "EncryptedPackage".encode_utf16().flat_map(u16::to_le_bytes).collect();
        match bytes.windows(mark.len()).any(|window| window == mark) {
            true => lacking("a workbook with a password", "save it without one"),
            false => unreadable("spreadsheet", why),
        }
    })?;
    let names = book.sheet_names();
    if let Some(chosen) = chosen.filter(|&chosen| !names.iter().any(|name| name == chosen)) {
        return Err(Error::input(format!("there is no sheet `{chosen}`"))
            .help(format!("the sheets are {}", listed(&names))));
    }
    let hidden =
        book.sheets_metadata().iter().filter(|sheet| sheet.visible != SheetVisible::Visible);
    let hidden: Vec<_> =
        hidden.map(|sheet| sheet.name.clone()).filter(|_| chosen.is_none()).collect();
    if !hidden.is_empty() {
        notes.warn(format!(
            "the hidden sheet {} is passed over; --sheet can name it",
            listed(&hidden)
        ));
    }
    let mut sheets = Vec::new();
    for name in
        names.iter().filter(|&name| chosen.map_or(!hidden.contains(name), |chosen| chosen == name))
    {
        let cells = book.worksheet_range(name).map_err(|why| unreadable("spreadsheet", why))?;
        sheets.push((cells.used_cells().count(), name, cells));
    }
    sheets.retain(|&(filled, ..)| filled > 0);
    let (count, all) = (sheets.len(), listed(sheets.iter().map(|(_, name, _)| name)));
    // A cover sheet may come first, so the fullest is the likeliest.
    let Some((_, name, mut cells)) = sheets.into_iter().rev().max_by_key(|&(filled, ..)| filled)
    else {
        let help = if hidden.is_empty() {
            "it needs a header of names, and then the rows".into()
        } else {
            format!("--sheet can name the hidden {}", listed(&hidden))
        };
        return Err(Error::input("the sheet is empty").help(help));
    };
    if count > 1 {
        notes.warn(format!(
            "the sheet `{name}` is read, being the fullest of {all}; --sheet chooses another"
        ));
    } else {
        notes.decide(format!("the sheet `{name}` is read"));
    }
    let merged = match &mut book {
        Sheets::Xlsx(book) => book.merge_cells_by_sheet_name(name).ok(),
        Sheets::Xlsb(book) => book.merge_cells_by_sheet_name(name).ok(),
        Sheets::Xls(book) => book.merge_cells_by_sheet_name(name).ok(),
        Sheets::Ods(_) => None,
    };
    fill(&mut cells, &merged.unwrap_or_default());
    Ok(cells)
}

/// A merged cell fills its range, unless it is alone in its row, as a title is.
fn fill(cells: &mut Range<Data>, merged: &[Dimensions]) {
    let (Some((_, left)), Some((bottom, right))) = (cells.start(), cells.end()) else { return };
    for &Dimensions { start, end } in merged {
        let is_filled = |&column: &u32| {
            cells.get_value((start.0, column)).is_some_and(|cell| *cell != Data::Empty)
        };
        let is_title = end.1 > start.1 && (left..=right).filter(is_filled).count() == 1;
        let Some(value) = cells.get_value(start).filter(|_| !is_title).cloned() else { continue };
        for row in start.0..=end.0.min(bottom) {
            (start.1..=end.1.min(right))
                .for_each(|column| cells.set_value((row, column), value.clone()));
        }
    }
}

fn render(cells: &Range<Data>) -> String {
    // Lines then count as the sheet's rows do.
    let mut text = "\n".repeat(cells.start().map_or(0, |(row, _)| row as usize));
    let field = |cell: &Data| match cell {
        Data::Empty | Data::Error(_) => String::new(),
        // Excel shows 15 digits, which hides the noise in the last bits of a formula's result.
        Data::Float(number) if number.fract() != 0.0 => {
            format!("{number:.14e}").parse().unwrap_or(*number).to_string()
        }
        Data::DateTime(time) => date(time),
        Data::DateTimeIso(time) => time.replace('T', " "),
        cell => format!("\"{}\"", cell.to_string().replace('"', "\"\"")),
    };
    text.extend(cells.rows().map(|row| row.iter().map(field).collect::<Vec<_>>().join(",") + "\n"));
    text
}

fn date(time: &ExcelDateTime) -> String {
    const DAY: f64 = 86_400_000.0;
    let (milliseconds, mut text) = ((time.as_f64() * DAY).round(), String::new());
    let mut clock = milliseconds;
    if time.is_datetime() && (DAY..3e6 * DAY).contains(&milliseconds) {
        let (year, month, day, ..) = time.to_ymd_hms_milli();
        (text, clock) = (format!("{year:04}-{month:02}-{day:02}"), milliseconds % DAY);
        if clock == 0.0 {
            return text;
        }
        text.push(' ');
    }
    // Writing to a string cannot fail.
    let _ = Meaning::Time { digits: 3 }.write_whole(&mut text, clock as i128, 8);
    text
}
