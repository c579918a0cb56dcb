//! One unknown continuous variable that cannot be integrated out exactly: a sum over a grid.

use super::{Case, Local, Marginal, Normal, Outcome, exact};
use crate::special::log_sum;

/// The points of a grid. Tables and lines give a smooth density, while other forms may have steps or several modes.
const POINTS: usize = 48;
const POINTS_FOR_OTHER_FORMS: usize = 384;
/// With other forms, a grid whose weight rests on fewer points than this may have stepped over a mode.
const FEWEST_EFFECTIVE_POINTS: f64 = 12.0;
/// The standard deviations to each side that a grid covers.
const REACH: f64 = 6.0;
/// Each point becomes a normal this wide, in steps of the grid, so that they add up to a smooth density.
const BUMP: f64 = 0.55;

/// `None` unless one continuous variable is all that is unknown, and the grid resolves its distribution.
pub(super) fn infer(part: &[&Local], case: &Case, target: Option<usize>) -> Option<Outcome> {
    let mut unknown = part.iter().filter(|local| case.lacks(local.child()));
    let family = unknown.next().filter(|local| local.states() == 0 && unknown.next().is_none())?;
    let node = family.child();
    // The prior is the variable's own distribution, times any lines that can be combined with that exactly.
    let is_in_prior = |local: &&Local| {
        local.child() == node || (family.line().is_some() && local.line().is_some())
    };
    let (in_prior, others): (Vec<&Local>, Vec<_>) = part.iter().copied().partition(is_in_prior);
    let (log_scale, prior, work) = match family.line() {
        Some(_) => exact::joint(&in_prior, case, &[node], usize::MAX)
            .map(|(whole, normals, work)| (whole.log_scale, normals, work))?,
        None => (0.0, family.mixture(&case.values), exact::WORK_FOR_EACH),
    };
    let outcome = |mixture, log_evidence, work| Outcome {
        log_evidence,
        marginal: target.map_or_else(Marginal::default, |_| Marginal::Measurement(mixture)),
        error: None,
        work,
    };
    if others.is_empty() {
        return Some(outcome(prior, log_scale, work));
    }

    let is_smooth = part.iter().all(|local| local.is_table_or_line());
    let count = if is_smooth { POINTS } else { POINTS_FOR_OTHER_FORMS };
    let (mut values, mut row) = (case.values.clone(), Vec::new());
    let mut sum_over = |grid: Normal| {
        let step = 2.0 * REACH * grid.spread / count as f64;
        let point = |at: usize| {
            let mean = grid.mean + (at as f64 + 0.5 - count as f64 / 2.0) * step;
            values[node] = mean;
            let log_prior = match family.line() {
                Some(_) => prior[0].log_density(mean),
                None => Normal::log_mixture_density(&prior, mean),
            };
            let logs = others.iter().map(|local| local.log_density(&values, &mut row));
            let weight = log_prior + libm::log(step) + logs.sum::<f64>();
            Normal { weight, mean, spread: BUMP * step }
        };
        let mut points: Vec<_> = (0..count).map(point).collect();
        let total = log_sum(points.iter().map(|point| point.weight));
        points.iter_mut().for_each(|point| point.weight = libm::exp(point.weight - total));
        (points, total)
    };
    // The other families may move the variable, or narrow it, too far for the first grid.
    let mut grid = if family.line().is_some() { prior[0] } else { Normal::merged(&prior) };
    let mut passes = 1;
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
    let effective_points = || 1.0 / points.iter().map(|point| point.weight.powi(2)).sum::<f64>();
    (is_smooth || effective_points() >= FEWEST_EFFECTIVE_POINTS).then(|| {
        outcome(points, log_scale + total, work + passes * count * (10 + 20 * others.len()))
    })
}
