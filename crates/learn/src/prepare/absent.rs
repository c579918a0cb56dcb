//! Which of a column's values the settings take for missing.

use std::sync::Arc;

use super::options::{comes_from_text, without_zeros};
use super::{Preparation, numbers};
use crate::Column;
use crate::frame::{Cells, Levels};

/// The codes for a missing value in one column. An empty label is one whatever the settings say.
#[derive(Debug, Clone)]
pub(super) struct MissingCodes {
    labels: Vec<String>,
    /// Those labels as numbers.
    numbers: Vec<f64>,
    /// The numbers that match however a label spells them, as those that are named for this column alone do.
    own_numbers: Vec<f64>,
}

impl MissingCodes {
    pub fn of(column: &Column, options: &Preparation) -> Self {
        let own = options.missing_in(column.name()).unwrap_or_default();
        let codes = Self::new(options.missing_values.as_deref(), own, comes_from_text(column));
        match column.cells().numbers() {
            Some(_) => Self { own_numbers: codes.numbers.clone(), ..codes },
            None => codes,
        }
    }

    /// Without a `common` list, text has the usual codes and a typed column has none.
    pub fn new(common: Option<&[String]>, own: &[String], is_text: bool) -> Self {
        let usual = Preparation::USUALLY_MISSING.iter().filter(|_| is_text && common.is_none());
        let labels = common.unwrap_or_default().iter().chain(own).cloned();
        let labels: Vec<_> = labels.chain(usual.map(|&label| label.into())).collect();
        let as_numbers = |labels: &[String]| {
            labels.iter().filter_map(|label| numbers::in_any_form(label)).collect()
        };
        Self { numbers: as_numbers(&labels), own_numbers: as_numbers(own), labels }
    }

    pub fn has(&self, label: &str) -> bool {
        // A column of whole numbers with missing values is often saved as floats.
        let whole = if self.numbers.is_empty() { label } else { without_zeros(label) };
        let is_own =
            || numbers::in_any_form(label).is_some_and(|number| self.own_numbers.contains(&number));
        label.is_empty()
            || self.labels.iter().any(|code| code == label || code == whole)
            || (!self.own_numbers.is_empty() && is_own())
    }

    pub fn has_number(&self, number: f64) -> bool {
        self.numbers.contains(&number)
    }

    /// The cases of the column that are missing.
    pub fn count(&self, column: &Column) -> usize {
        let labels =
            column.tally_of_words().filter(|(label, _)| self.has(label)).map(|(_, count)| count);
        let numbers = column.cells().numbers().filter(|_| !self.numbers.is_empty());
        let distinct =
            (0..self.numbers.len()).filter(|&at| !self.numbers[..at].contains(&self.numbers[at]));
        let among_numbers = |at: usize| Some(numbers?.levels().count_of(self.numbers[at]));
        labels.chain(distinct.filter_map(among_numbers)).sum()
    }

    /// The numbers among `cells` that are not missing, together with `more`.
    pub fn levels(
        &self,
        cells: &Cells,
        more: impl ExactSizeIterator<Item = (f64, usize)>,
    ) -> Arc<Levels> {
        let held = cells.numbers().map(|numbers| numbers.levels());
        match held {
            Some(held)
                if more.len() == 0 && self.numbers.iter().all(|&code| held.count_of(code) == 0) =>
            {
                held.clone()
            }
            _ => {
                let held = held.into_iter().flat_map(|held| held.iter());
                Arc::new(Levels::of_counts(
                    held.filter(|&(value, _)| !self.has_number(value)).chain(more),
                ))
            }
        }
    }

    /// For each row, whether it is missing.
    pub fn rows(&self, column: &Column) -> Vec<bool> {
        let of_code: Vec<_> = column.cells().labels.labels().map(|label| self.has(label)).collect();
        column.cells().map(&of_code, |number| self.has_number(number)).collect()
    }
}
