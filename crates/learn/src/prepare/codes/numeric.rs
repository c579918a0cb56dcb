//! Numbers that surveys write for no answer. Each finding is a code, and whether it could hardly be anything else.

use std::sync::LazyLock;

use crate::frame::Levels;

/// A code within a measurement's range shows only by being this many times as common as any value.
const SPIKE: usize = 3;
/// No survey has more codes than this at one end of a column.
const MOST_CODES: usize = 9;

/// 9, 99, 999 and so on, their negatives, the neighbours that surveys use for "refused" and "don't know", and -1.
static USUAL: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let nines = (1..=10).flat_map(|digits| [1.0, 2.0, 3.0].map(|less| 10f64.powi(digits) - less));
    let all = nines.flat_map(|code| [code, -code]).filter(|code| ![7.0, 8.0].contains(code));
    all.chain([-1.0, 777.0, 888.0, -77.0, -88.0, -777.0, -888.0]).collect()
});

/// Small codes are values too, so they stay among the others when a code is judged.
pub(super) fn is_never_a_value(value: f64) -> bool {
    !(0.0..=90.0).contains(&value) && value.fract() == 0.0 && USUAL.contains(&value)
}

/// The usual codes that stand apart from a column's other numbers, or that are among its words.
pub(super) fn lone(levels: &Levels, has_words: bool) -> Vec<(f64, bool)> {
    let present: Vec<_> = USUAL.iter().copied().filter(|&code| levels.count_of(code) > 0).collect();
    let never: Vec<_> = present.iter().copied().filter(|&code| is_never_a_value(code)).collect();
    let values = || levels.iter().filter(|(value, _)| !never.contains(value));
    let judge = |&code: &f64| match values().next() {
        None => (has_words && never.contains(&code)).then_some(code != -1.0),
        Some(_) => {
            stands_apart(code, levels.count_of(code), values().filter(|&(value, _)| value != code))
        }
    };
    present.iter().filter_map(|code| Some((*code, judge(code)?))).collect()
}

/// `Some` if the `others` could not well include `code`, and then whether that is clear.
fn stands_apart(
    code: f64,
    count: usize,
    others: impl DoubleEndedIterator<Item = (f64, usize)> + Clone,
) -> Option<bool> {
    let ((low, _), (high, highest_rows)) = (others.clone().next()?, others.clone().next_back()?);
    let mut commonest =
        others.clone().filter(|&(value, _)| value != 0.0).map(|(_, count)| count).peekable();
    commonest.peek()?;
    let (gap, span) = ((low - code).max(code - high), high - low);
    // Counts thin out upwards, so a 9 far above them is no surprise unless it is common.
    let is_tail = code == 9.0 && highest_rows > count && highest_rows < 5;
    match code {
        -1.0 => (low >= 1.0 || (low >= 0.0 && high >= 5.0)).then_some(false),
        ..0.0 if low >= 0.0 => Some(true),
        _ if gap >= 2.0 && 2.0 * gap >= span && !is_tail => {
            Some(code.abs() > 90.0 && gap >= 2.0 * span)
        }
        _ => (count >= 5
            && others.clone().nth(20).is_some()
            && commonest.all(|other| count >= SPIKE * other))
        .then_some(false),
    }
}

/// Whether a doubtful code could well be a value: once in a long tail, as -1 where values thin out towards 0 or
/// stand beside 1 alone, or among prices that end in 9.
pub(super) fn may_be_meant(levels: &Levels, code: f64) -> bool {
    let prices = levels
        .values()
        .iter()
        .take(20)
        .filter(|&&value| value % 10.0 == 9.0 && value != code)
        .count();
    if levels.values() == [-1.0, 1.0] || (prices > 1 && 2 * prices >= levels.len()) {
        return true;
    }
    let (count, zeros) = (levels.count_of(code), levels.count_of(0.0));
    let thins_out = || count <= 2 * zeros + 3 && levels.iter().any(|(_, other)| other > 2 * zeros);
    levels.len() > 20 && (count == 1 || (code == -1.0 && levels.values()[1] <= 3.0 && thins_out()))
}

/// The runs of codes at either end, such as 77 and 99, or -1, -2 and -8.
pub(super) fn families(levels: &Levels) -> Vec<(f64, bool)> {
    let values = levels.values();
    let above =
        values.iter().rev().take(MOST_CODES).take_while(|&&value| looks_like_a_code(value)).count();
    let negative = levels.place(0.0);
    let is_code =
        |&value: &f64| (value >= -9.0 && value.fract() == 0.0) || looks_like_a_code(-value);
    let below =
        if negative <= MOST_CODES && values[..negative].iter().all(is_code) { negative } else { 0 };
    let high =
        (1..=above).rev().find_map(|count| Some((count, above_the_rest(levels, below, count)?)));
    let end = values.len() - high.map_or(0, |(count, _)| count);
    let low = below_the_rest(levels, below, end).map(|is_clear| (0..below, is_clear));
    let runs = low.into_iter().chain(high.map(|(_, is_clear)| (end..values.len(), is_clear)));
    runs.flat_map(|(places, is_clear)| values[places].iter().map(move |&code| (code, is_clear)))
        .collect()
}

/// As 8, 77, 6666, 9996 and 999.9 do.
fn looks_like_a_code(value: f64) -> bool {
    let digits: Vec<_> = value.to_string().bytes().filter(|&byte| byte != b'.').collect();
    match &digits[..] {
        [digit] => (b'7'..=b'9').contains(digit),
        [b'9', last] => *last >= b'5' && value > 90.0,
        [nines @ .., _] if nines.iter().all(|&digit| digit == b'9') => value > 90.0,
        [first @ b'5'..=b'8', rest @ ..] => value > 50.0 && rest.iter().all(|digit| digit == first),
        _ => false,
    }
}

/// Judges the highest `count` values against those from `start` up to them.
fn above_the_rest(levels: &Levels, start: usize, count: usize) -> Option<bool> {
    let (values, end) = (levels.values(), levels.len() - count);
    let [low, .., high] = *values.get(start..end)? else { return None };
    let (first, gap, span) = (values[end], values[end] - high, high - low);
    let cases = levels.cases() - levels.cases_below(end);
    if first < 10.0 {
        // These follow answers that are numbered from 0 or 1, and do not thin out as counts do.
        let are_answers =
            low <= 1.0 && span + 1.0 == (end - start) as f64 && levels.count(end - 1) >= 5;
        return (are_answers && count > 1 && gap >= 2.0 && values[values.len() - 1] == 9.0)
            .then_some(false);
    }
    // A long tail may have one such value by chance, and a design may have chosen it.
    let is_rare = 2 * cases < levels.cases();
    let is_clear =
        if count > 1 { gap >= span && first > 70.0 } else { gap >= 2.0 * span && first > 900.0 };
    let is_apart = (is_rare || count > 2) && 2.0 * gap >= span && (count > 1 || gap >= span);
    // As 99 does among ages that end at 90.
    let stands_out = count == 1
        && first > 90.0
        && end - start > 20
        && gap >= 5.0 * span / (end - start) as f64
        && cases >= (SPIKE * levels.count(end - 1)).max(10);
    (cases > 1 && (is_apart || stands_out)).then_some(is_clear && is_rare)
}

/// Judges the lowest `count` values, which are negative, against those from them up to `end`.
fn below_the_rest(levels: &Levels, count: usize, end: usize) -> Option<bool> {
    let (codes, rest) = (&levels.values()[..count], levels.values().get(count..end)?);
    let ([lowest, ..], &[low, .., high]) = (codes, rest) else { return None };
    let cases = levels.cases_below(count);
    // A scale that runs through 0 has no hole, and one that skips 0 is symmetric.
    let has_holes = -lowest > count as f64 + 2.0 && (0..count).all(|at| levels.count(at) >= 3);
    let skips_zero = low >= 1.0 && high != -lowest && (rest.len() > 20 || -lowest > high);
    let are_other_numbers = rest.iter().take(20).filter(|value| value.fract() != 0.0).count() >= 10;
    let is_far = rest.len() > 20 && (low >= 10.0 || rest[10] >= 100.0);
    (cases >= 3 && (has_holes || skips_zero || are_other_numbers || is_far))
        .then_some((is_far || are_other_numbers) && cases >= 5 && count > 1)
}
