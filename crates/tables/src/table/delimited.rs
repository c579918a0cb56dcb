//! Finds the separator and the header of delimited text, and reads its rows.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use hoppe_learn::Column;
use hoppe_learn::words::{counted, tidy};

use super::raw::{Lines, Notes, Raw, Unit};
use super::reading::{Expected, Reading, Separator};
use super::split::{SPACE, Splitter, StrayQuote};
use crate::error::{Error, Result};

use crate::memory;

/// By name, in the order that settles a tie.
const SEPARATORS: [(&str, u8); 5] =
    [("tab", b'\t'), ("semicolon", b';'), ("comma", b','), ("bar", b'|'), ("space", SPACE)];
/// The records that the layout is judged from.
const SAMPLE: usize = 200;

type Record<'a> = (usize, Vec<Cow<'a, str>>);

pub(super) fn read(
    text: &str,
    separator: Option<u8>,
    path: &Path,
    options: &Reading,
    notes: &mut Notes,
) -> Result<Raw> {
    let (first_line, rest) = text.split_once('\n').unwrap_or((text, ""));
    let declared = first_line
        .trim_start_matches('"')
        .strip_prefix("sep=")
        .and_then(|rest| rest.bytes().next())
        .filter(|&byte| byte.is_ascii() && byte != b'"');
    let (text, line) = if declared.is_some() { (rest, 2) } else { (text, 1) };
    let (chosen, is_of_the_file) = (options.separator.map(Separator::byte), separator.is_none());
    let expected = options.expected.as_ref();
    let by_names = || {
        let fit = |&(_, separator): &(&str, u8)| {
            let (sample, _) = sample(Splitter::new(text, separator, line));
            Some((known_header(&sample, expected?)?.1, separator))
        };
        SEPARATORS.iter().rev().filter_map(fit).max_by_key(|fitted| fitted.0).map(|fitted| fitted.1)
    };
    let separator =
        separator.or(chosen).or(declared).or_else(by_names).map_or_else(|| sniff(text), Ok)?;
    let name = SEPARATORS
        .iter()
        .find(|&&(_, byte)| byte == separator)
        .map_or(char::from(separator).to_string(), |(name, _)| name.to_string());
    if is_of_the_file {
        notes.decide(format!("the separator is {name}"));
    }

    let mut splitter = Splitter::new(text, separator, line);
    let (sample, stray) = sample(splitter.clone());
    let skipped = expected.map_or(0, |expected| expected.lines_skipped);
    let unclosed = |StrayQuote(line)| {
        Error::input("a quote opens here, and does not close at the end of its field")
            .at_line(path, line + skipped)
            .help("remove it, or write a quote inside a field as two")
    };
    if sample.is_empty() {
        return Err(stray.map_or(
            Error::input("the file is empty").help("it needs a header of names, and then the rows"),
            unclosed,
        ));
    }
    let known = || match known_header(&sample, expected?) {
        Some((line, _)) => Some(line),
        // Such are the names of a table without a header.
        None => expected?.names.contains("V1").then_some(0),
    };
    let (header_line, names) = header(&sample, options.header_line.or_else(known), notes)?;
    splitter.keeps_blank = expected.map(|_| names.len());
    let rows = text.bytes().filter(|&byte| byte == b'\n').count() as f64;
    memory::require_values((rows * names.len() as f64).min(text.len() as f64))?;

    let columns = names.iter().map(|name| Column::new(name)).collect();
    let mut raw = Raw {
        columns,
        lines: Lines::new(path, header_line, Unit::Line),
        has_semicolons: separator == b';',
    };
    let (mut fields, mut repeats) = (Vec::new(), 0);
    while let Some(record) = splitter.next(&mut fields) {
        let line = match record {
            Ok(line) if line <= header_line => continue,
            // A stray quote above the header may be in the real header, unless the user has named that.
            Err(StrayQuote(line)) if line < header_line && options.header_line.is_some() => {
                continue;
            }
            // A table that was pasted from Markdown may still have the end of its fence.
            Ok(_) if names.len() > 1 && fields == ["```"] => continue,
            record => record.map_err(unclosed)?,
        };
        if fields.len() < names.len() || width(&fields) > names.len() {
            let message = format!(
                "this row has {}, and the header has {}",
                counted(fields.len(), "field"),
                names.len()
            );
            let help = format!(
                "mend or remove the row, and put quotes round any value that holds a {name}; \
--separator and --header-line override what was detected"
            );
            return Err(Error::input(message).at_line(path, line + skipped).help(help));
        }
        if fields.iter().zip(&names).all(|(field, name)| field.trim() == name.trim())
            && names.iter().any(|name| name.trim().parse::<f64>().is_err())
            && (options.header_line.is_none() || skipped > 0)
        {
            repeats += 1;
            continue;
        }
        raw.columns.iter_mut().zip(&fields).for_each(|(column, field)| column.push(field));
        raw.lines.rows.push((line + skipped) as u32);
    }
    if repeats > 0 {
        notes.warn(format!("skipped {} that repeat the header", counted(repeats, "row")));
    }
    Ok(raw)
}

/// The first records, and the first stray quote among them.
fn sample(mut splitter: Splitter<'_>) -> (Vec<Record<'_>>, Option<StrayQuote>) {
    let (mut records, mut stray, mut fields) = (Vec::new(), None, Vec::new());
    for _ in 0..SAMPLE {
        match splitter.next(&mut fields) {
            Some(Ok(line)) => records.push((line, fields.clone())),
            Some(Err(quote)) => stray = stray.or(Some(quote)),
            None => break,
        }
    }
    (records, stray)
}

/// The first line with the most of the expected names, and their number.
fn known_header(sample: &[Record], expected: &Expected) -> Option<(usize, usize)> {
    let known = |(line, fields): &Record| {
        (*line, fields.iter().filter(|field| expected.names.contains(&tidy(field))).count())
    };
    sample.iter().rev().map(known).max_by_key(|line| line.1).filter(|line| line.1 > 0)
}

/// Up to the last field that is not empty.
fn width(fields: &[Cow<str>]) -> usize {
    fields.iter().rposition(|field| !field.trim().is_empty()).map_or(0, |last| last + 1)
}

/// The commonest number of fields, and how many records have it.
fn usual_length(sample: &[Record]) -> (usize, usize) {
    let mut counts = BTreeMap::new();
    sample.iter().for_each(|(_, fields)| *counts.entry(fields.len()).or_insert(0) += 1);
    counts.into_iter().max_by_key(|&(_, count)| count).unwrap_or_default()
}

/// The separator that gives the most records one length.
fn sniff(text: &str) -> Result<u8> {
    let fit = |&(name, separator): &(&'static str, u8)| {
        let (sample, _) = sample(Splitter::new(text, separator, 1));
        let (length, mut count) = usual_length(&sample);
        // The words of a comment are no fields, though there may be as many.
        let is_comment =
            |(_, fields): &&Record| fields.len() == length && fields[0].starts_with('#');
        if separator == SPACE {
            count = count.saturating_sub(sample.iter().filter(is_comment).count());
        }
        let only_pads = separator == SPACE
            && sample
                .iter()
                .any(|(_, fields)| fields.len() == length && fields[0].ends_with([',', ';', '|']));
        // R's header lacks a field, above the row names.
        let has_r_header =
            sample.first().is_some_and(|(_, fields)| fields.len() + 1 == length && length > 2)
                && has_row_names(&sample[1..]);
        (length > 1 && !only_pads).then_some((
            2 * count + usize::from(has_r_header),
            name,
            separator,
        ))
    };
    let fits: Vec<_> = SEPARATORS.iter().filter_map(fit).collect();
    let most = fits.iter().map(|&(count, ..)| count).max();
    match fits.into_iter().filter(|&(count, ..)| Some(count) == most).collect::<Vec<_>>()[..] {
        [(_, first, b';' | b','), (_, second, b',' | b'|'), ..] => {
            Err(Error::input(format!("the separator could be {first} or {second}"))
                .help(format!("say which, as in --separator {first}")))
        }
        [(.., separator), ..] => Ok(separator),
        [] => Ok(b','),
    }
}

fn has_row_names(rows: &[Record]) -> bool {
    let mut seen = HashSet::new();
    rows.iter().all(|(_, fields)| seen.insert(&fields[0]))
}

/// A header of merged cells is as sparse as a title, but the row under it lacks names, or repeats some.
fn is_merged_header(records: &[Record], length: usize) -> bool {
    let [(_, first), (_, second), below @ ..] = records else { return false };
    let names = || second[..width(second)].iter().map(|name| name.trim());
    let is_filled = |at: usize| first.get(at).is_some_and(|name| !name.trim().is_empty());
    let recurs = |&(at, name): &(usize, &str)| {
        !name.is_empty()
            && below.iter().any(|(_, fields)| fields.get(at).is_some_and(|field| field == name))
    };
    let mut seen = HashSet::new();
    first.len() == length
        && width(first) > 1
        && (names().enumerate().any(|(at, name)| {
            if name.is_empty() { at > 0 && is_filled(at) } else { !seen.insert(name) }
        }) || names().enumerate().filter(recurs).count() > 1)
}

/// The header's line and a name for each column; row names get an empty one.
fn header(
    sample: &[Record],
    chosen_line: Option<usize>,
    notes: &mut Notes,
) -> Result<(usize, Vec<String>)> {
    let (length, _) = usual_length(sample);
    let columns = sample
        .iter()
        .filter(|(_, fields)| fields.len() == length)
        .map(|(_, fields)| width(fields))
        .max()
        .unwrap_or(length);
    let is_title = |(_, fields): &Record| {
        let filled = fields.iter().filter(|field| !field.trim().is_empty()).count();
        let is_comment = fields[0].starts_with('#') && fields.len() != length;
        is_comment
            || (columns > 1 && width(fields) == 1)
            || (width(fields) + 1 < columns && filled * 2 <= columns + 1)
            || (filled == 1 && columns > 3)
    };
    let at = match chosen_line {
        Some(0) => return Ok((0, (1..=columns).map(|number| format!("V{number}")).collect())),
        Some(line) => sample.iter().position(|&(number, _)| number == line).ok_or_else(|| {
            Error::input(format!("line {line} cannot be the header: it is empty, or too far down"))
        })?,
        None => match sample.iter().position(|record| !is_title(record)).unwrap_or(0) {
            at @ 1.. if is_merged_header(&sample[at - 1..], length) => at - 1,
            at => at,
        },
    };
    let (line, fields) = &sample[at];
    if at > 0 && chosen_line.is_none() {
        notes.remark(format!(
            "the header is taken to be line {line}, and the text above it is skipped; \
--header-line chooses another"
        ));
    }
    let mut names: Vec<String> = fields[..width(fields).max(columns.min(fields.len()))]
        .iter()
        .map(|name| name.to_string())
        .collect();
    if fields.len() + 1 == columns && has_row_names(&sample[at + 1..]) {
        names.insert(0, String::new());
    }
    Ok((*line, names))
}
