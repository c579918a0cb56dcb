//! Names and messages as text. The runner shares these, and they are no promise to anyone else.

use std::borrow::Cow;
use std::fmt::Display;

use unicode_normalization::UnicodeNormalization;

/// Control characters could move the cursor or break a table.
pub fn terminal(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

/// `a`, `b` and `c`; long lists are cut short.
pub fn listed(items: impl IntoIterator<Item = impl Display>) -> String {
    let mut items: Vec<_> =
        items.into_iter().map(|item| format!("`{}`", terminal(&item.to_string()))).collect();
    if items.len() > 25 {
        let more = items.split_off(20).len();
        items.push(format!("{more} more"));
    }
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// `a`, `b` or `c`.
pub fn either(items: impl IntoIterator<Item = impl Display>) -> String {
    listed(items).replace("` and `", "` or `")
}

/// `1 row`, `2 rows`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A number to three significant digits, or as a whole number if it has more before its point.
pub fn significant(number: f64) -> String {
    match number.abs() {
        0.0 => "0".into(),
        1e-5..1e15 => {
            let digits = (2.0 - number.abs().log10().floor()).max(0.0) as usize;
            let text = format!("{number:.digits$}");
            if digits > 0 { text.trim_end_matches('0').trim_end_matches('.').into() } else { text }
        }
        _ => format!("{number:.2e}"),
    }
}

/// Says that the nodes along `path` form a cycle.
pub fn cycle(path: &[usize], names: &[&str]) -> String {
    let path: Vec<_> = path.iter().map(|&node| terminal(names[node])).collect();
    format!("the edges form a cycle: {}", path.join(" -> "))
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

/// Removes the differences that nobody can see: spaces at the ends, and how an accent is encoded.
pub fn tidy(text: &str) -> String {
    tidied(text).into()
}

/// [`tidy`], which copies the text only if it must.
pub(crate) fn tidied(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return from_spreadsheet(text.trim()).into();
    }
    let visible = text.nfc().filter(|c| !['\u{200b}', '\u{feff}', '\u{ad}'].contains(c));
    let text: String =
        visible.map(|c| if ['\u{a0}', '\u{202f}'].contains(&c) { ' ' } else { c }).collect();
    // East Asian keyboards type digits at full width.
    let is_wide = text.contains(|c| ('\u{ff10}'..='\u{ff19}').contains(&c));
    let narrow = is_wide.then(|| text.nfkc().collect::<String>());
    let text = narrow
        .filter(|narrow| narrow.trim().replace(',', "").parse::<f64>().is_ok())
        .unwrap_or(text);
    from_spreadsheet(text.trim()).to_string().into()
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
}
