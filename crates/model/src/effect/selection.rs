//! Which curves and products a regression gets. Every covariate is in it as a line; the rest must show in the
//! residuals.

use super::covariate::{Column, Covariate, product};
use super::regression::{Feature, Regression, Shrinkage};
use super::shape::Shape;
use crate::gaussian::dot;

const ROUNDS: usize = 5;
/// What is taken off the chi-squared that a variable's second curve must pass.
const FURTHER_CURVE: f64 = 5.0;
const TERMS_IN_A_ROUND: usize = 8;
/// No term is added to a design with so many columns, or with more than this share of the cases.
const MOST_FEATURES: usize = 350;
const MOST_FEATURES_FOR_A_CASE: f64 = 0.3;
const MOST_IN_A_PRODUCT: usize = 24;
/// Only so many covariates, those with the most evidence, are tried in products.
const MOST_MULTIPLIED: usize = 30;
const MOST_IN_TRIPLES: usize = 8;
/// The chi-squared that the sharpest step of any one covariate seldom has by chance.
const STEP_BY_CHANCE: f64 = 13.0;
/// Up to so many products of an arm and a covariate are all in the model, since many weak ones add up.
const MOST_PLAIN_MODIFIERS: usize = 60;
/// A term with this much evidence for the treatment may be a confounder.
const PREDICTS_TREATMENT: f64 = 3.0;
/// Its prior variance for the standardised outcome is then at least this, so that the treatment cannot take over
/// its effect.
const CONFOUNDER_VARIANCE: f64 = 0.05;
/// A dose's bends have a prior variance of at least so many times that of their estimates, so that the interval allows
/// for a curve too slight to be found. The second number holds once any bend is found.
const LEAST_BEND: [f64; 2] = [0.2, 1.0];
/// A bend with less evidence gets no more variance than that.
const SHOWS_A_BEND: f64 = 3.5;
/// The variances that predict best leave bias in an effect, so the last fit multiplies them by this.
const UNDERSMOOTHING: f64 = 5.0;

/// The functions of a treatment that an outcome's model has.
#[derive(Debug, Default)]
pub(super) struct Basis {
    /// Each has a value for each row, and then for each level.
    pub columns: Vec<Column>,
    /// So many of the first are never shrunk. The rest bend a dose's line.
    pub planned: usize,
    pub is_dose: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Candidate {
    Shape(Shape),
    /// The same, times the treatment.
    Modifier(Shape),
}

/// What the models of a treatment or of an outcome have found of the covariates.
#[derive(Debug, Default)]
pub(super) struct Predictors {
    /// Those with some evidence.
    pub shapes: Vec<Shape>,
    /// For each covariate, the chi-squared of all its terms.
    pub strengths: Vec<f64>,
}

impl Predictors {
    /// Takes in those of another model.
    pub fn join(&mut self, mut other: Self) {
        other.shapes.retain(|shape| !self.shapes.contains(shape));
        self.shapes.extend(other.shapes);
        self.strengths.resize(other.strengths.len(), 0.0);
        self.strengths
            .iter_mut()
            .zip(other.strengths)
            .for_each(|(most, new)| *most = most.max(new));
    }
}

pub(super) struct Selection<'a> {
    covariates: &'a [&'a Covariate],
    regression: Regression<'a>,
    /// Each with its term's number.
    chosen: Vec<(Candidate, usize)>,
}

impl<'a> Selection<'a> {
    pub fn new(covariates: &'a [&'a Covariate], regression: Regression<'a>) -> Self {
        Self { covariates, regression, chosen: Vec::new() }
    }

    /// The model of a treatment.
    pub fn of_treatment(mut self) -> (Regression<'a>, Predictors) {
        let basis = Basis::default();
        for at in 0..self.covariates.len() {
            self.add(Candidate::Shape(Shape::Plain(at)), &basis, Shrinkage::WithCovariates, 0.0);
        }
        self.grow(&basis);
        self.finish()
    }

    fn finish(self) -> (Regression<'a>, Predictors) {
        let mut found =
            Predictors { shapes: Vec::new(), strengths: vec![0.0; self.covariates.len()] };
        for (shape, term) in self.shapes() {
            let evidence = self.regression.evidence(term);
            found.shapes.extend((evidence >= PREDICTS_TREATMENT).then_some(shape));
            shape.covariates().into_iter().for_each(|at| {
                found.strengths[at] += evidence * self.regression.width(term) as f64
            });
        }
        (self.regression, found)
    }

    /// The model of an outcome. It has all that may be `confounding`, as in the double selection of Belloni,
    /// Chernozhukov and Hansen (2014), and an effect of its own for each of the `groups`.
    pub fn of_outcome(
        mut self,
        basis: &Basis,
        groups: &[usize],
        confounding: &[Shape],
    ) -> (Regression<'a>, Predictors) {
        let bends = self.add_treatment(basis, groups);
        let plain = Vec::from_iter((0..self.covariates.len()).map(Shape::Plain));
        for &shape in &plain {
            let least = if confounding.contains(&shape) { CONFOUNDER_VARIANCE } else { 0.0 };
            self.add(Candidate::Shape(shape), basis, Shrinkage::WithCovariates, least);
        }
        for &shape in confounding.iter().filter(|shape| !plain.contains(shape)) {
            self.add(Candidate::Shape(shape), basis, Shrinkage::Alone, CONFOUNDER_VARIANCE);
        }
        let width: usize = self.covariates.iter().map(|covariate| covariate.plain.len()).sum();
        if !basis.is_dose && width * basis.planned <= MOST_PLAIN_MODIFIERS {
            for &shape in &plain {
                self.add(Candidate::Modifier(shape), basis, Shrinkage::WithModifiers, 0.0);
            }
        }
        self.grow(basis);
        self.loosen(bends);
        self.finish()
    }

    /// The last fit of an outcome, with the variances that suit an effect. A dose's `bends` are terms.
    fn loosen(&mut self, bends: Vec<usize>) {
        let regression = &mut self.regression;
        let information = dot(regression.weights, &regression.fitted().1) / regression.dispersion;
        let shows = |term: usize| {
            regression.evidence(term) >= SHOWS_A_BEND / (regression.width(term) as f64).sqrt()
        };
        let shows = Vec::from_iter(bends.iter().map(|&term| shows(term)));
        let least = LEAST_BEND[usize::from(shows.contains(&true))] / information;
        for (term, shows) in bends.into_iter().zip(shows) {
            let width = regression.width(term) as f64;
            regression.fix_variance(
                term,
                if shows { UNDERSMOOTHING } else { 0.0 },
                least / (width * width),
            );
        }
        for &(candidate, term) in &self.chosen {
            let factor =
                if matches!(candidate, Candidate::Shape(_)) { UNDERSMOOTHING } else { 1.0 };
            regression.fix_variance(term, factor, 0.0);
        }
        regression.fit();
    }

    /// Gives the terms that bend a dose's line.
    fn add_treatment(&mut self, basis: &Basis, groups: &[usize]) -> Vec<usize> {
        let (regression, mut terms) = (&mut self.regression, Vec::new());
        let mut members = vec![regression.features[0].values.clone()];
        for group in 1..=groups.iter().copied().max().unwrap_or(0) {
            members.push(groups.iter().map(|&other| f64::from(other == group)).collect());
            regression.add(vec![members[group].clone().into()], Shrinkage::Fixed, 0.0);
        }
        for member in &members {
            let times = |at: usize| basis.times(at, member);
            regression.add((0..basis.planned).map(times).collect(), Shrinkage::Fixed, 0.0);
            // The parabola and the S have a variance each, and the finer bends share one.
            let mut bends = (basis.planned..basis.columns.len()).map(times);
            for count in [1, 1, usize::MAX] {
                let features = Vec::from_iter(bends.by_ref().take(count));
                terms.extend(
                    (!features.is_empty()).then(|| regression.add(features, Shrinkage::Alone, 0.0)),
                );
            }
        }
        terms
    }

    fn shapes(&self) -> impl Iterator<Item = (Shape, usize)> {
        self.chosen.iter().filter_map(|&(candidate, term)| match candidate {
            Candidate::Shape(shape) => Some((shape, term)),
            Candidate::Modifier(_) => None,
        })
    }

    fn features(&self, candidate: Candidate, basis: &Basis) -> Vec<Feature> {
        match candidate {
            Candidate::Shape(shape) => {
                shape.columns(self.covariates).into_iter().map(Into::into).collect()
            }
            Candidate::Modifier(shape) => {
                let columns = shape.columns(self.covariates);
                (0..basis.planned)
                    .flat_map(|at| columns.iter().map(move |column| basis.times(at, column)))
                    .collect()
            }
        }
    }

    fn add(
        &mut self,
        candidate: Candidate,
        basis: &Basis,
        shrinkage: Shrinkage,
        least_variance: f64,
    ) {
        let term = self.regression.add(self.features(candidate, basis), shrinkage, least_variance);
        self.chosen.push((candidate, term));
    }

    /// Each with the chi-squared that it must pass besides its own noise, which grows with the number of its kind.
    fn candidates(&self, basis: &Basis) -> Vec<(Candidate, f64)> {
        let cost = |count: usize| 2.0 * libm::log(count.max(1) as f64);
        let sets =
            |at: usize| (0..self.covariates[at].curves.len()).map(move |set| Shape::Curve(at, set));
        let curves = Vec::from_iter((0..self.covariates.len()).flat_map(sets));
        let mut strongest = Vec::from_iter(self.shapes().filter_map(|(shape, term)| match shape {
            Shape::Plain(at) => Some((at, self.regression.evidence(term))),
            _ => None,
        }));
        strongest.sort_by(|a, b| b.1.total_cmp(&a.1));
        strongest.truncate(MOST_MULTIPLIED);
        let pairs = strongest.iter().flat_map(|a| strongest.iter().map(|b| (a.0, b.0)));
        let width = |at: usize| self.covariates[at].plain.len();
        let pairs = pairs.filter(|&(a, b)| a < b && width(a) * width(b) <= MOST_IN_A_PRODUCT);
        let pairs = pairs.map(|(a, b)| Shape::Product(a, b));
        let few = &strongest[..strongest.len().min(MOST_IN_TRIPLES)];
        let triples = few
            .iter()
            .flat_map(|a| few.iter().flat_map(move |b| few.iter().map(move |c| [a.0, b.0, c.0])));
        let triples = triples.filter(|&[a, b, c]| {
            a < b && b < c && width(a) * width(b) * width(c) <= MOST_IN_A_PRODUCT
        });
        let products = Vec::from_iter(pairs.chain(triples.map(|[a, b, c]| Shape::Triple(a, b, c))));
        let modifiers =
            Vec::from_iter(self.shapes().map(|(shape, _)| shape).chain(curves.iter().copied()));
        let mut all = Vec::new();
        // A variable that has one curve is likely to need finer ones.
        let is_curved = |at: usize| {
            self.shapes().any(|(shape, _)| matches!(shape, Shape::Curve(other, _) if other == at))
        };
        let of_curve = |shape: Shape| match shape {
            Shape::Curve(at, _) if is_curved(at) => -FURTHER_CURVE,
            _ => cost(curves.len()) / 2.0,
        };
        all.extend(curves.iter().map(|&shape| (Candidate::Shape(shape), of_curve(shape))));
        all.extend(products.iter().map(|&shape| (Candidate::Shape(shape), cost(products.len()))));
        if basis.planned > 0 {
            all.extend(
                modifiers.iter().map(|&shape| (Candidate::Modifier(shape), cost(modifiers.len()))),
            );
        }
        all.retain(|(candidate, _)| self.chosen.iter().all(|(other, _)| other != candidate));
        all
    }

    /// Fits it, adds the terms with the best score tests, and does so again.
    fn grow(&mut self, basis: &Basis) {
        self.regression.fit();
        for _ in 0..ROUNDS {
            let (regression, (means, slopes)) = (&self.regression, self.regression.fitted());
            let residuals = Vec::from_iter(
                regression.outcome.iter().zip(means).map(|(value, mean)| value - mean),
            );
            let scores = product(regression.weights, &residuals);
            let working = product(regression.weights, &slopes);
            let chi_squared = |feature: &Feature| {
                let information = dot(&product(&working, &feature.values), &feature.values);
                let score = dot(&scores, &feature.values);
                score * score / (regression.dispersion * information).max(1e-12)
            };
            let margin = |(candidate, cost): (Candidate, f64)| {
                let features = self.features(candidate, basis);
                let size = features.len() as f64;
                let margin = features.iter().map(chi_squared).sum::<f64>()
                    - size
                    - 1.5 * (2.0 * size).sqrt()
                    - cost;
                (margin > 0.0).then_some((candidate, margin))
            };
            let mut passed = Vec::from_iter(self.candidates(basis).into_iter().filter_map(margin));
            let variances =
                Vec::from_iter(working.iter().map(|weight| weight * regression.dispersion));
            for (at, covariate) in self.covariates.iter().enumerate() {
                let step = covariate.sharpest_step(&scores, &variances);
                let margins = step.map(|(cut, chi_squared)| {
                    (Candidate::Shape(Shape::Step(at, cut)), chi_squared - STEP_BY_CHANCE)
                });
                passed.extend(margins.filter(|step| step.1 > 0.0));
            }
            passed.sort_by(|a, b| b.1.total_cmp(&a.1));
            // One strong term makes its neighbours look needed, until it is fitted.
            let least = passed.first().map_or(0.0, |best| best.1 / 20.0);
            let (before, room) = (
                self.chosen.len(),
                MOST_FEATURES.min((MOST_FEATURES_FOR_A_CASE * regression.cases()) as usize),
            );
            for (candidate, margin) in passed.into_iter().take(TERMS_IN_A_ROUND) {
                let is_new = self.chosen.iter().all(|(other, _)| *other != candidate);
                if margin >= least && is_new && self.regression.features.len() < room {
                    self.add(candidate, basis, Shrinkage::Alone, 0.0);
                }
            }
            if self.chosen.len() == before {
                return;
            }
            self.regression.fit();
        }
    }
}

impl Basis {
    fn times(&self, at: usize, column: &Column) -> Feature {
        Feature {
            values: product(&self.columns[at], column).into(),
            factors: Some((at, column.clone())),
        }
    }
}
