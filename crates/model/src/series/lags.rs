//! How far back the data show a cause.

use super::timeline::Timeline;
use crate::gaussian::dot;
use crate::square::Square;

const MOST_LAGS: usize = 7;
/// With its copies, a table should have no more variables than this.
const MOST_NODES: usize = 400;
/// A longer lag is looked at only if this share of the rows would still have all their earlier ones.
const LEAST_KEPT: f64 = 0.6;
/// A pair's chi-squared must pass twice the log of the number of pairs by this much.
const MARGIN: f64 = 7.0;
/// Where there is any lag, so many are taken if this share of the rows allows. Weak links at the second are common.
const USUAL: (usize, f64) = (2, 0.8);
const MOST_ROWS: usize = 20_000;

/// The longest lag at which some column depends on another, or on itself, given all the shorter lags. The `weight` is
/// what a row is worth.
pub(super) fn choose(columns: &[Vec<f64>], timeline: &Timeline, weight: f64) -> usize {
    let share_with =
        |lags: usize| timeline.rows_with(lags).len() as f64 / timeline.rows().len() as f64;
    let is_possible = |&lags: &usize| match lags {
        1 => share_with(1) > 0.0,
        _ => {
            share_with(lags) >= LEAST_KEPT
                && (lags + 1) * columns.len() <= MOST_NODES
                && 4 * lags * columns.len() <= timeline.rows().len()
        }
    };
    let most = (1..=MOST_LAGS).take_while(is_possible).last().unwrap_or(0);
    let mut rows = timeline.rows_with(most);
    rows.truncate(MOST_ROWS);
    let at_lag = |lag: usize, column: &[f64]| {
        let mean = rows.iter().map(|row| column[row - lag]).sum::<f64>() / rows.len() as f64;
        Vec::from_iter(rows.iter().map(|row| column[row - lag] - mean))
    };
    let (size, least) = (columns.len(), 4.0 * libm::log(columns.len().max(1) as f64) + MARGIN);
    // The present comes last, so that sweeping the others regresses it on them.
    let all = Vec::from_iter(
        (1..=most)
            .chain([0])
            .flat_map(|lag| columns.iter().map(move |column| (lag, column)))
            .map(|(lag, column)| at_lag(lag, column)),
    );
    let sums = Square::from_fn(all.len(), |a, b| dot(&all[a], &all[b]) + 1e-6 * f64::from(a == b));
    let shows = |lag: &usize| {
        let (mut left, given) = (sums.clone(), (lag - 1) * size);
        left.sweep(given);
        let freedom = weight * (rows.len() as f64 - given as f64 - 2.0);
        let gain = |earlier: usize, present: usize| {
            let share = left[earlier][present] * left[earlier][present]
                / (left[earlier][earlier] * left[present][present]);
            -freedom * libm::log1p(-share.min(1.0 - 1e-9))
        };
        (given..given + size)
            .any(|earlier| (most * size..all.len()).any(|present| gain(earlier, present) > least))
    };
    match (1..=most).rev().find(shows) {
        Some(found) if share_with(USUAL.0) >= USUAL.1 && (USUAL.0 + 1) * size <= MOST_NODES => {
            found.max(USUAL.0)
        }
        found => found.unwrap_or(0),
    }
}
