//! From one column's labels to a variable.

use std::collections::{HashMap, HashSet};

use hoppe_model::Variable;

use super::{Contents, MOST_LEVELS, error_at};
use crate::ColumnType;
use crate::error::{Error, ErrorKind, Result};
use crate::prepare::{Note, NoteKind, labels, numbers};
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
        let (name, rows, is_declared) = (
            self.column.name(),
            self.column.tally().map(|(_, cases)| cases).sum(),
            declared.is_some(),
        );
        let (mut states, of_label, coding) = match (&self.values, declared) {
            (_, Some(declared)) => self.match_declared(declared)?,
            (Some(values), _) if bins > 0 && self.levels.len() > MOST_LEVELS => {
                self.cut(values, bins, notes)
            }
            (Some(values), _) => self.numeric_states(values, notes),
            (None, _) if bins > 0 && self.has_stray_text() => return Err(self.stray_text_error()),
            (None, _) => {
                let (states, of_label) = labels::text_states(name, &self.labels, notes);
                self.warn_of_disguise(notes);
                self.in_order_of_levels(states, of_label, notes)
            }
        };
        let mut of_code = vec![states.len(); self.column.labels().len()];
        self.codes.iter().zip(of_label).for_each(|(&code, state)| of_code[code] = state);
        if self.counts.iter().sum::<usize>() < rows {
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
        let column =
            self.column.codes().iter().map(|&code| of_code[code as usize] as u16).collect();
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
        let met: HashSet<_> = self.column.labels().iter().collect();
        let unused: Vec<_> =
            levels.iter().filter(|level| !level.is_empty() && !met.contains(level)).collect();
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
        let at = self
            .values
            .iter()
            .filter(|_| self.are_dates)
            .flatten()
            .position(|&other| other == value);
        at.map_or_else(|| value.to_string(), |at| self.labels[at].into())
    }

    fn stray_text_error(&self) -> Error {
        let strays: Vec<_> =
            (0..self.labels.len()).filter(|&at| !numbers::is_number(self.labels[at])).collect();
        let what = if strays.is_empty() {
            "written in more than one way".into()
        } else {
            format!("but also {}", listed(strays.iter().map(|&at| self.labels[at])))
        };
        let message = format!("`{}` holds many numbers, {what}", self.column.name());
        error_at(
            self.column,
            self.codes[strays.first().copied().unwrap_or(0)],
            ErrorKind::StrayText,
            message,
        )
        .with_help(
            "mend those values, add them to --missing-values, or keep every value as a state \
    with --bins 0",
        )
    }

    fn numeric_states(&self, values: &[f64], notes: &mut Vec<Note>) -> States {
        let of_label: Vec<_> = values
            .iter()
            .map(|value| self.levels.partition_point(|(level, _)| level < value))
            .collect();
        let mut spellings = vec![Vec::new(); self.levels.len()];
        of_label.iter().zip(&self.labels).for_each(|(&state, &label)| spellings[state].push(label));
        let mut state = |(mut spellings, (level, _)): (Vec<&str>, &(f64, usize))| {
            spellings.sort_unstable_by_key(|&label| (label.len(), label));
            spellings.dedup();
            // A leading zero may be part of a code.
            let is_code = |label: &&str| {
                label.starts_with('0') && label[1..].starts_with(|c: char| c.is_ascii_digit())
            };
            let merged =
                format!("in `{}`, {} are one state", self.column.name(), listed(&spellings));
            match spellings.len() {
                1 => (),
                _ if spellings.iter().any(is_code) => {
                    let text = merged + "; to keep them apart, declare the states with --states";
                    notes.push(self.note(NoteKind::CodesMerged, &text));
                }
                _ => notes.push(self.note(NoteKind::Merged, &merged)),
            }
            if is_code(&spellings[0]) || self.are_dates {
                spellings[0].to_string()
            } else {
                level.to_string()
            }
        };
        let states = spellings.into_iter().zip(&self.levels).map(&mut state).collect();
        (states, of_label, Coding::Numbers(self.levels.iter().map(|&(level, _)| level).collect()))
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
            if self.are_dates { "dates" } else { "numbers" },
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
                    error_at(self.column, self.codes[at], ErrorKind::UndeclaredState, message)
                        .with_help(format!(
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
