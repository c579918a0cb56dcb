//! Weka's ARFF, dense or sparse.

use std::path::Path;

use hoppe_learn::words::counted;
use hoppe_learn::{Column, ColumnType};

use super::raw::{Lines, Raw, Unit};
use crate::error::{Error, Result};
use crate::memory;

pub(super) fn is_arff(text: &str) -> bool {
    statements(text).next().is_some_and(|(line, _)| after(line, "@relation").is_some())
}

fn statements(text: &str) -> impl Iterator<Item = (&str, usize)> + Clone {
    text.lines()
        .map(str::trim)
        .zip(1..)
        .filter(|(line, _)| !line.is_empty() && !line.starts_with('%'))
}

fn after<'a>(line: &'a str, keyword: &str) -> Option<&'a str> {
    let (start, rest) = line.split_at_checked(keyword.len())?;
    (start.eq_ignore_ascii_case(keyword) && !rest.starts_with(char::is_alphanumeric))
        .then(|| rest.trim_start())
}

pub(super) fn read(text: &str, path: &Path) -> Result<Raw> {
    let (mut lines, mut columns, mut formats) = (statements(text).skip(1), Vec::new(), Vec::new());
    for (line, number) in lines.by_ref().take_while(|(line, _)| after(line, "@data").is_none()) {
        let expected = || Error::input("expected `@attribute` or `@data` in this ARFF file");
        let column = after(line, "@attribute").ok_or_else(expected).and_then(attribute);
        let (column, format) = column.map_err(|error| error.at_line(path, number))?;
        columns.push(column);
        formats.push(format);
    }
    memory::require_values(lines.clone().count() as f64 * columns.len() as f64)?;
    let mut raw = Raw { columns, lines: Lines::new(path, 0, Unit::Line), has_semicolons: false };
    for (line, number) in lines {
        let values = row(line, &raw.columns).map_err(|error| error.at_line(path, number))?;
        for ((column, format), value) in raw.columns.iter_mut().zip(&formats).zip(values) {
            column.push(&format.as_ref().and_then(|format| date(&value, format)).unwrap_or(value));
        }
        raw.lines.rows.push(number as u32);
    }
    Ok(raw)
}

/// With its format, if it is a date that has one.
fn attribute(mut rest: &str) -> Result<(Column, Option<String>)> {
    let column = Column::new(&word(&mut rest, &[' ', '\t', '{'])?);
    if let Some(states) = rest.strip_prefix('{') {
        return Ok((
            column.holding(ColumnType::Category).with_states(list(states, &[',', '}'])?),
            None,
        ));
    }
    match ["numeric", "real", "integer", "string", "date"]
        .into_iter()
        .find_map(|kind| Some((kind, after(rest, kind)?)))
    {
        Some(("date", mut rest)) => {
            let format = Some(word(&mut rest, &['%'])?).filter(|format| !format.is_empty());
            Ok((column.holding(ColumnType::Date), format.map(|format| in_posix_terms(&format))))
        }
        Some(_) => Ok((column, None)),
        None => {
            Err(Error::input(format!("`{}` is of a type that hoppe does not read", column.name()))
                .help("an ARFF attribute can be `{a, b}`, `numeric`, `string` or `date`"))
        }
    }
}

/// From a format of Java's, such as `dd/MM/yyyy`.
fn in_posix_terms(format: &str) -> String {
    let (letters, mut is_quoted) = (Vec::from_iter(format.chars()), false);
    let translate = |run: &[char]| {
        is_quoted ^= run[0] == '\'' && run.len() % 2 == 1;
        String::from(match (run[0], run.len()) {
            ('\'', _) => "",
            _ if is_quoted => return run.iter().collect(),
            ('y', 2) => "%y",
            ('y', _) => "%Y",
            ('M', 1 | 2) => "%m",
            ('M', 3) => "%b",
            ('M', _) => "%B",
            ('d', _) => "%d",
            ('E', 1..=3) => "%a",
            ('E', _) => "%A",
            ('H', _) => "%H",
            ('h', _) => "%I",
            ('m', _) => "%M",
            ('s', _) => "%S",
            ('S', _) => "%f",
            ('a', _) => "%p",
            ('Z', _) => "%z",
            _ => return run.iter().collect(),
        })
    };
    letters.chunk_by(|a, b| a == b).map(translate).collect()
}

/// As `2024-02-06 14:30:00`, by its own clock. What a format lacks is as on 1 January 1970 at midnight.
fn date(value: &str, format: &str) -> Option<String> {
    let fields = jiff::fmt::strtime::parse(format, value).ok()?;
    let date = jiff::civil::Date::new(
        fields.year().unwrap_or(1970),
        fields.month().unwrap_or(1),
        fields.day().unwrap_or(1),
    )
    .ok()?;
    let time = fields.to_time().unwrap_or_default();
    Some(if time == Default::default() { date.to_string() } else { format!("{date} {time}") })
}

fn row(line: &str, columns: &[Column]) -> Result<Vec<String>> {
    let Some(mut rest) = line.strip_prefix('{').map(str::trim_start) else {
        let by_commas = list(line, &[',', '%'])?;
        let mut values = if by_commas.len() > 1 || columns.len() == 1 {
            by_commas
        } else {
            list(line, &[' ', '\t', '%'])?
        };
        // Weka passes over a comma at the end.
        while values.len() > columns.len() && values.last().is_some_and(String::is_empty) {
            values.pop();
        }
        // And a comment may touch the last value, where that is no text that could hold the sign.
        if let (Some(value), Some(column)) = (values.last_mut(), columns.last())
            && let Some((before, _)) = value.split_once('%')
            && column
                .states()
                .map_or(before.parse::<f64>().is_ok() && !value.ends_with('%'), |states| {
                    !states.contains(value)
                })
        {
            *value = before.into();
        }
        return match values.len() == columns.len() {
            true => Ok(values),
            false if line.ends_with('}') => Err(weighted()),
            false => Err(Error::input(format!(
                "this row has {}, for {}",
                counted(values.len(), "value"),
                counted(columns.len(), "attribute")
            ))
            .help("mend or remove the row")),
        };
    };
    // What a sparse row leaves out is 0, or the first state.
    let usual =
        |column: &Column| column.states().and_then(<[_]>::first).map_or("0".into(), String::clone);
    let mut values: Vec<_> = columns.iter().map(usual).collect();
    while !rest.starts_with('}') {
        let place =
            word(&mut rest, &[' ', '\t'])?.parse().ok().and_then(|at: usize| values.get_mut(at));
        *place.ok_or_else(|| {
            Error::input("a sparse row is like `{0 yes, 3 1.5}`, with attributes counted from 0")
        })? = word(&mut rest, &[',', '}'])?;
        rest = rest.strip_prefix(',').unwrap_or(rest).trim_start();
    }
    if rest.split('%').next().is_some_and(|rest| rest.contains('{')) {
        Err(weighted())
    } else {
        Ok(values)
    }
}

fn weighted() -> Error {
    Error::input("this row has a weight")
        .help("put whole weights in an attribute of their own, and name it with --counts")
}

/// Up to the end, a `}` or a comment.
fn list(mut rest: &str, ends: &[char]) -> Result<Vec<String>> {
    let mut words = Vec::new();
    loop {
        words.push(word(&mut rest, ends)?);
        match rest.strip_prefix(',') {
            Some(more) => rest = more,
            None if rest.is_empty() || rest.starts_with(['}', '%']) => return Ok(words),
            None => (),
        }
    }
}

/// A bare `?` is a missing value, and comes out empty.
fn word(rest: &mut &str, ends: &[char]) -> Result<String> {
    let text = rest.trim_start();
    let Some(quote) = text.chars().next().filter(|c| ['\'', '"'].contains(c)) else {
        let is_end = |&(at, c): &(usize, char)| {
            ends.contains(&c)
                && (c != '%' || rest[..rest.len() - text.len() + at].ends_with([' ', '\t']))
        };
        let (word, after) =
            text.split_at(text.char_indices().find(is_end).map_or(text.len(), |(at, _)| at));
        *rest = after.trim_start();
        return Ok(if word.trim() == "?" { String::new() } else { word.trim().into() });
    };
    let (mut word, mut chars) = (String::new(), text[1..].chars());
    while let Some(c) = chars.next() {
        match c {
            '\\' => word.extend(chars.next().map(|c| if "nrt".contains(c) { ' ' } else { c })),
            _ if c == quote => {
                *rest = chars.as_str().trim_start();
                return Ok(word);
            }
            _ => word.push(c),
        }
    }
    Err(Error::input("a quote opens here, and does not close")
        .help("put a backslash before a quote inside a value"))
}
