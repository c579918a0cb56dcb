//! A nominal child: a multinomial logistic regression, fitted one state at a time.

use super::ridge::{Group, Patience, Rows, Weights, distance};

/// No row asks for a step of more log odds than this, which keeps Newton's method from overshooting.
const LONGEST_STEP: f64 = 8.0;
/// A state that was never seen counts for this many cases.
const PSEUDO_COUNT: f64 = 0.5;
/// Keeps a state within reach of later steps.
const LEAST_CHANCE: f64 = 1e-44;

/// Turns log odds into probabilities, none of which is 0.
#[inline]
pub(super) fn softmax(logs: &mut [f64]) {
    let top = logs.iter().fold(f64::MIN, |top, &log| top.max(log));
    logs.iter_mut().for_each(|log| *log = libm::exp((*log - top).max(-100.0)));
    let sum: f64 = logs.iter().sum();
    logs.iter_mut().for_each(|chance| *chance /= sum);
}

/// Each state's log share of the rows.
pub(super) fn log_shares(rows: &Rows, states: usize) -> Vec<f64> {
    let mut counts = vec![PSEUDO_COUNT; states];
    rows.outcomes
        .iter()
        .zip(&rows.cases)
        .for_each(|(&state, cases)| counts[state as usize] += cases);
    let total: f64 = counts.iter().sum();
    counts.into_iter().map(|count| libm::log(count / total)).collect()
}

/// What the columns add to the log odds of some states, each with its weights. `logs` has, row by row, the log odds
/// of all the states without them.
pub(super) fn fit(
    rows: &Rows,
    logs: Vec<f64>,
    states: usize,
    groups: &[Group],
    patience: Patience,
) -> Vec<(usize, Weights)> {
    let mut is_seen = vec![false; states];
    rows.outcomes.iter().for_each(|&state| is_seen[state as usize] = true);
    let mut fitted = Vec::from_iter((0..states).filter(|&state| is_seen[state]));
    // Of two states, one says it all. With more, each has weights, so that the prior treats them alike.
    if fitted.len() <= 2 {
        fitted.drain(..fitted.len().min(1));
    }
    let count = rows.cases.len();
    let mut all = vec![(groups.to_vec(), Weights::default(), vec![0.0; count]); fitted.len()];
    let mut odds = logs;
    odds.chunks_mut(states).for_each(softmax);
    for _ in 0..patience.passes {
        let mut change = 0.0f64;
        for (&state, (groups, weights, indices)) in fitted.iter().zip(&mut all) {
            // The shares of variance that the other states' weights do not also carry.
            let (mut own, mut whole) = (0.0, 0.0);
            *weights = Weights::solve(rows, groups, 1.0, |row| {
                let chance =
                    odds[row * states + state] / odds[row * states..][..states].iter().sum::<f64>();
                let miss = f64::from(rows.outcomes[row] as usize == state) - chance;
                let weight = (chance * (1.0 - chance)).max(miss.abs() / LONGEST_STEP).max(1e-12);
                (own, whole) =
                    (own + rows.cases[row] * weight, whole + rows.cases[row] * chance.max(weight));
                (indices[row] + miss / weight, weight)
            });
            if fitted.len() > 1 {
                weights.stretch = (own / whole).sqrt();
            }
            let before = std::mem::replace(indices, rows.times(&weights.mean));
            change = change.max(distance(&before, indices, &rows.cases));
            for (row, (before, after)) in before.iter().zip(indices.iter()).enumerate() {
                odds[row * states + state] *= libm::exp((after - before).clamp(-50.0, 50.0));
            }
        }
        if change < patience.tolerance {
            break;
        }
        for odds in odds.chunks_mut(states) {
            let scale = 1.0 / odds.iter().sum::<f64>();
            odds.iter_mut().for_each(|odds| *odds = (*odds * scale).max(LEAST_CHANCE));
        }
    }
    fitted.into_iter().zip(all).map(|(state, (_, weights, _))| (state, weights)).collect()
}
