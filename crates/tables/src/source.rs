//! The text of a file, for errors that point into it.

use std::fmt::Display;
use std::ops::Range;
use std::path::PathBuf;

use hoppe_learn::words::tidy;

use crate::error::Error;

pub struct Source {
    pub path: PathBuf,
    pub text: String,
}

impl Source {
    pub fn error(&self, message: impl Display, span: &Range<usize>) -> Error {
        Error::input(message).at_span(&self.path, &self.text, span.clone())
    }

    /// Where a slice of its text is.
    pub fn span(&self, part: &str) -> Range<usize> {
        let start = (part.as_ptr() as usize).saturating_sub(self.text.as_ptr() as usize);
        start..start + part.len()
    }
}

/// A name, and where it stands.
#[derive(Debug, Clone)]
pub struct Word {
    pub text: String,
    pub span: Range<usize>,
}

impl Word {
    pub fn new(text: &str, span: Range<usize>) -> Self {
        Self { text: tidy(text), span }
    }
}
