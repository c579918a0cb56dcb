//! A continuous child: a normal regression, which is censored at any pile, and whose spread may vary.

use std::ops::Range;

use super::latent::{between, truncated, working};
use super::ridge::{Group, Patience, Rows, Weights, distance};
use crate::Random;
use crate::gaussian::dot;
use crate::inference::Normal;
use crate::special::normal_quantile;

/// The variance has a weak prior: so many cases with this sum of squares. On the model's scale it is at most about 1.
const PRIOR_CASES: f64 = 3.0;
const PRIOR_SQUARES: f64 = 0.02;
/// The prior precision of a column's effect on the log variance, and the passes that find those effects.
const SPREAD_PRECISION: f64 = 2.0;
const SCORING_PASSES: usize = 6;
/// With fewer cases the spread is taken to be constant.
const FEWEST_CASES: f64 = 40.0;
const MOST_LEVERAGE: f64 = 0.9;

#[derive(Debug, Clone)]
pub(super) struct NormalFit {
    pub weights: Weights,
    pub variance: f64,
    /// The degrees of freedom of that.
    freedom: f64,
    pub varying: Option<Varying>,
}

/// How the log variance differs from case to case.
#[derive(Debug, Clone)]
pub(super) struct Varying {
    /// It is linear in the constant, these columns, and the mean if it `follows_the_mean`.
    columns: Vec<usize>,
    follows_the_mean: bool,
    pub weights: Weights,
    /// It stays within what the rows had.
    range: [f64; 2],
}

/// All that is known of an outcome at or beyond the `censored` values.
#[inline]
pub(super) fn interval(outcome: f64, [low, high]: [f64; 2]) -> Option<[f64; 2]> {
    match outcome {
        _ if outcome <= low => Some([f64::NEG_INFINITY, low]),
        _ if outcome >= high => Some([high, f64::INFINITY]),
        _ => None,
    }
}

impl NormalFit {
    /// Outcomes at or beyond the `censored` values are known only to be so. The spread may depend on the mean, and on
    /// any of the `blocks` of columns.
    pub fn fit(
        rows: &Rows,
        (censored, blocks): ([f64; 2], &[Range<usize>]),
        groups: &mut [Group],
        patience: Patience,
    ) -> Self {
        let (count, cases) = (rows.cases.len(), rows.cases.iter().sum::<f64>());
        let is_censored =
            rows.outcomes.iter().any(|&outcome| interval(outcome, censored).is_some());
        let is_tuned = groups.iter().any(|group| group.is_tuned);
        let mut fit =
            Self { weights: Weights::default(), variance: 1.0, freedom: cases, varying: None };
        let (mut means, mut relative) = (vec![0.0; count], vec![1.0; count]);
        let mut refit = |fit: &mut Self, means: &mut Vec<f64>, relative: &[f64]| {
            let of_row = |row: usize| match interval(rows.outcomes[row], censored) {
                Some(interval) => working(interval, means[row], fit.variance.sqrt()),
                None => (rows.outcomes[row], 1.0 / relative[row]),
            };
            fit.weights = Weights::solve(rows, groups, fit.variance, of_row);
            let before = std::mem::replace(means, rows.times(&fit.weights.mean));
            fit.freedom = (cases - fit.weights.freedom).max(0.1 * cases) + PRIOR_CASES;
            if is_censored {
                fit.rescale(rows, means, censored);
                fit.refit_spread(rows, means, censored);
            } else {
                let square = |row: usize| {
                    rows.cases[row] * (rows.outcomes[row] - means[row]).powi(2) / relative[row]
                };
                let prior = if cases < PRIOR_CASES { 1.0 } else { PRIOR_SQUARES };
                // The mean of the posterior, which is also the variance of a new case about a known mean.
                fit.variance = ((0..count).map(square).sum::<f64>() + prior) / (fit.freedom - 2.0);
            }
            fit.weights.stretch = fit.variance.sqrt();
            distance(&before, means, &rows.cases) / fit.variance.sqrt()
        };
        for _ in 0..if is_censored || is_tuned { patience.passes } else { 1 } {
            if refit(&mut fit, &mut means, &relative) < patience.tolerance {
                break;
            }
        }
        if is_censored || blocks.is_empty() || cases < FEWEST_CASES {
            return fit;
        }
        // With many weights, a row draws the fit towards itself, and its residual understates its noise.
        let sizes = |fit: &Self, means: &[f64], relative: &[f64]| {
            let size = |(row, columns): (usize, &[f64])| {
                let leverage = if is_tuned {
                    fit.weights.variance_at(columns) / (fit.variance * relative[row])
                } else {
                    0.0
                };
                (rows.outcomes[row] - means[row]).abs() / (1.0 - leverage.min(MOST_LEVERAGE)).sqrt()
            };
            Vec::from_iter(rows.iter().enumerate().map(size))
        };
        fit.varying =
            Varying::find(rows, (&means, &sizes(&fit, &means, &relative)), fit.variance, blocks);
        if let Some(varying) = &fit.varying {
            let of_row = |(row, &mean)| varying.relative(&varying.weights.mean, row, mean);
            relative = rows.iter().zip(&means).map(of_row).collect();
            refit(&mut fit, &mut means, &relative);
        }
        if is_tuned {
            let errors = sizes(&fit, &means, &relative).into_iter().zip(relative);
            fit.widen(
                errors.map(|(size, relative)| size / relative.sqrt()).collect(),
                groups.len() as f64 / cases,
            );
        }
        fit
    }

    /// Makes a new case's range hold 95% of the rows' own `errors`, if heavy tails ask for that. The precisions were
    /// tuned to those rows, so each also counts as a weight; they are this share of the cases.
    fn widen(&mut self, mut errors: Vec<f64>, precisions: f64) {
        errors.sort_by(f64::total_cmp);
        let spread =
            errors[(errors.len() * 19 / 20).min(errors.len() - 1)] / normal_quantile(0.975);
        self.variance = self.variance.max(spread * spread) * (1.0 + precisions);
        self.weights.stretch = self.variance.sqrt();
    }

    /// The log likelihood of its rows, less its effective number of weights, as in AIC.
    pub fn merit(&self, rows: &Rows, censored: [f64; 2]) -> f64 {
        let of_row = |((columns, &outcome), cases): ((&[f64], &f64), &f64)| {
            let mean = dot(columns, &self.weights.mean);
            let relative = self
                .varying
                .as_ref()
                .map_or(1.0, |varying| varying.relative(&varying.weights.mean, columns, mean));
            let spread = (self.variance * relative).sqrt();
            cases
                * match interval(outcome, censored) {
                    Some(interval) => {
                        libm::log(between(interval.map(|end| (end - mean) / spread)).max(1e-300))
                    }
                    None => Normal { weight: 1.0, mean, spread }.log_density(outcome),
                }
        };
        rows.iter().zip(&rows.outcomes).zip(&rows.cases).map(of_row).sum::<f64>()
            - self.weights.freedom
    }

    /// Stretches the spread and the `means` together about the edge of the larger pile, to their highest likelihood.
    /// That leaves the pile's probability as it is, and so converges far faster than EM (Olsen, 1978).
    fn rescale(&mut self, rows: &Rows, means: &mut [f64], censored: [f64; 2]) {
        let beyond = |is_beyond: &dyn Fn(f64) -> bool| {
            rows.outcomes.iter().filter(|&&outcome| is_beyond(outcome)).count()
        };
        let end = usize::from(
            beyond(&|outcome| outcome >= censored[1]) > beyond(&|outcome| outcome <= censored[0]),
        );
        let (edge, spread) = (censored[end], self.variance.sqrt());
        let (mut cases, mut squares, mut products) = (0.0, PRIOR_SQUARES, 0.0);
        for ((&outcome, &mean), &count) in rows.outcomes.iter().zip(means.iter()).zip(&rows.cases) {
            let (value, variance) = match interval(outcome, censored) {
                Some(interval) if interval[1 - end] == edge => continue,
                Some(interval) => {
                    let (shift, variance) = truncated(interval.map(|end| (end - mean) / spread));
                    (mean + spread * shift - edge, self.variance * variance)
                }
                None => (outcome - edge, 0.0),
            };
            cases += count;
            squares += count * (value * value + variance);
            products += count * value * (mean - edge) / spread;
        }
        self.freedom = (self.freedom * cases / rows.cases.iter().sum::<f64>()).max(PRIOR_CASES);
        let root = (products * products + 4.0 * squares * (self.freedom - 2.0)).sqrt();
        let factor = 2.0 * squares / (products + root) / spread;
        self.variance *= factor * factor;
        self.weights.mean.iter_mut().for_each(|weight| *weight *= factor);
        self.weights.mean[0] += edge * (1.0 - factor);
        means.iter_mut().for_each(|mean| *mean = edge + factor * (*mean - edge));
    }

    /// A step of Newton's for the inverse of the spread, with the `means` as they are. Where the parents explain much,
    /// [`Self::rescale`] alone would take hundreds of passes.
    fn refit_spread(&mut self, rows: &Rows, means: &[f64], censored: [f64; 2]) {
        let inverse = 1.0 / self.variance.sqrt();
        let (mut uncensored, mut squares, mut slope) = (0.0, PRIOR_SQUARES, 0.0);
        for ((&outcome, &mean), &count) in rows.outcomes.iter().zip(means).zip(&rows.cases) {
            let Some(interval) = interval(outcome, censored) else {
                uncensored += count;
                squares += count * (outcome - mean) * (outcome - mean);
                continue;
            };
            let beyond = mean - if interval[0].is_finite() { interval[0] } else { interval[1] };
            let (shift, variance) = truncated(interval.map(|end| (end - mean) * inverse));
            let curvature = count * beyond * beyond * (1.0 - variance);
            squares += curvature;
            slope += count * beyond * shift + curvature * inverse;
        }
        let freedom = (uncensored - self.weights.freedom).max(0.1 * uncensored) + PRIOR_CASES - 2.0;
        let spread = 2.0 * squares / (slope + (slope * slope + 4.0 * squares * freedom).sqrt());
        self.variance = spread * spread;
    }

    /// A draw of the variance, as a multiple of its mean.
    pub fn draw_variance(&self, random: &mut Random) -> f64 {
        (self.freedom - 2.0) / (2.0 * libm::exp(random.log_gamma(self.freedom / 2.0)))
    }
}

impl Varying {
    /// Takes each block on which the sizes of the residuals depend, by BIC, and likewise the mean.
    fn find(
        rows: &Rows,
        (means, sizes): (&[f64], &[f64]),
        variance: f64,
        blocks: &[Range<usize>],
    ) -> Option<Self> {
        let cases: f64 = rows.cases.iter().sum();
        let design = |columns: &[usize], has_mean: bool| {
            let width = 1 + columns.len() + usize::from(has_mean);
            let mut inputs = Vec::with_capacity(width * means.len());
            rows.iter()
                .zip(means)
                .for_each(|(row, &mean)| inputs.extend(Self::inputs(columns, has_mean, row, mean)));
            Rows { width, columns: inputs, cases: rows.cases.clone(), outcomes: Vec::new() }
        };
        let left = |design: Rows| {
            let weights =
                Weights::solve(&design, &mut [Group::fixed(0..design.width, 1e-6)], 1.0, |row| {
                    (sizes[row], 1.0)
                });
            distance(&design.times(&weights.mean), sizes, &rows.cases).max(1e-12)
        };
        let whole = left(design(&[], false));
        let pays = |columns: &[usize], has_mean: bool| {
            let cost = (columns.len() + usize::from(has_mean)) as f64 * libm::log(cases);
            2.0 * cases * libm::log(whole / left(design(columns, has_mean))) > cost
        };
        let blocks = blocks.iter().map(|block| Vec::from_iter(block.clone()));
        let (columns, follows_the_mean) =
            (Vec::from_iter(blocks.filter(|block| pays(block, false)).flatten()), pays(&[], true));
        if columns.is_empty() && !follows_the_mean {
            return None;
        }
        // Fisher scoring for a gamma regression of the squares.
        let (design, mut weights) = (design(&columns, follows_the_mean), Weights::default());
        let mut groups =
            [Group::fixed(0..1, 1e-6), Group::fixed(1..design.width, SPREAD_PRECISION)];
        let mut logs = vec![0.0; means.len()];
        for _ in 0..SCORING_PASSES {
            let ratio = |row: usize| sizes[row] * sizes[row] / (variance * libm::exp(logs[row]));
            weights = Weights::solve(&design, &mut groups, 1.0, |row| {
                (logs[row] + ratio(row).min(25.0) - 1.0, 0.5)
            });
            logs = design.times(&weights.mean);
        }
        let range = logs
            .iter()
            .fold([f64::MAX, f64::MIN], |[low, high], &log| [low.min(log), high.max(log)]);
        Some(Self { columns, follows_the_mean, weights, range })
    }

    fn inputs(
        columns: &[usize],
        has_mean: bool,
        row: &[f64],
        mean: f64,
    ) -> impl Iterator<Item = f64> {
        std::iter::once(1.0)
            .chain(columns.iter().map(|&column| row[column]))
            .chain(has_mean.then_some(mean))
    }

    /// What multiplies the variance of a case with these columns and this mean.
    #[inline]
    pub fn relative(&self, weights: &[f64], row: &[f64], mean: f64) -> f64 {
        let inputs = Self::inputs(&self.columns, self.follows_the_mean, row, mean);
        let log: f64 = inputs.zip(weights).map(|(input, weight)| input * weight).sum();
        libm::exp(log.clamp(self.range[0], self.range[1]))
    }
}
