//! Labels as numbers, with a decimal point or a decimal comma.

use super::Decimal;
use crate::frame::Levels;

/// `mark` is the decimal mark; the other one, a space or an apostrophe may group thousands.
pub(super) fn parse(label: &str, mark: char) -> Option<f64> {
    // Most words are told by their first letter, and most numbers need nothing taken out.
    if label.starts_with(|c: char| c.is_alphabetic() && !"iI".contains(c)) {
        return None;
    }
    if let Some(number) = label.parse::<f64>().ok().filter(|_| mark == '.' && label.len() <= 15) {
        return Some(number + 0.0).filter(|number| !number.is_nan());
    }
    let label = label.replace('\u{2212}', "-");
    let (whole, fraction) = label.split_once(mark).unwrap_or((&label, ""));
    let groups: Vec<_> = whole.split([if mark == '.' { ',' } else { '.' }, ' ', '\'']).collect();
    let lead = groups[0].trim_start_matches(['-', '+']);
    let is_grouped = (1..=3).contains(&lead.len())
        && !lead.starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3);
    // A longer code would lose digits, and so merge with its neighbours.
    let is_exact = whole.bytes().filter(u8::is_ascii_digit).count() <= 15 || !fraction.is_empty();
    let plain = if label.contains(mark) {
        format!("{}.{fraction}", groups.concat())
    } else {
        groups.concat()
    };
    let is_number = plain.contains(|c: char| c.is_ascii_digit())
        || ["inf", "-inf"].contains(&plain.to_lowercase().as_str());
    plain
        .parse::<f64>()
        .ok()
        .filter(|_| is_number && is_exact && (groups.len() == 1 || is_grouped))
        .map(|number| number + 0.0)
}

/// With a decimal point if it can be read so, and otherwise with a decimal comma.
pub(super) fn in_any_form(label: &str) -> Option<f64> {
    parse(label, '.').or_else(|| parse(label, ','))
}

pub(super) fn is_number(label: &str) -> bool {
    in_any_form(label).is_some()
}

/// The decimal mark that a label can only have been written with, as `1,5` can.
pub(super) fn certain_mark(label: &str) -> Option<char> {
    match [parse(label, '.'), parse(label, ',')] {
        [Some(_), None] => Some('.'),
        [None, Some(_)] => Some(','),
        _ => None,
    }
}

/// The decimal mark by which these labels have these values, if they show one.
pub(super) fn mark_of(labels: &[&str], values: &[f64]) -> Option<char> {
    let (label, &value) =
        labels.iter().zip(values).find(|(label, _)| label.contains(['.', ',']))?;
    ['.', ','].into_iter().find(|&mark| parse(label, mark) == Some(value))
}

/// The labels' values, if all are numbers. `1,234` can be read two ways, which is an error only if
/// they would order the column differently. The error is such a label's place, and its two readings.
pub(super) fn parse_all(
    labels: &[&str],
    decimal: Option<Decimal>,
    prefers_comma: bool,
) -> Result<Option<Vec<f64>>, (usize, String)> {
    let with = |mark| labels.iter().map(|label| parse(label, mark)).collect::<Option<Vec<_>>>();
    let has_comma = labels.iter().any(|label| label.contains(','));
    Ok(match decimal {
        Some(Decimal::Comma) => with(','),
        Some(Decimal::Point) => with('.'),
        None if !has_comma && !prefers_comma => with('.'),
        None => match (with('.'), with(',')) {
            (Some(point), Some(comma)) if ranks(&point) != ranks(&comma) => {
                let example =
                    (0..labels.len()).find(|&at| point[at] != comma[at]).unwrap_or_default();
                return Err((example, format!("{} or {}", point[example], comma[example])));
            }
            (point, comma) if has_comma && prefers_comma => comma.or(point),
            // Typed by several hands, a column may have both marks.
            (point, comma) => point.or(comma).or_else(|| {
                labels.iter().map(|label| parse(&label.replace(',', "."), '.')).collect()
            }),
        },
    })
}

fn ranks(values: &[f64]) -> Vec<usize> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    values.iter().map(|value| sorted.partition_point(|other| other < value)).collect()
}

/// The upper ends of all bins but the last, for two levels or more. Ties stay together, so there may be fewer bins
/// than asked for.
pub(super) fn quantile_cuts(levels: &Levels, bins: usize) -> Vec<f64> {
    let place =
        |bin: usize| levels.place_of_rank((levels.cases() - 1) * bin / bins).min(levels.len() - 2);
    let mut cuts: Vec<_> = (1..bins).map(|bin| levels.values()[place(bin)]).collect();
    cuts.dedup();
    cuts
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_value_that_fills_most_rows_still_leaves_two_bins() {
        let levels = super::Levels::of_counts([(1.0, 1), (2.0, 1), (3.0, 90)].into_iter());
        assert_eq!(super::quantile_cuts(&levels, 3), [2.0]);
    }
}
