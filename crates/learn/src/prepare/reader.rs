//! New labels, read as a table's own were.

use super::options::without_zeros;
use super::{Coding, Preparation, Prepared, amounts, labels, numbers};
use crate::ColumnType;

/// What a label means.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Meaning {
    /// A state, or a measurement in its own units.
    Value(f64),
    Missing,
    /// The table had nothing like it.
    Unknown,
}

/// Reads one variable's labels.
#[derive(Debug)]
pub(crate) struct Reader<'a> {
    table: &'a Prepared,
    node: usize,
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
        Reader { table: self, node, range }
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
    /// The label comes from a column that `holds` this. Where a number can be read two ways, and both are as
    /// near to those that were seen, `prefers_comma` settles it.
    pub fn read(&self, label: &str, holds: ColumnType, prefers_comma: bool) -> Meaning {
        let (table, node) = (self.table, self.node);
        let states = &table.data.variables()[node].states;
        let state = |is_it: &dyn Fn(&str) -> bool| states.iter().position(|name| is_it(name));
        let exact = state(&|name| name == label).filter(|_| !table.is_measured(node));
        if exact.is_none() && self.is_missing(label) {
            return match table.recipe.columns[node].has_missing_state {
                true => Meaning::Value((states.len() - 1) as f64),
                false => Meaning::Missing,
            };
        }
        let number = self.number(label, holds, prefers_comma);
        if table.is_measured(node) {
            let flag = labels::identity(label).parse().ok().map(|flag: bool| flag.into());
            let value = number.or(flag).filter(|value| value.abs() < 1e100);
            return value.map_or(Meaning::Unknown, Meaning::Value);
        }
        let found = match (&table.codings[node], number) {
            (Coding::Bins(cuts), Some(value)) => Some(cuts.partition_point(|&cut| cut < value)),
            (Coding::Numbers(levels), Some(value)) => {
                levels.iter().position(|&level| level == value)
            }
            _ => exact
                .or_else(|| state(&|name| labels::identity(name) == labels::identity(label)))
                .or_else(|| state(&|name| number.is_some() && numbers::parse(name, '.') == number)),
        };
        found.or(exact).map_or(Meaning::Unknown, |state| Meaning::Value(state as f64))
    }

    fn is_missing(&self, label: &str) -> bool {
        label.is_empty()
            || match &self.table.recipe.missing_values {
                Some(codes) => {
                    codes.iter().any(|code| code == label || code == without_zeros(label))
                }
                None => Preparation::USUALLY_MISSING.contains(&label),
            }
    }

    fn number(&self, label: &str, holds: ColumnType, prefers_comma: bool) -> Option<f64> {
        let recipe = &self.table.recipe;
        if recipe.columns[self.node].has_dates {
            return amounts::seconds(label);
        }
        if holds == ColumnType::Number {
            return label.parse().ok();
        }
        let bare = amounts::in_unit(label, &recipe.columns[self.node].unit);
        let parse = |mark| numbers::parse(bare.as_deref().unwrap_or(label), mark);
        let marks = if prefers_comma { [',', '.'] } else { ['.', ','] };
        let readings = recipe.decimal_mark.into_iter().chain(marks).filter_map(parse);
        let distance = |value: &f64| {
            let range = self.range.filter(|_| recipe.decimal_mark.is_none());
            // A misread mark is off by a factor of 1,000, so distances are ratios.
            range.map_or(0.0, |[low, high]| {
                libm::log((value.abs() + 1e-9) / (value.clamp(low, high).abs() + 1e-9)).abs()
            })
        };
        readings.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }
}
