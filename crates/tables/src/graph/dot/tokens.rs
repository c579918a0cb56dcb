//! The words and marks of DOT.

use std::ops::Range;

use crate::error::Result;
use crate::source::Source;

/// The longest first.
const MARKS: [&str; 13] = ["<->", "->", "<-", "--", "{", "}", "[", "]", ";", ",", "=", ":", "+"];

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Token {
    Mark(&'static str),
    Bare(String),
    Quoted(String),
    End,
}

/// The last is [`Token::End`].
pub(super) fn split(source: &Source) -> Result<Vec<(Token, Range<usize>)>> {
    let (mut rest, mut tokens) = (skip_blanks(&source.text), Vec::new());
    while !rest.is_empty() {
        let start = source.span(rest).start;
        let (token, length) = match MARKS.into_iter().find(|mark| rest.starts_with(mark)) {
            Some(mark) => Some((Token::Mark(mark), mark.len())),
            None if rest.starts_with('"') => quoted(rest),
            None if rest.starts_with('<') => markup(rest),
            None => {
                let sign = usize::from(rest.starts_with('-'));
                let is_end =
                    |c: char| c.is_ascii() && !c.is_ascii_alphanumeric() && !"_.".contains(c);
                let length = rest[sign..].find(is_end).map_or(rest.len(), |end| sign + end);
                (length > sign).then(|| (Token::Bare(rest[..length].into()), length))
            }
        }
        .ok_or_else(|| {
            source.error("this is not valid DOT", &(start..start + 1)).help(
                "put \
            a name with other characters than letters, digits and `_` in quotes, and close them",
            )
        })?;
        tokens.push((token, start..start + length));
        rest = skip_blanks(&rest[length..]);
    }
    tokens.push((Token::End, source.span(rest)));
    Ok(tokens)
}

pub(super) fn skip_blanks(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let end = match text.get(..2) {
            Some("/*") => "*/",
            _ if text.starts_with('#') || text.starts_with("//") => "\n",
            _ => return text,
        };
        text = text.split_once(end).map_or(&text[text.len()..], |(_, rest)| rest);
    }
}

fn quoted(text: &str) -> Option<(Token, usize)> {
    let (mut word, mut chars) = (String::new(), text[1..].chars());
    loop {
        match chars.next()? {
            '"' => return Some((Token::Quoted(word), text.len() - chars.as_str().len())),
            '\\' => match chars.next()? {
                '\n' => (),
                c @ ('"' | '\\') => word.push(c),
                c => word.extend(['\\', c]),
            },
            c => word.push(c),
        }
    }
}

fn markup(text: &str) -> Option<(Token, usize)> {
    let mut depth = 0;
    let end = text.find(|c| {
        depth += i64::from(c == '<') - i64::from(c == '>');
        depth == 0
    })?;
    Some((Token::Quoted(text[1..end].into()), end + 1))
}
