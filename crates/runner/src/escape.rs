//! A variable's name stays text, wherever it is written.

use std::collections::HashSet;

use hoppe_learn::words::spreadsheet;
pub use hoppe_learn::words::terminal;

/// A code span, which Markdown shows as it is.
pub fn markdown(text: &str) -> String {
    let text = terminal(text);
    let is_plain = |c: char| c.is_alphanumeric() || " _.-".contains(c);
    let ends_plainly =
        text.starts_with(char::is_alphanumeric) && text.ends_with(char::is_alphanumeric);
    if ends_plainly && text.chars().all(is_plain) && !text.contains(" _") {
        return text;
    }
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let (fence, pad) = ("`".repeat(longest_run + 1), if longest_run > 0 { " " } else { "" });
    format!("{fence}{pad}{}{pad}{fence}", text.replace('|', "\\|"))
}

/// Text or an attribute, in HTML or SVG.
pub fn html(text: &str) -> String {
    terminal(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// The same, in which backticks mark code.
pub fn prose(text: &str) -> String {
    let part = |(at, part): (usize, &str)| {
        if at % 2 == 1 { format!("<code>{part}</code>") } else { part.into() }
    };
    html(&text.replace('\n', " ")).split('`').enumerate().map(part).collect()
}

pub fn latex(text: &str) -> String {
    let escaped = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".into(),
        '~' | '^' => format!("\\{c}{{}}"),
        '<' | '>' | '|' => format!("${c}$"),
        '[' | '*' => format!("{{{c}}}"),
        c => c.into(),
    };
    terminal(text).chars().map(escaped).collect()
}

/// One word to a shell.
pub fn shell(text: &str) -> String {
    let is_plain = !text.is_empty()
        && text.chars().all(|c| c.is_ascii_alphanumeric() || "-_./=:,%".contains(c));
    if is_plain { text.into() } else { format!("'{}'", text.replace('\'', "'\\''")) }
}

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

/// The same for states in BIF, which may also be whole numbers, or have a point.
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
    fn markup_stays_text() {
        assert_eq!(
            ["P. Work", "<b>", "a|b", "`x`"].map(markdown),
            ["P. Work", "`<b>`", "`a\\|b`", "`` `x` ``"]
        );
        assert_eq!(dot("a\"\\"), r#""a\"\\""#);
    }
}
