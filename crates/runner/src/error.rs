//! Errors that name the file, the place and the fix.

use std::cell::Cell;
use std::collections::HashSet;
use std::fmt::{self, Display};
use std::io::{self, Write};
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::process::ExitCode;
use std::sync::Once;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, Clone)]
pub struct Error {
    status: u8,
    message: String,
    place: String,
    help: String,
}

impl Error {
    /// The user can mend this by changing a file or an argument.
    pub fn input(message: impl Display) -> Self {
        Self::with_status(2, message)
    }

    pub fn failure(message: impl Display) -> Self {
        Self::with_status(1, message)
    }

    pub fn with_status(status: u8, message: impl Display) -> Self {
        Self { status, message: message.to_string(), place: String::new(), help: String::new() }
    }

    pub fn reading(path: &Path, cause: impl Display) -> Self {
        Self::input(format!("cannot read {}: {cause}", path.display()))
    }

    pub fn writing(path: &Path, cause: impl Display) -> Self {
        Self::failure(format!("cannot write {}: {cause}", path.display()))
            .help("make room or mend the folder's permissions, then run the same command: finished work is kept")
    }

    pub fn help(self, help: impl Display) -> Self {
        Self { help: help.to_string(), ..self }
    }

    /// Puts words before the message.
    pub fn about(self, words: String) -> Self {
        Self { message: words + &self.message, ..self }
    }

    #[cfg(test)]
    pub fn is_bad_input(&self) -> bool {
        self.status == 2
    }

    /// Names the file, unless a place is known already.
    pub fn in_file(self, path: &Path) -> Self {
        if self.place.is_empty() {
            Self { place: path.display().to_string(), ..self }
        } else {
            self
        }
    }

    pub fn at_line(self, path: &Path, line: usize) -> Self {
        Self { place: format!("{}, line {line}", path.display()), ..self }
    }

    /// Shows the line of `text` in which `span` starts, with the span marked.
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

/// `a`, `b` and `c`; long lists are cut short.
pub fn listed(items: impl IntoIterator<Item = impl Display>) -> String {
    let mut items: Vec<_> = items
        .into_iter()
        .map(|item| format!("`{}`", crate::escape::terminal(&item.to_string())))
        .collect();
    if items.len() > 25 {
        let more = items.split_off(20).len();
        items.push(format!("{more} more"));
    }
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// `1 row`, `2 rows`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The candidate that `word` most resembles.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let likeness = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        strsim::normalized_damerau_levenshtein(&word, &candidate)
            + strsim::jaro_winkler(&word, &candidate)
    };
    candidates.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
}

/// Fails, with all of them listed, if any of `wanted` is not `known`.
pub fn unknown_names<'a>(
    lacks: &str,
    wanted: impl Iterator<Item = &'a str>,
    known: &[impl AsRef<str>],
) -> Result<()> {
    let mut seen: HashSet<_> = known.iter().map(AsRef::as_ref).collect();
    let unknown: Vec<_> = wanted.filter(|&name| seen.insert(name)).collect();
    let Some(first) = unknown.first() else { return Ok(()) };
    let guess = nearest(first, known.iter().map(AsRef::as_ref));
    Err(Error::input(format!("{lacks} {}", listed(&unknown))).help(format!(
        "names must match exactly; the nearest to {} is {}",
        listed([first]),
        listed(guess)
    )))
}

/// Runs `work`, and gives a panic's message in place of printing it.
pub fn catch_panic<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    thread_local!(static CATCHING: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !CATCHING.get() {
                usual(panic);
            }
        }));
    });
    let was_catching = CATCHING.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    CATCHING.set(was_catching);
    outcome.map_err(|panic| {
        panic
            .downcast_ref::<String>()
            .cloned()
            .or(panic.downcast_ref::<&str>().map(|&text| text.into()))
            .unwrap_or_default()
    })
}
