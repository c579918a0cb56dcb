//! Words and punctuation, with comments left out.

use std::ops::Range;

use crate::error::{Error, Result};
use crate::source::Source;

pub struct Dialect {
    pub name: &'static str,
    pub punctuation: &'static str,
    /// What starts a comment that ends with its line.
    pub comment: &'static str,
    /// Whether a quote after a backslash is part of a string.
    pub has_escapes: bool,
}

#[derive(Debug, Clone)]
pub struct Token<'a> {
    /// Empty at the end of the file.
    pub text: &'a str,
    pub is_word: bool,
    pub span: Range<usize>,
}

pub struct Tokens<'a> {
    source: &'a Source,
    dialect: Dialect,
    at: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a Source, dialect: Dialect) -> Self {
        Self { source, dialect, at: 0 }
    }

    pub fn next(&mut self) -> Result<Token<'a>> {
        self.next_with(self.dialect.punctuation)
    }

    pub fn next_with(&mut self, punctuation: &str) -> Result<Token<'a>> {
        self.skip_blanks()?;
        let (start, rest) = (self.at, &self.source.text[self.at..]);
        let (text, is_word, length) = match rest.chars().next() {
            None => ("", false, 0),
            Some('"') => {
                let is_end = |&(at, _): &(usize, &str)| {
                    !(self.dialect.has_escapes && rest[..=at].ends_with('\\'))
                };
                let end = rest[1..]
                    .match_indices(['"', '\n'])
                    .find(is_end)
                    .filter(|(_, mark)| *mark == "\"")
                    .map(|(at, _)| at);
                let end = end.ok_or_else(|| {
                    self.source.error("this quote is never closed", &(start..start + 1))
                })?;
                (&rest[1..=end], true, end + 2)
            }
            Some(first) if punctuation.contains(first) => (&rest[..1], false, 1),
            Some(_) => {
                let ends = |&(at, c): &(usize, char)| {
                    c.is_whitespace()
                        || punctuation.contains(c)
                        || rest[at..].starts_with(self.dialect.comment)
                        || rest[at..].starts_with("/*")
                };
                let end = rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at);
                (&rest[..end], true, end)
            }
        };
        self.at += length;
        Ok(Token { text, is_word, span: start..self.at })
    }

    /// Takes the next token if it is this punctuation.
    pub fn take(&mut self, mark: &str) -> Result<bool> {
        let before = self.at;
        let token = self.next()?;
        let found = !token.is_word && token.text == mark;
        if !found {
            self.at = before;
        }
        Ok(found)
    }

    pub fn expect(&mut self, mark: &str) -> Result<()> {
        let token = self.next()?;
        if !token.is_word && token.text == mark {
            Ok(())
        } else {
            Err(self.unexpected(&token, &format!("`{mark}`")))
        }
    }

    pub fn unexpected(&self, token: &Token, wanted: &str) -> Error {
        let found = if token.span.is_empty() {
            "the end of the file".into()
        } else {
            hoppe_learn::words::listed([token.text.chars().take(40).collect::<String>()])
        };
        self.source.error(
            format!("expected {wanted} in this {} file, and found {found}", self.dialect.name),
            &token.span,
        )
    }

    /// A property is free text, up to a semicolon outside quotes.
    pub fn skip_property(&mut self) {
        let (rest, mut quoted) = (&self.source.text[self.at..], false);
        let end = rest.find(|c| {
            quoted = (quoted != (c == '"')) && c != '\n';
            c == ';' && !quoted
        });
        self.at += end.map_or(rest.len(), |end| end + 1);
    }

    fn skip_blanks(&mut self) -> Result<()> {
        loop {
            let rest = self.source.text[self.at..].trim_start();
            self.at = self.source.text.len() - rest.len();
            self.at += if rest.starts_with(self.dialect.comment) {
                rest.find('\n').unwrap_or(rest.len())
            } else if let Some(comment) = rest.strip_prefix("/*") {
                4 + comment.find("*/").ok_or_else(|| {
                    self.source.error("this comment is never closed", &(self.at..self.at + 2))
                })?
            } else {
                return Ok(());
            };
        }
    }
}
