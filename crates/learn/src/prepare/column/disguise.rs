//! Text that stands for numbers: dates, amounts and limits of detection.

use super::{Contents, MOST_LEVELS};
use crate::ColumnType;
use crate::error::{Error, ErrorKind};
use crate::prepare::amounts::{Amount, Amounts};
use crate::prepare::{Note, NoteKind, Preparation, dates, numbers};
use crate::words::listed;

/// Up to this many amounts or dates make as good categories as any labels do.
const FEW_LEVELS: usize = 5;
/// What the labels look like is judged from so many.
const SAMPLE: usize = 100;

impl Contents<'_> {
    /// Whether its labels are many dates as `2024-01-31`, or many amounts in the very same unit.
    pub fn has_plain_amounts(&self) -> bool {
        let is_plain = |amounts: Amounts| {
            let is_plain = |amount: &Amount| ["", amounts.unit()].contains(&amount.unit.as_str());
            !amounts.units.is_empty() && !amounts.has_limits() && amounts.each.iter().all(is_plain)
        };
        self.is_plain_text()
            && self.labels.len() > MOST_LEVELS
            && (self.labels.iter().all(|label| dates::standard(label).is_some())
                || Amounts::parse(&self.labels).is_some_and(is_plain))
    }

    /// Whether `numbers` could read its labels, and they are too many to be meant as categories.
    pub fn is_better_as_numbers(&self, options: &Preparation) -> bool {
        self.is_plain_text()
            && ((self.labels.len() > FEW_LEVELS && self.are_dates(options))
                || (self.labels.len() > MOST_LEVELS && self.are_amounts()))
    }

    fn are_dates(&self, options: &Preparation) -> bool {
        matches!(dates::read_all(&self.labels, options.date_order), Ok(Some(_)))
    }

    fn are_amounts(&self) -> bool {
        let can_be_read = |amounts: Amounts| {
            let has_debts = self.labels.iter().any(|label| label.ends_with([')', '-']));
            (!amounts.units.is_empty() || amounts.has_limits() || has_debts)
                && amounts.first_misfit().is_none()
        };
        Amounts::parse(&self.labels).is_some_and(can_be_read)
    }

    fn is_plain_text(&self) -> bool {
        self.values.is_none()
            && matches!(self.column.holds(), ColumnType::Text | ColumnType::Strings)
            && self.column.states().is_none()
    }

    /// A warning, if its labels are read as text and look like something else.
    pub fn disguise(&self, options: &Preparation) -> Option<Note> {
        if !self.is_plain_text() || self.labels.len() <= FEW_LEVELS {
            return None;
        }
        // A few labels of the sample may be something else.
        let (sample, name) = (&self.labels[..self.labels.len().min(SAMPLE)], self.name());
        let mostly = |is_so: fn(&str) -> bool| {
            sample.iter().filter(|label| is_so(label)).count() * 5 >= sample.len() * 4
        };
        let has_unit =
            |label: &str| Amount::parse(label).is_some_and(|amount| !amount.unit.is_empty());
        let (what, first) = if mostly(dates::looks_like_a_date) {
            let first = match dates::read_all(&self.labels, options.date_order) {
                Ok(Some(_)) => String::new(),
                Ok(None) => "write them all as 2024-01-31 and ".into(),
                Err(_) => format!("{}, and ", dates::SAY_THE_ORDER),
            };
            ("dates or times".into(), first)
        } else if mostly(has_unit) && (self.labels.len() > MOST_LEVELS || self.are_amounts()) {
            let units = Amounts::parse(&self.labels)
                .map(|amounts| amounts.units)
                .filter(|units| units.len() > 1);
            let first =
                if self.are_amounts() { "" } else { "write them all as numbers in one unit and " };
            (
                units.map_or("amounts".into(), |units| format!("amounts in {},", listed(units))),
                first.into(),
            )
        } else {
            return None;
        };
        let text = format!(
            "`{name}` holds {what} such as `{}`, which are read as {} unrelated labels; {first}use --numbers '{name}', \
             or leave it out with --drop",
            sample[0],
            self.labels.len()
        );
        Some(self.note(NoteKind::MaybeNumbers, &text))
    }

    pub(super) fn stray_text_error(&self) -> Error {
        let (name, places) = (self.name(), 0..self.labels.len());
        let strays: Vec<_> = places.filter(|&at| !numbers::is_number(self.labels[at])).collect();
        let what = match strays.is_empty() {
            true => "written in more than one way".into(),
            false => format!("but also {}", listed(strays.iter().map(|&at| self.labels[at]))),
        };
        let is_limit =
            |label: &&str| Amount::parse(label).is_some_and(|amount| amount.limit.is_some());
        let help = match strays.iter().map(|&at| self.labels[at]).find(is_limit) {
            Some(limit) => format!(
                "`{limit}` is a limit of detection, which --numbers '{name}' or --auto reads as a value beyond the \
                 others. Keep --missing-values for values that are unknown"
            ),
            None => "mend those values, add them to --missing-values, \
                or name the column in --categories or --drop. A value that was too low to be measured is not \
                missing: write it as <LOD"
                .into(),
        };
        let message = format!("`{name}` holds many numbers, {what}");
        self.error_at(strays.first().copied().unwrap_or(0), ErrorKind::StrayText, message)
            .with_help(help)
    }
}
