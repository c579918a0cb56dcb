//! The settings that `--auto` takes from the table.

use std::collections::HashSet;

use super::absent::MissingCodes;
use super::codes::Tally;
use super::column::{Contents, MOST_LEVELS};
use super::missing::MissingRows;
use super::options::{comes_from_text, is_among};
use super::pick::{self, Unfit};
use super::{Missing, Note, NoteKind, Preparation, counts, oddities, one_hot};
use crate::words::{either, listed, tidy};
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
        Self::with(frame, given, can, true)
    }

    /// Unless it `screens` the values of each column, it makes the choices of earlier releases.
    pub(crate) fn with(frame: &Frame, given: &Preparation, can: Modelled, screens: bool) -> Self {
        // An error in joining is reported when the table is prepared.
        let joined = (!given.one_hot.is_empty()).then(|| {
            let mut joined = frame.clone();
            let _ = one_hot::join_all(&mut joined.columns, &given.one_hot, |part| {
                MissingCodes::of(part, given)
            });
            joined
        });
        let frame = joined.as_ref().unwrap_or(frame);
        let taken = frame.columns.iter().filter(|column| given.takes(column.name()));
        let mut survey = Survey {
            frame,
            columns: taken
                .map(|column| {
                    (column, Contents::new(column, given, frame.prefers_decimal_comma).ok())
                })
                .collect(),
            choices: Self {
                preparation: given.clone(),
                needs: Modelled::default(),
                notes: Vec::new(),
                missing_share: 0.0,
            },
        };
        survey.read_common_codes();
        if screens && given.missing_values.is_none() {
            survey.read_own_codes();
        }
        survey.read_amounts(screens);
        if screens {
            survey.set_slips_aside();
        }
        survey.leave_out(can);
        survey.settle_missing(can);
        // Whoever chooses the bins wants them used.
        survey.find_types(can.measurements && given.bins == Preparation::default().bins);
        survey.choices
    }
}

/// A table as the choices so far read it.
struct Survey<'a> {
    frame: &'a Frame,
    /// The columns that the settings take, each with its contents if it can be read.
    columns: Vec<(&'a Column, Option<Contents<'a>>)>,
    choices: Choices,
}

impl<'a> Survey<'a> {
    fn options(&self) -> &Preparation {
        &self.choices.preparation
    }

    fn tell(&mut self, is_warning: bool, text: String) {
        self.choices.notes.push(
            Note::new(NoteKind::Chosen, None, &format!("auto: {text}")).warning_if(is_warning),
        );
    }

    fn say(&mut self, text: String) {
        self.tell(false, text);
    }

    /// Reads again the columns whose settings have changed.
    fn reread(&mut self, names: &[String]) {
        let names: HashSet<_> = names.iter().map(String::as_str).collect();
        for (column, contents) in
            self.columns.iter_mut().filter(|(column, _)| names.contains(column.name()))
        {
            *contents =
                Contents::new(column, &self.choices.preparation, self.frame.prefers_decimal_comma)
                    .ok();
        }
    }

    fn drop(&mut self, names: Vec<String>) {
        self.columns.retain(|(column, _)| !is_among(column.name(), &names));
        self.choices.preparation.drop.extend(names);
    }

    fn having(
        &self,
        wanted: Option<Unfit>,
    ) -> impl Iterator<Item = &(&'a Column, Option<Contents<'a>>)> {
        self.columns.iter().filter(move |(column, contents)| {
            pick::unfit(column, contents.as_ref(), self.options()) == wanted
        })
    }

    fn variables(&self) -> Vec<&'a Column> {
        self.having(None).map(|&(column, _)| column).collect()
    }

    fn is_open(&self, contents: &Contents) -> bool {
        let options = self.options();
        !is_among(
            contents.name(),
            options.measurements.iter().chain(&options.categories).chain(options.states.keys()),
        )
    }

    /// The names of the variables that pass a test, and whose kind the settings do not give.
    fn open(&self, test: impl Fn(&Contents) -> bool) -> Vec<String> {
        let all = self.having(None).filter_map(|(_, contents)| contents.as_ref());
        all.filter(|contents| test(contents) && self.is_open(contents))
            .map(|contents| contents.name().into())
            .collect()
    }

    fn read_common_codes(&mut self) {
        if self.options().missing_values.is_none()
            && let codes @ [_, ..] = &common_codes(&self.variables(), self.options())[..]
        {
            self.say(format!(
                "{} is taken for a missing value; --missing-values overrules that",
                either(codes)
            ));
            let usual = Preparation::USUALLY_MISSING.iter().map(|code| code.to_string());
            self.choices.preparation.missing_values =
                Some(usual.chain(codes.iter().cloned()).collect());
            self.reread(&Vec::from_iter(
                self.columns.iter().map(|(column, _)| column.name().into()),
            ));
        }
    }

    fn read_own_codes(&mut self) {
        let mut found = Vec::new();
        for column in self
            .variables()
            .into_iter()
            .filter(|column| self.options().missing_in(column.name()).is_none())
        {
            let clear = Tally::new(column, self.options())
                .suspects()
                .into_iter()
                .filter(|suspect| suspect.is_clear);
            let codes: Vec<_> = clear.map(|suspect| suspect.label).collect();
            found.extend((!codes.is_empty()).then(|| (codes, column.name().to_string())));
        }
        found.sort_by(|a, b| a.0.cmp(&b.0));
        for alike in found.chunk_by(|a, b| a.0 == b.0) {
            let (codes, names) = (either(&alike[0].0), listed(alike.iter().map(|(_, name)| name)));
            self.say(format!(
                "{codes} is taken for a missing value in {names}; --missing-in overrules that"
            ));
        }
        self.choices
            .preparation
            .missing_in
            .extend(found.iter().map(|(codes, name)| (name.clone(), codes.clone())));
        self.reread(&Vec::from_iter(found.into_iter().map(|(_, name)| name)));
    }

    fn read_amounts(&mut self, screens: bool) {
        let options = self.options();
        let names = |test: &dyn Fn(&Contents) -> bool| {
            let all = self.columns.iter().filter_map(|(_, contents)| contents.as_ref());
            Vec::from_iter(
                all.filter(|contents| test(contents) && self.is_open(contents))
                    .map(|contents| contents.name().to_string()),
            )
        };
        let mut amounts = names(&|contents| {
            if screens {
                contents.is_better_as_numbers(options)
            } else {
                contents.has_plain_amounts()
            }
        });
        // That is the logarithm of 0, which is a low value. A positive infinity is more often a division by 0.
        let logarithms = names(&|contents| {
            screens
                && contents.infinities() == [f64::NEG_INFINITY]
                && contents.would_be_continuous(options)
        });
        if !amounts.is_empty() {
            self.say(format!("the amounts or dates in {} are read as numbers", listed(&amounts)));
        }
        amounts.extend(logarithms);
        self.choices.preparation.numbers.extend_from_slice(&amounts);
        self.reread(&amounts);
    }

    fn set_slips_aside(&mut self) {
        let (options, mut found) = (self.options(), Vec::new());
        for contents in self.having(None).filter_map(|(_, contents)| contents.as_ref()) {
            let is_open = contents.is_continuous(options)
                && !contents.holds_dates()
                && contents.distinct() > MOST_LEVELS;
            let slips =
                is_open.then(|| oddities::slips(&contents.levels, self.columns.len())).flatten();
            if let Some(slips) =
                slips.filter(|slips| slips.is_clear && options.missing != Some(Missing::Error))
            {
                let labels =
                    Vec::from_iter(slips.values.iter().map(|&value| contents.written(value)));
                found.push((contents.name().to_string(), labels, slips.describe(contents)));
            }
        }
        // A user who has listed the codes, or a state for them, would not expect any more.
        let is_free = |name: &str| {
            options.missing_in(name).is_none()
                && options.missing.is_none_or(|choice| choice != Missing::State)
        };
        found.retain(|(name, ..)| is_free(name));
        for (name, labels, finding) in found {
            self.tell(true, format!("{finding}. It is taken for a typing error, and so for a missing value; --missing-in '{name}=' keeps it"));
            self.choices.preparation.missing_in.insert(name.clone(), labels);
            self.reread(&[name]);
        }
    }

    fn leave_out(&mut self, can: Modelled) {
        let options = self.options();
        // In a table of counts, a row says nothing of how many cases have a value.
        if options.columns.is_some() || options.counts.is_some() {
            return;
        }
        let is_mostly_empty =
            |contents: &Contents| MOSTLY_EMPTY * contents.seen() < contents.column.rows();
        let would_sample = options.missing.is_none() && can.gaps;
        let free = self.open(|contents| contents.is_free_text());
        let empty = self.open(|contents| {
            would_sample
                && contents.distinct() > 1
                && is_mostly_empty(contents)
                && !contents.is_free_text()
        });
        if free.len() + empty.len() == self.variables().len() {
            return;
        }
        let of_free = self
            .columns
            .iter()
            .filter_map(|(_, contents)| contents.as_ref())
            .filter(|contents| is_among(contents.name(), &free));
        // Text that few rows have at all could not have been a variable.
        let is_a_loss = !of_free.clone().all(is_mostly_empty);
        let disguises: Vec<_> = of_free.filter_map(|contents| contents.disguise(options)).collect();
        for (names, why, is_warning) in
            [(free, "few rows share a label", is_a_loss), (empty, "over two thirds are gaps", true)]
        {
            if !names.is_empty() {
                let verb = if names.len() == 1 { "is" } else { "are" };
                self.tell(
                    is_warning,
                    format!(
                        "{} {verb} left out, since {why}; --columns overrules that",
                        listed(&names)
                    ),
                );
                self.drop(names);
            }
        }
        self.choices.notes.extend(disguises);
    }

    fn settle_missing(&mut self, mut can: Modelled) {
        let (variables, options) = (self.variables(), self.options());
        let unseen = |column: &Column| MissingCodes::of(column, options).count(column);
        if variables.iter().all(|column| unseen(column) == 0) {
            return;
        }
        // BDeu, which sampling needs, joins a variable whose states are all rare to anything.
        let is_sparse = |contents: &Contents| {
            contents.has_many_states() && (options.bins == 0 || !contents.holds_numbers())
        };
        can.gaps &= options.missing.is_some() || !can.categories || self.open(is_sparse).is_empty();
        // With one label, a blank is a state.
        let sampled = self.having(None).filter(|(_, contents)| {
            contents.as_ref().is_none_or(|contents| contents.distinct() > 1)
        });
        let missing: usize = sampled.map(|(column, _)| unseen(column)).sum();
        let (given, why) = (
            options.missing,
            (options.missing.is_none() && !can.gaps)
                .then(|| why_keep_rows(self.frame, &variables, options)),
        );
        self.choices.needs.gaps =
            can.gaps && given.is_none_or(|choice| choice == Missing::Sample) && missing > 0;
        self.choices.missing_share = missing as f64 / (self.frame.rows() * variables.len()) as f64;
        if given.is_none() && can.gaps {
            self.say(
                "every row is kept, and its gaps are sampled; --missing overrules that".into(),
            );
            self.choices.preparation.missing = Some(Missing::Sample);
        } else if let Some(why) = why.flatten() {
            self.tell(true, format!("a gap is a state of its own, since dropping the rows with one would {why}; --missing overrules that"));
            let empty = Vec::from_iter(
                self.having(Some(Unfit::Empty)).map(|(column, _)| column.name().to_string()),
            );
            if !empty.is_empty() {
                self.tell(
                    true,
                    format!("there are no values in {}, which is left out", listed(&empty)),
                );
            }
            self.drop(empty);
            self.choices.preparation.missing = Some(Missing::State);
        }
    }

    fn find_types(&mut self, may_measure: bool) {
        let scales = self.open(|contents| may_measure && contents.is_a_short_scale());
        self.choices.preparation.measurements.extend(scales);
        let options = self.options();
        let is_measured = |contents: &&Contents| {
            (may_measure || !options.measurements.is_empty())
                && contents.is_continuous(options)
                && (options.missing != Some(Missing::State) || contents.unseen() == 0)
        };
        let variables = self.having(None).filter_map(|(_, contents)| contents.as_ref());
        let measured: Vec<_> = variables.filter(is_measured).map(Contents::name).collect();
        let (has_categories, needs) =
            (measured.len() < self.variables().len(), &mut self.choices.needs);
        (needs.measurements, needs.categories) = (!measured.is_empty(), has_categories);
        if !measured.is_empty() {
            let which = if has_categories { listed(measured) } else { "every column".into() };
            self.say(format!("the numbers in {which} are measurements; --categories and --measurements overrule that"));
        }
    }
}

/// One list serves all columns, so a code must be suspect wherever it occurs.
fn common_codes(columns: &[&Column], options: &Preparation) -> Vec<String> {
    let tallies = columns.iter().map(|column| Tally::new(column, options));
    let tallies: Vec<_> = tallies.map(|tally| (tally.lone_suspects(), tally)).collect();
    let mut codes = Vec::new();
    for (suspects, tally) in &tallies {
        codes.extend(
            suspects
                .iter()
                .filter(|suspect| suspect.is_clear && tally.has(&suspect.label))
                .map(|suspect| suspect.label.clone()),
        );
    }
    codes.sort_unstable();
    codes.dedup();
    for (suspects, tally @ Tally { column, .. }) in &tallies {
        // A list would make a category such as `NA` a missing value too.
        if !comes_from_text(column)
            && column
                .tally_of_words()
                .any(|(label, _)| Preparation::USUALLY_MISSING.contains(&label))
        {
            return Vec::new();
        }
        codes.retain(|code| {
            suspects.iter().any(|suspect| suspect.label == *code) || !tally.has(code)
        });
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
