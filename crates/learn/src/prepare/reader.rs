//! New values, read as a table's own were.

use jiff::tz::TimeZone;

use super::absent::MissingCodes;
use super::amounts::{Amount, Limit};
use super::recipe::ColumnDetails;
use super::{Coding, DateOrder, Prepared, dates, labels, numbers, one_hot};
use crate::error::{Error, ErrorKind, Result};
use crate::words::listed;
use crate::{Column, Frame};

/// A reading of a number is absurd if it is this many times smaller than any that was seen.
const ABSURD: f64 = 100.0;

/// What a new value means.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Meaning {
    /// A state, or a measurement in its own units.
    Value(f64),
    Missing,
    /// The table had nothing like it.
    Unknown,
}

/// What is known of how new text is written.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Style {
    /// The one that the user has named, or that the column's other labels show.
    pub decimal_mark: Option<char>,
    /// Whether it comes from where a comma is the likelier decimal mark.
    pub prefers_comma: bool,
    pub date_order: Option<DateOrder>,
    /// Whether its times are in UTC without saying so.
    pub is_utc: bool,
}

impl Style {
    /// With what the labels of a column show.
    pub fn seen_in(self, column: &Column) -> Self {
        let mark = |(label, _)| numbers::certain_mark(Amount::parse(label)?.number.as_deref()?);
        let order = |(label, _)| match [DateOrder::DayFirst, DateOrder::MonthFirst]
            .map(|order| dates::read(label, Some(order)).map(|_| order))
        {
            [Some(_), Some(_)] => None,
            [day, month] => day.or(month),
        };
        Self {
            decimal_mark: self.decimal_mark.or_else(|| column.tally().find_map(mark)),
            date_order: self.date_order.or_else(|| column.tally().find_map(order)),
            is_utc: column.zone() == Some("UTC"),
            ..self
        }
    }
}

/// Reads one variable's values.
#[derive(Debug)]
pub(crate) struct Reader<'a> {
    table: &'a Prepared,
    node: usize,
    details: ColumnDetails,
    missing: MissingCodes,
    zone: Option<TimeZone>,
    /// The lowest and highest numbers that the table had.
    pub range: Option<[f64; 2]>,
}

impl Prepared {
    pub(crate) fn reader(&self, node: usize) -> Reader<'_> {
        let widen = |range: Option<[f64; 2]>, value: f64| {
            Some(range.map_or([value; 2], |[low, high]| [low.min(value), high.max(value)]))
        };
        let range = match (self.data.measurement(node), &self.codings[node]) {
            (Some(values), _) => self.data.seen_rows(node).map(|row| values[row]).fold(None, widen),
            (_, Coding::Numbers(numbers) | Coding::Bins(numbers)) => {
                numbers.iter().copied().fold(None, widen)
            }
            (_, Coding::Labels | Coding::OrderedLabels) => None,
        };
        let details = self
            .recipe
            .details
            .columns
            .get(&self.data.variables()[node].name)
            .cloned()
            .unwrap_or_default();
        let missing =
            MissingCodes::new(self.recipe.missing_values.as_deref(), &details.missing_values, true);
        let zone = details.zone.as_deref().and_then(dates::time_zone);
        Reader { table: self, node, details, missing, zone, range }
    }

    /// The warnings about the table that bear on an answer about these variables.
    pub(crate) fn doubts(&self, is_asked_about: impl Fn(&str) -> bool) -> Vec<String> {
        let bears = |variables: &[String]| {
            variables.is_empty() || variables.iter().any(|name| is_asked_about(name))
        };
        self.recipe
            .details
            .doubts
            .iter()
            .filter(|doubt| bears(&doubt.variables))
            .map(|doubt| doubt.text.clone())
            .collect()
    }

    /// For variables that are known only by their states: those named as we name bins are bins.
    pub(crate) fn with_bins_by_name(mut self) -> Self {
        for (at, variable) in self.data.variables().iter().enumerate() {
            let upper_end = |state: &String| {
                let inner = || Some(state.strip_prefix('(')?.strip_suffix(']')?.split_once(',')?.1);
                state.strip_prefix("<=").or_else(inner)?.parse().ok()
            };
            let cuts: Vec<f64> = variable.states.iter().map_while(upper_end).collect();
            let rest = &variable.states[cuts.len()..];
            if !cuts.is_empty()
                && cuts.is_sorted()
                && rest.first().is_some_and(|state| state.starts_with('>'))
            {
                self.codings[at] = Coding::Bins(cuts);
            }
        }
        self
    }

    pub(crate) fn has_decimal_commas(&self) -> bool {
        self.recipe.decimal_mark.or(self.recipe.details.decimal_mark) == Some(',')
    }

    /// The column that says which variable was set in each row, if the table had one.
    pub(crate) fn column_of_interventions(&self) -> Option<&str> {
        Some(&self.recipe.interventions.as_ref()?.column)
    }

    /// The variable that a label in that column names.
    pub(crate) fn set_by(&self, label: &str) -> Option<usize> {
        let node =
            |name: &str| self.data.variables().iter().position(|variable| variable.name == name);
        node(label).or_else(|| {
            let position = (numbers::parse(label, '.')? as usize).checked_sub(1)?;
            node(self.recipe.interventions.as_ref()?.positions.get(position)?)
        })
    }
}

impl Reader<'_> {
    fn name(&self) -> &str {
        &self.table.data.variables()[self.node].name
    }

    fn states(&self) -> &[String] {
        &self.table.data.variables()[self.node].states
    }

    /// Its column in a new table that has it as the training table did, in columns of 0 and 1.
    pub fn joined_in(&self, frame: &Frame) -> Result<Option<Column>> {
        let is_part =
            |column: &&Column| super::options::is_among(column.name(), &self.details.one_hot);
        let parts: Vec<_> = frame.columns().iter().filter(is_part).collect();
        let has_all = !parts.is_empty() && parts.len() == self.details.one_hot.len();
        if !has_all
            && !parts.is_empty()
            && frame.columns().iter().all(|column| column.name() != self.name())
        {
            let message = format!(
                "`{}` was made from {}, and the new table has only some of them",
                self.name(),
                listed(&self.details.one_hot)
            );
            return Err(Error::new(ErrorKind::UnknownName, message)
                .with_help("add the others, or give the variable as one column"));
        }
        has_all.then(|| one_hot::join(self.name(), &parts, |_| self.missing.clone())).transpose()
    }

    /// Its states as numbers, if all are such.
    pub fn levels(&self) -> Option<Vec<f64>> {
        match &self.table.codings[self.node] {
            Coding::Numbers(levels) if !self.table.recipe.columns[self.node].has_dates => {
                Some(levels.clone())
            }
            Coding::Numbers(_) | Coding::Bins(_) => None,
            Coding::Labels | Coding::OrderedLabels => {
                self.states().iter().map(|state| numbers::parse(state, '.')).collect()
            }
        }
    }

    /// A number that came as such. It is never written out and read again.
    pub fn read_number(&self, number: f64) -> Meaning {
        match self.missing.has_number(number) {
            true => self.absent(),
            false if self.table.recipe.columns[self.node].has_dates => Meaning::Unknown,
            false => self.of_number(number).map_or(Meaning::Unknown, Meaning::Value),
        }
    }

    /// Text. It is an error if that can be read in two ways.
    pub fn read(&self, label: &str, style: Style) -> Result<Meaning> {
        let is_measured = self.table.is_measured(self.node);
        let state = |is_it: &dyn Fn(&str) -> bool| {
            self.states()
                .iter()
                .position(|name| is_it(name))
                .filter(|_| !is_measured)
                .map(|state| state as f64)
        };
        if let Some(exact) = state(&|name| name == label) {
            return Ok(Meaning::Value(exact));
        }
        if self.missing.has(label) {
            return Ok(self.absent());
        }
        let labelled = self
            .details
            .value_labels
            .iter()
            .find(|(_, known)| known == label)
            .map(|&(number, _)| number);
        let number = if labelled.is_some() { labelled } else { self.number(label, style)? };
        let found = state(&|name| labels::identity(name) == labels::identity(label))
            .or_else(|| self.of_number(number?))
            .or_else(|| self.of_flag(labels::flag(label)?));
        Ok(found.map_or(Meaning::Unknown, Meaning::Value))
    }

    /// Text as a number or a date in the table's own unit, whatever its states are.
    pub fn amount(&self, label: &str) -> Result<Option<f64>> {
        Ok(self.number(label.trim(), Style::default())?.filter(|number| number.is_finite()))
    }

    fn absent(&self) -> Meaning {
        match self.table.recipe.columns[self.node].has_missing_state {
            true => Meaning::Value((self.states().len() - 1) as f64),
            false => Meaning::Missing,
        }
    }

    fn of_number(&self, number: f64) -> Option<f64> {
        let stand_in = self
            .details
            .ends
            .filter(|_| number.is_infinite())
            .map(|[low, high]| number.clamp(low, high));
        let (number, states) = (stand_in.unwrap_or(number), self.states());
        let state = match &self.table.codings[self.node] {
            _ if self.table.is_measured(self.node) => {
                return Some(number).filter(|number| number.abs() < 1e100);
            }
            Coding::Bins(cuts) => Some(cuts.partition_point(|&cut| cut < number)),
            Coding::Numbers(levels) => levels.iter().position(|&level| level == number),
            Coding::Labels | Coding::OrderedLabels => {
                let label = self.details.value_labels.iter().find(|(value, _)| *value == number);
                let by_label =
                    label.and_then(|(_, label)| states.iter().position(|state| state == label));
                by_label.or_else(|| {
                    states.iter().position(|state| numbers::parse(state, '.') == Some(number))
                })
            }
        };
        let flag = || self.of_flag([0.0, 1.0].contains(&number).then_some(number == 1.0)?);
        state.map(|state| state as f64).or_else(flag).or_else(|| self.between_levels(number))
    }

    /// The state below a number, plus its share of the way to the next. A pair of numbers may be codes for two groups.
    fn between_levels(&self, number: f64) -> Option<f64> {
        self.table
            .data
            .ranks(self.node)
            .filter(|ranks| self.table.interpolates && ranks.len() > 2)?;
        let levels = self.levels().filter(|levels| levels.is_sorted())?;
        let below = levels.partition_point(|&level| level < number).checked_sub(1)?;
        Some(below as f64 + (number - levels[below]) / (levels.get(below + 1)? - levels[below]))
    }

    /// True, yes and 1 are the same, where the variable's two states are such words.
    fn of_flag(&self, flag: bool) -> Option<f64> {
        if self.table.is_measured(self.node) {
            return Some(f64::from(flag)).filter(|_| self.range == Some([0.0, 1.0]));
        }
        let count = self.states().len()
            - usize::from(self.table.recipe.columns[self.node].has_missing_state);
        let [first, second] = &self.states()[..count] else { return None };
        let flags = [labels::flag(first)?, labels::flag(second)?];
        (flags[0] != flags[1]).then_some(f64::from(flags[1] == flag))
    }

    fn number(&self, label: &str, style: Style) -> Result<Option<f64>> {
        let recipe = &self.table.recipe.columns[self.node];
        if recipe.has_dates {
            return self.seconds(label, style);
        }
        let Some(amount) = Amount::parse(label) else { return Ok(None) };
        let Some(digits) = &amount.number else { return Ok(self.details.ends.map(|[low, _]| low)) };
        let readings =
            ['.', ','].map(|mark| amount.value(numbers::parse(digits, mark)?, &recipe.unit));
        let number = match readings {
            [Some(point), Some(comma)] if point != comma => {
                match self.mark(digits, [point, comma], style) {
                    Some(mark) => Ok(Some(if mark == '.' { point } else { comma })),
                    None => {
                        let message =
                            format!("in `{}`, `{label}` could be {point} or {comma}", self.name());
                        Err(Error::new(ErrorKind::AmbiguousNumber, message).in_column(self.name()).with_help(
                        "write it with no separator of thousands, or with one more decimal, as in 2125 or 2.1250; for \
                         a table, --decimal point or --decimal comma also settles it",
                    ))
                    }
                }
            }
            [point, comma] => Ok(point.or(comma)),
        }?;
        Ok(amount.limit.map_or(number, |side| self.beyond(number?, side)))
    }

    /// What stands for a value beyond a limit. Within the table's values, that is a range, and no one value can.
    fn beyond(&self, limit: f64, side: Limit) -> Option<f64> {
        let [low, high] = self.range?;
        let known =
            self.details.limits.iter().find(|&&[known, value]| {
                known == limit && (value < known) == (side == Limit::Below)
            });
        let is_outside = if side == Limit::Below { limit <= low } else { limit >= high };
        known.map(|&[_, value]| value).or(is_outside.then_some(limit))
    }

    pub fn has_dates(&self) -> bool {
        self.table.recipe.columns[self.node].has_dates
    }

    /// The decimal mark of digits such as `2.125`, which have these `readings` with a point and with a comma.
    fn mark(&self, digits: &str, readings: [f64; 2], style: Style) -> Option<char> {
        let (recipe, has_point) = (&self.table.recipe, digits.contains('.'));
        let (own, other) = if has_point { ('.', ',') } else { (',', '.') };
        let small = readings[usize::from(!has_point)];
        let is_absurd = self.range.is_some_and(|[low, _]| ABSURD * small.abs() < low);
        match style.decimal_mark.or(recipe.decimal_mark).or(self.details.decimal_mark) {
            mark if mark == Some(own) || style.decimal_mark.or(recipe.decimal_mark).is_some() => {
                mark
            }
            // Most programs write a decimal point wherever they are, so a point needs a reason to be anything else.
            Some(_) if has_point => {
                (self.details.has_groups || style.prefers_comma || is_absurd).then_some(other)
            }
            Some(_) => (!style.prefers_comma || is_absurd).then_some(other),
            // The column held whole numbers, or numbers that were never text.
            None if has_point && !style.prefers_comma => Some(own),
            None if is_absurd => Some(other),
            None if has_point => recipe.details.decimal_mark,
            None => style.prefers_comma.then_some(own).or(recipe.details.decimal_mark),
        }
    }

    fn seconds(&self, label: &str, style: Style) -> Result<Option<f64>> {
        let read = |order| {
            dates::read(label, order).map(|moment| {
                self.zone.as_ref().map_or(moment.seconds, |zone| moment.in_zone(zone, style.is_utc))
            })
        };
        match (
            read(style.date_order.or(self.details.date_order)),
            [DateOrder::DayFirst, DateOrder::MonthFirst].map(|order| read(Some(order))),
        ) {
            (None, [Some(days), Some(months)]) if days != months => {
                let message =
                    format!("in `{}`, the date `{label}` can be read in two ways", self.name());
                let help = format!("write it as 2024-01-31; for a table, {}", dates::SAY_THE_ORDER);
                Err(Error::new(ErrorKind::AmbiguousNumber, message)
                    .in_column(self.name())
                    .with_help(help))
            }
            (known, [days, months]) => Ok(known.or(days).or(months)),
        }
    }
}
