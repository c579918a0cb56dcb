//! How the treatment came about, and the weights that undo that.

use super::covariate::{Column, Orthogonal, mean_and_spread, product, weighted_dot};
use super::regression::{Link, Regression};
use super::selection::{Basis, Predictors, Selection};
use super::study::{Study, Treatment};
use crate::gaussian::{add_scaled, dot};
use crate::square::Square;

/// The quantiles at which a dose's natural spline ends, and those of its inner knots, the most needed first.
const ENDS: [f64; 2] = [0.02, 0.98];
const KNOTS: [f64; 7] = [0.5, 0.25, 0.75, 0.1, 0.9, 0.37, 0.63];
/// A propensity counts as at least this multiple of its arm's share, over the root of the arm's cases. The outcome's
/// model answers for rows beyond that, and the bound goes to 0 as the table grows.
const LEAST_PROPENSITY: f64 = 2.0;
/// A row hardly ever has an arm if its propensity is under this multiple of the arm's share.
const HARDLY_EVER: f64 = 0.05;

/// The fitted model of a treatment.
pub(super) struct Assignment {
    pub basis: Basis,
    pub predictors: Predictors,
    model: Model,
}

enum Model {
    Arms(Vec<Arm>),
    /// What the covariates leave of each column of the basis.
    Doses(Vec<Vec<f64>>, f64),
}

struct Arm {
    /// For each row, the chance of being in it with a known outcome.
    propensities: Vec<f64>,
    share: f64,
    cases: f64,
}

/// The rows for which a mean is wanted.
pub(super) struct Population {
    /// They sum to 1.
    pub shares: Vec<f64>,
    /// The weights of all the rows in its group, on the same scale.
    in_group: Vec<f64>,
}

impl Assignment {
    /// The `weights` are those of the rows that have a treatment and an outcome.
    pub fn fit(study: &Study, weights: &[f64]) -> Self {
        match study.treatment {
            Treatment::Arms { arms, count, .. } => Self::of_arms(study, weights, arms, count),
            Treatment::Doses { values, doses } => Self::of_doses(study, weights, values, doses),
        }
    }

    fn of_arms(study: &Study, weights: &[f64], arms: &[Option<usize>], count: usize) -> Self {
        let (of_all, cases) = study.effective(|_| true);
        let is_in = |level| {
            Vec::from_iter(
                study.rows().map(|row| f64::from(arms[row] == Some(level) && weights[row] > 0.0)),
            )
        };
        let has_others = study.rows().any(|row| of_all[row] > 0.0 && weights[row] == 0.0);
        let (mut fitted, mut predictors, mut columns) =
            (Vec::<Arm>::new(), Predictors::default(), Vec::new());
        for level in 0..count {
            let is_in = is_in(level);
            let propensities = if level == 1 && count == 2 && !has_others {
                fitted[0].propensities.iter().map(|other| 1.0 - other).collect()
            } else {
                let regression = Regression::new(&is_in, &of_all, Link::Logit);
                let (regression, found) =
                    Selection::new(study.covariates, regression).of_treatment();
                predictors.join(found);
                regression.fitted().0
            };
            let share = dot(&of_all, &is_in) / cases;
            fitted.push(Arm { propensities, share, cases: share * cases });
            let at_levels = (0..count).map(|other| f64::from(other == level));
            columns.push(is_in.into_iter().chain(at_levels).map(|value| value - share).collect());
        }
        let basis = Basis { columns: columns.split_off(1), planned: count - 1, is_dose: false };
        Self { basis, predictors, model: Model::Arms(fitted) }
    }

    fn of_doses(study: &Study, weights: &[f64], values: &[f64], doses: &[f64]) -> Self {
        let known = Vec::from_iter(
            values.iter().map(|&value| if value.is_nan() { doses[0] } else { value }),
        );
        let columns = spline(&[&known, doses].concat(), weights);
        let line = &columns[0][..values.len()];
        let regression = Regression::new(line, weights, Link::Identity);
        let (regression, predictors) = Selection::new(study.covariates, regression).of_treatment();
        // Under a shift of location, the mean of any function of the dose is a smooth function of the dose's own mean.
        let (means, mut powers) = (&regression.predictor, Orthogonal::new(weights));
        let squares = product(means, means);
        for power in [means.clone(), product(&squares, means), squares] {
            powers.add(power);
        }
        let mut left = Vec::from_iter(
            columns.iter().map(|column| powers.residual(column[..values.len()].into())),
        );
        left[0] = line.iter().zip(means).map(|(value, mean)| value - mean).collect();
        let model = Model::Doses(left, 1.0 - regression.dispersion.min(1.0));
        Self { basis: Basis { columns, planned: 1, is_dose: true }, predictors, model }
    }

    /// All whom the study is about, or those of them in one group.
    pub fn population(&self, study: &Study, group: Option<usize>) -> Population {
        let is_in = |row: usize| group.is_none_or(|group| study.groups[row] == group);
        let in_group =
            Vec::from_iter(study.rows().map(|row| study.weights[row] * f64::from(is_in(row))));
        let is_among = |row: usize| match study.treatment {
            Treatment::Arms { arms, among: Some(level), .. } => {
                arms[row] == Some(level) && !study.outcome[row].is_nan()
            }
            _ => true,
        };
        let shares =
            Vec::from_iter(study.rows().map(|row| in_group[row] * f64::from(is_among(row))));
        let total = shares.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let scaled = |all: Vec<f64>| all.into_iter().map(|weight| weight / total).collect();
        Population { shares: scaled(shares), in_group: scaled(in_group) }
    }

    /// The weight that each row's residual from the outcome's `regression` gets in the mean at a level.
    pub fn weights(
        &self,
        study: &Study,
        regression: &Regression,
        level: usize,
        population: &Population,
    ) -> Vec<f64> {
        let is_used = |row: usize| f64::from(regression.weights[row] > 0.0);
        let used = Vec::from_iter(study.rows().map(|row| population.in_group[row] * is_used(row)));
        match (&self.model, study.treatment) {
            (Model::Arms(all), Treatment::Arms { arms, among, .. }) => {
                let arm = &all[level];
                let most = arm.cases.sqrt().max(LEAST_PROPENSITY) / (LEAST_PROPENSITY * arm.share);
                let weight = |row: usize| {
                    let (wanted, share) = among.map_or((1.0, 1.0), |among| {
                        (all[among].propensities[row], all[among].share)
                    });
                    used[row]
                        * f64::from(arms[row] == Some(level))
                        * (wanted / arm.propensities[row]).min(most * share)
                };
                study.rows().map(weight).collect()
            }
            (Model::Doses(left, _), _) => self.weights_at_a_dose(left, regression, level, &used),
            _ => unreachable!("the model is that of the study's treatment"),
        }
    }

    /// Robinson's (1988) regression on what the covariates leave of the treatment, with the penalties that the
    /// outcome's model has on the bends.
    fn weights_at_a_dose(
        &self,
        left: &[Vec<f64>],
        regression: &Regression,
        level: usize,
        used: &[f64],
    ) -> Vec<f64> {
        let total = used.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let working = Vec::from_iter(
            used.iter()
                .zip(regression.weights)
                .map(|(&used, weight)| f64::from(used > 0.0) * weight),
        );
        let slope = dot(used, &regression.fitted().1) / total;
        let mut sums =
            Square::from_fn(left.len(), |a, b| weighted_dot(&working, &left[a], &left[b]));
        // The intercept comes before the basis.
        let penalties = regression.penalties();
        (0..left.len()).for_each(|at| sums[at][at] += penalties[at + 1] / slope.max(1e-6));
        let distance = |column: &Column| column[used.len() + level] - dot(used, column) / total;
        let factors =
            sums.inverse().0.times(&Vec::from_iter(self.basis.columns.iter().map(distance)));
        let mut weights = Vec::from_iter(used.iter().map(|weight| weight / total));
        left.iter()
            .zip(factors)
            .for_each(|(left, factor)| add_scaled(&mut weights, factor, &product(&working, left)));
        weights
    }

    /// See [`Findings::separation`](super::Findings::separation).
    pub fn separation(&self, population: &Population) -> f64 {
        match &self.model {
            Model::Doses(_, explained) => *explained,
            Model::Arms(all) => {
                let lacks_one = |row: usize| {
                    all[..2].iter().any(|arm| arm.propensities[row] < HARDLY_EVER * arm.share)
                };
                population
                    .shares
                    .iter()
                    .enumerate()
                    .filter(|&(row, _)| lacks_one(row))
                    .map(|(_, share)| share)
                    .sum()
            }
        }
    }
}

/// A line, a parabola, an S, and the finer bends of a natural cubic spline, all orthogonal. Values beyond the
/// `weights` are carried along.
fn spline(values: &[f64], weights: &[f64]) -> Vec<Column> {
    let [mean, spread] = mean_and_spread(values, weights);
    let line = Vec::from_iter(values.iter().map(|value| (value - mean) / spread));
    let mut sorted = Vec::from_iter(
        line.iter().zip(weights).filter(|(_, weight)| **weight > 0.0).map(|pair| *pair.0),
    );
    sorted.sort_by(f64::total_cmp);
    let quantile = |share: f64| sorted[(share * sorted.len() as f64) as usize];
    let ([first, last], mut basis) = (ENDS.map(quantile), Orthogonal::new(weights));
    let mut columns = vec![basis.add(line.clone()).unwrap_or(line.clone().into())];
    columns.extend(basis.add(product(&line, &line)));
    let cube = |value: f64, knot: f64| (value - knot).max(0.0) * (value - knot) * (value - knot);
    let piece = |value: f64, knot: f64| (cube(value, knot) - cube(value, last)) / (last - knot);
    let inner =
        Vec::from_iter(KNOTS.map(quantile).into_iter().filter(|&knot| first < knot && knot < last));
    let bend = |knot: f64| {
        Vec::from_iter(line.iter().map(|&value| piece(value, first) - piece(value, knot)))
    };
    columns.extend(basis.add(line.iter().map(|&value| libm::tanh(value)).collect()));
    columns.extend(inner.into_iter().filter_map(|knot| basis.add(bend(knot))));
    columns
}
