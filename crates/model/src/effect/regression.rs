//! Linear and logistic regression with normal priors on sets of coefficients. Each set's variance is learned by
//! MacKay's (1992) updates of the evidence.

use super::covariate::{Column, product};
use crate::gaussian::{add_scaled, dot};
use crate::square::Square;

/// A prior variance that leaves a coefficient to the data, and yet keeps it finite under separation.
const FLAT: f64 = 400.0;
/// No learned variance goes above the first, or below the second.
const MOST_VARIANCE: f64 = 25.0;
const LEAST_VARIANCE: f64 = 1e-9;
/// How many coefficients' worth of its family's variance a term starts from.
const POOLING: f64 = 2.0;
const LEAST_DISPERSION: f64 = 1e-8;
const NEWTON_STEPS: usize = 12;
/// The variances are updated so often for a linear model, and so often in each step of a logistic one.
const UPDATES: [usize; 2] = [10, 3];
/// A logistic fit ends when a step gains less than this in its log posterior.
const SETTLED: f64 = 0.02;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Link {
    Identity,
    Logit,
}

impl Link {
    /// The mean for a linear predictor, and its slope there.
    #[inline]
    pub fn mean(self, predictor: f64) -> [f64; 2] {
        match self {
            Self::Identity => [predictor, 1.0],
            Self::Logit => {
                let chance = 1.0 / (1.0 + libm::exp(-predictor.clamp(-30.0, 30.0)));
                [chance, chance * (1.0 - chance)]
            }
        }
    }
}

/// Where a term's prior variance comes from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Shrinkage {
    /// It is not learned, and starts so large that nothing is shrunk.
    Fixed,
    /// From itself and the other plain covariates.
    WithCovariates,
    /// From itself and the other ways in which they may change the treatment's effect.
    WithModifiers,
    Alone,
}

/// One column of the design: a function of the covariates, perhaps times one of the treatment.
#[derive(Debug, Clone)]
pub(super) struct Feature {
    pub values: Column,
    /// The place of the latter in the treatment's basis, and the former.
    pub factors: Option<(usize, Column)>,
}

impl From<Column> for Feature {
    fn from(values: Column) -> Self {
        Self { values, factors: None }
    }
}

#[derive(Debug, Clone)]
struct Term {
    features: std::ops::Range<usize>,
    shrinkage: Shrinkage,
    variance: f64,
    least_variance: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Regression<'a> {
    pub outcome: &'a [f64],
    /// They sum to the effective number of cases.
    pub weights: &'a [f64],
    pub link: Link,
    pub features: Vec<Feature>,
    terms: Vec<Term>,
    pub coefficients: Vec<f64>,
    /// The variance of the noise, which is 1 for a logistic model.
    pub dispersion: f64,
    /// The inverse of the penalised sums of products.
    pub inverse: Square,
    /// The linear predictor in each row.
    pub predictor: Vec<f64>,
}

impl<'a> Regression<'a> {
    /// With an intercept alone, and not yet fitted.
    pub fn new(outcome: &'a [f64], weights: &'a [f64], link: Link) -> Self {
        let mut regression = Self {
            outcome,
            weights,
            link,
            features: Vec::new(),
            terms: Vec::new(),
            coefficients: Vec::new(),
            dispersion: 1.0,
            inverse: Square::default(),
            predictor: vec![0.0; outcome.len()],
        };
        regression.add(vec![Column::from(vec![1.0; outcome.len()]).into()], Shrinkage::Fixed, 0.0);
        regression
    }

    /// Adds a term, and gives its number.
    pub fn add(
        &mut self,
        features: Vec<Feature>,
        shrinkage: Shrinkage,
        least_variance: f64,
    ) -> usize {
        let first = self.features.len();
        self.features.extend(features);
        self.coefficients.resize(self.features.len(), 0.0);
        let variance = if shrinkage == Shrinkage::Fixed { FLAT } else { least_variance.max(0.1) };
        self.terms.push(Term {
            features: first..self.features.len(),
            shrinkage,
            variance,
            least_variance,
        });
        self.terms.len() - 1
    }

    /// Multiplies a term's variance, keeps that above a floor, and stops learning it.
    pub fn fix_variance(&mut self, term: usize, factor: f64, least: f64) {
        let term = &mut self.terms[term];
        term.variance = (term.variance * factor).max(least).min(FLAT);
        term.shrinkage = Shrinkage::Fixed;
    }

    /// The number of a term's features.
    pub fn width(&self, term: usize) -> usize {
        self.terms[term].features.len()
    }

    pub fn cases(&self) -> f64 {
        self.weights.iter().sum()
    }

    /// Each coefficient's ridge penalty.
    pub fn penalties(&self) -> Vec<f64> {
        let of = |term: &Term| {
            term.features.clone().map(|_| self.dispersion / term.variance).collect::<Vec<_>>()
        };
        self.terms.iter().flat_map(of).collect()
    }

    /// The mean square of a term's coefficients, in their posterior standard deviations.
    pub fn evidence(&self, term: usize) -> f64 {
        let features = self.terms[term].features.clone();
        let square =
            |at: usize| self.coefficients[at] * self.coefficients[at] / self.inverse[at][at];
        features.clone().map(square).sum::<f64>() / (self.dispersion * features.len().max(1) as f64)
    }

    /// The fitted mean in each row, and its slope in the linear predictor.
    pub fn fitted(&self) -> (Vec<f64>, Vec<f64>) {
        self.predictor.iter().map(|&predictor| self.link.mean(predictor).into()).unzip()
    }

    /// The sum of the features, each times its factor.
    pub fn combined(&self, factors: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.outcome.len()];
        for (feature, &factor) in self.features.iter().zip(factors) {
            add_scaled(&mut sums, factor, &feature.values);
        }
        sums
    }

    /// Goes on from the coefficients and variances that it has.
    pub fn fit(&mut self) {
        for step in 0..NEWTON_STEPS {
            let (means, slopes) = self.fitted();
            let working = product(self.weights, &slopes);
            let weighted = Vec::from_iter(
                self.features.iter().map(|feature| product(&working, &feature.values)),
            );
            let sums =
                Square::from_fn(weighted.len(), |a, b| dot(&weighted[a], &self.features[b].values));
            let response = |row: usize| {
                working[row] * self.predictor[row]
                    + self.weights[row] * (self.outcome[row] - means[row])
            };
            let response = Vec::from_iter((0..means.len()).map(response));
            let moments =
                Vec::from_iter(self.features.iter().map(|feature| dot(&response, &feature.values)));
            let before = self.coefficients.clone();
            for _ in 0..UPDATES[usize::from(self.link == Link::Logit)] {
                self.solve(&sums, &moments);
                self.learn_variances(&sums, &moments);
            }
            self.solve(&sums, &moments);
            if self.link == Link::Identity {
                self.predictor = self.combined(&self.coefficients);
                return;
            }
            if self.step_from(&before) < SETTLED && step > 0 {
                return;
            }
        }
    }

    fn solve(&mut self, sums: &Square, moments: &[f64]) {
        let mut penalised = sums.clone();
        self.penalties().iter().enumerate().for_each(|(at, penalty)| penalised[at][at] += penalty);
        self.inverse = penalised.inverse().0;
        self.coefficients = self.inverse.times(moments);
    }

    fn learn_variances(&mut self, sums: &Square, moments: &[f64]) {
        let penalties = self.penalties();
        // Each term's sum of squares, and how many of its coefficients the data determine.
        let of = |term: &Term| {
            term.features.clone().fold([0.0; 2], |[squares, determined], at| {
                let share = (1.0 - penalties[at] * self.inverse[at][at]).max(1e-12);
                [squares + self.coefficients[at] * self.coefficients[at], determined + share]
            })
        };
        let sizes = Vec::from_iter(self.terms.iter().map(of));
        if self.link == Link::Identity {
            let total = dot(&product(self.weights, self.outcome), self.outcome);
            let explained = 2.0 * dot(&self.coefficients, moments)
                - dot(&self.coefficients, &sums.times(&self.coefficients));
            let freedom = self.cases() - sizes.iter().map(|size| size[1]).sum::<f64>();
            self.dispersion = ((total - explained) / freedom.max(1.0)).max(LEAST_DISPERSION);
        }
        let [of_covariates, of_modifiers] = [Shrinkage::WithCovariates, Shrinkage::WithModifiers]
            .map(|family| {
                let members =
                    self.terms.iter().zip(&sizes).filter(|(term, _)| term.shrinkage == family);
                let [squares, determined] = members
                    .fold([0.0, 1e-12], |sum, (_, size)| [sum[0] + size[0], sum[1] + size[1]]);
                squares / determined
            });
        for (term, [squares, determined]) in self.terms.iter_mut().zip(sizes) {
            let pooled = |family: f64| (squares + POOLING * family) / (determined + POOLING);
            let variance = match term.shrinkage {
                Shrinkage::Fixed => continue,
                Shrinkage::WithCovariates => pooled(of_covariates),
                Shrinkage::WithModifiers => pooled(of_modifiers),
                Shrinkage::Alone => squares / determined.max(1e-12),
            };
            term.variance = variance.max(term.least_variance).clamp(LEAST_VARIANCE, MOST_VARIANCE);
        }
    }

    /// Halves a logistic model's step from `before` until it does no harm, and gives its gain.
    fn step_from(&mut self, before: &[f64]) -> f64 {
        let penalties = self.penalties();
        let log_posterior = |coefficients: &[f64], predictor: &[f64]| {
            let of = |row: usize| {
                let against =
                    if self.outcome[row] > 0.5 { -predictor[row] } else { predictor[row] };
                -self.weights[row] * (against.max(0.0) + libm::log1p(libm::exp(-against.abs())))
            };
            (0..predictor.len()).map(of).sum::<f64>()
                - 0.5 * dot(&product(&penalties, coefficients), coefficients)
        };
        let (start, mut coefficients) =
            (log_posterior(before, &self.predictor), self.coefficients.clone());
        for _ in 0..NEWTON_STEPS {
            let predictor = self.combined(&coefficients);
            let gain = log_posterior(&coefficients, &predictor) - start;
            if gain >= 0.0 {
                (self.coefficients, self.predictor) = (coefficients, predictor);
                return gain;
            }
            coefficients.iter_mut().zip(before).for_each(|(new, old)| *new = (*new + old) / 2.0);
        }
        self.coefficients = before.into();
        0.0
    }

    /// How much each row's own outcome moves its fitted mean.
    pub fn leverages(&self) -> Vec<f64> {
        let (root, mut sums) = (self.inverse.clone().root(), vec![0.0; self.outcome.len()]);
        for column in 0..root.size {
            let mut along = vec![0.0; sums.len()];
            (column..root.size)
                .for_each(|at| add_scaled(&mut along, root[at][column], &self.features[at].values));
            sums.iter_mut().zip(along).for_each(|(sum, along)| *sum += along * along);
        }
        product(&sums, &product(self.weights, &self.fitted().1))
    }
}
