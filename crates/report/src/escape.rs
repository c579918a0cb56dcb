//! A variable's name stays text, in Markdown, HTML and LaTeX.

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

/// HTML for a sentence in which backticks mark code.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_stays_text() {
        assert_eq!(
            ["P. Work", "<b>", "a|b", "`x`"].map(markdown),
            ["P. Work", "`<b>`", "`a\\|b`", "`` `x` ``"]
        );
    }
}
