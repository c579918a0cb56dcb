//! Tables of observations, as people really save them.
//!
//! Bytes become a [`Raw`] table of labels, whatever the format, and that a [`Frame`] once the rows
//! and columns that are no observations are gone. A guess is always reported, and where two readings
//! are plausible we stop and name the option that settles it.

mod delimited;
mod names;
mod parquet;
mod raw;
mod reading;
mod rows;
mod split;
mod xlsx;

use std::path::Path;

use hoppe_learn::{Frame, Preparation, Prepared};

pub use raw::{Lines, Notes, Raw};
pub use reading::{LevelsRow, Reading, Separator};

use super::text::{decode, read_bytes};
use crate::error::{Error, Result};
use crate::panics::catch_panic;

/// A table from a file: CSV or TSV, gzipped or not, Parquet or xlsx.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Table {
    /// Its columns.
    pub frame: Frame,
    /// How the file was read.
    pub notes: Notes,
    /// Where each row is in it.
    pub lines: Lines,
}

impl Table {
    /// The path `-` is standard input.
    pub fn read(path: impl AsRef<Path>, options: &Reading) -> Result<Self> {
        Self::parse(read_bytes(path.as_ref())?, path.as_ref(), options)
    }

    /// From a file's bytes, once unpacked. Errors call the file `path`.
    pub fn parse(bytes: Vec<u8>, path: &Path, options: &Reading) -> Result<Self> {
        let mut notes = Notes::default();
        let mut raw =
            Raw::parse(bytes, path, options, &mut notes).map_err(|error| error.in_file(path))?;
        if raw.rows() == 0 {
            return Err(raw
                .lines
                .error_in_header("there are no rows under the header")
                .help("if the file has no header, use --header-line 0"));
        }
        rows::drop_total(&mut raw, &mut notes);
        names::check(&mut raw, options, &mut notes)?;
        rows::take_state_counts(&mut raw, options.levels_row, &mut notes)?;
        if raw.columns.len() == 1 {
            notes.warn("the table has a single column; if that is wrong, name the separator with --separator");
        }
        let frame = Frame::new(raw.columns).map_err(|error| raw.lines.locate(error))?;
        let frame = if raw.has_semicolons { frame.with_likely_decimal_comma() } else { frame };
        Ok(Self { frame, notes, lines: raw.lines })
    }

    /// Its variables, and the notes on both the file and the frame.
    pub fn prepare(self, options: &Preparation) -> Result<(Prepared, Notes)> {
        let Self { frame, mut notes, lines } = self;
        let table = Prepared::new(frame, options).map_err(|error| lines.locate(error))?;
        for note in table.notes() {
            if note.is_warning() { notes.warn(&note.text) } else { notes.decide(&note.text) }
        }
        Ok((table, notes))
    }
}

impl Raw {
    /// The format is told by the first bytes, never by the name.
    pub fn parse(
        bytes: Vec<u8>,
        path: &Path,
        options: &Reading,
        notes: &mut Notes,
    ) -> Result<Self> {
        if bytes.starts_with(b"PAR1") && (bytes.ends_with(b"PAR1") || bytes.contains(&0)) {
            notes.decide("the file is Parquet");
            return guarded("Parquet", || parquet::read(bytes, path));
        }
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            let text =
                guarded("spreadsheet", || xlsx::as_csv(bytes, options.sheet.as_deref(), notes))?;
            return delimited::read(&text, Some(b','), path, options, notes);
        }
        let decoded = decode(bytes, options.encoding.as_deref())?;
        if decoded.is_a_guess {
            notes.warn(
                "the file is not UTF-8, so it is read as Windows-1252; \
if names look wrong, use --encoding",
            );
        } else {
            notes.decide(format!("the text is {}", decoded.encoding.name()));
        }
        delimited::read(&decoded.text, None, path, options, notes)
    }
}

/// The libraries for binary formats can panic on a damaged file, which is only bad input.
fn guarded<T>(format: &str, read: impl FnOnce() -> Result<T>) -> Result<T> {
    let outcome = catch_panic(read);
    outcome.unwrap_or_else(|why| Err(unreadable(format, why)))
}

fn unreadable(format: &str, why: impl std::fmt::Display) -> Error {
    Error::input(format!("this {format} file cannot be read: {why}"))
        .help("it may be damaged or cut short; save it again, or as CSV")
}
