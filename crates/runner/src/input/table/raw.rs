//! A table of labels, with no meaning given to them yet.

use std::collections::HashMap;
use std::path::PathBuf;

use unicode_normalization::UnicodeNormalization;

use crate::error::Error;
use crate::escape::from_spreadsheet;

#[derive(Debug)]
pub struct Raw {
    pub path: PathBuf,
    /// A name may be empty.
    pub columns: Vec<RawColumn>,
    /// Each row's line, and the header's; empty for a format without lines.
    pub lines: Vec<u32>,
    pub header_line: usize,
    /// Where semicolons part the fields, a point may group thousands.
    pub has_semicolons: bool,
}

#[derive(Debug, Default)]
pub struct RawColumn {
    pub name: String,
    /// In the order met. Two may be equal, once tidied.
    pub labels: Vec<String>,
    pub codes: Vec<u32>,
    /// The first few spellings, which most fields match without hashing.
    usual: Vec<Box<str>>,
    others: HashMap<Box<str>, u32>,
}

impl Raw {
    pub fn rows(&self) -> usize {
        self.columns.first().map_or(0, |column| column.codes.len())
    }

    pub fn error_at(&self, row: usize, message: impl std::fmt::Display) -> Error {
        match self.lines.get(row) {
            Some(&line) => Error::input(message).at_line(&self.path, line as usize),
            None => Error::input(format!("row {}: {message}", row + 1)).in_file(&self.path),
        }
    }

    pub fn error_in_header(&self, message: impl std::fmt::Display) -> Error {
        let error = Error::input(message);
        if self.header_line == 0 {
            error.in_file(&self.path)
        } else {
            error.at_line(&self.path, self.header_line)
        }
    }

    pub fn keep_rows(&mut self, keep: &[bool]) {
        if keep.contains(&false) {
            for values in
                self.columns.iter_mut().map(|column| &mut column.codes).chain([&mut self.lines])
            {
                let mut keep = keep.iter();
                values.retain(|_| keep.next() == Some(&true));
            }
        }
    }
}

impl RawColumn {
    pub fn new(name: &str) -> Self {
        Self { name: tidy(name), ..Self::default() }
    }

    #[inline]
    pub fn push(&mut self, field: &str) {
        let known = self.usual.iter().position(|usual| **usual == *field).map(|at| at as u32);
        let code = known.or_else(|| self.others.get(field).copied()).unwrap_or_else(|| {
            let code = self.labels.len() as u32;
            self.labels.push(tidy(field));
            if self.usual.len() < 8 {
                self.usual.push(field.into());
            } else {
                self.others.insert(field.into(), code);
            }
            code
        });
        self.codes.push(code);
    }

    pub fn label(&self, row: usize) -> &str {
        &self.labels[self.codes[row] as usize]
    }

    /// How many rows have each label.
    pub fn counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.labels.len()];
        self.codes.iter().for_each(|&code| counts[code as usize] += 1);
        counts
    }

    /// The labels that some row has, with their codes.
    pub fn used(&self) -> Vec<(usize, &str)> {
        let counts = self.counts();
        self.labels
            .iter()
            .map(String::as_str)
            .enumerate()
            .filter(|&(code, _)| counts[code] > 0)
            .collect()
    }

    pub fn first_row_with(&self, code: usize) -> usize {
        self.codes.iter().position(|&own| own as usize == code).unwrap_or_default()
    }
}

/// Removes the differences that nobody can see: spaces at the ends, and how an accent is encoded.
pub fn tidy(text: &str) -> String {
    if text.is_ascii() {
        return from_spreadsheet(text.trim()).into();
    }
    let visible = text.nfc().filter(|c| !['\u{200b}', '\u{feff}', '\u{ad}'].contains(c));
    let text: String =
        visible.map(|c| if ['\u{a0}', '\u{202f}'].contains(&c) { ' ' } else { c }).collect();
    from_spreadsheet(text.trim()).into()
}
