//! A pile that has causes of its own, such as those who spend nothing or who drop out.
//!
//! A censored regression takes a pile for the far end of one quantity. Cragg's (1971) two parts take it for an event,
//! with a logistic regression, and regress the other cases on their own.

use std::ops::Range;

use super::logistic;
use super::normal::NormalFit;
use super::ridge::{Group, Patience, Rows, Weights};
use crate::flexible::continuous::Continuous;
use crate::inference::Normal;

/// The pile is a normal distribution, whose mean is so many standard deviations beyond the pile's edge.
const DEPTH: f64 = 4.0;
/// With fewer other cases than this, two parts cannot be told from one.
const FEWEST_OTHERS: usize = 20;

#[derive(Debug, Clone)]
pub(super) struct Hurdle {
    /// The log odds of the pile, to which the weights add.
    pub usual: f64,
    pub weights: Weights,
    pub pile: Normal,
}

impl Hurdle {
    /// Two parts for the larger pile, if they predict the rows better than the `censored` fit does.
    pub fn fit(
        rows: &Rows,
        (coding, blocks): (&Continuous, &[Range<usize>]),
        censored: &NormalFit,
        groups: &[Group],
        patience: Patience,
    ) -> Option<(NormalFit, Self)> {
        let (edges, end) = (
            coding.censored_beyond(),
            usize::from(coding.bounds.piles[1] > coding.bounds.piles[0]),
        );
        let mean = coding.settled(edges[end]);
        let pile = Normal { weight: 1.0, mean, spread: (mean - edges[end]).abs() / DEPTH };
        let is_piled = Vec::from_iter(
            rows.outcomes.iter().map(|&outcome| f64::from(coding.settled(outcome) == mean)),
        );
        let mut others = Rows { width: rows.width, ..Rows::default() };
        for (row, columns) in rows.iter().enumerate().filter(|&(row, _)| is_piled[row] == 0.0) {
            others.columns.extend(columns);
            others.cases.push(rows.cases[row]);
            others.outcomes.push(rows.outcomes[row]);
        }
        if others.cases.len() < FEWEST_OTHERS || pile.spread <= 0.0 {
            return None;
        }
        let rest = NormalFit::fit(&others, (edges, blocks), &mut groups.to_vec(), patience);
        let events = Rows { outcomes: is_piled, ..rows.clone() };
        let logs = logistic::log_shares(&events, 2);
        let (_, weights) =
            logistic::fit(&events, logs.repeat(rows.cases.len()), 2, groups, patience).pop()?;
        let (usual, indices) = (logs[1] - logs[0], events.times(&weights.mean));
        let of_row = |row: usize| {
            -rows.cases[row]
                * libm::log1p(libm::exp(
                    (1.0 - 2.0 * events.outcomes[row]) * (usual + indices[row]),
                ))
        };
        let merit = rest.merit(&others, edges) + (0..indices.len()).map(of_row).sum::<f64>()
            - weights.freedom;
        (merit > censored.merit(rows, edges)).then_some((rest, Self { usual, weights, pile }))
    }
}
