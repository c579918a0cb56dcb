//! Labels that are numbers in disguise: amounts with a unit, and limits of detection.

use super::numbers;

const CURRENCIES: [char; 8] = ['$', '€', '£', '¥', '₹', '₩', '₽', '¢'];
/// As long as `mmol/litre`.
const LONGEST_UNIT: usize = 12;
/// What laboratories write for a value that was too low to be measured, in lower case.
const UNDETECTED: [&str; 9] =
    ["<lod", "<loq", "<lloq", "<dl", "<mdl", "bdl", "blq", "undetectable", "not detected"];
/// Units that measure the same thing, each with its size in the first.
const CONVERTIBLE: [&[(&str, f64)]; 5] = [
    &[
        ("g", 1.0),
        ("kg", 1e3),
        ("mg", 1e-3),
        ("µg", 1e-6),
        ("mcg", 1e-6),
        ("lb", 453.592_37),
        ("oz", 28.349_523_125),
    ],
    &[
        ("m", 1.0),
        ("km", 1e3),
        ("cm", 1e-2),
        ("mm", 1e-3),
        ("in", 0.0254),
        ("ft", 0.3048),
        ("mi", 1609.344),
    ],
    &[("l", 1.0), ("dl", 0.1), ("cl", 1e-2), ("ml", 1e-3), ("µl", 1e-6)],
    &[
        ("s", 1.0),
        ("sec", 1.0),
        ("ms", 1e-3),
        ("min", 60.0),
        ("h", 3600.0),
        ("hr", 3600.0),
        ("hour", 3600.0),
    ],
    &[
        ("day", 1.0),
        ("d", 1.0),
        ("week", 7.0),
        ("month", 30.4375),
        ("year", 365.25),
        ("yr", 365.25),
    ],
];
const MULTIPLES: [(&str, f64); 4] = [("k", 1e3), ("K", 1e3), ("M", 1e6), ("bn", 1e9)];

/// What a label says of its value, besides a number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Limit {
    Below,
    Above,
}

/// A label in its parts, as `<0.5 mg` has all three.
#[derive(Debug, Clone)]
pub(super) struct Amount {
    pub limit: Option<Limit>,
    /// `None` for a limit that is not given, as in `<LOD`.
    pub number: Option<String>,
    pub unit: String,
}

impl Amount {
    pub fn parse(label: &str) -> Option<Self> {
        if label.len() <= LONGEST_UNIT
            && UNDETECTED.contains(&label.to_lowercase().replace("< ", "<").as_str())
        {
            return Some(Self { limit: Some(Limit::Below), number: None, unit: String::new() });
        }
        // Accountants write -5 as `(5)`, and their programs as `5-`.
        let owed = label
            .strip_prefix('(')
            .and_then(|rest| rest.strip_suffix(')'))
            .or(label.strip_suffix('-'));
        if let Some((number, unit)) =
            owed.and_then(split).filter(|(number, _)| !number.starts_with('-'))
        {
            return Some(Self { limit: None, number: Some(format!("-{number}")), unit });
        }
        if let Some(number) = label.strip_suffix('+').filter(|number| numbers::is_number(number)) {
            return Some(Self {
                limit: Some(Limit::Above),
                number: Some(number.into()),
                unit: String::new(),
            });
        }
        let after = |signs: [char; 2], limit| Some((Some(limit), label.strip_prefix(signs)?));
        let (limit, rest) = after(['<', '≤'], Limit::Below)
            .or_else(|| after(['>', '≥'], Limit::Above))
            .unwrap_or((None, label));
        let rest = if limit.is_some() { rest.trim_start_matches(['=', ' ']) } else { rest };
        let (number, unit) =
            if numbers::is_number(rest) { (rest.into(), String::new()) } else { split(rest)? };
        Some(Self { limit, number: Some(number), unit })
    }

    /// Its number in another unit.
    pub fn value(&self, number: f64, unit: &str) -> Option<f64> {
        let factor = factor(&self.unit, unit)?;
        // Without this rounding, 1.1 kg would be a little more than 1100 g.
        if factor == 1.0 { Some(number) } else { format!("{:.12e}", number * factor).parse().ok() }
    }
}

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

/// What turns a number in one unit into a number in another. A number without a unit is in the other already.
fn factor(from: &str, to: &str) -> Option<f64> {
    let multiple = |unit: &'_ str| {
        let of = |&(suffix, size): &(&str, f64)| {
            let rest = unit.strip_suffix(suffix)?;
            rest.chars().all(|c| CURRENCIES.contains(&c)).then_some((rest.len(), size))
        };
        MULTIPLES.iter().find_map(of).unwrap_or((unit.len(), 1.0))
    };
    let ((from_end, from_size), (to_end, to_size)) = (multiple(from), multiple(to));
    let size = |units: &[(&str, f64)], unit: &str| {
        let size = |name: &str| {
            units.iter().find(|known| known.0.eq_ignore_ascii_case(name)).map(|known| known.1)
        };
        size(unit).or_else(|| size(unit.strip_suffix('s')?))
    };
    let (from, to) = (&from[..from_end], &to[..to_end]);
    let converted =
        CONVERTIBLE.iter().find_map(|units| Some(size(units, from)? / size(units, to)?));
    let is_same = from.is_empty()
        || from.trim_end_matches('s').eq_ignore_ascii_case(to.trim_end_matches('s'));
    converted.or(is_same.then_some(from_size / to_size))
}

/// A column's labels as amounts.
#[derive(Debug, Clone)]
pub(super) struct Amounts {
    pub each: Vec<Amount>,
    /// Their distinct units, with that of the most labels first.
    pub units: Vec<String>,
}

impl Amounts {
    /// `None` unless every label is a number, an amount or a limit.
    pub fn parse(labels: &[&str]) -> Option<Self> {
        let each: Vec<_> =
            labels.iter().map(|label| Amount::parse(label)).collect::<Option<_>>()?;
        let mut units = Vec::<(&str, usize)>::new();
        for amount in each.iter().filter(|amount| !amount.unit.is_empty()) {
            match units.iter().position(|(unit, _)| factor(&amount.unit, unit) == Some(1.0)) {
                Some(at) => units[at].1 += 1,
                // So many different endings are codes, such as `12a` and `12b`.
                None if units.len() > LONGEST_UNIT => return None,
                None => units.push((&amount.unit, 1)),
            }
        }
        units.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let units = units.into_iter().map(|(unit, _)| unit.into()).collect();
        Some(Self { each, units })
    }

    /// The unit that they are all given in, which may be empty.
    pub fn unit(&self) -> &str {
        self.units.first().map_or("", String::as_str)
    }

    /// The place of a label that cannot be given in that unit. Among several units, a bare number could be in any.
    pub fn first_misfit(&self) -> Option<usize> {
        let is_unclear = self.units.len() > 1 && factor("", self.unit()) == Some(1.0);
        let fits = |amount: &Amount| {
            let is_bare = amount.unit.is_empty() && amount.number.is_some();
            factor(&amount.unit, self.unit()).is_some() && !(is_bare && is_unclear)
        };
        self.each.iter().position(|amount| !fits(amount))
    }

    pub fn has_limits(&self) -> bool {
        self.each.iter().any(|amount| amount.limit.is_some())
    }

    /// Given the value of each one's own number, each one's limit and its value, which are equal if it has no limit. A
    /// limit that is not given is the lowest number.
    ///
    /// A value beyond a limit lies a quarter as far from it as the median does, which suits a normal tail. But it is no
    /// less than half of a positive limit, which suits concentrations.
    pub fn values(&self, numbers: &[f64]) -> Option<Vec<[f64; 2]>> {
        let convert = |(amount, &number): (&Amount, &f64)| amount.value(number, self.unit());
        let numbers: Vec<_> = self.each.iter().zip(numbers).map(convert).collect::<Option<_>>()?;
        let known = self
            .each
            .iter()
            .zip(&numbers)
            .filter(|(amount, number)| amount.number.is_some() && number.is_finite());
        let mut known: Vec<_> = known.map(|(_, &number)| number).collect();
        known.sort_unstable_by(f64::total_cmp);
        let [low, median] =
            [0, known.len() / 2].map(|at| known.get(at).copied().unwrap_or_default());
        let value = |(amount, &number): (&Amount, &f64)| {
            let limit = if amount.number.is_some() { number } else { low };
            let step = || format!("{:.1e}", (median - limit).abs() / 4.0).parse().unwrap_or(0.0);
            match amount.limit {
                None => [number; 2],
                Some(Limit::Below) if limit > 0.0 => [limit, (limit - step()).max(limit / 2.0)],
                Some(Limit::Below) => [limit, limit - step()],
                Some(Limit::Above) => [limit, limit + step()],
            }
        };
        Some(self.each.iter().zip(&numbers).map(value).collect())
    }
}
