//! The example likelihood of docs/extending.md. It is plain and slow, and only tests list it.
//!
//! Every variable is continuous. Each parent is low, middling or high, and the child is normal, with its own mean
//! and variance for each combination of those steps. So it can follow a U shape, which no line does.

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::sync::Arc;

use hoppe_model::inference::{
    Conditional, Family, FamilyPosterior, Marginal, Normal, ParameterSource, Transform, Units,
};
use hoppe_model::{Dag, Dataset, FamilyScore, Gaps, Imputation, Imputer, Random, ScoreSource};
use serde::{Deserialize, Serialize};

use super::LikelihoodKind;
use crate::keys::{Key, Type};
use crate::{Kind, Modelled, Prepared, Result};

/// A variable is a step function of its parents, plus normal noise.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stepwise {
    /// A parent is low or high beyond so many standard deviations from its mean.
    pub cut: f64,
}

impl Kind for Stepwise {
    const NAME: &'static str = "stepwise";
    const KEYS: &'static [Key] =
        &[Key::new("cut", Type::Positive, "Where a parent's steps end").default("0.7")];
}

impl LikelihoodKind for Stepwise {
    fn models(&self) -> Modelled {
        Modelled { categories: false, ..Modelled::ALL }
    }

    fn table(&self, table: &Prepared) -> Result<Prepared> {
        Ok(table.clone().all_numbers(Self::NAME)?.measuring())
    }

    fn scores(&self, table: &Prepared) -> Result<Arc<dyn ScoreSource>> {
        Ok(Arc::new(Steps::new(table.data().clone(), self.cut)))
    }

    fn parameters(&self, table: &Prepared) -> Result<Arc<dyn ParameterSource>> {
        Ok(Arc::new(Steps::new(table.data().clone(), self.cut)))
    }

    fn imputer(&self, table: &Prepared) -> Result<Arc<dyn Imputer>> {
        Ok(Arc::new(Steps::new(table.data().clone(), self.cut)))
    }
}

/// Each variable's mean and standard deviation.
#[derive(Debug)]
struct Standardised(Vec<(f64, f64)>);

impl Transform for Standardised {
    fn scaled(&self, node: usize, value: f64) -> f64 {
        (value - self.0[node].0) / self.0[node].1
    }

    fn unscaled(&self, node: usize, value: f64) -> f64 {
        self.0[node].0 + value * self.0[node].1
    }
}

/// A table under this likelihood.
#[derive(Debug, Clone)]
struct Steps {
    data: Arc<Dataset>,
    cut: f64,
    scale: Arc<Standardised>,
    /// Standardised, with the imputed values in place.
    rows: Vec<Vec<f64>>,
    imputed: Vec<f64>,
}

impl Steps {
    fn new(data: Arc<Dataset>, cut: f64) -> Self {
        let nodes = 0..data.variables().len();
        let value = |node, row: usize| data.measurement(node).map_or(0.0, |values| values[row]);
        let moments = |node| {
            let point = |row| Normal {
                weight: data.count(row).into(),
                mean: value(node, row),
                spread: 0.0,
            };
            let whole = Normal::merged(&Vec::from_iter(data.seen_rows(node).map(point)));
            if whole.spread > 0.0 { (whole.mean, whole.spread) } else { (value(node, 0), 1.0) }
        };
        let scale = Arc::new(Standardised(nodes.clone().map(moments).collect()));
        let row = |row| nodes.clone().map(|node| scale.scaled(node, value(node, row))).collect();
        let rows = (0..data.rows()).map(row).collect();
        let mut steps = Self { data, cut, scale, rows, imputed: Vec::new() };
        steps.restore(&vec![0.0; steps.data.missing_cells().len()]);
        steps
    }

    /// Rows in which the child was set from outside say nothing of its family.
    fn posterior(&self, child: usize, parents: &[usize]) -> StepPosterior {
        let mut posterior =
            StepPosterior { cut: self.cut, parents: parents.into(), ..Default::default() };
        for (row, values) in
            self.rows.iter().enumerate().filter(|(row, _)| !self.data.was_set(child, *row))
        {
            let group =
                posterior.groups.entry(posterior.steps(values)).or_insert(NormalGamma::PRIOR);
            group.add(values[child], self.data.count(row).into());
        }
        posterior
    }
}

/// What is known of one group's mean and variance.
#[derive(Debug, Clone, Copy)]
struct NormalGamma {
    cases: f64,
    mean: f64,
    shape: f64,
    rate: f64,
}

impl NormalGamma {
    const PRIOR: Self = Self { cases: 1.0, mean: 0.0, shape: 2.0, rate: 0.5 };

    fn add(&mut self, value: f64, cases: f64) {
        let (step, share) = (value - self.mean, cases / (self.cases + cases));
        self.rate += 0.5 * self.cases * share * step * step;
        self.mean += share * step;
        self.cases += cases;
        self.shape += 0.5 * cases;
    }

    /// A marginal likelihood is this after the data, over this before them.
    fn log_normaliser(&self) -> f64 {
        let Self { cases, shape, rate, .. } = *self;
        libm::lgamma(shape)
            - shape * libm::log(rate)
            - 0.5 * (libm::log(cases) + cases * libm::log(TAU))
    }
}

impl ScoreSource for Steps {
    fn nodes(&self) -> usize {
        self.data.variables().len()
    }

    fn rows(&self) -> usize {
        self.data.cases()
    }

    fn has_measurements(&self) -> bool {
        true
    }

    fn scorer(&self) -> Box<dyn FamilyScore> {
        Box::new(self.clone())
    }

    fn subsample(&self, cases: usize, random: &mut Random) -> Option<Arc<dyn ScoreSource>> {
        Some(Arc::new(Self::new(Arc::new(self.data.subsample(cases, random).ok()?), self.cut)))
    }
}

impl FamilyScore for Steps {
    fn nodes(&self) -> usize {
        self.data.variables().len()
    }

    fn family(&mut self, child: usize, parents: &[usize]) -> f64 {
        let (groups, before) =
            (self.posterior(child, parents).groups, NormalGamma::PRIOR.log_normaliser());
        groups.values().map(|group| group.log_normaliser() - before).sum()
    }

    fn gaps(&self) -> Option<&dyn Gaps> {
        self.data.has_gaps().then_some(self)
    }

    fn gaps_mut(&mut self) -> Option<&mut dyn Gaps> {
        self.data.has_gaps().then_some(self)
    }
}

impl ParameterSource for Steps {
    fn family(&self, child: usize, parents: &[usize]) -> Family {
        Family::new(child, parents, 0, self.posterior(child, parents))
    }

    fn units(&self) -> Units {
        Units::new(self.scale.clone())
    }
}

/// The posterior of one family or, with a seed, one draw from it.
#[derive(Debug, Clone, Default)]
struct StepPosterior {
    cut: f64,
    parents: Vec<usize>,
    groups: BTreeMap<Vec<u8>, NormalGamma>,
    seed: Option<u64>,
}

impl StepPosterior {
    fn steps(&self, values: &[f64]) -> Vec<u8> {
        let step = |value: f64| u8::from(value > -self.cut) + u8::from(value > self.cut);
        self.parents.iter().map(|&parent| step(values[parent])).collect()
    }
}

impl Conditional for StepPosterior {
    fn given(&self, values: &[f64]) -> Marginal {
        let steps = self.steps(values);
        let NormalGamma { cases, mean, shape, rate } =
            *self.groups.get(&steps).unwrap_or(&NormalGamma::PRIOR);
        let (mean, spread) = match self.seed {
            // A new case has Student's t, for which a normal with the same variance stands in.
            None => (mean, (rate / (shape - 1.0) * (1.0 + 1.0 / cases)).sqrt()),
            // A group's parameters are drawn when they are needed, and are the same each time.
            Some(seed) => {
                let group = steps
                    .iter()
                    .fold(0u64, |number, &step| number.rotate_left(2) ^ u64::from(step));
                let mut random = Random::new(seed ^ group);
                let spread = (rate / libm::exp(random.log_gamma(shape))).sqrt();
                (mean + spread / cases.sqrt() * random.gaussian(), spread)
            }
        };
        Marginal::Measurement(vec![Normal { weight: 1.0, mean, spread }])
    }
}

impl FamilyPosterior for StepPosterior {
    fn draw(&self, random: &mut Random) -> Arc<dyn Conditional> {
        Arc::new(Self { seed: Some(random.bits()), ..self.clone() })
    }
}

impl Imputer for Steps {
    fn data(&self) -> &Dataset {
        &self.data
    }

    fn is_continuous(&self, _node: usize) -> bool {
        true
    }

    fn start(self: Arc<Self>, _random: &mut Random) -> Box<dyn Imputation> {
        Box::new(Self::clone(&self))
    }

    fn subsample(&self, cases: usize, random: &mut Random) -> Option<Arc<dyn Imputer>> {
        Some(Arc::new(Self::new(Arc::new(self.data.subsample(cases, random).ok()?), self.cut)))
    }
}

impl Imputation for Steps {
    fn in_table_units(&self) -> Vec<f64> {
        let cells = self.data.missing_cells().into_iter();
        cells.map(|(row, node)| self.scale.unscaled(node, self.rows[row][node])).collect()
    }

    fn parameters(&self) -> Option<Arc<dyn ParameterSource>> {
        Some(Arc::new(self.clone()))
    }
}

impl Gaps for Steps {
    /// Metropolis for each value in turn, judged by the families that its variable is in.
    fn redraw(&mut self, dag: &Dag, random: &mut Random) {
        for (at, (row, node)) in self.data.missing_cells().into_iter().enumerate() {
            let log_score = |steps: &mut Self| -> f64 {
                let children =
                    (0..dag.nodes()).filter(|&child| child == node || dag.has_edge(node, child));
                children
                    .map(|child| {
                        FamilyScore::family(steps, child, &Vec::from_iter(dag.parents(child)))
                    })
                    .sum()
            };
            let before = log_score(self);
            self.rows[row][node] += random.gaussian();
            if random.accepts(log_score(self) - before) {
                self.imputed[at] = self.rows[row][node];
            }
            self.rows[row][node] = self.imputed[at];
        }
    }

    fn values(&self) -> &[f64] {
        &self.imputed
    }

    fn restore(&mut self, values: &[f64]) -> bool {
        let cells = self.data.missing_cells();
        let fits = values.len() == cells.len() && values.iter().all(|value| value.is_finite());
        if fits {
            cells
                .into_iter()
                .zip(values)
                .for_each(|((row, node), &value)| self.rows[row][node] = value);
            self.imputed = values.into();
        }
        fits
    }

    fn completed(&self) -> Arc<dyn ScoreSource> {
        Arc::new(self.clone())
    }
}
