//! A variable's name stays text, wherever it is written.

/// Control characters could move the cursor or break a table.
pub fn terminal(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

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

/// A spreadsheet would run a cell that starts like a formula, unless an apostrophe comes first.
pub fn spreadsheet(text: &str) -> String {
    let is_formula = text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r']);
    if is_formula && !text.parse().is_ok_and(f64::is_finite) {
        format!("'{text}")
    } else {
        text.into()
    }
}

/// Undoes [`spreadsheet`].
pub fn from_spreadsheet(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| spreadsheet(rest) == text).unwrap_or(text)
}

/// Lines of CSV, safe to open in a spreadsheet.
pub fn csv_line(fields: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    fields.into_iter().map(|field| csv_field(field.as_ref())).collect::<Vec<_>>().join(",") + "\n"
}

pub fn csv_field(text: &str) -> String {
    let text = spreadsheet(text);
    if text.contains([',', ';', '"', '\t', '\n', '\r']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_disarmed_and_read_back() {
        assert_eq!(
            ["=1+1", "-2", "@a", "'=x", "it's"].map(spreadsheet),
            ["'=1+1", "-2", "'@a", "''=x", "it's"]
        );
        for name in ["=1+1", "'=x", "'a", "'-2", "-x"] {
            assert_eq!(from_spreadsheet(&spreadsheet(name)), name);
        }
    }

    #[test]
    fn markup_stays_text() {
        assert_eq!(
            ["P. Work", "<b>", "a|b", "`x`"].map(markdown),
            ["P. Work", "`<b>`", "`a\\|b`", "`` `x` ``"]
        );
        assert_eq!(dot("a\"\\"), r#""a\"\\""#);
    }
}
