//! From an outcome's words to its value in each row.

use super::levels::{refusal, state};
use super::rows::Rows;
use crate::error::Result;
use crate::words::listed;
use crate::{Bound, Coding};

/// A change of less than these shares counts as none: of the outcome's standard deviation, and of a rare state's
/// probability.
const NEGLIGIBLE: [f64; 2] = [0.1, 0.2];

#[derive(Debug, Clone)]
pub(super) struct Outcome {
    /// As the user wrote it.
    pub text: String,
    pub node: usize,
    /// The one whose probability is meant.
    pub state: Option<String>,
    /// NaN is missing.
    pub values: Vec<f64>,
}

impl Outcome {
    /// A name may have an equals sign, and so may a state.
    pub fn new(rows: &Rows, text: &str) -> Result<Self> {
        let mut outcome = Self { text: text.into(), ..Self::read(rows, text)? };
        // A series' table is complete, but an imputed outcome is no evidence.
        if let Some(timed) =
            rows.table().timed().filter(|timed| outcome.node < timed.layout.variables())
        {
            let imputed = outcome
                .values
                .iter_mut()
                .zip(rows.in_series(timed))
                .filter(|(_, row)| timed.series.data.is_gap(outcome.node, *row));
            imputed.for_each(|(value, _)| *value = f64::NAN);
        }
        Ok(outcome)
    }

    fn read(rows: &Rows, text: &str) -> Result<Self> {
        let bounds = text
            .match_indices(['<', '>'])
            .filter_map(|(at, _)| Some((rows.node(&text[..at]).ok()?, &text[at..])));
        if let Some((node, bound)) = { bounds }.next().filter(|_| rows.node(text).is_err()) {
            return Self::beyond(rows, node, bound);
        }
        let cuts = || text.match_indices('=').map(|(at, _)| (&text[..at], Some(&text[at + 1..])));
        let known =
            [(text, None)].into_iter().chain(cuts()).find(|(name, _)| rows.node(name).is_ok());
        let (name, label) = known.or(cuts().next()).unwrap_or((text, None));
        let node = rows.node(name)?;
        let (name, states, tallies) =
            (rows.name(node), &rows.data().variables()[node].states, rows.tallies(node));
        let seen = Vec::from_iter((0..states.len()).filter(|&state| tallies[state] > 0.0));
        let is_binned = matches!(rows.table().codings()[node], Coding::Bins(_));
        let state = match (label, rows.numbers(node), &seen[..]) {
            (_, _, [] | [_]) if !is_binned => {
                return Err(refusal(
                    name,
                    "has only one value, so nothing changes it",
                    "choose another outcome",
                ));
            }
            (Some(_), Some(_), _) if is_binned && rows.table().is_measured(node) => {
                return Err(refusal(
                    name,
                    "is continuous, and has no states",
                    format!("write only its name, {}", listed([name])),
                ));
            }
            (Some(label), ..) => state(rows, node, &label.into())?,
            // The mean of 0 and 1 is a probability, but that of any other two numbers is not.
            (None, Some(values), _)
                if values.iter().any(|value| ![0.0, 1.0].contains(value) && !value.is_nan())
                    && (is_binned || seen.len() > 2) =>
            {
                return Ok(Self { text: String::new(), node, state: None, values });
            }
            (None, _, &[first, second]) => {
                let ranks = rows.table().ranks(node);
                if ranks.is_some_and(|ranks| ranks[first] > ranks[second]) { first } else { second }
            }
            (None, ..) => {
                let help = format!(
                    "name the one whose probability you mean, as in '{name}={}'; its states are {}",
                    states[seen[0]],
                    listed(states)
                );
                return Err(refusal(
                    name,
                    &format!("has {} states, and no mean", seen.len()),
                    help,
                ));
            }
        };
        if tallies[state] == 0.0 {
            return Err(refusal(
                name,
                &format!("is never {} in the table", listed([&states[state]])),
                "name another state",
            ));
        }
        let value =
            |other: Option<usize>| other.map_or(f64::NAN, |other| f64::from(other == state));
        Ok(Self {
            text: String::new(),
            node,
            state: Some(states[state].clone()),
            values: rows.states(node).into_iter().map(value).collect(),
        })
    }

    /// Whether a number is within a `bound` such as `>50`.
    fn beyond(rows: &Rows, node: usize, bound: &str) -> Result<Self> {
        let wrong = |what: &str| {
            refusal(
                rows.name(node),
                &format!("{what} {}", listed([bound])),
                "compare a numeric variable with one of its values",
            )
        };
        let parts = Bound::at_start_of(bound).map(|(side, limit)| {
            rows.table().reader(node).amount(limit).map(|limit| Some((side, limit?)))
        });
        let ((side, limit), numbers) = parts
            .transpose()?
            .flatten()
            .zip(rows.numbers(node))
            .ok_or_else(|| wrong("cannot be"))?;
        let values =
            Vec::from_iter(numbers.into_iter().map(|number| {
                if number.is_nan() { number } else { side.holds(number, limit).into() }
            }));
        match values.contains(&0.0) && values.contains(&1.0) {
            true => {
                Ok(Self { text: String::new(), node, state: Some(bound.trim().into()), values })
            }
            false => Err(wrong("is always or never")),
        }
    }

    /// The size below which a change counts as none.
    pub fn negligible(&self, rows: &Rows) -> f64 {
        let seen = || self.values.iter().zip(&rows.weights).filter(|(value, _)| !value.is_nan());
        let mean_of = |term: &dyn Fn(f64) -> f64| {
            seen().map(|(&value, weight)| weight * term(value)).sum::<f64>()
                / seen().map(|pair| pair.1).sum::<f64>()
        };
        let mean = mean_of(&|value| value);
        let of_spread = NEGLIGIBLE[0] * mean_of(&|value| (value - mean) * (value - mean)).sqrt();
        if self.state.is_some() {
            of_spread.min(NEGLIGIBLE[1] * mean.min(1.0 - mean))
        } else {
            of_spread
        }
    }
}
