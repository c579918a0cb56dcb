//! From a [`Frame`] to variables. A guess is always noted, and where two readings are plausible we
//! stop and name the setting that settles it.

mod column;
mod gaps;
mod interventions;
mod labels;
mod notes;
mod numbers;
mod options;
mod order;

use std::collections::BTreeMap;
use std::sync::Arc;

use hoppe_model::Dataset;
use hoppe_sampler::Target;

pub use column::Coding;
pub use notes::{Note, NoteKind};
pub use options::{Decimal, Missing, Preparation};

use crate::error::{Error, ErrorKind, Result};
use crate::words::tidy;
use crate::{Column, ColumnType, Frame};
use column::{Contents, FEWEST_IDENTIFIED};

/// A table as chains see it, with the decisions that made it so.
#[derive(Debug, Clone)]
pub struct Prepared {
    data: Arc<Dataset>,
    codings: Vec<Coding>,
    notes: Vec<Note>,
}

impl From<Dataset> for Prepared {
    fn from(data: Dataset) -> Self {
        Self {
            codings: vec![Coding::Labels; data.variables().len()],
            data: Arc::new(data),
            notes: Vec::new(),
        }
    }
}

impl Prepared {
    /// Picks the columns, settles the gaps, and gives each variable its states.
    pub fn new(frame: Frame, options: &Preparation) -> Result<Self> {
        options.check()?;
        if frame.rows() == 0 {
            return Err(Error::new(ErrorKind::NoRows, "the table has no rows"));
        }
        let all_names = frame.columns.iter().map(|column| column.name().into()).collect();
        let declared = options.states.iter();
        let declared = declared
            .map(|(name, states)| (tidy(name), states.iter().map(|own| tidy(own)).collect()));
        let mut work =
            Work { frame, options, all_names, declared: declared.collect(), notes: Vec::new() };
        let mut set_by = work.pick_columns()?;

        let keep = gaps::settle(&work.frame.columns, options, &mut work.notes)?;
        if let Some(keep) = &keep {
            work.frame
                .columns
                .iter_mut()
                .chain(&mut set_by)
                .for_each(|column| column.keep_rows(keep));
        }
        // An error names a row of the frame, in which the dropped rows still count.
        work.finish(set_by).map_err(|error| {
            let kept = keep.iter().flatten().zip(0..).filter(|(kept, _)| **kept);
            match error.row().and_then(|row| { kept }.nth(row)) {
                Some((_, row)) => error.at_row(row),
                None => error,
            }
        })
    }

    /// The variables and their observations.
    pub fn data(&self) -> &Arc<Dataset> {
        &self.data
    }

    /// The variables' names.
    pub fn names(&self) -> Vec<&str> {
        self.data.variables().iter().map(|variable| variable.name.as_str()).collect()
    }

    /// For each variable, how its values became its states.
    pub fn codings(&self) -> &[Coding] {
        &self.codings
    }

    /// Each state's place in a variable's order, if it has one: as numbers, as ordered categories, or as
    /// words such as no and yes, or low and high. A state for gaps has no place.
    pub fn ranks(&self, node: usize) -> Option<Vec<Option<f64>>> {
        order::ranks(&self.data.variables()[node].states, &self.codings[node])
    }

    /// The decisions, in the order in which they were taken.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

struct Work<'a> {
    frame: Frame,
    options: &'a Preparation,
    /// Before any column was left out.
    all_names: Vec<String>,
    /// The states that the settings declare, which come before a column's own.
    declared: BTreeMap<String, Vec<String>>,
    notes: Vec<Note>,
}

impl Work<'_> {
    /// Leaves only the variables, and returns the column of interventions.
    fn pick_columns(&mut self) -> Result<Option<Column>> {
        let tidied = |names: &Vec<String>| names.iter().map(|name| tidy(name)).collect::<Vec<_>>();
        let (picked, dropped) =
            (self.options.columns.as_ref().map(tidied), tidied(&self.options.drop));
        let set_by = self.options.interventions.as_deref().map(tidy);
        let mentioned =
            picked.iter().flatten().chain(&dropped).chain(&set_by).chain(self.declared.keys());
        Error::check_names(
            "the table has no column",
            mentioned.map(String::as_str),
            &self.all_names,
        )?;

        let (mut interventions, mut variables) = (None, Vec::new());
        for column in std::mem::take(&mut self.frame.columns) {
            let (name, is_named) =
                (column.name(), |names: &Vec<String>| names.iter().any(|own| own == column.name()));
            if set_by.as_deref() == Some(name) {
                interventions = Some(column);
            } else if picked.is_none() && !is_named(&dropped) && self.identifies_rows(&column)? {
                let text = format!(
                    "`{name}` identifies the rows, so it is left out; naming it in --columns keeps it"
                );
                self.notes.push(Note::new(NoteKind::Identifier, Some(name), &text));
            } else if picked.as_ref().is_none_or(is_named) && !is_named(&dropped) {
                variables.push(column);
            }
        }
        let (count, most) = (variables.len(), Target::MAX_NODES);
        if !(1..=most).contains(&count) {
            let message =
                format!("{count} columns are left as variables, and there must be 1 to {most}");
            return Err(Error::new(ErrorKind::VariableCount, message)
                .with_help("choose them with --columns or --drop"));
        }
        self.frame.columns = variables;
        Ok(interventions)
    }

    /// Declaring states says that a column is a variable, except in a factor, which always has them.
    fn identifies_rows(&self, column: &Column) -> Result<bool> {
        let is_declared = self.declared.contains_key(column.name())
            || (column.states().is_some() && column.holds() == ColumnType::Text);
        Ok(!is_declared
            && column.labels().len() >= FEWEST_IDENTIFIED
            && Contents::new(column, self.options, self.frame.prefers_decimal_comma)?
                .identifies_rows())
    }

    fn finish(mut self, set_by: Option<Column>) -> Result<Prepared> {
        let (mut variables, mut columns, mut codings) = (Vec::new(), Vec::new(), Vec::new());
        // Each column is dropped once it is coded, which keeps the peak of memory low.
        for column in self.frame.columns {
            let is_state = |state: &&String| {
                column.holds() == ColumnType::Text || !self.options.is_missing(&column, state)
            };
            let own =
                column.states().map(|states| states.iter().filter(is_state).cloned().collect());
            let declared = self.declared.remove(column.name()).or(own);
            let contents = Contents::new(&column, self.options, self.frame.prefers_decimal_comma)?;
            let (variable, states, coding) =
                contents.variable(declared, self.options.bins, &mut self.notes)?;
            variables.push(variable);
            columns.push(states);
            codings.push(coding);
        }
        let kept: Vec<_> = variables.iter().map(|variable| variable.name.as_str()).collect();
        let read = |column| {
            interventions::read(&column, &self.all_names, &kept, self.options, &mut self.notes)
        };
        let set = set_by.map(read).transpose()?;
        let mut data = Dataset::new(variables, columns)?;
        if let Some(set) = set {
            data = data.with_interventions(&set)?;
        }
        Ok(Prepared { data: Arc::new(data), codings, notes: self.notes })
    }
}
