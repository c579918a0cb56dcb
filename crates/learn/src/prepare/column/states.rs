//! From one column's labels to a variable.

use std::collections::{HashMap, HashSet};

use hoppe_model::Variable;

use super::{Contents, MOST_LEVELS, is_padded};
use crate::ColumnType;
use crate::error::{Error, ErrorKind, Result};
use crate::prepare::{Note, NoteKind, dates, labels, numbers};
use crate::words::listed;

/// How a column's values became a variable's states. Where missing values are a state, it comes after these.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Coding {
    /// Each state is a label, and they have no order.
    Labels,
    /// Each state is a label, and they are in ascending order.
    OrderedLabels,
    /// Each state is one of these numbers, which ascend.
    Numbers(Vec<f64>),
    /// Each state is a bin. These are the upper ends of all but the last, and belong to their bins.
    Bins(Vec<f64>),
}

/// The states, each label's state, and what they are.
type States = (Vec<String>, Vec<usize>, Coding);

impl Contents<'_> {
    /// The variable, and each row's state. Any missing values become a last state.
    pub fn variable(
        &self,
        declared: Option<Vec<String>>,
        bins: usize,
        notes: &mut Vec<Note>,
    ) -> Result<(Variable, Vec<u16>, Coding)> {
        let (name, unseen, is_declared) = (self.name(), self.unseen(), declared.is_some());
        let rows = self.seen() + unseen;
        notes.extend_from_slice(&self.notation.conversions);
        let (mut states, of_label, coding) = match (&self.values, declared) {
            (_, Some(declared)) => self.match_declared(declared)?,
            (Some(values), _) if bins > 0 && self.levels.len() > MOST_LEVELS => {
                self.cut(values, bins, notes)
            }
            (Some(values), _) => self.numeric_states(values, notes),
            (None, _) if bins > 0 && self.has_stray_text() => return Err(self.stray_text_error()),
            (None, _) => {
                let (states, of_label) = labels::text_states(name, &self.labels, notes);
                self.in_order_of_levels(states, of_label, notes)
            }
        };
        let mut of_code = vec![states.len() as u16; self.cells.labels.len()];
        self.codes.iter().zip(of_label).for_each(|(&code, state)| of_code[code] = state as u16);
        let (cuts, absent) =
            (if let Coding::Bins(cuts) = &coding { &cuts[..] } else { &[] }, states.len() as u16);
        // Only a column that is cut into bins still holds numbers.
        let of_number = |number: f64| match self.missing.has_number(number) {
            true => absent,
            false => cuts.partition_point(|&cut| cut < number) as u16,
        };
        let column = self.cells.map(&of_code, of_number).collect();
        if unseen > 0 {
            let label = (0..)
                .map(|primes| format!("NA{}", "'".repeat(primes)))
                .find(|label| !states.contains(label));
            states.extend(label);
        }
        let count = states.len();
        if count > Variable::MAX_STATES {
            let message =
                format!("`{name}` has {count} states, and the limit is {}", Variable::MAX_STATES);
            return Err(Error::new(ErrorKind::TooManyStates, message)
                .in_column(name)
                .with_help("leave it out with --drop, or group its labels"));
        }
        if count == 1 {
            notes.push(
                self.note(NoteKind::Constant, &format!("`{name}` is constant, so it gets no edge")),
            );
        } else if !is_declared && count > MOST_LEVELS && count * 4 > rows {
            let text = format!(
                "`{name}` has {count} states for {rows} rows; if it is not a category, \
                 leave it out with --drop"
            );
            notes.push(self.note(NoteKind::ManyStates, &text));
        }
        Ok((Variable::new(name, states), column, coding))
    }

    /// A factor's states go by its levels if those have an order, and by value if they are numbers.
    fn in_order_of_levels(
        &self,
        states: Vec<String>,
        of_label: Vec<usize>,
        notes: &mut Vec<Note>,
    ) -> States {
        let Some(levels) = self.column.levels() else { return (states, of_label, Coding::Labels) };
        let met: HashSet<_> = self.cells.labels.labels().collect();
        let unused: Vec<_> = levels
            .iter()
            .filter(|level| !level.is_empty() && !met.contains(level.as_str()))
            .collect();
        if !unused.is_empty() {
            let all = if levels.len() <= MOST_LEVELS { levels.join(",") } else { "...".into() };
            let name = self.column.name();
            let text = format!(
                "in `{name}`, {} is declared and unused, and so is no state; to keep it, \
                 use --states '{name}={all}'",
                listed(unused)
            );
            notes.push(self.note(NoteKind::UnusedLevel, &text));
        }
        let places: HashMap<_, _> =
            levels.iter().map(|level| labels::identity(level)).zip(0..).collect();
        let by_level = states
            .iter()
            .map(|state| places.get(labels::identity(state)).map(|&at| f64::from(at)))
            .collect();
        let (ranks, coding): (Option<Vec<_>>, _) = match by_level {
            Some(ranks) if self.column.holds() == ColumnType::OrderedCategory => {
                (Some(ranks), Coding::OrderedLabels)
            }
            _ => (states.iter().map(|state| numbers::parse(state, '.')).collect(), Coding::Labels),
        };
        let Some(ranks) = ranks else { return (states, of_label, coding) };
        let (mut order, mut new_places) = (Vec::from_iter(0..states.len()), vec![0; states.len()]);
        order.sort_by(|&a, &b| ranks[a].total_cmp(&ranks[b]));
        order.iter().enumerate().for_each(|(new, &old)| new_places[old] = new);
        let of_label = of_label.into_iter().map(|old| new_places[old]).collect();
        (order.into_iter().map(|old| states[old].clone()).collect(), of_label, coding)
    }

    /// A value as a state's name has it.
    fn shown(&self, value: f64) -> String {
        if self.notation.are_dates {
            dates::shown(&self.written(value)).into()
        } else {
            value.to_string()
        }
    }

    fn numeric_states(&self, values: &[f64], notes: &mut Vec<Note>) -> States {
        let of_label: Vec<_> = values.iter().map(|&value| self.levels.place(value)).collect();
        let mut spellings = vec![Vec::new(); self.levels.len()];
        of_label.iter().zip(&self.labels).for_each(|(&state, &label)| spellings[state].push(label));
        let mut state = |(mut spellings, level): (Vec<&str>, &f64)| {
            spellings.sort_unstable_by_key(|&label| (label.len(), label));
            spellings.dedup();
            let merged =
                format!("in `{}`, {} are one state", self.column.name(), listed(&spellings));
            match spellings.len() {
                1 => (),
                _ if spellings.iter().any(|label| is_padded(label)) => {
                    let text = merged + "; to keep them apart, declare the states with --states";
                    notes.push(self.note(NoteKind::CodesMerged, &text));
                }
                _ => notes.push(self.note(NoteKind::Merged, &merged)),
            }
            match spellings[0] {
                label if self.notation.are_dates => dates::shown(label).into(),
                label if is_padded(label) => label.into(),
                _ => level.to_string(),
            }
        };
        let states = spellings.into_iter().zip(self.levels.values()).map(&mut state).collect();
        (states, of_label, Coding::Numbers(self.levels.values().into()))
    }

    fn cut(&self, values: &[f64], bins: usize, notes: &mut Vec<Note>) -> States {
        let cuts = numbers::quantile_cuts(&self.levels, bins);
        let state = |bin: usize| {
            let low = bin.checked_sub(1).map(|below| self.shown(cuts[below]));
            match (low, cuts.get(bin).map(|&high| self.shown(high))) {
                (Some(low), Some(high)) => format!("({low},{high}]"),
                (None, Some(high)) => format!("<={high}"),
                (low, None) => format!(">{}", low.as_deref().unwrap_or("-inf")),
            }
        };
        let states: Vec<_> = (0..=cuts.len()).map(state).collect();
        let text = format!(
            "`{}` has {} distinct {}, so it is cut into {} quantile bins: {}; --bins changes that",
            self.column.name(),
            self.levels.len(),
            if self.notation.are_dates { "dates" } else { "numbers" },
            states.len(),
            listed(&states)
        );
        notes.push(self.note(NoteKind::Binned, &text));
        let of_label = values.iter().map(|value| cuts.partition_point(|cut| cut < value)).collect();
        (states, of_label, Coding::Bins(cuts))
    }

    fn match_declared(&self, declared: Vec<String>) -> Result<States> {
        let exact: HashMap<_, _> = declared.iter().map(String::as_str).zip(0..).collect();
        let state = |(at, &label): (usize, &&str)| {
            let value = self.values.as_ref().map(|values| values[at]);
            let is_same = |state: &String| {
                labels::identity(state) == labels::identity(label)
                    || (value.is_some() && numbers::parse(state, '.') == value)
            };
            exact.get(label).copied().or_else(|| declared.iter().position(is_same)).ok_or_else(
                || {
                    let message = format!(
                        "`{}` is `{label}` here, which is not among its declared states",
                        self.column.name()
                    );
                    self.error_at(at, ErrorKind::UndeclaredState, message).with_help(format!(
                        "declare all of its states; so far they are {}",
                        listed(&declared)
                    ))
                },
            )
        };
        let of_label = self.labels.iter().enumerate().map(state).collect::<Result<_>>()?;
        let is_ordered = self.column.holds() == ColumnType::OrderedCategory;
        Ok((declared, of_label, if is_ordered { Coding::OrderedLabels } else { Coding::Labels }))
    }
}
