//! From a block's entries to a table in the model's layout. Rows are matched by label.

use hoppe_learn::words::listed;

use super::NetworkFile;
use crate::error::Result;
use crate::network::blocks::{Entry, Rows};
use crate::source::Word;

const MOST_CELLS: usize = 1 << 26;
/// Rows printed with few digits miss 1 by about this much at most.
const ROUNDING: f64 = 0.02;

impl NetworkFile {
    pub(super) fn table(&self, node: usize, warnings: &mut Vec<String>) -> Result<Vec<f64>> {
        let (family, name, states) =
            (&self.families[node], &self.variables[node].name, self.states(node));
        let cells = family
            .parents
            .iter()
            .try_fold(states, |cells, &parent| cells.checked_mul(self.states(parent)));
        let cells = cells.filter(|&cells| cells <= MOST_CELLS).ok_or_else(|| {
            self.source
                .error(format!("the table of `{name}` has over {MOST_CELLS} cells"), &family.span)
        })?;
        let mut warn = |what: String| {
            warnings.push(format!("{}: the table of `{name}` {what}", self.source.path.display()))
        };

        let (mut table, mut given, mut default) =
            (vec![0.0; cells], vec![false; cells / states], None);
        let mut repeats = 0;
        for entry in &family.entries {
            match &entry.rows {
                Rows::Default => default = Some(self.one_row(node, entry)?),
                Rows::One(labels) => {
                    let row = self.row_of(node, &self.state_numbers(node, labels, entry)?);
                    repeats += usize::from(std::mem::replace(&mut given[row], true));
                    table[row * states..][..states].copy_from_slice(self.one_row(node, entry)?);
                }
                Rows::Unknown => {
                    return Err(self
                        .source
                        .error(format!("the table of `{name}` is not written out"), &entry.span)
                        .help("save it as a full table; the file serves as a graph even so"));
                }
                Rows::InOrder if entry.values.len() != cells => {
                    return Err(self.source.error(
                        format!(
                            "the table of `{name}` has {} numbers for {cells} cells",
                            entry.values.len()
                        ),
                        &entry.span,
                    ));
                }
                Rows::InOrder => {
                    for (at, values) in entry.values.chunks(states).enumerate() {
                        let row = self.row_of(node, &self.digits(&family.parents, at));
                        table[row * states..][..states].copy_from_slice(values);
                    }
                    given.fill(true);
                }
                Rows::ByState => {
                    if entry.values.len() != cells {
                        let mended = if entry.values.len() < cells {
                            "the rest are taken as 0"
                        } else {
                            "the rest are ignored"
                        };
                        warn(format!(
                            "has {} numbers for {cells} cells; {mended}",
                            entry.values.len()
                        ));
                    }
                    for (at, &value) in entry.values.iter().take(cells).enumerate() {
                        let row =
                            self.row_of(node, &self.digits(&family.parents, at % given.len()));
                        table[row * states + at / given.len()] = value;
                    }
                    given.fill(true);
                }
            }
        }

        let (mut empty, mut off_sums) = (0, 0);
        for (row, &given) in table.chunks_mut(states).zip(&given) {
            if let (false, Some(default)) = (given, default) {
                row.copy_from_slice(default);
            }
            if row.iter().all(|&p| p == 0.0) {
                row.fill(1.0 / states as f64);
                empty += 1;
            }
            off_sums += usize::from((row.iter().sum::<f64>() - 1.0).abs() > ROUNDING);
        }
        if repeats > 0 {
            warn(format!("gives a row again ({repeats} times); the last is used"));
        }
        if empty > 0 {
            warn(format!(
                "has rows without probabilities ({empty} of {}); their states are taken as \
                 equally likely",
                given.len()
            ));
        }
        if off_sums > 0 {
            warn(format!(
                "has rows that do not sum to 1 ({off_sums} of {}); they are scaled so that they do",
                given.len()
            ));
        }
        Ok(table)
    }

    fn states(&self, node: usize) -> usize {
        self.variables[node].states.len()
    }

    fn one_row<'a>(&self, node: usize, entry: &'a Entry) -> Result<&'a [f64]> {
        if entry.values.len() == self.states(node) {
            return Ok(&entry.values);
        }
        let message = format!(
            "this row has {} numbers, and `{}` has {} states",
            entry.values.len(),
            self.variables[node].name,
            self.states(node)
        );
        Err(self.source.error(message, &entry.span))
    }

    fn state_numbers(&self, node: usize, labels: &[Word], entry: &Entry) -> Result<Vec<usize>> {
        let parents = &self.families[node].parents;
        if labels.len() != parents.len() {
            return Err(self.source.error(
                format!("this row names {} states for {} parents", labels.len(), parents.len()),
                &entry.span,
            ));
        }
        let number = |(&parent, label): (&usize, &Word)| {
            let variable = &self.variables[parent];
            variable.states.iter().position(|state| *state == label.text).ok_or_else(|| {
                self.source
                    .error(
                        format!("`{}` has no state `{}`", variable.name, label.text),
                        &label.span,
                    )
                    .help(format!("its states are {}", listed(&variable.states)))
            })
        };
        parents.iter().zip(labels).map(number).collect()
    }

    /// The states of `parents` in their `index`th configuration, the last changing fastest.
    fn digits(&self, parents: &[usize], mut index: usize) -> Vec<usize> {
        let mut digits = vec![0; parents.len()];
        for (digit, &parent) in digits.iter_mut().zip(parents).rev() {
            (*digit, index) = (index % self.states(parent), index / self.states(parent));
        }
        digits
    }

    /// The model's row for states given in the file's order of parents.
    fn row_of(&self, node: usize, states: &[usize]) -> usize {
        let mut pairs: Vec<_> = self.families[node].parents.iter().zip(states).collect();
        pairs.sort_unstable();
        pairs.into_iter().fold(0, |row, (&parent, &state)| row * self.states(parent) + state)
    }
}
