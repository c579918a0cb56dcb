//! One unknown measurement on which categories depend: a sum over a grid.

use super::{Case, Local, Marginal, Normal, Outcome, exact};
use crate::special::log_sum;

/// The points of a grid, and the spreads to each side that it covers.
const POINTS: usize = 48;
const REACH: f64 = 6.0;
/// Bumps this wide, in steps of the grid, add up to a smooth density.
const BUMP: f64 = 0.55;

/// `None` unless that measurement is all that is unknown.
pub(super) fn infer(part: &[&Local], case: &Case, target: Option<usize>) -> Option<Outcome> {
    let mut unknown = part.iter().filter(|local| case.lacks(local.child()));
    let node = unknown.next().filter(|own| own.states() == 0 && unknown.next().is_none())?.child();
    let (lines, tables): (Vec<&Local>, Vec<_>) = part.iter().partition(|own| own.states() == 0);
    let (whole, normals, work) = exact::joint(&lines, case, &[node], usize::MAX)?;
    let (mut values, mut row) = (case.values.clone(), Vec::new());
    let mut sum_over = |grid: Normal| {
        let spread = 2.0 * REACH * grid.spread / POINTS as f64;
        let point = |at: usize| {
            let mean = grid.mean + (at as f64 + 0.5 - POINTS as f64 / 2.0) * spread;
            values[node] = mean;
            let logs = tables.iter().map(|local| local.log_density(&values, &mut row));
            let weight = normals[0].log_density(mean) + libm::log(spread) + logs.sum::<f64>();
            Normal { weight, mean, spread: BUMP * spread }
        };
        let mut points: Vec<_> = (0..POINTS).map(point).collect();
        let total = log_sum(points.iter().map(|own| own.weight));
        points.iter_mut().for_each(|own| own.weight = libm::exp(own.weight - total));
        (points, total)
    };
    // The categories may move it, or narrow it, too far for the first grid.
    let (mut grid, mut passes) = (normals[0], 1);
    let (points, total) = loop {
        let (points, total) = sum_over(grid);
        let found = Normal::merged(&points);
        let fits =
            (found.mean - grid.mean).abs() < 2.0 * grid.spread && 2.0 * found.spread > grid.spread;
        if fits || passes == 5 {
            break (points, total);
        }
        (grid, passes) =
            (Normal { spread: found.spread.max(grid.spread / 4.0), ..found }, passes + 1);
    };
    Some(Outcome {
        log_evidence: whole.log_scale + total,
        marginal: target.map_or_else(Marginal::default, |_| Marginal::Measurement(points)),
        error: None,
        work: work + passes * POINTS * (10 + 20 * tables.len()),
    })
}
