//! New rows for a table that is known, read a part at a time.
//!
//! Whoever reads them pairs each with its result, so no row is ever dropped on a guess.

use std::collections::HashSet;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use hoppe_learn::Frame;
use hoppe_learn::words::listed;

use super::format::Format;
use super::reading::Expected;
use super::{LevelsRow, Notes, Raw, Reading, Table, arff, guarded, headers, parquet, rows};
use crate::error::{Error, Result};
use crate::text::{STANDARD_INPUT, read_within_memory, unpack};

const PART_BYTES: u64 = 1 << 20;

/// Visits the file's parts in order, and at least one. Delimited text, compressed or not, is never held whole.
/// The header is the line that has the most of `names`.
pub fn read_parts(
    path: &Path,
    options: &Reading,
    names: &[&str],
    mut visit: impl FnMut(Table) -> Result<()>,
) -> Result<()> {
    if options.transpose {
        return visit(Table::read(path, options)?);
    }
    let mut options = options.clone();
    let names = names.iter().map(|&name| name.into()).collect();
    options.expected = Some(Expected { names, lines_skipped: 0 });
    let mut notes = Notes::default();
    if path.is_dir() {
        let raw = guarded("Parquet", || parquet::read_folder(path, &mut notes));
        return visit(table(raw.map_err(|error| error.in_file(path))?, &options, notes)?);
    }
    let parse = |bytes: Vec<u8>, options: &Reading| {
        let mut notes = Notes::default();
        let raw =
            Raw::parse(bytes, path, options, &mut notes).map_err(|error| error.in_file(path))?;
        table(raw, options, notes)
    };
    let failed = |cause| Error::reading(path, cause);
    let (mut source, mut held) = (open(path).map_err(failed)?, Vec::new());
    // The lines above the first row, which go before each part.
    let mut head: Option<Vec<u8>> = None;
    loop {
        let is_last = (&mut source).take(PART_BYTES).read_to_end(&mut held).map_err(failed)? == 0;
        if head.is_none() && !is_delimited(&held) {
            held.extend(read_within_memory(&mut source, 0, failed)?);
            return visit(parse(unpack(held).map_err(|error| error.in_file(path))?, &options)?);
        }
        // The layout is judged from the first part, which must have some rows.
        if !is_last && head.is_none() && (held.len() < PART_BYTES as usize || lines(&held) < 100) {
            continue;
        }
        if is_last && head.is_some() && held.is_empty() {
            return Ok(());
        }
        let part: Vec<_> =
            held.drain(..if is_last { held.len() } else { whole_rows(&held) }).collect();
        let table = parse([head.as_deref().unwrap_or_default(), &part].concat(), &options)?;
        let mut passed = lines(&part);
        if head.is_none() {
            let above =
                table.lines.rows.first().map_or(table.lines.header, |&line| line as usize - 1);
            head = Some(
                part.split_inclusive(|&byte| byte == b'\n')
                    .take(above)
                    .flatten()
                    .copied()
                    .collect(),
            );
            passed = passed.saturating_sub(above);
            options.header_line = Some(table.lines.header);
        }
        options.expected.iter_mut().for_each(|expected| expected.lines_skipped += passed);
        visit(table)?;
        if is_last {
            return Ok(());
        }
    }
}

fn open(path: &Path) -> std::io::Result<Box<dyn Read>> {
    let file: Box<dyn Read> = match path == Path::new(STANDARD_INPUT) {
        true => Box::new(std::io::stdin()),
        false => Box::new(File::open(path)?),
    };
    let mut file = BufReader::new(file);
    Ok(match file.fill_buf()? {
        [0x1f, 0x8b, ..] => Box::new(flate2::bufread::MultiGzDecoder::new(file)),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => Box::new(zstd::Decoder::with_buffer(file)?),
        _ => Box::new(file),
    })
}

/// Whether a file that starts so is text that can be cut at its line feeds. UTF-16, which has zero bytes, cannot.
fn is_delimited(start: &[u8]) -> bool {
    Format::of(start).is_ok_and(|format| format == Format::Text)
        && !start.contains(&0)
        && start.contains(&b'\n')
        && !arff::is_arff(&String::from_utf8_lossy(start))
}

fn lines(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte == b'\n').count()
}

/// Up to the last line feed outside quotes. A lone quote, as in `5" disk`, may leave none.
fn whole_rows(bytes: &[u8]) -> usize {
    let (mut is_quoted, mut ends) = (false, [0; 2]);
    for (at, &byte) in bytes.iter().enumerate() {
        is_quoted ^= byte == b'"';
        if byte == b'\n' {
            ends[usize::from(is_quoted)] = at + 1;
        }
    }
    if 2 * ends[0] > bytes.len() { ends[0] } else { ends[0].max(ends[1]) }
}

fn table(mut raw: Raw, options: &Reading, mut notes: Notes) -> Result<Table> {
    let Expected { names, lines_skipped } = options.expected.clone().unwrap_or_default();
    headers::take(&mut raw, options.header_rows.or(Some(1)), &mut notes);
    if options.levels_row == Some(LevelsRow::Yes) && lines_skipped == 0 {
        rows::take_state_counts(&mut raw, options.levels_row, &mut notes)?;
    }
    let (rows, mut seen) = (raw.rows(), HashSet::new());
    for column in
        std::mem::take(&mut raw.columns).into_iter().filter(|column| !column.name().is_empty())
    {
        if seen.insert(column.name().to_string()) {
            raw.columns.push(column);
        } else if names.contains(column.name()) {
            let message = format!("two columns are named {}", listed([column.name()]));
            return Err(raw.lines.error_in_header(message).help("rename one, or remove it"));
        }
    }
    if raw.columns.is_empty() && rows > 0 {
        return Err(raw.lines.error_in_header("no column has a name").help("add a header"));
    }
    let frame = Frame::new(raw.columns).map_err(|error| raw.lines.locate(error))?;
    let frame = if raw.has_semicolons { frame.with_likely_decimal_comma() } else { frame };
    Ok(Table { frame, notes, lines: raw.lines })
}
