//! The mean outcome at one level of the treatment, and how each row moves it.
//!
//! Given its penalties, the estimate is a weighted sum of the outcomes, or nearly so for a logistic model. Its variance
//! is the sandwich of those weights, plus the prior variance of the bias that the penalties leave.

use super::covariate::product;
use super::estimate::Estimate;
use super::regression::{Feature, Link, Regression};
use super::study::Study;
use super::treatment::{Assignment, Population};
use crate::gaussian::{add_scaled, dot};

/// A row that the model fits by itself still has an error, which is then taken from the other rows.
const MOST_LEVERAGE: f64 = 0.9;
/// A binary outcome's variance has so many unseen events besides its own. An arm without any then gets about the
/// interval of the rule of three.
const UNSEEN_EVENTS: f64 = 1.5;

/// A mean, or a function of several, as far as its error is linear.
#[derive(Debug, Clone)]
pub(super) struct Mean {
    pub value: f64,
    /// The weight of each row's outcome.
    weights: Vec<f64>,
    /// What each row adds by being in the population.
    sampling: Vec<f64>,
    /// The bias from each coefficient, if that is one prior standard deviation.
    biases: Vec<f64>,
}

impl Mean {
    pub fn less(&self, other: &Self) -> Self {
        let less = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a - b).collect();
        Self {
            value: self.value - other.value,
            weights: less(&self.weights, &other.weights),
            sampling: less(&self.sampling, &other.sampling),
            biases: less(&self.biases, &other.biases),
        }
    }

    /// By the delta method.
    pub fn log(&self) -> Self {
        let relative = |all: &[f64]| all.iter().map(|entry| entry / self.value).collect();
        Self {
            value: libm::log(self.value),
            weights: relative(&self.weights),
            sampling: relative(&self.sampling),
            biases: relative(&self.biases),
        }
    }
}

pub(super) struct Means<'a> {
    study: &'a Study<'a>,
    regression: &'a Regression<'a>,
    assignment: &'a Assignment,
    residuals: Vec<f64>,
    /// The same, enlarged by what fitting took from them.
    errors: Vec<f64>,
    /// The variance of what is still unknown of each row's error.
    unknown: Vec<f64>,
    slopes: Vec<f64>,
}

impl<'a> Means<'a> {
    pub fn new(
        study: &'a Study<'a>,
        regression: &'a Regression<'a>,
        assignment: &'a Assignment,
    ) -> Self {
        let ((fitted, slopes), leverages) = (regression.fitted(), regression.leverages());
        let residuals =
            Vec::from_iter(regression.outcome.iter().zip(fitted).map(|(value, mean)| value - mean));
        let error = |row: usize| match leverages[row] / study.counts[row] {
            leverage @ ..MOST_LEVERAGE => (residuals[row] / (1.0 - leverage).sqrt(), 0.0),
            _ => (0.0, regression.dispersion * if study.is_binary { 0.25 } else { 1.0 }),
        };
        let (errors, unknown) = study.rows().map(error).unzip();
        Self { study, regression, assignment, residuals, errors, unknown, slopes }
    }

    pub fn at(&self, level: usize, population: &Population) -> Mean {
        let (regression, rows) = (self.regression, self.residuals.len());
        let features =
            Vec::from_iter(regression.features.iter().map(|feature| match &feature.factors {
                Some((at, column)) => {
                    (self.assignment.basis.columns[*at][rows + level], &column[..])
                }
                None => (1.0, &feature.values[..]),
            }));
        let mut predictor = vec![0.0; rows];
        for (&(factor, column), coefficient) in features.iter().zip(&regression.coefficients) {
            add_scaled(&mut predictor, factor * coefficient, column);
        }
        let (means, slopes): (Vec<f64>, Vec<f64>) =
            predictor.iter().map(|&value| regression.link.mean(value).into()).unzip();
        let modelled = dot(&population.shares, &means);

        let mut weights = self.assignment.weights(self.study, regression, level, population);
        let value = modelled + dot(&weights, &self.residuals);
        // The model makes up for whatever imbalance of its features the weights leave.
        let (wanted, weighted) =
            (product(&population.shares, &slopes), product(&weights, &self.slopes));
        let imbalance = |(&(factor, column), feature): (&(f64, &[f64]), &Feature)| {
            factor * dot(&wanted, column) - dot(&weighted, &feature.values)
        };
        let shifts = regression
            .inverse
            .times(&Vec::from_iter(features.iter().zip(&regression.features).map(imbalance)));
        add_scaled(&mut weights, 1.0, &product(regression.weights, &regression.combined(&shifts)));
        let bias = |(shift, penalty): (&f64, f64)| shift * (penalty * regression.dispersion).sqrt();
        Mean {
            value: if regression.link == Link::Logit { value.clamp(0.0, 1.0) } else { value },
            weights,
            sampling: population
                .shares
                .iter()
                .zip(means)
                .map(|(share, mean)| share * (mean - modelled))
                .collect(),
            biases: shifts.iter().zip(regression.penalties()).map(bias).collect(),
        }
    }

    pub fn estimate(&self, mean: &Mean) -> Estimate {
        let (mut variance, mut squares, mut fourths) =
            (dot(&mean.biases, &mean.biases), 0.0, f64::MIN_POSITIVE);
        for (row, (&weight, count)) in mean.weights.iter().zip(self.study.counts).enumerate() {
            let influence = weight * self.errors[row] + mean.sampling[row];
            let square = weight * weight / count;
            variance += influence * influence / count + square * self.unknown[row];
            squares += square;
            fourths += square * square / count;
        }
        if self.study.is_binary && squares > 0.0 {
            variance += UNSEEN_EVENTS * fourths / squares;
        }
        // Few rows with large weights give few degrees of freedom, as in Bell and McCaffrey (2002).
        let freedom = (squares * squares / fourths).min(self.regression.cases()) - 2.0;
        Estimate { value: mean.value, variance, freedom: freedom.max(1.0) }
    }
}
