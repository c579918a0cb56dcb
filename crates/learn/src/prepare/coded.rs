//! From one column's contents to a variable with its rows.

use hoppe_model::Variable;

use super::column::Contents;
use super::recipe::{ColumnDetails, Recipe};
use super::{Coding, Missing, Note, NoteKind, Preparation, options, order};
use crate::ColumnType;
use crate::error::Result;

/// The variables so far.
#[derive(Default)]
pub(super) struct Coded {
    pub variables: Vec<Variable>,
    pub columns: Vec<Vec<u16>>,
    pub codings: Vec<Coding>,
    pub gaps: Vec<Vec<u32>>,
    pub measurements: Vec<(usize, Vec<f64>)>,
    pub ordinal: Vec<(usize, Vec<u16>)>,
    pub recipe: Recipe,
}

impl Coded {
    /// The states that are `declared` in the settings come before the column's own.
    pub fn add(
        &mut self,
        contents: &Contents,
        declared: Option<Vec<String>>,
        options: &Preparation,
        notes: &mut Vec<Note>,
    ) -> Result<()> {
        let (column, name, node) = (contents.column, contents.name(), self.variables.len());
        let is_state =
            |state: &&String| column.holds() == ColumnType::Text || !contents.missing.has(state);
        let declared = declared
            .or(column.states().map(|states| states.iter().filter(is_state).cloned().collect()));
        notes.extend(declared.is_none().then(|| contents.disguise(options)).flatten());
        let has_given_order = declared.is_some();
        let (mut variable, mut states, coding) =
            contents.variable(declared, contents.bins(options)?, notes)?;
        let (mut has_missing_state, mut missing_rows) = (contents.unseen() > 0, Vec::new());
        if has_missing_state && options.missing == Some(Missing::Sample) {
            if variable.states.len() > 2 {
                (missing_rows, has_missing_state) =
                    (take_missing_state(&mut variable, &mut states), false);
            } else {
                let text = format!(
                    "`{name}` has one label and otherwise a blank, so a blank is a state, `NA`"
                );
                notes.push(Note::new(NoteKind::GapsAreAState, Some(name), &text));
            }
        }
        if contents.is_continuous(options) && !has_missing_state {
            self.measurements.push((node, contents.numbers(0.0)));
        }
        let are_codes =
            matches!(coding, Coding::Numbers(_)) && options::is_among(name, &options.categories);
        let ranks = order::ordinal_ranks(&variable.states, &coding).filter(|_| !are_codes);
        let ranks = match options::is_among(name, &options.ordinal) {
            true if has_missing_state => {
                let text = format!(
                    "`{name}` has a state for its missing values, which has no place in an order, so its order is not \
                     used; use --missing sample"
                );
                notes.push(Note::new(NoteKind::Ordered, Some(name), &text));
                None
            }
            true if has_given_order => Some(Vec::from_iter(0..variable.states.len() as u16)),
            true => order::ordinal_ranks(&variable.states, &coding)
                .or_else(|| Some(order::guessed(&variable, column.levels(), notes))),
            false => ranks,
        };
        self.ordinal.extend(ranks.map(|ranks| (node, ranks)));
        let (recipe, details) = contents.recipe(has_missing_state, options);
        self.recipe.columns.push(recipe);
        self.recipe
            .details
            .columns
            .extend((details != ColumnDetails::default()).then(|| (name.into(), details)));
        self.gaps.push(missing_rows);
        self.variables.push(variable);
        self.columns.push(states);
        self.codings.push(coding);
        Ok(())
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
