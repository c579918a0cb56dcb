//! Warnings that a table's rows are not independent, where the settings take them to be.

use std::collections::HashMap;

use hoppe_model::series::{differ_by, follow_in_order};

use super::column::Contents;
use super::recipe::Doubt;
use super::{Note, NoteKind, Preparation, Prepared};
use crate::Column;
use crate::words::{counted, listed};

/// Words in the name of a column of subjects, and of one of times.
const SUBJECTS: [&str; 12] = [
    "subject",
    "subj",
    "patient",
    "participant",
    "person",
    "respondent",
    "pid",
    "usubjid",
    "animal",
    "mouse",
    "rat",
    "chick",
];
const TIMES: [&str; 12] = [
    "time",
    "timestamp",
    "date",
    "datetime",
    "day",
    "week",
    "month",
    "quarter",
    "year",
    "visit",
    "wave",
    "t",
];
/// An identifier has at least so many subjects, and on average so many rows for each.
const FEWEST_SUBJECTS: usize = 5;
const FEWEST_ROWS_EACH: f64 = 1.5;

/// The columns that might be those of subjects and of times, whether or not they are variables.
#[derive(Default)]
pub(super) struct Suspects {
    pub subjects: Vec<Column>,
    time: Option<String>,
}

fn is_named(column: &Column, words: &[&str]) -> bool {
    column
        .name()
        .split(|letter: char| !letter.is_alphabetic())
        .any(|part| words.contains(&part.to_lowercase().as_str()))
}

impl Suspects {
    pub fn among(columns: &[Column], options: &Preparation) -> Self {
        let is_an_id = |column: &&Column| {
            let has_id = column.name().to_lowercase().contains("id");
            is_named(column, &SUBJECTS) && !column.name().contains(['_', ' ', '.'])
                || has_id
                    && Contents::new(column, options, false)
                        .is_ok_and(|contents| contents.is_named_id())
        };
        Self {
            subjects: columns.iter().filter(is_an_id).take(3).cloned().collect(),
            time: columns
                .iter()
                .find(|column| is_named(column, &TIMES))
                .map(|column| column.name().into()),
        }
    }

    /// The variables in which rows depend on each other, with the warning; if there are two to be linked.
    fn find(&self, table: &Prepared) -> Option<(Vec<usize>, String)> {
        let (data, names) = (table.data(), table.names());
        let named = |nodes: &[usize]| listed(nodes.iter().map(|&node| names[node]));
        let by_subject = |column: &Column| {
            let mut numbers = HashMap::new();
            let number = |row: usize| {
                let next = numbers.len();
                *numbers.entry(column.cells().key(row)).or_insert(next)
            };
            let groups = Vec::from_iter((0..column.rows()).map(number));
            let recurs = numbers.len() >= FEWEST_SUBJECTS
                && groups.len() as f64 >= FEWEST_ROWS_EACH * numbers.len() as f64;
            let nodes = recurs.then(|| differ_by(data, &groups))?;
            let others =
                Vec::from_iter(nodes.iter().copied().filter(|&node| names[node] != column.name()));
            let time =
                self.time.as_ref().map(|time| format!(" --time '{time}'")).unwrap_or_default();
            let text = format!(
                "`{0}` recurs, and its {1} differ in {2}, so the rows are not independent, and links among \
                 those may be false however sure they look. Use --subject '{0}'{time}",
                column.name(),
                counted(numbers.len(), "subject"),
                named(&others)
            );
            (others.len() > 1).then_some((nodes, text))
        };
        self.subjects.iter().find_map(by_subject).or_else(|| {
            let nodes = Some(follow_in_order(data)).filter(|nodes| nodes.len() > 1)?;
            let time = self.time.as_ref().map_or("COLUMN".into(), |time| format!("'{time}'"));
            let text = format!(
                "in {}, each row follows the one before, so the rows are not independent, and links among \
                 those may be false however sure they look. For a time series use --time {time}, or --lags 1 if the \
                 rows are in order; for groups of rows, use --subject",
                named(&nodes)
            );
            Some((nodes, text))
        })
    }

    pub fn warn(&self, mut table: Prepared) -> Prepared {
        if let Some((nodes, text)) = self.find(&table) {
            let variables =
                Vec::from_iter(nodes.iter().map(|&node| table.names()[node].to_string()));
            table.notes.push(Note::new(NoteKind::DependentRows, None, &text));
            table.recipe.details.dependent.clone_from(&variables);
            table.recipe.details.doubts.push(Doubt { variables, text });
        }
        table
    }
}

impl Prepared {
    /// The variables in which rows seem to depend on each other, though no setting says so. They ascend.
    pub(crate) fn dependent(&self) -> Vec<usize> {
        let names = self.names();
        (0..names.len())
            .filter(|&node| self.recipe.details.dependent.iter().any(|name| name == names[node]))
            .collect()
    }
}
