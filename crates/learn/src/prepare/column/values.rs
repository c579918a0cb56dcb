//! From a column's labels to numbers, where they are such.

use super::{Contents, MOST_LEVELS};
use crate::error::{Error, ErrorKind, Result};
use crate::prepare::amounts::{Amount, Amounts, Limit};
use crate::prepare::options::is_among;
use crate::prepare::{DateOrder, Decimal, Note, NoteKind, Preparation, dates, numbers};
use crate::words::{counted, either, listed};
use crate::{Column, ColumnType};

/// If more than one case in so many gets a stand-in, the stand-ins can shape an answer.
const MANY_STAND_INS: usize = 20;
const CONSEQUENCE: &str = ". Those rows cannot be told apart by it, so a weak link between two of its neighbours may \
    be false, and answers about that end are rough";
/// A note names no more labels than this.
const MOST_NAMED: usize = 3;

/// How a column's numbers were written.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Notation {
    /// The values then only order the labels, which name the states.
    pub are_dates: bool,
    pub date_order: Option<DateOrder>,
    pub unit: String,
    pub decimal_mark: Option<char>,
    pub has_groups: bool,
    /// Its lowest and highest value, if some label was a limit or an infinity.
    pub ends: Option<[f64; 2]>,
    pub limits: Vec<[f64; 2]>,
    /// What was done to labels that were no plain amounts in one unit.
    pub conversions: Vec<Note>,
}

impl<'a> Contents<'a> {
    /// The quick way, for a column that holds many numbers as such. `None` where their spelling could matter.
    pub(super) fn of_numbers(
        column: &'a Column,
        options: &Preparation,
        prefers_comma: bool,
    ) -> Option<Self> {
        let (held, name) = (column.cells().numbers()?, column.name());
        if options.bins == 0
            || options.declares_states(column)
            || is_among(name, &options.categories)
        {
            return None;
        }
        let mut contents = Self::unread(column, column.cells(), options);
        let (labels, given) = (&contents.labels, options.decimal.map(Decimal::mark));
        let mark = match (column.holds(), held.mark) {
            (ColumnType::Number, None | Some('.')) => '.',
            (ColumnType::Text, Some(mark))
                if given.map_or(held.is_mark_certain, |given| given == mark) =>
            {
                mark
            }
            (ColumnType::Text, None) if labels.iter().all(|label| !label.contains(['.', ','])) => {
                '.'
            }
            (ColumnType::Text, Some('.'))
                if given.is_none() && !prefers_comma && labels.is_empty() =>
            {
                '.'
            }
            _ => return None,
        };
        let is_typed = column.holds() == ColumnType::Number;
        let value =
            |label: &&str| if is_typed { typed(label) } else { numbers::parse(label, mark) };
        let values: Vec<_> = labels.iter().map(value).collect::<Option<_>>()?;
        if is_among(name, &options.numbers) && values.iter().any(|value| value.is_infinite()) {
            return None;
        }
        contents.notation.has_groups = !is_typed && has_groups(labels, mark);
        contents.notation.decimal_mark = held.mark.filter(|_| !is_typed);
        Some(contents.with_values(values)).filter(|contents| contents.levels.len() > MOST_LEVELS)
    }

    /// The way that suits any column.
    pub(super) fn of_labels(
        column: &'a Column,
        options: &Preparation,
        prefers_comma: bool,
    ) -> Result<Self> {
        let mut contents = Self::unread(column, column.cells().spelled(), options);
        let (labels, holds) = (contents.labels.clone(), column.holds());
        let converts = is_among(column.name(), &options.numbers);
        let is_asked = converts || is_among(column.name(), &options.measurements);
        if (is_asked || holds == ColumnType::Date)
            && let Some(seconds) = contents.read_dates(options, is_asked)?
        {
            return Ok(contents.with_values(seconds));
        }
        let values = match holds {
            ColumnType::Number => labels.iter().map(|label| typed(label)).collect(),
            _ if is_asked => Some(contents.read_amounts(options, prefers_comma)?),
            ColumnType::Text | ColumnType::Strings | ColumnType::Date => {
                contents.parse(&labels, options, prefers_comma)?
            }
            ColumnType::Category
            | ColumnType::OrderedCategory
            | ColumnType::Flag
            | ColumnType::Nested => None,
        };
        let Some(mut values) = values else { return Ok(contents) };
        if converts {
            contents.replace_infinities(&mut values);
        }
        let contents = contents.with_values(values);
        // Stored strings that differ only in spelling, as `250.1` and `250.10` do, are codes.
        let are_codes =
            holds == ColumnType::Strings && !is_asked && contents.levels.len() < labels.len();
        Ok(if are_codes { Self::unread(column, contents.cells, options) } else { contents })
    }

    fn parse(
        &mut self,
        labels: &[&str],
        options: &Preparation,
        prefers_comma: bool,
    ) -> Result<Option<Vec<f64>>> {
        let values = numbers::parse_all(labels, options.decimal, prefers_comma).map_err(
            |(at, readings)| {
                let message = format!("in `{}`, `{}` could be {readings}", self.name(), labels[at]);
                self.error_at(at, ErrorKind::AmbiguousNumber, message).with_help(
                    "say which mark is the decimal one: --decimal point or --decimal comma",
                )
            },
        )?;
        let mark = values.as_ref().and_then(|values| numbers::mark_of(labels, values));
        self.notation.decimal_mark = mark;
        self.notation.has_groups = mark.is_some_and(|mark| has_groups(labels, mark));
        Ok(values)
    }

    fn read_dates(&mut self, options: &Preparation, is_asked: bool) -> Result<Option<Vec<f64>>> {
        match dates::read_all(&self.labels, options.date_order) {
            Ok(found) => Ok(found.map(|(seconds, order)| {
                (self.notation.are_dates, self.notation.date_order) = (true, order);
                if let Some((text, is_doubtful)) = dates::guess_at_centuries(&self.labels, &seconds)
                {
                    let note =
                        self.note(NoteKind::Converted, &format!("in `{}`, {text}", self.name()));
                    self.notation.conversions.push(note.warning_if(is_doubtful));
                }
                seconds
            })),
            Err(at) if is_asked => {
                let message = format!(
                    "in `{}`, the date `{}` can be read in two ways",
                    self.name(),
                    self.labels[at]
                );
                Err(self
                    .error_at(at, ErrorKind::AmbiguousNumber, message)
                    .with_help(dates::SAY_THE_ORDER))
            }
            Err(_) => Ok(None),
        }
    }

    fn read_amounts(&mut self, options: &Preparation, prefers_comma: bool) -> Result<Vec<f64>> {
        let amounts =
            Amounts::parse(&self.labels).filter(|amounts| amounts.first_misfit().is_none());
        let amounts = amounts.ok_or_else(|| self.not_numbers())?;
        let bare: Vec<_> =
            amounts.each.iter().map(|amount| amount.number.as_deref().unwrap_or("0")).collect();
        let values =
            self.parse(&bare, options, prefers_comma)?.and_then(|numbers| amounts.values(&numbers));
        let pairs = values.ok_or_else(|| self.not_numbers())?;
        let values: Vec<_> = pairs.iter().map(|&[_, value]| value).collect();
        let is_a_limit = |[limit, value]: &[f64; 2]| limit != value && value.is_finite();
        self.notation.limits = pairs.into_iter().filter(is_a_limit).collect();
        self.notation.unit = amounts.unit().into();
        if let [unit, others @ ..] = &amounts.units[..]
            && !others.is_empty()
        {
            let text = format!(
                "in `{}`, amounts in {} are converted to `{unit}`",
                self.name(),
                listed(others)
            );
            self.notation.conversions.push(self.note(NoteKind::Converted, &text));
        }
        for (limit, fate) in
            [(Limit::Below, "a value just below it"), (Limit::Above, "a value just above it")]
        {
            let places = Vec::from_iter(
                (0..values.len()).filter(|&at| amounts.each[at].limit == Some(limit)),
            );
            self.note_stand_ins(
                &places,
                &values,
                &format!("is a limit of detection, and counts as {fate}"),
            );
        }
        Ok(values)
    }

    fn replace_infinities(&mut self, values: &mut [f64]) {
        let places = Vec::from_iter((0..values.len()).filter(|&at| values[at].is_infinite()));
        if let Some([low, high]) = finite_ends(values) {
            places.iter().for_each(|&at| values[at] = values[at].clamp(low, high));
            self.note_stand_ins(&places, values, "counts as the nearest finite value");
        }
    }

    fn note_stand_ins(&mut self, places: &[usize], values: &[f64], fate: &str) {
        let cases: usize = places.iter().map(|&at| self.counts[at]).sum();
        if cases == 0 {
            return;
        }
        let are_many = MANY_STAND_INS * cases > self.counts.iter().sum();
        let text = format!(
            "in `{}`, {} ({}) {fate}{}",
            self.name(),
            either(places.iter().take(MOST_NAMED).map(|&at| self.labels[at])),
            counted(cases, "row"),
            if are_many { CONSEQUENCE } else { "" }
        );
        self.notation.ends = finite_ends(values);
        self.notation.conversions.push(self.note(NoteKind::Converted, &text).warning_if(are_many));
    }

    fn not_numbers(&self) -> Error {
        let is_date = |label: &str| {
            [DateOrder::DayFirst, DateOrder::MonthFirst]
                .iter()
                .any(|&order| dates::read(label, Some(order)).is_some())
        };
        let at = match self.labels.first().is_some_and(|first| is_date(first)) {
            true => self.labels.iter().position(|label| !is_date(label)),
            false => self.labels.iter().position(|label| Amount::parse(label).is_none()),
        };
        let at = at.or_else(|| Amounts::parse(&self.labels)?.first_misfit()).unwrap_or(0);
        let message = format!(
            "`{}` is `{}` here, which cannot be read as a number",
            self.name(),
            self.labels[at]
        );
        self.error_at(at, ErrorKind::StrayText, message).with_help(
            "--numbers takes amounts in one unit or in units that convert, limits such as <0.5, and dates; mend \
             it, or add it to --missing-values",
        )
    }
}

/// A label in a column of numbers, such as an infinity.
fn typed(label: &str) -> Option<f64> {
    Some(label.parse::<f64>().ok()? + 0.0)
}

fn has_groups(labels: &[&str], mark: char) -> bool {
    labels.iter().any(|label| label.contains(if mark == '.' { ',' } else { '.' }))
}

fn finite_ends(values: &[f64]) -> Option<[f64; 2]> {
    let finite = || values.iter().copied().filter(|value| value.is_finite());
    Some([finite().reduce(f64::min)?, finite().reduce(f64::max)?])
}

#[cfg(test)]
mod tests {
    use hoppe_model::Random;

    use super::*;

    #[test]
    fn held_numbers_give_what_their_labels_give() {
        let (mut random, mut quick) = (Random::new(1), 0);
        for _ in 0..400 {
            let (decimals, size, has_commas) =
                (random.below(5), [9.0, 900.0, 9e5][random.below(3)], random.below(3) == 0);
            let odd = [
                "",
                "NA",
                "-99",
                "-99.0",
                "+7",
                "1,234,567",
                "-Inf",
                "1e3",
                "007",
                "n/a",
                "2,5",
                "2.5",
            ];
            let odd = [(); 2].map(|()| odd[random.below(odd.len())]);
            let mut column = Column::new("x");
            for _ in 0..150 {
                let number = format!("{:.decimals$}", size * (0.2 + random.unit()));
                let number = if has_commas { number.replace('.', ",") } else { number };
                column.push(if random.below(10) == 0 { odd[random.below(2)] } else { &number });
            }
            let options = Preparation {
                missing_values: (random.below(2) == 0).then(|| vec!["NA".into(), "-99".into()]),
                decimal: [None, None, Some(Decimal::Point), Some(Decimal::Comma)][random.below(4)],
                ..Preparation::default()
            };
            let prefers_comma = random.below(2) == 0;
            let Some(held) = Contents::of_numbers(&column, &options, prefers_comma) else {
                continue;
            };
            let spelled = Contents::of_labels(&column, &options, prefers_comma).unwrap();
            let outcome = |contents: &Contents| {
                let variable = contents.variable(None, 3, &mut Vec::new()).unwrap();
                (
                    contents.numbers(-1.0),
                    variable,
                    contents.is_continuous(&options),
                    contents.identifies_rows(),
                )
            };
            assert_eq!(outcome(&held), outcome(&spelled), "{odd:?}");
            quick += 1;
        }
        assert!(quick > 100);
    }
}
