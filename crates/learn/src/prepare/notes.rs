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
    /// Limits of detection, infinities or amounts in several units are turned into numbers.
    Converted,
    /// A column of numbers has an infinity.
    Infinite,
    /// A few values lie so far from the rest that they may be typing errors.
    Outliers,
    /// A column's numbers may be in two units.
    MaybeTwoUnits,
    /// Columns of 0 and 1 stand for the states of one variable.
    OneHot,
    /// The variables may be in the rows.
    MaybeSideways,
    /// Many rows repeat an earlier one.
    RepeatedRows,
    /// No row has a value of both of two variables.
    NeverTogether,
    /// The order of a variable that is said to be ordinal had to be guessed, or cannot be used.
    Ordered,
    /// Only the variables that show the most sign of links are modelled.
    Narrowed,
    /// A column looks like survey weights.
    MaybeWeights,
    /// A column gives them.
    Weights,
    /// Rows follow each other or share a subject, and no setting says so.
    DependentRows,
    /// How times and subjects are treated.
    Series,
}

impl NoteKind {
    fn is_routine(self) -> bool {
        use NoteKind::*;
        [
            Merged,
            Interventions,
            Counts,
            Weights,
            Chosen,
            GapsAreAState,
            GapsAreSampled,
            NormalScores,
            Converted,
        ]
        .contains(&self)
    }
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
    is_warning: bool,
    /// If answers must repeat it: the variables that they must be about, or none for all answers.
    pub(super) doubts: Option<Vec<String>>,
}

impl Note {
    pub(crate) fn new(kind: NoteKind, column: Option<&str>, text: &str) -> Self {
        let column = column.map(Into::into);
        Self { kind, column, text: terminal(text), is_warning: !kind.is_routine(), doubts: None }
    }

    /// A warning that every answer about these variables repeats. With no variables, every answer does.
    pub(super) fn doubt(kind: NoteKind, names: &[&str], text: &str) -> Self {
        let doubts = Some(names.iter().map(|&name| name.into()).collect());
        Self {
            doubts,
            ..Self::new(kind, names.first().copied().filter(|_| names.len() == 1), text)
        }
    }

    /// Overrules what its kind usually is.
    pub(super) fn warning_if(self, is_warning: bool) -> Self {
        Self { is_warning, ..self }
    }

    /// Whether an answer may be wrong because of it. The other notes are of routine decisions.
    pub fn is_warning(&self) -> bool {
        self.is_warning
    }
}
