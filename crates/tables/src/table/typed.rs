//! Columns from formats that store a type with each. A number stays a number, and is never written out to be read
//! again.

use std::fmt::{self, Write};

use hoppe_learn::{Column, ColumnType};
use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::meaning::Meaning;

/// A whole number this large is a code, whose last digits a float would lose.
const INEXACT: i128 = 1_000_000_000_000_000;
/// As DuckDB and PostgreSQL count it in an interval.
const DAYS_IN_A_MONTH: f64 = 30.0;

/// A column that takes stored values.
#[derive(Debug)]
pub(super) struct Typed {
    pub column: Column,
    pub meaning: Meaning,
    /// Whose clock its instants are written by, unless that is UTC's.
    zone: Option<TimeZone>,
    label: String,
}

impl Typed {
    /// `holds` is what its values are stored as, and `meaning` what they stand for.
    pub fn new(column: Column, holds: ColumnType, meaning: Meaning) -> Self {
        let holds = match meaning {
            Meaning::Days | Meaning::Time { .. } | Meaning::Instant { .. } => ColumnType::Date,
            Meaning::Decimal { .. } => ColumnType::Number,
            Meaning::Uuid => ColumnType::Text,
            Meaning::Plain | Meaning::Unsigned => holds,
        };
        // In a later part of a table, a column that has had to become text stays so.
        let column = if column.rows() > 0 && column.holds() != ColumnType::Number {
            column
        } else {
            column.holding(holds)
        };
        Self { column, meaning, zone: None, label: String::new() }
    }

    /// A zone that this machine does not know counts as UTC.
    pub fn in_zone(self, name: Option<&str>) -> Self {
        let Some(name) = name else { return self };
        let zone =
            hoppe_learn::time_zone(name).filter(|_| !["UTC", "+00:00", "Etc/UTC"].contains(&name));
        Self {
            column: self.column.in_zone(if zone.is_some() { name } else { "UTC" }),
            zone,
            ..self
        }
    }

    pub fn push_flag(&mut self, flag: bool) {
        self.column.push(if flag { "true" } else { "false" });
    }

    /// By its shortest decimal, so that 0.1 stays 0.1.
    pub fn push_single(&mut self, value: f32) {
        self.label.clear();
        let written = write!(self.label, "{value}").ok().and_then(|()| self.label.parse().ok());
        self.column.push_float(written.unwrap_or(value.into()));
    }

    pub fn push_interval(&mut self, months: i64, days: i64, seconds: f64) {
        self.column
            .push_number((months as f64 * DAYS_IN_A_MONTH + days as f64) * 86_400.0 + seconds);
    }

    pub fn push_bytes(&mut self, bytes: &[u8]) -> fmt::Result {
        self.label.clear();
        self.meaning.write_bytes(&mut self.label, bytes).map(|()| self.column.push(&self.label))
    }

    /// `value` was stored in so many `bytes`.
    pub fn push_whole(&mut self, value: i128, bytes: usize) -> fmt::Result {
        let is_plain =
            self.meaning == Meaning::Plain || (self.meaning == Meaning::Unsigned && value >= 0);
        if is_plain && value.abs() < INEXACT {
            self.column.push_number(value as f64);
            return Ok(());
        }
        self.label.clear();
        match (self.meaning, &self.zone) {
            (Meaning::Instant { digits }, Some(zone)) => {
                write_local(&mut self.label, (value, digits), zone)?
            }
            _ => self.meaning.write_whole(&mut self.label, value, bytes)?,
        }
        let is_exact =
            |number: &f64| number.abs() < INEXACT as f64 || self.label.contains(['.', 'e']);
        match (self.column.holds(), self.label.parse().ok().filter(is_exact)) {
            (ColumnType::Number, Some(number)) => self.column.push_number(number),
            (ColumnType::Number, None) => {
                self.column = std::mem::take(&mut self.column).holding(ColumnType::Text);
                self.column.push(&self.label);
            }
            _ => self.column.push(&self.label),
        }
        Ok(())
    }
}

/// As `2024-02-06 00:00:00+01:00`.
fn write_local(out: &mut String, (value, digits): (i128, u32), zone: &TimeZone) -> fmt::Result {
    let unit = 10i128.pow(digits);
    let instant = i64::try_from(value.div_euclid(unit))
        .ok()
        .and_then(|second| Timestamp::from_second(second).ok());
    let minutes = instant.map_or(0, |instant| zone.to_offset(instant).seconds() / 60);
    Meaning::Instant { digits }.write_whole(out, value + i128::from(minutes) * 60 * unit, 8)?;
    let (time, sign) =
        (if out.contains(':') { "" } else { " 00:00:00" }, if minutes < 0 { '-' } else { '+' });
    write!(out, "{time}{sign}{:02}:{:02}", minutes.abs() / 60, minutes.abs() % 60)
}

/// A typed table has nulls of its own, so a factor's level `NA` is meant, and may be North America.
pub(super) fn keeping_its_levels(column: Column) -> Column {
    let Some(levels) = column.levels().filter(|levels| levels.iter().any(|level| level == "NA"))
    else {
        return column;
    };
    let used: std::collections::HashSet<_> = column.tally().map(|(label, _)| label).collect();
    let labels = (0..column.rows()).map(|row| column.label(row));
    let states = levels.iter().filter(|level| used.contains(level.as_str()));
    Column::categories(column.name(), states, labels).holding(column.holds())
}
