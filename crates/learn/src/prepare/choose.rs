//! The settings that `--auto` takes from the table.

use super::column::{Contents, MOST_LEVELS};
use super::missing::MissingRows;
use super::options::{comes_from_text, is_among, without_zeros};
use super::pick::{self, Unfit};
use super::{Missing, Note, NoteKind, Preparation, codes, counts};
use crate::words::{listed, tidy};
use crate::{Column, Frame};

/// A state's loss is no accident if rows dropped at random would take it less often than this.
const BY_CHANCE: f64 = 1e-3;

/// A column seen in fewer than one case in so many would be more guessed than known.
const MOSTLY_EMPTY: usize = 3;

/// What a table needs of a likelihood, or what a likelihood can do.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Modelled {
    /// Variables with states.
    pub categories: bool,
    /// Numbers that are not binned.
    pub measurements: bool,
    /// Missing values that are sampled.
    pub gaps: bool,
}

impl Modelled {
    /// All three.
    pub const ALL: Self = Self { categories: true, measurements: true, gaps: true };

    /// What either has.
    pub fn or(self, other: Self) -> Self {
        Self {
            categories: self.categories || other.categories,
            measurements: self.measurements || other.measurements,
            gaps: self.gaps || other.gaps,
        }
    }

    /// What both have.
    pub fn and(self, other: Self) -> Self {
        Self {
            categories: self.categories && other.categories,
            measurements: self.measurements && other.measurements,
            gaps: self.gaps && other.gaps,
        }
    }
}

/// What `--auto` takes from a table. A later release may choose better.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Choices {
    /// The settings that were given, with the others chosen.
    pub preparation: Preparation,
    /// What the table then needs of a likelihood.
    pub needs: Modelled,
    /// One on each choice.
    pub notes: Vec<Note>,
    /// The share of the variables' values that are imputed.
    pub(crate) missing_share: f64,
}

impl Choices {
    /// For a likelihood that `can` model so much; [`Modelled::ALL`] if it is yet to be chosen.
    pub fn new(frame: &Frame, given: &Preparation, can: Modelled) -> Self {
        let mut choices = Self {
            preparation: given.clone(),
            needs: Modelled::default(),
            notes: Vec::new(),
            missing_share: 0.0,
        };
        choices.read_codes(frame);
        choices.read_amounts(frame);
        choices.leave_out(frame, can);
        choices.settle_missing(frame, can);
        // Whoever chooses the bins wants them used.
        choices.find_types(frame, can.measurements && given.bins == Preparation::default().bins);
        choices
    }

    fn say(&mut self, text: String) {
        self.notes.push(Note::new(NoteKind::Chosen, None, &format!("auto: {text}")));
    }

    fn taken<'a>(&self, frame: &'a Frame) -> Vec<(&'a Column, Option<Unfit>)> {
        let options = &self.preparation;
        let taken = frame.columns.iter().filter(|column| options.takes(column.name()));
        taken
            .map(|column| {
                (column, pick::unfit(column, options, frame.prefers_decimal_comma).ok().flatten())
            })
            .collect()
    }

    fn variables<'a>(&self, frame: &'a Frame) -> Vec<&'a Column> {
        self.taken(frame)
            .into_iter()
            .filter(|(_, unfit)| unfit.is_none())
            .map(|(column, _)| column)
            .collect()
    }

    /// The names of the `columns` that pass a test, and whose kind the settings do not give.
    fn open(
        &self,
        frame: &Frame,
        columns: &[&Column],
        test: impl Fn(&Column, &Contents) -> bool,
    ) -> Vec<String> {
        let options = &self.preparation;
        let settled = [&options.measurements, &options.categories]
            .into_iter()
            .flatten()
            .chain(options.states.keys());
        let passes = |column: &&&Column| {
            !is_among(column.name(), settled.clone())
                && Contents::new(column, options, frame.prefers_decimal_comma)
                    .is_ok_and(|contents| test(column, &contents))
        };
        columns.iter().filter(passes).map(|column| column.name().into()).collect()
    }

    fn read_codes(&mut self, frame: &Frame) {
        if self.preparation.missing_values.is_none()
            && let codes @ [_, ..] = &clear_codes(&self.variables(frame), &self.preparation)[..]
        {
            let listed = listed(codes).replace("` and `", "` or `");
            self.say(format!(
                "{listed} is taken for a missing value; --missing-values overrules that"
            ));
            let all = Preparation::USUALLY_MISSING.iter().chain(codes);
            self.preparation.missing_values = Some(all.map(|code| code.to_string()).collect());
        }
    }

    fn read_amounts(&mut self, frame: &Frame) {
        let taken: Vec<_> =
            frame.columns.iter().filter(|column| self.preparation.takes(column.name())).collect();
        let amounts =
            self.open(frame, &taken, |_, contents| contents.could_be_numbers(MOST_LEVELS));
        if !amounts.is_empty() {
            self.say(format!("the amounts or dates in {} are read as numbers", listed(&amounts)));
            self.preparation.numbers.extend(amounts);
        }
    }

    fn leave_out(&mut self, frame: &Frame, can: Modelled) {
        // In a table of counts, a row says nothing of how many cases have a value.
        if self.preparation.columns.is_some() || self.preparation.counts.is_some() {
            return;
        }
        let variables = self.variables(frame);
        let free = self.open(frame, &variables, |_, contents| contents.is_free_text());
        let would_sample = self.preparation.missing.is_none() && can.gaps;
        let mut empty = self.open(frame, &variables, |column, contents| {
            would_sample
                && contents.distinct() > 1
                && MOSTLY_EMPTY * contents.seen() < column.rows()
        });
        empty.retain(|name| !free.contains(name));
        if free.len() + empty.len() == variables.len() {
            return;
        }
        for (names, why) in [(free, "few rows share a label"), (empty, "over two thirds are gaps")]
        {
            if !names.is_empty() {
                let verb = if names.len() == 1 { "is" } else { "are" };
                self.say(format!(
                    "{} {verb} left out, since {why}; --columns overrules that",
                    listed(&names)
                ));
                self.preparation.drop.extend(names);
            }
        }
    }

    fn settle_missing(&mut self, frame: &Frame, mut can: Modelled) {
        let (variables, options) = (self.variables(frame), &self.preparation);
        let has_gaps =
            |column: &&Column| column.tally().any(|(label, _)| options.is_missing(column, label));
        if !variables.iter().any(has_gaps) {
            return;
        }
        // BDeu, which sampling needs, joins a variable whose states are all rare to anything.
        let is_sparse = |_: &Column, contents: &Contents| {
            contents.has_many_states() && (options.bins == 0 || !contents.holds_numbers())
        };
        can.gaps &= options.missing.is_some()
            || !can.categories
            || self.open(frame, &variables, is_sparse).is_empty();
        // With one label, a blank is a state.
        let is_sampled = |column: &&Column| {
            has_gaps(column)
                && column
                    .tally()
                    .filter(|(label, _)| !options.is_missing(column, label))
                    .nth(1)
                    .is_some()
        };
        self.needs.gaps = can.gaps
            && options.missing.is_none_or(|choice| choice == Missing::Sample)
            && variables.iter().any(is_sampled);
        let missing_in = |column: &&Column| {
            let missing = column.tally().filter(|(label, _)| options.is_missing(column, label));
            missing.map(|(_, rows)| rows).sum::<usize>()
        };
        let missing: usize =
            variables.iter().filter(|column| is_sampled(column)).map(missing_in).sum();
        self.missing_share = missing as f64 / (frame.rows() * variables.len()) as f64;
        if options.missing.is_some() {
            return;
        }
        if can.gaps {
            self.say(
                "every row is kept, and its gaps are sampled; --missing overrules that".into(),
            );
            self.preparation.missing = Some(Missing::Sample);
        } else if let Some(why) = why_keep_rows(frame, &variables, options) {
            self.say(format!(
                "a gap is a state of its own, since dropping the rows with one \
                would {why}; --missing overrules that"
            ));
            let empty =
                self.taken(frame).into_iter().filter(|&(_, unfit)| unfit == Some(Unfit::Empty));
            let empty: Vec<_> = empty.map(|(column, _)| column.name().to_string()).collect();
            if !empty.is_empty() {
                self.say(format!("there are no values in {}, which is left out", listed(&empty)));
            }
            self.preparation.drop.extend(empty);
            self.preparation.missing = Some(Missing::State);
        }
    }

    fn find_types(&mut self, frame: &Frame, may_measure: bool) {
        let variables = self.variables(frame);
        let scales =
            self.open(frame, &variables, |_, contents| may_measure && contents.is_a_short_scale());
        self.preparation.measurements.extend(scales);
        let options = &self.preparation;
        let is_measured = |column: &&&Column| {
            let contents = Contents::new(column, options, frame.prefers_decimal_comma);
            let has_missing_state = options.missing == Some(Missing::State)
                && column.tally().any(|(label, _)| options.is_missing(column, label));
            !has_missing_state && contents.is_ok_and(|contents| contents.is_continuous(options))
        };
        let is_wanted = may_measure || !options.measurements.is_empty();
        let measured: Vec<_> = variables
            .iter()
            .filter(|_| is_wanted)
            .filter(is_measured)
            .map(|column| column.name())
            .collect();
        (self.needs.measurements, self.needs.categories) =
            (!measured.is_empty(), measured.len() < variables.len());
        if self.needs.measurements {
            let which =
                if self.needs.categories { listed(measured) } else { "every column".into() };
            self.say(format!(
                "the numbers in {which} are measurements; --categories and \
                --measurements overrule that"
            ));
        }
    }
}

/// One list serves all columns, so a code must be suspect wherever it occurs.
fn clear_codes<'a>(columns: &[&'a Column], options: &Preparation) -> Vec<&'a str> {
    let suspects: Vec<_> = columns.iter().map(|column| codes::suspects(column, options)).collect();
    let clear = suspects.iter().flatten().filter(|suspect| suspect.is_clear);
    let mut codes: Vec<_> = clear.map(|suspect| without_zeros(suspect.label)).collect();
    codes.sort_unstable();
    codes.dedup();
    for (column, suspects) in columns.iter().zip(&suspects) {
        for (label, _) in column.tally().take_while(|_| !codes.is_empty()).collect::<Vec<_>>() {
            if !comes_from_text(column) && Preparation::USUALLY_MISSING.contains(&label) {
                // A list would make this category a missing value too.
                return Vec::new();
            }
            if suspects.iter().all(|suspect| suspect.label != label) {
                codes.retain(|&code| code != without_zeros(label));
            }
        }
    }
    codes
}

fn why_keep_rows(frame: &Frame, variables: &[&Column], options: &Preparation) -> Option<String> {
    let counted_by = frame
        .columns
        .iter()
        .find(|column| options.counts.as_deref().map(tidy).as_deref() == Some(column.name()));
    let counts =
        counted_by.map(|column| counts::read(column, options, &mut Vec::new())).transpose().ok()?;
    let gaps = MissingRows::find(variables, options, counts.as_deref());
    let share = gaps.lost as f64 / gaps.cases as f64;
    if gaps.are_most() {
        return Some(format!("lose {} of {}", gaps.lost, gaps.cases));
    }
    let loss =
        gaps.losses().into_iter().find(|loss| libm::pow(share, loss.cases as f64) < BY_CHANCE);
    let loss =
        loss.map(|loss| format!("lose all in which `{}` is `{}`", loss.column.name(), loss.state));
    loss.or_else(|| {
        gaps.tick_boxes()
            .first()
            .filter(|_| share > 0.05)
            .map(|name| format!("leave `{name}` constant"))
    })
}
