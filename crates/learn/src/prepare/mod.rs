//! From a [`Frame`] to variables. A guess is always noted, and where two readings are plausible we
//! stop and name the setting that settles it.

mod amounts;
mod blanks;
mod choose;
mod codes;
mod column;
mod copies;
mod counts;
mod interventions;
mod labels;
mod missing;
mod notes;
mod numbers;
mod options;
mod order;
mod pick;
mod prepared;
mod reader;
mod recipe;
mod stored;

use std::collections::BTreeMap;
use std::sync::Arc;

use hoppe_model::{Dataset, Variable};
use hoppe_sampler::Target;

pub use choose::{Choices, Modelled};
pub use column::Coding;
pub use notes::{Note, NoteKind};
pub use options::{Decimal, Missing, Preparation};
pub use prepared::Prepared;
pub(crate) use reader::{Meaning, Reader};

use crate::error::{Error, ErrorKind, Result};
use crate::words::tidy;
use crate::{Column, ColumnType, Frame};
use column::Contents;
use missing::MissingRows;
use pick::Unfit;
use recipe::{Interventions, Recipe};

impl Prepared {
    /// Picks the columns, settles the missing values, and gives each variable its states.
    pub fn new(frame: Frame, options: &Preparation) -> Result<Self> {
        options.check()?;
        if frame.rows() == 0 {
            return Err(Error::new(ErrorKind::NoRows, "the table has no rows"));
        }
        let all_names = frame.columns.iter().map(|column| column.name().into()).collect();
        let declared = options.states.iter();
        let declared = declared
            .map(|(name, states)| (tidy(name), states.iter().map(|state| tidy(state)).collect()));
        let mut work = Work {
            frame,
            options,
            all_names,
            declared: declared.collect(),
            counts: None,
            notes: Vec::new(),
        };
        let mut set_by = work.pick_columns()?;
        codes::warn(&work.frame.columns, options, &mut work.notes);
        let keep = work.drop_rows(set_by.as_mut())?;
        // An error names a row of the frame, in which the dropped rows still count.
        work.finish(set_by).map_err(|error| {
            let kept = keep.iter().flatten().zip(0..).filter(|(kept, _)| **kept);
            match error.row().and_then(|row| { kept }.nth(row)) {
                Some((_, row)) => error.at_row(row),
                None => error,
            }
        })
    }
}

struct Work<'a> {
    frame: Frame,
    options: &'a Preparation,
    /// Before any column was left out.
    all_names: Vec<String>,
    /// The states that the settings declare, which come before a column's own.
    declared: BTreeMap<String, Vec<String>>,
    /// The cases that each row stands for.
    counts: Option<Vec<u32>>,
    notes: Vec<Note>,
}

impl Work<'_> {
    /// Leaves only the variables, and returns the column of interventions.
    fn pick_columns(&mut self) -> Result<Option<Column>> {
        let options = self.options;
        let special = options.interventions.iter().chain(&options.counts);
        let mentioned = options.columns.iter().flatten().chain(&options.drop).chain(special);
        let mentioned: Vec<_> = mentioned
            .chain(self.declared.keys())
            .chain(
                [&options.numbers, &options.measurements, &options.categories]
                    .into_iter()
                    .flatten(),
            )
            .map(|name| tidy(name))
            .collect();
        Error::check_names(
            "the table has no column",
            mentioned.iter().map(String::as_str),
            &self.all_names,
        )?;

        let mut take = |name: &Option<String>| {
            let is_it = |column: &Column| options::is_among(column.name(), name);
            self.frame.columns.iter().position(is_it).map(|at| self.frame.columns.remove(at))
        };
        let (mut interventions, counted_by) = (take(&options.interventions), take(&options.counts));
        self.frame.columns.retain(|column| options.takes(column.name()));
        match counted_by {
            Some(column) => self.counts = Some(counts::read(&column, options, &mut self.notes)?),
            None => counts::warn(&Vec::from_iter(&self.frame.columns), options, &mut self.notes),
        }
        self.weigh(interventions.as_mut());
        let mut variables = Vec::new();
        for column in std::mem::take(&mut self.frame.columns) {
            let Some(unfit) = pick::unfit(&column, options, self.frame.prefers_decimal_comma)?
            else {
                variables.push(column);
                continue;
            };
            let kind =
                if unfit == Unfit::Identifier { NoteKind::Identifier } else { NoteKind::Unusable };
            self.notes.push(Note::new(kind, Some(column.name()), &unfit.explain(column.name())));
            if unfit == Unfit::Identifier {
                Contents::new(&column, options, self.frame.prefers_decimal_comma)?
                    .warn_of_disguise(&mut self.notes);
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

    fn weigh(&mut self, set_by: Option<&mut Column>) {
        if let Some(counts) = &self.counts {
            self.frame.columns.iter_mut().chain(set_by).for_each(|column| column.weigh(counts));
        }
    }

    /// Returns which rows are kept, if some are not.
    fn drop_rows(&mut self, mut set_by: Option<&mut Column>) -> Result<Option<Vec<bool>>> {
        let columns = Vec::from_iter(&self.frame.columns);
        let gaps = MissingRows::find(&columns, self.options, self.counts.as_deref());
        let keep = match (gaps.settle(&mut self.notes)?, &self.counts) {
            (true, _) => gaps.keep,
            (false, Some(counts)) => counts.iter().map(|&count| count > 0).collect(),
            (false, None) => return Ok(None),
        };
        self.frame
            .columns
            .iter_mut()
            .chain(set_by.as_deref_mut())
            .for_each(|column| column.keep_rows(&keep));
        let mut is_kept = keep.iter();
        self.counts.iter_mut().for_each(|counts| counts.retain(|_| is_kept.next() == Some(&true)));
        self.weigh(set_by);
        Ok(Some(keep))
    }

    fn finish(mut self, set_by: Option<Column>) -> Result<Prepared> {
        let (mut variables, mut columns, mut codings) = (Vec::new(), Vec::new(), Vec::new());
        let (mut gaps, mut measurements, mut ordinal) = (Vec::new(), Vec::new(), Vec::new());
        let mut recipe = Recipe {
            missing_values: self.options.missing_values.clone(),
            decimal_mark: self
                .options
                .decimal
                .map(|mark| if mark == Decimal::Comma { ',' } else { '.' }),
            interventions: set_by.as_ref().map(|column| Interventions {
                column: column.name().into(),
                positions: self.all_names.clone(),
            }),
            columns: Vec::new(),
        };
        // Each column is dropped once it is coded, which keeps the peak of memory low.
        for column in self.frame.columns {
            let is_state = |state: &&String| {
                column.holds() == ColumnType::Text || !self.options.is_missing(&column, state)
            };
            let of_column =
                column.states().map(|states| states.iter().filter(is_state).cloned().collect());
            let declared = self.declared.remove(column.name()).or(of_column);
            let contents = Contents::new(&column, self.options, self.frame.prefers_decimal_comma)?;
            let (mut variable, mut states, coding) =
                contents.variable(declared, contents.bins(self.options)?, &mut self.notes)?;
            let mut has_missing_state =
                column.tally().any(|(label, _)| self.options.is_missing(&column, label));
            let mut missing_rows = Vec::new();
            if has_missing_state && self.options.missing == Some(Missing::Sample) {
                if variable.states.len() > 2 {
                    (missing_rows, has_missing_state) =
                        (take_missing_state(&mut variable, &mut states), false);
                } else {
                    let text = format!(
                        "`{}` has one label and otherwise a blank, so a blank is a state, `NA`",
                        variable.name
                    );
                    self.notes.push(Note::new(
                        NoteKind::GapsAreAState,
                        Some(&variable.name),
                        &text,
                    ));
                }
            }
            if contents.is_continuous(self.options) && !has_missing_state {
                measurements.push((variables.len(), contents.numbers()));
            }
            let are_codes = matches!(coding, Coding::Numbers(_))
                && options::is_among(column.name(), &self.options.categories);
            let ranks = order::ordinal_ranks(&variable.states, &coding).filter(|_| !are_codes);
            ordinal.extend(ranks.map(|ranks| (variables.len(), ranks)));
            recipe.columns.push(contents.recipe(has_missing_state));
            gaps.push(missing_rows);
            variables.push(variable);
            columns.push(states);
            codings.push(coding);
        }
        let kept: Vec<_> = variables.iter().map(|variable| variable.name.as_str()).collect();
        let read = |column| {
            interventions::read(&column, &self.all_names, &kept, self.options, &mut self.notes)
        };
        let set = set_by.map(read).transpose()?;
        let is_kept: std::collections::HashSet<_> = kept.into_iter().collect();
        self.all_names.retain(|name| !is_kept.contains(name.as_str()));
        let mut data = Dataset::new(variables, columns)?;
        if let Some(set) = set {
            data = data.with_interventions(&set)?;
        }
        if let Some(counts) = self.counts {
            data = data.with_counts(counts)?;
        }
        for (node, values) in measurements {
            data = data.with_measurement(node, values)?;
        }
        for (node, ranks) in ordinal {
            data = data.with_ranks(node, ranks)?;
        }
        for (node, rows) in gaps.iter().enumerate() {
            if let Some(&row) = rows.iter().find(|&&row| data.was_set(node, row as usize)) {
                let name = &data.variables()[node].name;
                let error = Error::new(
                    ErrorKind::MissingValue,
                    format!("`{name}` was set here, and has no value"),
                );
                return Err(error
                    .in_column(name)
                    .at_row(row as usize)
                    .with_help("fill it in, or remove the row"));
            }
        }
        let data = data.with_gaps(gaps)?;
        copies::warn(&data, &mut self.notes);
        if data.has_gaps() {
            blanks::warn(&data, &mut self.notes);
        }
        Ok(Prepared {
            data: Arc::new(data),
            codings,
            left_out: self.all_names,
            notes: self.notes,
            measures: false,
            recipe,
        })
    }
}

/// Removes a variable's last state, which is that of its missing values, and gives the rows that had it.
fn take_missing_state(variable: &mut Variable, states: &mut [u16]) -> Vec<u32> {
    variable.states.pop();
    let gaps = (0..).zip(states).filter(|(_, state)| usize::from(**state) == variable.states.len());
    let clear = |(row, state): (u32, &mut u16)| {
        *state = 0;
        row
    };
    gaps.map(clear).collect()
}
