//! Stored values as people write them.

use std::fmt::{self, Write};

const DAY: i128 = 86_400;

/// What a stored whole number or string of bytes stands for. Digits are those after the decimal point.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Meaning {
    /// A whole number, or bytes that may be anything.
    Plain,
    Unsigned,
    Decimal {
        digits: i32,
    },
    /// Since 1970.
    Days,
    /// Seconds since midnight.
    Time {
        digits: u32,
    },
    /// Seconds since 1970.
    Instant {
        digits: u32,
    },
    Uuid,
}

impl Meaning {
    /// `value` was stored in so many `bytes`.
    pub fn write_whole(self, out: &mut String, value: i128, bytes: usize) -> fmt::Result {
        match self {
            Self::Unsigned => write!(out, "{}", value.rem_euclid(1 << (8 * bytes.min(8)))),
            Self::Plain | Self::Uuid => write!(out, "{value}"),
            Self::Decimal { digits: digits @ 0..=38 } => {
                let (size, unit) = (value.unsigned_abs(), 10u128.pow(digits as u32));
                write!(out, "{}{}", if value < 0 { "-" } else { "" }, size / unit)?;
                write_fraction(out, size % unit, digits as usize)
            }
            Self::Decimal { digits } => write!(out, "{value}e{}", -i64::from(digits)),
            Self::Days => write_date(out, value),
            Self::Time { digits } => write_time(out, value, digits),
            Self::Instant { digits } => {
                let day = DAY * 10i128.pow(digits);
                write_date(out, value.div_euclid(day))?;
                match value.rem_euclid(day) {
                    // Many tools store a date as its midnight.
                    0 => Ok(()),
                    time => write!(out, " ").and_then(|()| write_time(out, time, digits)),
                }
            }
        }
    }

    /// Bytes that are no text are written in hexadecimal, which keeps them apart.
    pub fn write_bytes(self, out: &mut String, bytes: &[u8]) -> fmt::Result {
        let is_text = |text: &&str| {
            self != Self::Uuid && !text.contains(|c: char| c.is_control() && !c.is_whitespace())
        };
        if let Some(text) = str::from_utf8(bytes).ok().filter(is_text) {
            return out.write_str(text);
        }
        for (at, byte) in bytes.iter().enumerate() {
            let dash = bytes.len() == 16 && [4, 6, 8, 10].contains(&at);
            write!(
                out,
                "{}{byte:02x}",
                if dash {
                    "-"
                } else if at == 0 && bytes.len() != 16 {
                    "0x"
                } else {
                    ""
                }
            )?;
        }
        Ok(())
    }
}

/// From two's complement, the highest byte first. It fails beyond 38 digits.
pub(super) fn whole<'a>(bytes: impl Iterator<Item = &'a u8>) -> Result<i128, fmt::Error> {
    let mut bytes = bytes.peekable();
    let sign = if bytes.peek().is_some_and(|&&first| first >= 0x80) { -1 } else { 0 };
    bytes
        .try_fold(sign, |value: i128, &byte| Some(value.checked_mul(256)? + i128::from(byte)))
        .ok_or(fmt::Error)
}

/// From the bits of a 16-bit float.
pub(super) fn half(bits: u16) -> f32 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 0x1f), f32::from(bits & 0x3ff));
    let size = match exponent {
        0 => fraction * 2f32.powi(-24),
        31 if fraction == 0.0 => f32::INFINITY,
        31 => f32::NAN,
        _ => (1024.0 + fraction) * 2f32.powi(exponent - 25),
    };
    if bits >> 15 == 1 { -size } else { size }
}

fn write_fraction(out: &mut String, fraction: u128, digits: usize) -> fmt::Result {
    match fraction {
        0 => Ok(()),
        _ => write!(out, ".{}", format!("{fraction:0digits$}").trim_end_matches('0')),
    }
}

fn write_time(out: &mut String, value: i128, digits: u32) -> fmt::Result {
    let (size, unit) = (value.unsigned_abs(), 10u128.pow(digits));
    let (sign, seconds) = (if value < 0 { "-" } else { "" }, size / unit);
    write!(out, "{sign}{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)?;
    write_fraction(out, size % unit, digits as usize)
}

/// Years are counted from March, so that a leap day ends one, in cycles of 400.
fn write_date(out: &mut String, days: i128) -> fmt::Result {
    let days = days + 719_468;
    let (cycle, day) = (days.div_euclid(146_097), days.rem_euclid(146_097));
    let year = (day - day / 1460 + day / 36_524 - day / 146_096) / 365;
    let day = day - (365 * year + year / 4 - year / 100);
    let month = (5 * day + 2) / 153;
    let year = 400 * cycle + year + i128::from(month >= 10);
    write!(out, "{year:04}-{:02}-{:02}", (month + 2) % 12 + 1, day - (153 * month + 2) / 5 + 1)
}

#[cfg(test)]
mod tests {
    use super::Meaning::{self, *};

    fn shown(meaning: Meaning, value: i128) -> String {
        let mut out = String::new();
        meaning.write_whole(&mut out, value, 4).unwrap();
        out
    }

    #[test]
    fn dates_are_those_of_a_calendar_that_is_walked() {
        let mut days = -135_140;
        for year in 1600..2401 {
            let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
            for (length, month) in
                [31, 28 + i32::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
                    .into_iter()
                    .zip(1..)
            {
                assert_eq!(shown(Days, days), format!("{year}-{month:02}-01"));
                days += i128::from(length);
                assert_eq!(shown(Days, days - 1), format!("{year}-{month:02}-{length}"));
            }
        }
    }

    #[test]
    fn fractions_keep_their_sign_and_lose_their_zeros() {
        assert_eq!(
            [150, -5, 300].map(|value| shown(Decimal { digits: 2 }, value)),
            ["1.5", "-0.05", "3"]
        );
        assert_eq!(
            [-500, 0].map(|value| shown(Instant { digits: 3 }, value)),
            ["1969-12-31 23:59:59.5", "1970-01-01"]
        );
        assert_eq!(shown(Unsigned, -1), "4294967295");
    }
}
