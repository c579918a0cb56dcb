//! Errors that name the file, the place and the fix.

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;
use std::process::ExitCode;

/// A result whose error is usually an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, where, and what would mend it.
#[derive(Debug, Clone)]
pub struct Error {
    cause: Option<hoppe_learn::Error>,
    status: u8,
    message: String,
    place: String,
    help: String,
}

impl Error {
    /// The user can mend this by changing a file or an argument.
    #[doc(hidden)]
    pub fn input(message: impl Display) -> Self {
        Self::with_status(2, message)
    }

    #[doc(hidden)]
    pub fn failure(message: impl Display) -> Self {
        Self::with_status(1, message)
    }

    #[doc(hidden)]
    pub fn with_status(status: u8, message: impl Display) -> Self {
        Self {
            cause: None,
            status,
            message: message.to_string(),
            place: String::new(),
            help: String::new(),
        }
    }

    #[doc(hidden)]
    pub fn reading(path: &Path, cause: impl Display) -> Self {
        Self::input(format!("cannot read {}: {cause}", path.display()))
    }

    #[doc(hidden)]
    pub fn writing(path: &Path, cause: impl Display) -> Self {
        Self::failure(format!("cannot write {}: {cause}", path.display())).help(
            "make room or mend the folder's permissions, then run the same command: \
finished work is kept",
        )
    }

    #[doc(hidden)]
    pub fn cycle(cycle: &hoppe_model::Cycle, names: &[&str]) -> Self {
        Self::input(hoppe_learn::words::cycle(&cycle.path, names))
            .help("remove or reverse one of these edges")
    }

    #[doc(hidden)]
    pub fn help(self, help: impl Display) -> Self {
        Self { help: help.to_string(), ..self }
    }

    /// Puts words before the message.
    #[doc(hidden)]
    pub fn about(self, words: String) -> Self {
        Self { message: words + &self.message, ..self }
    }

    /// Whether the user can mend it by changing a file or a setting.
    pub fn is_bad_input(&self) -> bool {
        self.status == 2
    }

    /// The status that the command exits with.
    #[doc(hidden)]
    pub fn status(&self) -> u8 {
        self.status
    }

    /// The typed error behind it, with its column and row, if a table or a setting is at fault.
    pub fn learn_error(&self) -> Option<&hoppe_learn::Error> {
        self.cause.as_ref()
    }

    /// Names the file, unless a place is known already.
    #[doc(hidden)]
    pub fn in_file(self, path: &Path) -> Self {
        if self.place.is_empty() {
            Self { place: path.display().to_string(), ..self }
        } else {
            self
        }
    }

    #[doc(hidden)]
    pub fn at_line(self, path: &Path, line: usize) -> Self {
        Self { place: format!("{}, line {line}", path.display()), ..self }
    }

    /// Shows the line of `text` in which `span` starts, with the span marked.
    #[doc(hidden)]
    pub fn at_span(self, path: &Path, text: &str, span: Range<usize>) -> Self {
        let start =
            (0..=span.start.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let (before, after) = text.split_at(start);
        let line = before.matches('\n').count() + 1;
        let before = before.rsplit('\n').next().unwrap_or_default();
        let after = after.lines().next().unwrap_or_default();
        let marked =
            after.char_indices().take_while(|&(at, _)| at < span.len()).count().clamp(1, 60);
        let lead = before.chars().count();
        let visible = |c: char| if c.is_control() { ' ' } else { c };
        let shown: String = before
            .chars()
            .skip(lead.saturating_sub(60))
            .chain(after.chars().take(80))
            .map(visible)
            .collect();
        let mut error = self.at_line(path, line);
        error.place += &format!(
            "\n{line:>5} | {shown}\n      | {}{}",
            " ".repeat(lead.min(60)),
            "^".repeat(marked)
        );
        error
    }

    #[doc(hidden)]
    pub fn report(&self) -> ExitCode {
        // With standard error gone there is nobody left to tell.
        let _ = writeln!(io::stderr(), "error: {self}");
        ExitCode::from(self.status)
    }
}

impl Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", self.message)?;
        if !self.place.is_empty() {
            write!(out, "\n  --> {}", self.place)?;
        }
        if !self.help.is_empty() {
            write!(out, "\nhelp: {}", self.help)?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}

impl From<hoppe_learn::Error> for Error {
    fn from(error: hoppe_learn::Error) -> Self {
        let plain = Self::input(error.message()).help(error.help().unwrap_or_default());
        Self { cause: Some(error), ..plain }
    }
}

impl From<hoppe_model::ModelError> for Error {
    fn from(error: hoppe_model::ModelError) -> Self {
        Self::input(error)
    }
}

impl From<hoppe_sampler::SamplerError> for Error {
    fn from(error: hoppe_sampler::SamplerError) -> Self {
        Self::input(error)
    }
}
