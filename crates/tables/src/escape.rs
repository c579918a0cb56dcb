//! A variable's name stays text, in CSV, in DOT and in the files of networks.

use std::collections::HashSet;

use hoppe_learn::words::spreadsheet;
pub use hoppe_learn::words::terminal;

/// A quoted DOT string.
pub fn dot(text: &str) -> String {
    format!("\"{}\"", terminal(text).replace('\\', "\\\\").replace('"', "\\\""))
}

/// Lines of CSV, safe to open in a spreadsheet.
pub fn csv_line(fields: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    fields.into_iter().map(|field| csv_field(field.as_ref())).collect::<Vec<_>>().join(",") + "\n"
}

/// A line of a user's own table, whose values must come back as they were.
pub fn verbatim_line<'a>(fields: impl Iterator<Item = &'a str>) -> String {
    fields.map(|field| quoted(field.into())).collect::<Vec<_>>().join(",") + "\n"
}

pub fn csv_field(text: &str) -> String {
    quoted(spreadsheet(text))
}

fn quoted(text: String) -> String {
    if text.contains([',', ';', '"', '\t', '\n', '\r']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}

/// Distinct names that the strictest readers of networks take. Those that are plain already stay so.
pub fn identifiers(names: &[impl AsRef<str>]) -> Vec<String> {
    plain(names.iter().map(AsRef::as_ref).collect(), false)
}

/// Like [`identifiers`], for the states in a BIF file, which may also be whole numbers or have a point.
pub fn labels(states: &[String]) -> Vec<String> {
    plain(states.iter().map(String::as_str).collect(), true)
}

fn plain(texts: Vec<&str>, are_labels: bool) -> Vec<String> {
    const KEYWORDS: [&str; 8] =
        ["network", "variable", "probability", "property", "type", "discrete", "default", "table"];
    let respell = |text: &str| {
        let spelled =
            text.replace("<=", "le_").replace(">=", "ge_").replace('<', "lt_").replace('>', "gt_");
        let is_kept = |c: char| c.is_ascii_alphanumeric() || (c == '.' && are_labels);
        let word: String = spelled.chars().map(|c| if is_kept(c) { c } else { '_' }).collect();
        let is_whole =
            are_labels && word.parse::<u32>().is_ok_and(|number| number.to_string() == word);
        let is_identifier = word.starts_with(|c: char| c.is_ascii_alphabetic())
            && !KEYWORDS.contains(&word.as_str());
        if is_whole || is_identifier { word } else { format!("x{word}") }
    };
    let mut taken: HashSet<_> =
        texts.iter().map(|text| text.to_string()).filter(|text| respell(text) == *text).collect();
    let distinct = |text: &str| {
        let word = respell(text);
        let mut candidates =
            [word.clone()].into_iter().chain((2..).map(|number| format!("{word}_{number}")));
        if word == text {
            word.clone()
        } else {
            candidates.find(|candidate| taken.insert(candidate.clone())).unwrap_or_default()
        }
    };
    texts.into_iter().map(distinct).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_cannot_end_its_dot_string() {
        assert_eq!(dot("a\"\\"), r#""a\"\\""#);
    }
}
