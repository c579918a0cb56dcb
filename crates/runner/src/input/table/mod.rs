//! Tables of observations, as people really save them.
//!
//! Bytes become a [`Raw`] table of labels, whatever the format; `clean` then makes variables of its
//! columns. A guess is always reported, and where two readings are plausible we stop and name the
//! option that settles it.

mod clean;
mod column;
mod delimited;
mod interventions;
mod labels;
mod numbers;
mod parquet;
mod raw;
mod rows;
mod split;
#[cfg(test)]
mod tests;
mod xlsx;

use std::path::Path;

use hoppe_model::Dataset;

pub use raw::{Raw, tidy};

use super::text::{decode, read_bytes};
use crate::error::{Error, Result};
use crate::experiment::Settings;

pub struct Table {
    pub data: Dataset,
    pub notes: Notes,
}

/// How a file was read.
#[derive(Debug, Default)]
pub struct Notes {
    /// What could surprise the user.
    pub warnings: Vec<String>,
    /// What is routine.
    pub decisions: Vec<String>,
}

impl Notes {
    fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.push(crate::escape::terminal(&warning.into()));
    }

    fn decide(&mut self, decision: impl Into<String>) {
        self.decisions.push(crate::escape::terminal(&decision.into()));
    }
}

impl Table {
    /// `options` are the keys of `[data]`.
    pub fn read(path: &Path, options: &Settings) -> Result<Self> {
        Self::parse(read_bytes(path)?, path, options)
    }

    pub fn parse(bytes: Vec<u8>, path: &Path, options: &Settings) -> Result<Self> {
        let mut notes = Notes::default();
        let data = Raw::parse(bytes, path, options, &mut notes)
            .and_then(|raw| clean::dataset(raw, options, &mut notes));
        Ok(Self { data: data.map_err(|error| error.in_file(path))?, notes })
    }
}

impl Raw {
    /// The format is told by the first bytes, never by the name.
    pub fn parse(
        bytes: Vec<u8>,
        path: &Path,
        options: &Settings,
        notes: &mut Notes,
    ) -> Result<Self> {
        if bytes.starts_with(b"PAR1") && (bytes.ends_with(b"PAR1") || bytes.contains(&0)) {
            notes.decide("the file is Parquet");
            return guarded("Parquet", || parquet::read(bytes, path));
        }
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            let text =
                guarded("spreadsheet", || xlsx::as_csv(bytes, options.text("sheet"), notes))?;
            return delimited::read(&text, Some(b','), path, options, notes);
        }
        let decoded = decode(bytes, options.text("encoding"))?;
        if decoded.is_a_guess {
            notes.warn("the file is not UTF-8, so it is read as Windows-1252; if names look wrong, use --encoding");
        } else {
            notes.decide(format!("the text is {}", decoded.encoding.name()));
        }
        delimited::read(&decoded.text, None, path, options, notes)
    }
}

/// The libraries for binary formats can panic on a damaged file, which is only bad input.
fn guarded<T>(format: &str, read: impl FnOnce() -> Result<T>) -> Result<T> {
    let outcome = crate::error::catch_panic(read);
    outcome.unwrap_or_else(|why| Err(unreadable(format, why)))
}

fn unreadable(format: &str, why: impl std::fmt::Display) -> Error {
    Error::input(format!("this {format} file cannot be read: {why}"))
        .help("it may be damaged or cut short; save it again, or as CSV")
}
