//! Tables of observations, as people really save them.
//!
//! Bytes become a [`Raw`] table of columns, whatever the format, and that a [`Frame`] once the rows
//! and columns that are no observations are gone. A guess is always reported, and where two readings
//! are plausible we stop and name the option that settles it.

mod archive;
mod arff;
mod arrow;
mod delimited;
mod format;
mod headers;
mod meaning;
mod names;
mod packages;
mod parquet;
mod raw;
mod reading;
mod rows;
mod split;
mod stream;
mod transpose;
mod typed;
mod xlsx;

use std::path::Path;

use hoppe_learn::likelihoods::LikelihoodSettings;
use hoppe_learn::{Choices, Column, Frame, Modelled, Preparation, Prepared};

pub use parquet::parts;
pub use raw::{Lines, Notes, Raw};
pub use reading::{LevelsRow, Reading, Separator};
pub use stream::read_parts;

use super::text::{decode, read_bytes};
use crate::error::Result;
use crate::panics::catch_panic;
use format::{Format, lacking, unreadable};

/// A table from a file: CSV, TSV, ARFF, Parquet, Feather, a spreadsheet, SPSS, Stata or SAS, compressed or not.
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
    /// The path `-` is standard input, and a folder holds the parts of a Parquet table.
    pub fn read(path: impl AsRef<Path>, options: &Reading) -> Result<Self> {
        let (path, mut notes) = (path.as_ref(), Notes::default());
        if !path.is_dir() {
            return Self::parse(read_bytes(path)?, path, options);
        }
        let raw = guarded("Parquet", || parquet::read_folder(path, &mut notes));
        Self::new(raw.map_err(|error| error.in_file(path))?, options, notes)
    }

    /// From a file's bytes, once unpacked. Errors call the file `path`.
    pub fn parse(bytes: Vec<u8>, path: &Path, options: &Reading) -> Result<Self> {
        let mut notes = Notes::default();
        let raw =
            Raw::parse(bytes, path, options, &mut notes).map_err(|error| error.in_file(path))?;
        Self::new(raw, options, notes)
    }

    /// Columns in memory, in which every row is an observation. Errors call them `name`.
    #[doc(hidden)]
    pub fn of_columns(columns: Vec<Column>, name: &Path, transposes: bool) -> Result<Self> {
        let count = columns.iter().filter(|column| column.name().is_empty()).count();
        let (mut raw, mut notes) = (Raw::of_columns(columns, name)?, Notes::default());
        let mut has_row_names =
            raw.columns.iter().filter(|column| column.name().is_empty()).count() > count;
        if transposes {
            transpose::transpose(&mut raw, &mut notes)?;
            has_row_names = false;
        } else if has_row_names {
            notes.remark("the names of the rows are left out; to use them, make them a column");
            raw.columns.remove(0);
        }
        let frame = Frame::new(raw.columns).map_err(|error| raw.lines.locate(error))?;
        Ok(Self {
            frame: if has_row_names { frame.with_row_names() } else { frame },
            notes,
            lines: raw.lines,
        })
    }

    /// The columns of an Arrow file or stream.
    #[doc(hidden)]
    pub fn arrow_columns(bytes: &[u8]) -> Result<Vec<Column>> {
        guarded("Arrow", || arrow::columns(bytes))
    }

    fn new(mut raw: Raw, options: &Reading, mut notes: Notes) -> Result<Self> {
        if raw.rows() == 0 {
            return Err(raw
                .lines
                .error_in_header("there are no rows under the header")
                .help("if the file has no header, use --header-line 0"));
        }
        // A variable of words among those of numbers would pass for a second row of the header.
        headers::take(&mut raw, options.header_rows.or(options.transpose.then_some(1)), &mut notes);
        if options.transpose {
            transpose::transpose(&mut raw, &mut notes)?;
        }
        rows::drop_total(&mut raw, &mut notes);
        let has_row_names = names::check(&mut raw, options, &mut notes)?;
        rows::take_state_counts(&mut raw, options.levels_row, &mut notes)?;
        if raw.columns.len() == 1 {
            notes.warn(
                "the table has a single column; if that is wrong, name the separator \
                with --separator",
            );
        }
        let frame = Frame::new(raw.columns).map_err(|error| raw.lines.locate(error))?;
        let frame = if raw.has_semicolons { frame.with_likely_decimal_comma() } else { frame };
        Ok(Self {
            frame: if has_row_names { frame.with_row_names() } else { frame },
            notes,
            lines: raw.lines,
        })
    }

    /// Its variables, and the notes on both the file and the frame.
    pub fn prepare(self, options: &Preparation) -> Result<(Prepared, Notes)> {
        self.prepare_for(options, &[])
    }

    /// [`Table::prepare`], for each of these likelihoods. It is an error if the table does not suit one, and
    /// nothing is said of bins that none uses.
    pub fn prepare_for(
        self,
        options: &Preparation,
        likelihoods: &[LikelihoodSettings],
    ) -> Result<(Prepared, Notes)> {
        let Self { frame, mut notes, lines } = self;
        let table = Prepared::new(frame, options).map_err(|error| lines.locate(error))?;
        let seen = likelihoods
            .iter()
            .map(|likelihood| likelihood.table(&table).map_err(|error| lines.locate(error)));
        let fullest =
            seen.collect::<Result<Vec<_>>>()?.into_iter().max_by_key(|table| table.notes().len());
        notes.extend(fullest.as_ref().unwrap_or(&table).notes());
        Ok((table, notes))
    }

    /// What `--auto` makes of `options` for this table. Its notes then tell the choices.
    pub fn choose(&mut self, options: &Preparation, can: Modelled) -> Choices {
        let choices = Choices::new(&self.frame, options, can);
        self.notes.extend(&choices.notes);
        choices
    }
}

impl Raw {
    pub fn parse(
        bytes: Vec<u8>,
        path: &Path,
        options: &Reading,
        notes: &mut Notes,
    ) -> Result<Self> {
        let (mut bytes, mut options) = (bytes, options.clone());
        // An archive may hold a workbook, which is an archive too.
        for _ in 0..2 {
            match Format::of(&bytes)? {
                Format::Text => return Self::of_text(bytes, path, &options, notes),
                Format::Parquet => {
                    notes.decide("the file is Parquet");
                    return guarded("Parquet", || parquet::read(bytes, path));
                }
                Format::Arrow => {
                    notes.decide("the file is Feather");
                    return guarded("Feather", || arrow::read(&bytes, path));
                }
                Format::Zip => {
                    if let Some(member) =
                        guarded("zip", || archive::member(&bytes, options.sheet.as_deref(), notes))?
                    {
                        options.sheet.take_if(|_| member.was_chosen);
                        bytes = member.bytes;
                        continue;
                    }
                }
                Format::Spss => {
                    return of_package("SPSS", notes, |notes| {
                        packages::read_spss(&bytes, path, notes)
                    });
                }
                Format::Stata => {
                    return of_package("Stata", notes, |_| packages::read_stata(&bytes, path));
                }
                Format::Sas => {
                    return of_package("SAS", notes, |notes| {
                        packages::read_sas(bytes, path, notes)
                    });
                }
                Format::Compound => (),
            }
            return guarded("spreadsheet", || xlsx::read(&bytes, path, &options, notes));
        }
        Err(lacking("a zip file within another", "unpack it first"))
    }

    fn of_text(bytes: Vec<u8>, path: &Path, options: &Reading, notes: &mut Notes) -> Result<Self> {
        let decoded = decode(bytes, options.encoding.as_deref())?;
        if decoded.is_a_guess {
            notes.warn(
                "the file is not UTF-8, so it is read as Windows-1252; \
if names look wrong, use --encoding",
            );
        } else {
            notes.decide(format!("the text is {}", decoded.encoding.name()));
        }
        if arff::is_arff(&decoded.text) {
            notes.decide("the file is ARFF");
            return arff::read(&decoded.text, path);
        }
        if options.separator.is_none() {
            format::refuse_markup(&decoded.text)?;
        }
        delimited::read(&decoded.text, None, path, options, notes)
    }
}

/// The libraries for binary formats can panic on a damaged file, which is only bad input.
fn guarded<T>(format: &str, read: impl FnOnce() -> Result<T>) -> Result<T> {
    let outcome = catch_panic(read);
    outcome.unwrap_or_else(|why| Err(unreadable(format, why)))
}

fn of_package(
    package: &str,
    notes: &mut Notes,
    read: impl FnOnce(&mut Notes) -> Result<Raw>,
) -> Result<Raw> {
    notes.decide(format!("the file is from {package}"));
    catch_panic(|| read(notes)).unwrap_or_else(|why| Err(packages::unreadable(package, why)))
}
