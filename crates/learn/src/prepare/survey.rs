//! Tables whose rows have survey weights.

use std::sync::Arc;

use super::column::error_at;
use super::prepared::Survey;
use super::{Note, NoteKind, Preparation, Prepared};
use crate::Column;
use crate::error::{Error, ErrorKind, Result};

/// The words for a weight, in lower case.
const WEIGHT: [&str; 5] = ["weights", "weight", "wght", "wgt", "wt"];
/// Beside one of those, these can only mean a survey's.
const OF_A_SURVEY: [&str; 19] = [
    "survey",
    "sample",
    "case",
    "svy",
    "sampling",
    "design",
    "poststrat",
    "postratification",
    "raked",
    "raking",
    "fnl",
    "panel",
    "pop",
    "population",
    "probability",
    "ipw",
    "pspw",
    "nonresponse",
    "calibration",
];
/// These may also mean the weight of a body or a thing.
const OF_EITHER: [&str; 10] =
    ["samp", "final", "person", "per", "household", "hh", "p", "d", "an", "psp"];
/// What large public surveys call theirs, or how that begins.
const KNOWN: [&str; 9] =
    ["ipw", "iptw", "wtmec", "wtint", "wtss", "wtfa", "pwgtp", "wgtp", "llcpwt"];
/// Bodies vary less than this share of their mean, and most surveys' weights more.
const VARIES_AS_WEIGHTS: f64 = 0.4;
/// Weights are often scaled to a mean of 1, and then rounded.
const NEARLY_ONE: f64 = 0.01;

/// Each row's weight.
pub(super) fn read(
    column: &Column,
    options: &Preparation,
    prefers_comma: bool,
) -> Result<Vec<f64>> {
    let (name, cells) = (column.name(), column.cells().spelled());
    let mark = mark(column, options, prefers_comma);
    let mut of_code = vec![0.0; cells.labels.len()];
    for (code, label, _) in cells.labels.used() {
        let weight =
            super::numbers::parse(label, mark).filter(|weight| (0.0..1e100).contains(weight));
        of_code[code] = weight.ok_or_else(|| {
            let value = if label.is_empty() { "missing".into() } else { format!("`{label}`") };
            error_at(
                column,
                code,
                ErrorKind::BadCount,
                format!("`{name}` is {value} here, which is not a weight"),
            )
            .with_help("a weight is a number from 0; give 0 to a row that should not count")
        })?;
    }
    Ok(cells.codes().map(|code| of_code[code]).collect())
}

fn mark(column: &Column, options: &Preparation, prefers_comma: bool) -> char {
    let certain = || column.tally().find_map(|(label, _)| super::numbers::certain_mark(label));
    match options.decimal {
        _ if column.cells().numbers().is_some() && column.tally_of_words().next().is_none() => '.',
        Some(decimal) => decimal.mark(),
        None => certain().unwrap_or(if prefers_comma { ',' } else { '.' }),
    }
}

/// A column of numbers from 0 is suspect by its name, and by its values if the name could be that of a body's weight.
pub(super) fn warn(column: &Column, options: &Preparation, prefers_comma: bool) -> Option<Note> {
    let name = column.name();
    let plain =
        String::from_iter(name.to_lowercase().chars().filter(|letter| letter.is_alphabetic()));
    let beside =
        WEIGHT.iter().find_map(|word| plain.strip_suffix(word).or(plain.strip_prefix(word)));
    let is_known = KNOWN.iter().any(|known| plain.starts_with(known));
    if beside.is_none() && !is_known && plain != "w" {
        return None;
    }
    let weights = read(column, options, prefers_comma).ok()?;
    let mean = weights.iter().sum::<f64>() / weights.len() as f64;
    let variance = weights.iter().map(|weight| (weight - mean) * (weight - mean)).sum::<f64>()
        / weights.len() as f64;
    let is_telling = is_known
        || beside.is_some_and(|beside| OF_A_SURVEY.contains(&beside))
        || beside.is_some_and(|beside| OF_EITHER.contains(&beside))
            && variance.sqrt() > VARIES_AS_WEIGHTS * mean
        || beside.is_none_or(|beside| beside.is_empty() || OF_EITHER.contains(&beside))
            && (mean - 1.0).abs() < NEARLY_ONE;
    let text = format!(
        "`{name}` looks like survey weights, but is taken as a variable, so the graph and all answers are unweighted. \
         If each row stands for that much of a population, use --case-weights '{name}'"
    );
    (is_telling && variance > 0.0).then(|| Note::doubt(NoteKind::MaybeWeights, &[], &text))
}

impl Prepared {
    /// The same variables in an equally weighted sample, from the column with this `name`.
    pub(super) fn weighted(mut self, name: &str, weights: Vec<f64>) -> Result<Self> {
        let largest = weights.iter().copied().fold(0.0, f64::max);
        let weights = Vec::from_iter(weights.into_iter().map(|weight| weight / largest));
        let sample = if largest > 0.0 { self.data.balanced_sample(&weights) } else { Vec::new() };
        if sample.len() < 2 {
            let message = format!("by `{name}`, the table's rows are worth fewer than two cases");
            return Err(Error::new(ErrorKind::BadCount, message)
                .in_column(name)
                .with_help("look for weights that are 0, or for one that is far too large"));
        }
        let text = format!(
            "the {} rows are weighted by `{name}`, and are modelled as {} equally weighted cases, which is about their \
             effective sample size",
            weights.len(),
            sample.len()
        );
        self.notes.push(Note::new(NoteKind::Weights, Some(name), &text));
        self.with_survey(weights, sample)
    }

    pub(super) fn with_survey(self, weights: Vec<f64>, sample: Vec<usize>) -> Result<Self> {
        let (table, data) = (self.on(self.data.in_rows(&sample)?), self.data);
        Ok(Self { survey: Some(Arc::new(Survey { data, weights, sample })), ..table })
    }

    pub(crate) fn survey(&self) -> Option<&Survey> {
        self.survey.as_deref()
    }
}
