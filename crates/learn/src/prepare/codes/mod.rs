//! Values that may be codes for a missing value, and that the settings take for values.

mod numeric;

use std::collections::BTreeMap;
use std::sync::Arc;

use super::absent::MissingCodes;
use super::options::{comes_from_text, without_zeros};
use super::{Note, NoteKind, Preparation, numbers};
use crate::frame::Levels;
use crate::words::{either, listed};
use crate::{Column, ColumnType};

/// What spreadsheets, databases, SAS, Stata and Tetrad write, in lower case.
const MARKS: [&str; 21] = [
    "*", ".", "..", "n/a", "n.a.", "nan", "nat", "null", "<na>", "<null>", "\\n", ".a", ".b",
    "#n/a", "#null!", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#missing",
];
/// Among words, these are as often a state.
const DOUBTFUL_MARKS: [&str; 7] = ["na", "nat", "-", "--", "\u{2013}", "\u{2014}", "missing"];

#[derive(Debug, Clone)]
pub(super) struct Suspect {
    pub label: String,
    /// Whether it could hardly be anything else.
    pub is_clear: bool,
}

/// A column's values that are not missing, before anything is known of what it holds.
pub(super) struct Tally<'a> {
    pub column: &'a Column,
    missing: MissingCodes,
    words: Vec<&'a str>,
    numbers: Arc<Levels>,
}

impl<'a> Tally<'a> {
    pub fn new(column: &'a Column, options: &Preparation) -> Self {
        let (missing, mut words, mut parsed) =
            (MissingCodes::of(column, options), Vec::new(), Vec::new());
        let present = || column.tally_of_words().filter(|(label, _)| !missing.has(label));
        let may_be_code =
            |label: &str| is_mark(label) || (label.len() <= 12 && numbers::is_number(label));
        let has_codes = !options.declares_states(column)
            && (comes_from_text(column) || column.holds() == ColumnType::Number);
        if !has_codes
            || (column.cells().numbers().is_none()
                && !present().any(|(label, _)| may_be_code(label)))
        {
            return Self { column, missing, words, numbers: Arc::default() };
        }
        for (label, count) in present() {
            match numbers::in_any_form(label) {
                Some(value) => parsed.push((value, count)),
                None => words.push(label),
            }
        }
        Self { column, numbers: missing.levels(column.cells(), parsed.into_iter()), missing, words }
    }

    /// Whether a common list with this code would make any of its values missing.
    pub fn has(&self, code: &str) -> bool {
        let held = || Some(self.column.cells().numbers()?.levels().count_of(code.parse().ok()?));
        !self.missing.has(code)
            && (self.column.tally_of_words().any(|(label, _)| without_zeros(label) == code)
                || held() > Some(0))
    }

    /// Marks such as `#N/A`, and the numbers that look like codes when each is judged alone.
    pub fn lone_suspects(&self) -> Vec<Suspect> {
        let plain_words = self.words.iter().filter(|label| !is_mark(label)).count();
        let has_numbers =
            self.numbers.values().iter().any(|&value| !numeric::is_never_a_value(value));
        let judge = |&label: &&str| {
            let is_clear = match label {
                _ if plain_words == 0 => has_numbers,
                // Signs, and stars of significance.
                _ if label.starts_with('-') && self.words.contains(&"+") => return None,
                "*" if self.words.contains(&"**") => return None,
                _ => !DOUBTFUL_MARKS.contains(&label.to_lowercase().as_str()),
            };
            Some(Suspect { label: label.into(), is_clear })
        };
        let marks = self.words.iter().filter(|label| is_mark(label)).filter_map(judge);
        marks
            .chain(numeric::lone(&self.numbers, plain_words > 0).into_iter().map(Suspect::from))
            .collect()
    }

    /// Those, and the codes that hide each other, as 7777 and 9999 do.
    pub fn suspects(&self) -> Vec<Suspect> {
        let mut all = self.lone_suspects();
        for found in numeric::families(&self.numbers).into_iter().map(Suspect::from) {
            match all.iter_mut().find(|known| known.label == found.label) {
                Some(known) => known.is_clear |= found.is_clear,
                None => all.push(found),
            }
        }
        let known: Vec<_> = all.iter().map(|suspect| suspect.label.clone()).collect();
        all.extend(self.by_their_labels().filter(|found| !known.contains(&found.label)));
        let may_be_meant = |label: &str| {
            label.parse().is_ok_and(|code| numeric::may_be_meant(&self.numbers, code))
        };
        all.retain(|suspect| suspect.is_clear || !may_be_meant(&suspect.label));
        all
    }

    /// The numbers whose value labels say that there was no answer.
    fn by_their_labels(&self) -> impl Iterator<Item = Suspect> {
        let present = self
            .column
            .value_labels()
            .iter()
            .filter(|(value, _)| self.numbers.count_of(*value) > 0);
        present.filter_map(|(value, label)| {
            let says =
                |words: &[&str]| words.iter().any(|word| label.to_lowercase().contains(word));
            let is_clear = says(&[
                "refus",
                "don't know",
                "do not know",
                "no answer",
                "missing",
                "not ascertained",
            ]);
            (is_clear || says(&["not applicable", "inapplicable", "unknown"]))
                .then(|| (*value, is_clear).into())
        })
    }
}

impl From<(f64, bool)> for Suspect {
    fn from((code, is_clear): (f64, bool)) -> Self {
        Self { label: code.to_string(), is_clear }
    }
}

/// One warning for the codes that the same columns have. It gives the names of all those columns.
pub(super) fn warn(
    columns: &[Column],
    options: &Preparation,
    notes: &mut Vec<Note>,
) -> Vec<String> {
    let tallies: Vec<_> = columns.iter().map(|column| Tally::new(column, options)).collect();
    let (mut by_code, mut by_columns) =
        (BTreeMap::<_, Vec<_>>::new(), BTreeMap::<_, Vec<_>>::new());
    for (at, tally) in tallies.iter().enumerate() {
        tally
            .suspects()
            .into_iter()
            .for_each(|suspect| by_code.entry(suspect.label).or_default().push(at));
    }
    by_code.into_iter().for_each(|(code, places)| by_columns.entry(places).or_default().push(code));
    let usual = Preparation::USUALLY_MISSING.join(",");
    let present = options.missing_values.as_ref().map_or(usual, |labels| labels.join(","));
    let mut groups = Vec::from_iter(&by_columns);
    groups.sort_by_key(|&(_, codes)| codes);
    for (places, codes) in groups {
        let (names, all) =
            (Vec::from_iter(places.iter().map(|&at| columns[at].name())), codes.join(","));
        // A common list must not take the true values of another column.
        let suits = |(at, tally): (usize, &Tally)| {
            codes.iter().all(|code| tally.has(code) == places.contains(&at))
        };
        // It would also overrule any codes that were chosen for single columns.
        let advice = match options.missing_in.is_empty() && tallies.iter().enumerate().all(suits) {
            true => format!("--missing-values '{present},{all}'"),
            false if names.len() == 1 => options.advice_on_missing(names[0], codes),
            false => options.advice_on_missing(names[0], codes) + ", and likewise for the others",
        };
        let text = format!(
            "{} is read as a value in {}; if it means a missing value, use {advice}",
            either(codes),
            listed(&names)
        );
        notes.push(Note::doubt(NoteKind::MaybeMissing, &names, &text));
    }
    notes.extend(columns.iter().filter_map(|column| north_america(column, options)));
    by_columns.keys().flatten().map(|&at| columns[at].name().into()).collect()
}

fn north_america(column: &Column, options: &Preparation) -> Option<Note> {
    const REGIONS: [&str; 9] = ["EU", "AS", "SA", "AF", "OC", "APAC", "EMEA", "LATAM", "ROW"];
    let labels = Vec::from_iter(column.tally_of_words().take(12).map(|(label, _)| label));
    let regions = labels.iter().filter(|label| REGIONS.contains(label)).count();
    let is_lost = labels.contains(&"NA") && MissingCodes::of(column, options).has("NA");
    (is_lost && regions > 1 && 2 * regions >= labels.len()).then(|| {
        let text = format!(
            "in `{}`, `NA` is taken for a missing value; if it is North America, use --missing-values 'NaN,?'",
            column.name()
        );
        Note::doubt(NoteKind::MaybeMissing, &[column.name()], &text)
    })
}

fn is_mark(label: &str) -> bool {
    let mut marks = MARKS.iter().chain(&DOUBTFUL_MARKS).chain(Preparation::USUALLY_MISSING);
    label.len() <= 8 && marks.any(|mark| mark.eq_ignore_ascii_case(label))
}
