//! Labels that are numbers in disguise: amounts with a unit, and dates.

use super::numbers;

const CURRENCIES: [char; 8] = ['$', '€', '£', '¥', '₹', '₩', '₽', '¢'];
const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
/// As long as `mmol/litre`.
const LONGEST_UNIT: usize = 12;

/// The number in `12%`, `-$1,200` or `3,5 kg`, and its unit, which may be empty.
fn split(label: &str) -> Option<(String, String)> {
    let (sign, rest) =
        label.strip_prefix(['-', '\u{2212}']).map_or(("", label), |rest| ("-", rest));
    let start = rest.find(|c: char| c.is_ascii_digit() || "-+.".contains(c))?;
    let end = start
        + rest[start..]
            .find(|c: char| !c.is_ascii_digit() && !"-+., '".contains(c))
            .unwrap_or(rest.len() - start);
    let (before, number, after) = (rest[..start].trim(), rest[start..end].trim(), &rest[end..]);
    // Other letters before a number make a code, such as `A12`.
    let is_money = before.contains(CURRENCIES) || ["USD", "EUR", "GBP", "CHF"].contains(&before);
    let is_unit = after.len() <= LONGEST_UNIT
        && !after.contains(|c: char| c.is_ascii_digit() && !"23".contains(c));
    ((before.is_empty() || is_money) && is_unit && numbers::is_number(number))
        .then(|| (format!("{sign}{number}"), format!("{before}{after}")))
}

pub(super) fn unit(label: &str) -> Option<String> {
    split(label).filter(|_| !numbers::is_number(label)).map(|(_, unit)| unit)
}

/// The number in a label that has this `unit`.
pub(super) fn in_unit(label: &str, unit: &str) -> Option<String> {
    let is_same = |suffix: &str| {
        !suffix.is_empty() && suffix.trim_end_matches('s') == unit.trim_end_matches('s')
    };
    split(label).filter(|(_, suffix)| !unit.is_empty() && is_same(suffix)).map(|(number, _)| number)
}

/// The labels without their unit, if each is a number, and none has another unit.
pub(super) fn without_unit(labels: &[&str]) -> Option<(Vec<String>, bool)> {
    let mut unit = String::new();
    let strip = |label: &&str| {
        let (number, suffix) = split(label)?;
        if unit.is_empty() {
            unit.clone_from(&suffix);
        }
        (suffix.is_empty() || suffix.trim_end_matches('s') == unit.trim_end_matches('s'))
            .then_some(number)
    };
    let numbers = labels.iter().map(strip).collect::<Option<_>>()?;
    Some((numbers, !unit.is_empty()))
}

/// Seconds since 1970, from `2024-01-31`, `08:30`, or both with a space or a `T` between.
pub(super) fn seconds(label: &str) -> Option<f64> {
    let label = label.trim_end_matches('Z');
    let (date, time) = match label.split_once([' ', 'T']) {
        Some(both) => both,
        None if label.contains(':') => ("1970-01-01", label),
        None => (label, "0:0"),
    };
    let fields = |text: &str, mark| {
        text.split(mark)
            .map(|field| field.parse().ok().filter(|number: &f64| number.is_finite()))
            .collect::<Option<Vec<f64>>>()
    };
    let (&[year, month, day], time) = (&fields(date, '-')?[..], fields(time, ':')?) else {
        return None;
    };
    let is_sound = date.find('-') == Some(4)
        && (1.0..=12.0).contains(&month)
        && (1.0..=31.0).contains(&day)
        && (2..=3).contains(&time.len());
    let of_day: f64 =
        time.iter().zip([3600.0, 60.0, 1.0]).map(|(count, length)| count * length).sum();
    // Years that start in March have their leap day last.
    let (year, month) = if month < 3.0 { (year - 1.0, month + 9.0) } else { (year, month - 3.0) };
    let leap_days = (year / 4.0).floor() - (year / 100.0).floor() + (year / 400.0).floor();
    let days = 365.0 * year + leap_days + ((153.0 * month + 2.0) / 5.0).floor() + day - 719_469.0;
    is_sound.then_some(days * 86_400.0 + of_day)
}

/// In any usual spelling, though that of `01/02/2024` cannot be read without knowing its country.
pub(super) fn looks_like_a_date(label: &str) -> bool {
    let date = label.split(':').next().unwrap_or_default();
    let parts: Vec<_> =
        date.split(['-', '/', '.', ' ', ',', 'T']).filter(|part| !part.is_empty()).collect();
    let is_digits =
        |part: &&&str| part.len() <= 4 && part.bytes().all(|byte| byte.is_ascii_digit());
    let is_month = |part: &&str| {
        part.get(..3).is_some_and(|start| MONTHS.contains(&start.to_lowercase().as_str()))
    };
    let (digits, has_month) = (parts.iter().filter(is_digits).count(), parts.iter().any(is_month));
    let is_month_of_year = label.len() == 7
        && label.find(['-', '/']).is_some_and(|at| at == 4 || at == 2)
        && digits == 2;
    seconds(label).is_some()
        || (has_month && digits >= 1 && parts.len() <= 5)
        || ((digits >= 3 || is_month_of_year)
            && digits == parts.len()
            && digits <= 4
            && !numbers::is_number(label))
}
