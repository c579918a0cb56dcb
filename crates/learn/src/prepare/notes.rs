//! The decisions taken about a table.

use crate::words::terminal;

/// What a [`Note`] is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NoteKind {
    /// A column identifies the rows, and is left out.
    Identifier,
    /// Rows with a missing value are dropped.
    RowsDropped,
    /// Missing values are a state of their own.
    GapsAreAState,
    /// Missing values are unknowns of the model.
    GapsAreSampled,
    /// Whether a cell is blank depends strongly on another column.
    GapsFollowAColumn,
    /// Skewed measurements are replaced by normal scores.
    NormalScores,
    /// A category has more states than can each shift a measurement.
    StatesShareAShift,
    /// Numbers are cut into bins.
    Binned,
    /// Spellings of one value are one state.
    Merged,
    /// Numbers that may be distinct codes, such as `01` and `1`, are one state.
    CodesMerged,
    /// Labels that look alike stay different states.
    Lookalikes,
    /// A label that often means a missing value is taken as a state.
    MaybeMissing,
    /// A variable has one state, and so gets no edge.
    Constant,
    /// A variable has nearly as many states as there are rows.
    ManyStates,
    /// A column says which variable was set in each row.
    Interventions,
    /// A column has no values, or holds lists or records, and is left out.
    Unusable,
    /// Dropping rows took all those of some state.
    StateLost,
    /// A factor has a level that no row has.
    UnusedLevel,
    /// Variables are one and the same, under other labels.
    Copies,
    /// Dates or amounts are taken as plain labels.
    MaybeNumbers,
    /// A column looks like the number of cases that each row stands for.
    MaybeCounts,
    /// A column gives that number.
    Counts,
    /// A setting was chosen from the table.
    Chosen,
    /// What is known of a column that is left out is passed over.
    KnowledgeUnused,
}

/// One decision about a table.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// What it is about.
    pub kind: NoteKind,
    /// Its column, if it has just one.
    pub column: Option<String>,
    /// The decision in words.
    pub text: String,
}

impl Note {
    pub(crate) fn new(kind: NoteKind, column: Option<&str>, text: &str) -> Self {
        Self { kind, column: column.map(Into::into), text: terminal(text) }
    }

    /// Whether it could surprise the user, who should then be shown it.
    pub fn is_warning(&self) -> bool {
        match self.kind {
            NoteKind::Merged | NoteKind::Interventions | NoteKind::Counts => false,
            NoteKind::Identifier
            | NoteKind::RowsDropped
            | NoteKind::GapsAreAState
            | NoteKind::GapsAreSampled
            | NoteKind::GapsFollowAColumn
            | NoteKind::NormalScores
            | NoteKind::StatesShareAShift
            | NoteKind::Binned
            | NoteKind::CodesMerged
            | NoteKind::Lookalikes
            | NoteKind::MaybeMissing
            | NoteKind::Constant
            | NoteKind::ManyStates
            | NoteKind::Unusable
            | NoteKind::StateLost
            | NoteKind::UnusedLevel
            | NoteKind::Copies
            | NoteKind::MaybeNumbers
            | NoteKind::MaybeCounts
            | NoteKind::Chosen
            | NoteKind::KnowledgeUnused => true,
        }
    }
}
