//! Evidence that a variable is in a range, or has one of several states.
//!
//! Such a case is a mixture of cases with single values. A continuous variable takes the means of equal slices of the
//! table's values in the range, each weighted by its share of the rows over the model's density there.

use hoppe_model::inference::Case;
use hoppe_model::{Random, log_sum};

use super::Predictor;
use super::answer::{Bound, Restriction};
use super::average::Effort;
use super::networks::Member;
use crate::error::{Error, ErrorKind, Result};
use crate::prepare::{Coding, Meaning, Style};
use crate::words::{listed, tidy};

/// The slices of one continuous variable, of each of two, and of each of more.
const SLICES: [usize; 3] = [12, 7, 4];
const MOST_CASES: usize = 512;
/// A density is the mean over so many graphs.
const GRAPHS_FOR_A_DENSITY: usize = 8;

/// Values on the model's scale, each with the log of its weight.
type Values = Vec<(f64, f64)>;

impl Predictor {
    /// Gives a `case` one value of each restricted variable, and returns all the cases that it then stands for.
    pub(super) fn mixture(
        &self,
        case: &mut Case,
        restrictions: &[(usize, Restriction)],
        warnings: &mut Vec<String>,
    ) -> Result<Vec<(Case, f64)>> {
        let mut nodes = Vec::from_iter(restrictions.iter().map(|&(node, _)| node));
        nodes.sort_unstable();
        nodes.dedup();
        let continuous = nodes.iter().filter(|&&node| self.table.is_measured(node)).count();
        let mut cases = vec![(case.clone(), 0.0)];
        for &node in &nodes {
            let all = Vec::from_iter(
                restrictions.iter().filter(|other| other.0 == node).map(|other| &other.1),
            );
            let values = match self.table.is_measured(node) {
                true => self.slices(node, &all, SLICES[continuous.min(SLICES.len()) - 1])?,
                false => self.states_allowed(node, &all, warnings)?,
            };
            if !case.lacks(node) {
                return Err(self.refusal(
                    node,
                    "has both a single value and a range or several states",
                    "keep one",
                ));
            }
            if values.is_empty() {
                let extent =
                    match self.table.reader(node).range.filter(|_| self.table.is_measured(node)) {
                        Some([low, high]) => format!("it ran from {low} to {high}"),
                        None => format!("its states are {}", listed(self.states(node))),
                    };
                return Err(self.refusal(
                    node,
                    "has no value in the table that meets all that is given of it",
                    &extent,
                ));
            }
            if cases.len() * values.len() > MOST_CASES {
                let message =
                    format!("the ranges and sets allow over {MOST_CASES} combinations of values");
                return Err(
                    Error::new(ErrorKind::BadEvidence, message).with_help("give fewer of them")
                );
            }
            let with = |(case, weight): &(Case, f64), &(value, further): &(f64, f64)| {
                let mut case = case.clone();
                case.values[node] = value;
                (case, weight + further)
            };
            cases = cases
                .iter()
                .flat_map(|case| values.iter().map(move |value| with(case, value)))
                .collect();
        }
        case.clone_from(&cases[cases.len() / 2].0);
        cases.truncate(if nodes.is_empty() { 0 } else { MOST_CASES });
        Ok(cases)
    }

    pub(super) fn refusal(&self, node: usize, what: &str, help: &str) -> Error {
        let name = self.names()[node];
        Error::new(ErrorKind::BadEvidence, format!("{} {what}", listed([name])))
            .in_column(name)
            .with_help(help)
    }

    /// Whether a number meets all the restrictions.
    fn test_of_numbers(
        &self,
        node: usize,
        all: &[&Restriction],
    ) -> Result<impl Fn(f64) -> bool + use<>> {
        let reader = self.table.reader(node);
        let bound = |restriction: &&Restriction| {
            let Restriction::Bounded(bound, label) = restriction else {
                return Err(self.refusal(
                    node,
                    "is continuous, and has no states to list",
                    "give a range, as in >50",
                ));
            };
            let why = format!("cannot be compared with {}", listed([label]));
            let limit = reader
                .amount(label)?
                .ok_or_else(|| self.refusal(node, &why, "write it as the table does"))?;
            Ok((*bound, limit))
        };
        let bounds: Vec<(Bound, f64)> = all.iter().map(bound).collect::<Result<_>>()?;
        Ok(move |value: f64| bounds.iter().all(|&(bound, limit)| bound.holds(value, limit)))
    }

    fn slices(&self, node: usize, all: &[&Restriction], count: usize) -> Result<Values> {
        let (data, is_inside) = (self.table.data(), self.test_of_numbers(node, all)?);
        let numbers = data.measurement(node).unwrap_or_default();
        let inside = data.seen_rows(node).filter(|&row| is_inside(numbers[row]));
        let mut inside = Vec::from_iter(
            inside.map(|row| (self.units.scaled(node, numbers[row]), f64::from(data.count(row)))),
        );
        inside.sort_by(|a, b| a.0.total_cmp(&b.0));
        let slice = |rows: &[(f64, f64)]| {
            let cases: f64 = rows.iter().map(|row| row.1).sum();
            let mut case = self.unknown_case();
            // A slice of equal values keeps that value to the bit, since the model may have a point mass there.
            case.values[node] =
                rows[0].0 + rows.iter().map(|row| (row.0 - rows[0].0) * row.1 / cases).sum::<f64>();
            let graphs = self.networks.draws.iter().take(GRAPHS_FOR_A_DENSITY);
            let part = |graph: &Member| graph.part(&case, None);
            let found = self.networks.outcomes(
                graphs,
                part,
                (&case, None),
                Effort::QUERY,
                &mut Random::new(1),
            );
            let log_density =
                log_sum(found.graphs.iter().map(|&(_, at)| found.distinct[at].log_evidence));
            (case.values[node], libm::log(cases) - log_density)
        };
        Ok(inside.chunks(inside.len().div_ceil(count).max(1)).map(slice).collect())
    }

    fn states_allowed(
        &self,
        node: usize,
        all: &[&Restriction],
        warnings: &mut Vec<String>,
    ) -> Result<Values> {
        let mut shares = vec![1.0; self.states(node).len()];
        for &restriction in all {
            let allowed = match restriction {
                Restriction::Among(labels) => {
                    let mut allowed = vec![0.0; shares.len()];
                    for label in labels {
                        allowed[self.state(node, label)?] = 1.0;
                    }
                    allowed
                }
                Restriction::Bounded(bound, label) => {
                    self.shares_beyond(node, (*bound, label), warnings)?
                }
            };
            // Two bounds may cut one bin.
            shares.iter_mut().zip(allowed).for_each(|(share, allowed)| *share += allowed - 1.0);
        }
        let states = shares.into_iter().enumerate().filter(|&(_, share)| share > 1e-9);
        Ok(states.map(|(state, share)| (state as f64, libm::log(share))).collect())
    }

    fn state(&self, node: usize, label: &str) -> Result<usize> {
        match self.table.reader(node).read(&tidy(label), Style::default())? {
            Meaning::Value(state) if state.fract() == 0.0 => Ok(state as usize),
            _ => {
                let help = format!("its states are {}", listed(self.states(node)));
                Err(self.refusal(node, &format!("has no state {}", listed([label])), &help))
            }
        }
    }

    /// For each state, the share of its rows that are within a bound.
    fn shares_beyond(
        &self,
        node: usize,
        (bound, label): (Bound, &String),
        warnings: &mut Vec<String>,
    ) -> Result<Vec<f64>> {
        let (data, states) = (self.table.data(), 0..self.states(node).len());
        let test = || self.test_of_numbers(node, &[&Restriction::Bounded(bound, label.clone())]);
        let levels = match &self.table.codings()[node] {
            Coding::Numbers(levels) => Some(levels.clone()),
            _ => self.table.reader(node).levels(),
        };
        if let Some(levels) = levels {
            let is_inside = test()?;
            return Ok(states
                .map(|state| f64::from(levels.get(state).is_some_and(|&level| is_inside(level))))
                .collect());
        }
        let Coding::Bins(cuts) = &self.table.codings()[node] else {
            let help = format!("list the states that you mean, of {}", listed(self.states(node)));
            let ranks = self
                .table
                .ranks(node)
                .ok_or_else(|| self.refusal(node, "has states without an order", &help))?;
            let limit = ranks[self.state(node, label)?].unwrap_or(f64::NAN);
            return Ok(ranks
                .iter()
                .map(|rank| f64::from(rank.is_some_and(|rank| bound.holds(rank, limit))))
                .collect());
        };
        let (is_inside, mut tallies) = (test()?, vec![[0.0; 2]; states.len()]);
        match data.measurement(node) {
            Some(numbers) => data.seen_rows(node).for_each(|row| {
                tallies[usize::from(data.column(node)[row])]
                    [usize::from(is_inside(numbers[row]))] += f64::from(data.count(row));
            }),
            // Without the numbers, a bin is known only by its ends.
            None => (0..=cuts.len()).for_each(|bin| {
                let low = bin.checked_sub(1).map_or(f64::MIN, |below| cuts[below].next_up());
                for end in [low, cuts.get(bin).copied().unwrap_or(f64::MAX)] {
                    tallies[bin][usize::from(is_inside(end))] += 1.0;
                }
            }),
        }
        let cut = tallies.iter().position(|[outside, inside]| outside * inside > 0.0);
        warnings.extend(cut.map(|bin| {
            format!(
                "{} is modelled in bins, and {label} falls inside {}, so the answer takes all of that bin to be alike",
                listed([self.names()[node]]),
                listed([&self.states(node)[bin]])
            )
        }));
        Ok(tallies.iter().map(|[outside, inside]| inside / (outside + inside).max(1.0)).collect())
    }
}
