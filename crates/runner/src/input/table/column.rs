//! From one column's labels to a variable.

use std::collections::HashMap;

use hoppe_model::Variable;

use super::raw::{Raw, RawColumn};
use super::{Notes, labels, numbers};
use crate::error::{Result, listed};
use crate::experiment::Settings;

/// A numeric column with more distinct values than this is a measurement.
const MOST_LEVELS: usize = 20;
const USUAL_BINS: u64 = 3;

/// A column, with the labels in it that are not missing.
pub(super) struct Column<'a> {
    raw: &'a Raw,
    column: &'a RawColumn,
    codes: Vec<usize>,
    labels: Vec<&'a str>,
    counts: Vec<usize>,
    /// Each label's value, if all are numbers.
    values: Option<Vec<f64>>,
    /// Those values without repeats, ascending, with their counts.
    levels: Vec<(f64, usize)>,
}

impl<'a> Column<'a> {
    pub fn new(
        raw: &'a Raw,
        column: &'a RawColumn,
        is_missing: &dyn Fn(&str) -> bool,
        options: &Settings,
    ) -> Result<Self> {
        let (codes, labels): (Vec<_>, Vec<_>) =
            column.used().into_iter().filter(|(_, label)| !is_missing(label)).unzip();
        let all_counts = column.counts();
        let counts: Vec<_> = codes.iter().map(|&code| all_counts[code]).collect();
        let values = numbers::parse_all(&labels, options.text("decimal"), raw.has_semicolons)
            .map_err(|error| error.about(format!("in `{}`, ", column.name)))?;
        let mut levels: Vec<_> =
            values.iter().flatten().copied().zip(counts.iter().copied()).collect();
        levels.sort_by(|a, b| a.0.total_cmp(&b.0));
        let levels = levels
            .chunk_by(|a, b| a.0 == b.0)
            .map(|same| (same[0].0, same.iter().map(|(_, count)| count).sum()))
            .collect();
        Ok(Self { raw, column, codes, labels, counts, values, levels })
    }

    /// Nearly every row has a label of its own. Numbers must also look like a counter, since
    /// measurements are all different too.
    pub fn identifies_rows(&self) -> bool {
        let rows: usize = self.counts.iter().sum();
        let distinct = if self.values.is_some() { self.levels.len() } else { self.labels.len() };
        if rows < 8 || distinct * 20 < rows * 19 {
            return false;
        }
        let Some(values) = &self.values else { return !self.has_stray_text() };
        let name = self.column.name.to_lowercase();
        let is_named_so = self.column.name.ends_with("ID")
            || self.column.name.ends_with("Id")
            || name
                .split(|c: char| !c.is_alphanumeric())
                .any(|word| ["id", "index", "row"].contains(&word));
        let span = self.levels[distinct - 1].0 - self.levels[0].0;
        values.iter().all(|value| value.fract() == 0.0)
            && (is_named_so
                || span < 1.25 * rows as f64
                || (distinct == rows && values.is_sorted()))
    }

    fn has_stray_text(&self) -> bool {
        let numeric = self.labels.iter().filter(|label| numbers::is_number(label)).count();
        self.values.is_none() && numeric > MOST_LEVELS && numeric * 5 > self.labels.len() * 4
    }

    /// The variable, and each row's state. Any missing values become a last state.
    pub fn variable(
        &self,
        declared: Option<&[String]>,
        options: &Settings,
        notes: &mut Notes,
    ) -> Result<(Variable, Vec<u16>)> {
        let (name, bins) =
            (&self.column.name, options.count("bins").unwrap_or(USUAL_BINS) as usize);
        let (mut states, of_label) = match (&self.values, declared) {
            (_, Some(declared)) => (declared.to_vec(), self.match_declared(declared)?),
            (Some(values), _) if bins > 0 && self.levels.len() > MOST_LEVELS => {
                self.cut(values, bins, notes)
            }
            (Some(values), _) => self.numeric_states(values, notes),
            (None, _) if bins > 0 && self.has_stray_text() => return Err(self.stray_text_error()),
            (None, _) => labels::text_states(name, &self.labels, notes),
        };
        let mut of_code = vec![states.len(); self.column.labels.len()];
        self.codes.iter().zip(of_label).for_each(|(&code, state)| of_code[code] = state);
        if self.counts.iter().sum::<usize>() < self.column.codes.len() {
            let label = (0..)
                .map(|primes| format!("NA{}", "'".repeat(primes)))
                .find(|label| !states.contains(label));
            states.extend(label);
        }
        if states.len() > Variable::MAX_STATES {
            let message = format!(
                "`{name}` has {} states, and the limit is {}",
                states.len(),
                Variable::MAX_STATES
            );
            return Err(self
                .raw
                .error_in_header(message)
                .help("leave it out with --drop, or group its labels"));
        }
        if states.len() == 1 {
            notes.warn(format!("`{name}` is constant, so it gets no edge"));
        } else if declared.is_none()
            && states.len() > MOST_LEVELS
            && states.len() * 4 > self.column.codes.len()
        {
            notes.warn(format!("`{name}` has {} states for {} rows; if it is not a category, leave it out with --drop", states.len(), self.column.codes.len()));
        }
        Ok((
            Variable::new(name, states),
            self.column.codes.iter().map(|&code| of_code[code as usize] as u16).collect(),
        ))
    }

    fn stray_text_error(&self) -> crate::error::Error {
        let strays: Vec<_> =
            (0..self.labels.len()).filter(|&at| !numbers::is_number(self.labels[at])).collect();
        let row = strays.first().map_or(0, |&at| self.column.first_row_with(self.codes[at]));
        let what = if strays.is_empty() {
            "written in more than one way".into()
        } else {
            format!("but also {}", listed(strays.iter().map(|&at| self.labels[at])))
        };
        let error =
            self.raw.error_at(row, format!("`{}` holds many numbers, {what}", self.column.name));
        error.help("mend those values, add them to --missing-values, or keep every value as a state with --bins 0")
    }

    fn numeric_states(&self, values: &[f64], notes: &mut Notes) -> (Vec<String>, Vec<usize>) {
        let of_label: Vec<_> = values
            .iter()
            .map(|value| self.levels.partition_point(|(level, _)| level < value))
            .collect();
        let mut spellings = vec![Vec::new(); self.levels.len()];
        of_label.iter().zip(&self.labels).for_each(|(&state, &label)| spellings[state].push(label));
        let mut state = |(mut spellings, (level, _)): (Vec<&str>, &(f64, usize))| {
            spellings.sort_unstable_by_key(|&label| (label.len(), label));
            spellings.dedup();
            // A leading zero may be part of a code.
            let is_code = |label: &&str| {
                label.starts_with('0') && label[1..].starts_with(|c: char| c.is_ascii_digit())
            };
            let merged = format!("in `{}`, {} are one state", self.column.name, listed(&spellings));
            match spellings.len() {
                1 => (),
                _ if spellings.iter().any(is_code) => {
                    notes.warn(merged + "; to keep them apart, declare the states with --states")
                }
                _ => notes.decide(merged),
            }
            if is_code(&spellings[0]) { spellings[0].to_string() } else { level.to_string() }
        };
        (spellings.into_iter().zip(&self.levels).map(&mut state).collect(), of_label)
    }

    fn cut(&self, values: &[f64], bins: usize, notes: &mut Notes) -> (Vec<String>, Vec<usize>) {
        let cuts = numbers::quantile_cuts(&self.levels, bins);
        let state = |bin: usize| match (bin.checked_sub(1).map(|below| cuts[below]), cuts.get(bin))
        {
            (Some(low), Some(high)) => format!("({low},{high}]"),
            (None, Some(high)) => format!("<={high}"),
            (low, None) => format!(">{}", low.unwrap_or(f64::NEG_INFINITY)),
        };
        let states: Vec<_> = (0..=cuts.len()).map(state).collect();
        notes.warn(format!(
            "`{}` has {} distinct numbers, so it is cut into {} quantile bins: {}; --bins changes that",
            self.column.name, self.levels.len(), states.len(), listed(&states)
        ));
        (states, values.iter().map(|value| cuts.partition_point(|cut| cut < value)).collect())
    }

    fn match_declared(&self, declared: &[String]) -> Result<Vec<usize>> {
        let exact: HashMap<_, _> = declared.iter().map(String::as_str).zip(0..).collect();
        let state = |(at, &label): (usize, &&str)| {
            let value = self.values.as_ref().map(|values| values[at]);
            let is_same = |state: &String| {
                labels::identity(state) == labels::identity(label)
                    || (value.is_some() && numbers::parse(state, '.') == value)
            };
            exact.get(label).copied().or_else(|| declared.iter().position(is_same)).ok_or_else(
                || {
                    let message = format!(
                        "`{}` is `{label}` here, which is not among its declared states",
                        self.column.name
                    );
                    self.raw.error_at(self.column.first_row_with(self.codes[at]), message).help(
                        format!("declare all of its states; so far they are {}", listed(declared)),
                    )
                },
            )
        };
        self.labels.iter().enumerate().map(state).collect()
    }
}
