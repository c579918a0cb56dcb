//! Numbers that are written plainly, so that their text need not be kept.

/// How a number was written: with so many decimals, or in one of the ways below.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Spelling(u8);

/// A whole part with more digits may be a code, whose last digits a float would lose.
const EXACT_DIGITS: usize = 15;
const MOST_DECIMALS: usize = 40;
const POWERS: [f64; EXACT_DIGITS + 1] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
/// The squares of larger numbers could not be summed.
pub(super) const LARGEST: f64 = 1e100;

impl Spelling {
    /// As in `1.5e-7`.
    const EXPONENT: Self = Self(252);
    /// With no more digits than it needs, as in `2`.
    pub const SHORTEST: Self = Self(253);
    /// The same, but `2.0` for a whole number.
    pub const FLOAT: Self = Self(254);
    /// It is no number, and a code in the dictionary stands in its place.
    pub const LABEL: Self = Self(255);

    pub fn write(self, value: f64, mark: Option<char>) -> String {
        let text = match self {
            Self::SHORTEST => return value.to_string(),
            Self::FLOAT => return format!("{value:?}"),
            Self::EXPONENT => format!("{value:e}"),
            Self(decimals) => format!("{value:.*}", decimals.into()),
        };
        if mark == Some(',') { text.replace('.', ",") } else { text }
    }
}

/// A number such as `-12.50`, `3,5` or `1.2e-07`, with no padding and no groups of thousands.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Plain {
    pub value: f64,
    pub spelling: Spelling,
    pub mark: Option<char>,
    /// Whether that mark could also group thousands, as in `1,250`.
    pub may_be_grouped: bool,
}

impl Plain {
    #[inline]
    pub fn parse(text: &str) -> Option<Self> {
        let unsigned = text.strip_prefix('-').unwrap_or(text).as_bytes();
        let (mut digits, mut at) = (0u64, 0);
        let mut take_digits = |at: &mut usize| {
            let start = *at;
            while let Some(digit @ b'0'..=b'9') = unsigned.get(*at) {
                digits = digits.wrapping_mul(10).wrapping_add(u64::from(digit - b'0'));
                *at += 1;
            }
            *at - start
        };
        let whole = take_digits(&mut at);
        let mark =
            unsigned.get(at).filter(|mark| b".,".contains(mark)).map(|&mark| char::from(mark));
        at += usize::from(mark.is_some());
        let decimals = take_digits(&mut at);
        if !(1..=EXACT_DIGITS).contains(&whole)
            || (whole > 1 && unsigned[0] == b'0')
            || (mark.is_some() && !(1..=MOST_DECIMALS).contains(&decimals))
        {
            return None;
        }
        let in_full = || text.replace(',', ".").parse().ok();
        let (value, spelling): (f64, _) = match unsigned[at..] {
            // Both are exact as floats, so their quotient is rounded correctly.
            [] if whole + decimals <= EXACT_DIGITS => {
                let size = digits as f64 / POWERS[decimals];
                (if unsigned.len() < text.len() { -size } else { size }, Spelling(decimals as u8))
            }
            [] if mark == Some('.') => (text.parse().ok()?, Spelling(decimals as u8)),
            [] => (in_full()?, Spelling(decimals as u8)),
            // Without a mark or a sign, `12E3` may be a code.
            [b'e' | b'E', next, ..] if mark.is_some() || b"+-".contains(&next) => {
                (in_full().filter(|value: &f64| value.abs() < LARGEST)?, Spelling::EXPONENT)
            }
            _ => return None,
        };
        let may_be_grouped = spelling == Spelling(3) && whole <= 3 && unsigned[0] != b'0';
        Some(Self { value, spelling, mark, may_be_grouped })
    }
}

#[cfg(test)]
mod tests {
    use hoppe_model::Random;

    use super::Plain;

    #[test]
    fn a_plain_number_has_the_standard_librarys_value_and_is_written_back_as_it_was() {
        let (mut random, mut plain) = (Random::new(1), 0);
        for _ in 0..200_000 {
            let pick = |_| char::from(b"00123456789012345678.-e,"[random.below(24)]);
            let text: String = (0..1 + plain % 19).map(pick).collect();
            let Some(Plain { value, spelling, mark, .. }) = Plain::parse(&text) else { continue };
            plain += 1;
            assert_eq!(
                Ok(value.to_bits()),
                text.replace(',', ".").parse().map(f64::to_bits),
                "{text}"
            );
            if !text.contains('e') && text.bytes().filter(u8::is_ascii_digit).count() <= 15 {
                assert_eq!(spelling.write(value, mark), text);
            }
        }
        assert!(plain > 5000);
    }
}
