//! A file's format, told by its first bytes and never by its name.

use crate::error::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Format {
    Parquet,
    Arrow,
    /// Also an xlsx or ods workbook.
    Zip,
    /// An xls workbook.
    Compound,
    Spss,
    Stata,
    Sas,
    Text,
}

const SAVE: &str = "save the table as CSV or Parquet";
const UNPACK: &str = "unpack it first; hoppe unpacks gzip, Zstandard and zip";
const BY_HAVEN: &str = "save the table as CSV; in R, the package haven reads this file";
const BY_R: &str =
    "load it in R, and save the table with write.csv() or nanoparquet::write_parquet()";

/// Formats that we lack: where their mark is, the mark, what they are, and what to do.
const OTHERS: &[(usize, &[u8], &str, &str)] = &[
    (0, b"HEADER RECORD*******", "a SAS transport file", BY_HAVEN),
    (0, b"X\n\0\0\0", "an RDS file", BY_R),
    (0, b"RDX2\n", "an RData file", BY_R),
    (0, b"RDX3\n", "an RData file", BY_R),
    (0, b"FEA1", "a Feather file of version 1", "save it again with a newer Arrow, or as CSV"),
    (0, b"PARE\x15", "an encrypted Parquet file", SAVE),
    (0, b"ORC\n", "an ORC file", SAVE),
    (0, b"ORC\0", "an ORC file", SAVE),
    (0, b"Obj\x01", "an Avro file", SAVE),
    (0, b"\x89HDF", "an HDF5 file", SAVE),
    (0, b"\x93NUMPY", "a NumPy array", SAVE),
    (0, b"\x80\x04\x95", "a Python pickle", SAVE),
    (0, b"\x80\x05\x95", "a Python pickle", SAVE),
    (0, b"MATLAB 5.0 MAT", "a MATLAB file", SAVE),
    (0, b"MATLAB 7.3 MAT", "a MATLAB file", SAVE),
    (0, b"SQLite format 3\0", "an SQLite database", SAVE),
    (8, b"DUCK\x40", "a DuckDB database", SAVE),
    (4, b"Standard Jet DB", "an Access database", SAVE),
    (4, b"Standard ACE DB", "an Access database", SAVE),
    (0, b"%PDF-", "a PDF document", SAVE),
    (4, b"1AY&SY", "a bzip2 file", UNPACK),
    (0, b"\xfd7zXZ\0", "an xz file", UNPACK),
    (0, b"7z\xbc\xaf", "a 7-Zip archive", UNPACK),
    (0, b"Rar!\x1a", "a RAR archive", UNPACK),
    (0, b"\x04\x22\x4d\x18", "an LZ4 file", UNPACK),
    (257, b"ustar\0", "a tar archive", UNPACK),
    (257, b"ustar  \0", "a tar archive", UNPACK),
    (0, b"version https://git-lfs", "a Git LFS pointer", "get the file itself with `git lfs pull`"),
];

impl Format {
    pub fn of(bytes: &[u8]) -> Result<Self> {
        let has =
            |at: usize, mark: &[u8]| bytes.get(at..).is_some_and(|rest| rest.starts_with(mark));
        if let Some((.., what, help)) = OTHERS.iter().find(|(at, mark, ..)| has(*at, mark)) {
            return Err(lacking(what, help));
        }
        Ok(match bytes {
            // The release, the order of bytes, and a constant.
            [104..=115, 1 | 2, 1, ..] => Self::Stata,
            _ if has(0, b"<stata_dta>") => Self::Stata,
            _ if has(0, b"$FL2") || has(0, b"$FL3") => Self::Spss,
            _ if has(12, b"\xc2\xea\x81\x60") => Self::Sas,
            _ if has(0, b"PAR1") && (bytes.ends_with(b"PAR1") || bytes.contains(&0)) => {
                Self::Parquet
            }
            _ if has(0, b"ARROW1\0") || has(0, b"\xff\xff\xff\xff") => Self::Arrow,
            _ if has(0, b"PK\x03\x04") || has(0, b"PK\x05\x06") => Self::Zip,
            _ if has(0, b"\xd0\xcf\x11\xe0") => Self::Compound,
            _ => Self::Text,
        })
    }
}

/// Text that would be split into nonsense.
pub(super) fn refuse_markup(text: &str) -> Result<()> {
    let start: String = text.chars().filter(|c| !c.is_whitespace()).take(16).collect();
    let begins = |marks: &[&str]| marks.iter().any(|mark| start.to_lowercase().starts_with(mark));
    if begins(&["{\"", "[{\"", "[[\""]) {
        Err(lacking("JSON", SAVE))
    } else if begins(&["<!doctypehtml", "<html", "<table"]) {
        Err(lacking(
            "a web page",
            "if a download gave it, get the raw file; otherwise save the table as CSV",
        ))
    } else if begins(&["<?xml"]) {
        Err(lacking("XML", SAVE))
    } else {
        Ok(())
    }
}

pub(super) fn lacking(what: &str, help: &str) -> Error {
    Error::input(format!("this is {what}, which hoppe does not read as a table")).help(help)
}

pub(super) fn unreadable(format: &str, why: impl std::fmt::Display) -> Error {
    Error::input(format!("this {format} file cannot be read: {why}"))
        .help("it may be damaged or cut short; save it again, or as CSV")
}
