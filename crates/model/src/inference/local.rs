//! One variable given its parents.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::regression::{Line, Regression, Term};
use super::table::{Counts, ProbabilityTable};
use super::{Marginal, Normal};
use crate::{Network, Random};

/// A variable's distribution given its parents, in any form.
pub trait Conditional: Debug + Send + Sync + RefUnwindSafe {
    /// That distribution: probabilities for a categorical variable, and a mixture of normals for a continuous one.
    /// Either sums to 1. `values` has a place for every variable, and only the parents' places are meaningful.
    fn given(&self, values: &[f64]) -> Marginal;
}

/// The posterior of a family's parameters. As a [`Conditional`] it is the distribution of a new case.
pub trait FamilyPosterior: Conditional {
    /// The distribution under one draw of the parameters. The intervals of answers come from these.
    fn draw(&self, random: &mut Random) -> Arc<dyn Conditional>;
}

/// One variable's distribution given its parents, with fixed parameters.
#[derive(Debug, Clone)]
pub struct Local {
    child: usize,
    parents: Arc<[usize]>,
    /// 0 for a continuous variable.
    states: usize,
    form: Form,
}

#[derive(Debug, Clone)]
enum Form {
    /// A categorical variable has a table for its categorical parents. Each continuous parent has a line, which
    /// says how likely that parent's value is under each state, as in discriminant analysis.
    Table(ProbabilityTable, Vec<Line>),
    /// A continuous variable that is normal, and linear in its parents. Only these are integrated out exactly.
    Line(Line),
    Other(Arc<dyn Conditional>),
}

impl Local {
    /// The variable whose distribution it is.
    #[inline]
    pub fn child(&self) -> usize {
        self.child
    }

    /// Ascending.
    #[inline]
    pub fn parents(&self) -> &[usize] {
        &self.parents
    }

    /// The child's number of states; 0 if it is continuous.
    #[inline]
    pub fn states(&self) -> usize {
        self.states
    }

    /// The parents and the child.
    pub(super) fn nodes(&self) -> impl Iterator<Item = usize> + Clone {
        self.parents.iter().copied().chain([self.child])
    }

    /// Its regression, if the child is normal and linear in its parents.
    pub(super) fn line(&self) -> Option<&Line> {
        match &self.form {
            Form::Line(line) => Some(line),
            Form::Table(..) | Form::Other(_) => None,
        }
    }

    pub(super) fn is_table_or_line(&self) -> bool {
        !matches!(self.form, Form::Other(_))
    }

    /// The child's distribution given its parents' `values`.
    pub fn given(&self, values: &[f64]) -> Marginal {
        if self.states == 0 {
            return Marginal::Measurement(self.mixture(values));
        }
        let mut chances = Vec::new();
        self.chances(values, &mut chances);
        Marginal::Category(chances)
    }

    /// A continuous child's distribution, given its parents' `values`.
    pub(super) fn mixture(&self, values: &[f64]) -> Vec<Normal> {
        match &self.form {
            Form::Line(line) => return vec![line.normal(values)],
            Form::Other(conditional) => {
                if let Marginal::Measurement(mixture) = conditional.given(values) {
                    return mixture;
                }
            }
            Form::Table(..) => (),
        }
        panic!("variable {} has no continuous distribution", self.child)
    }

    /// The normal distribution with a continuous child's mean and variance, given its parents' `values`.
    pub fn normal(&self, values: &[f64]) -> Normal {
        self.line()
            .map_or_else(|| Normal::merged(&self.mixture(values)), |line| line.normal(values))
    }

    /// Puts a categorical child's probabilities in `out`, given its parents' `values`.
    #[inline]
    pub fn chances(&self, values: &[f64], out: &mut Vec<f64>) {
        match &self.form {
            Form::Table(table, lines) => {
                out.resize(self.states, 0.0);
                table.chances(values, out);
                if !lines.is_empty() {
                    self.tilt(lines, values, out);
                }
            }
            Form::Other(conditional) => *out = conditional.given(values).summary(),
            Form::Line(_) => (),
        }
    }

    /// Weighs each state's probability by the density of the continuous parents under that state.
    fn tilt(&self, lines: &[Line], values: &[f64], out: &mut [f64]) {
        out.iter_mut().for_each(|chance| *chance = libm::log(*chance));
        for line in lines {
            let Some(Term::Shifts(shifts)) = line.term(self.child) else { continue };
            let rest = values[line.child] - line.mean_without(self.child, values);
            let precision = 1.0 / (line.spread * line.spread);
            // The square of `rest` is the same for every state.
            let gain = |shift: f64| precision * shift * (rest - 0.5 * shift);
            out.iter_mut().zip(shifts).for_each(|(log, &shift)| *log += gain(shift));
        }
        let top = out.iter().fold(f64::MIN, |top, &log| top.max(log));
        out.iter_mut().for_each(|log| *log = libm::exp((*log - top).max(-300.0)));
        let sum: f64 = out.iter().sum();
        out.iter_mut().for_each(|chance| *chance /= sum);
    }

    /// The log probability or density of the child's value, given its parents'.
    #[inline]
    pub fn log_density(&self, values: &[f64], scratch: &mut Vec<f64>) -> f64 {
        let value = values[self.child];
        if self.states > 0 {
            self.chances(values, scratch);
            return libm::log(chance_of(scratch, value));
        }
        match self.line() {
            Some(line) => line.normal(values).log_density(value),
            None => Normal::log_mixture_density(&self.mixture(values), value),
        }
    }

    /// A random value of the child, given its parents' `values`.
    #[inline]
    pub fn sample(&self, values: &[f64], scratch: &mut Vec<f64>, random: &mut Random) -> f64 {
        if self.states > 0 {
            self.chances(values, scratch);
            return random.weighted(scratch) as f64;
        }
        let Normal { mean, spread, .. } = match self.line() {
            Some(line) => line.normal(values),
            None => {
                let mixture = self.mixture(values);
                scratch.clear();
                scratch.extend(mixture.iter().map(|normal| normal.weight));
                mixture[random.weighted(scratch)]
            }
        };
        mean + spread * random.gaussian()
    }
}

/// The posterior of one variable's parameters, given its parents.
#[derive(Debug)]
pub struct Family {
    mean: Local,
    posterior: Posterior,
}

#[derive(Debug)]
enum Posterior {
    Table(Arc<Counts>, Vec<Regression>),
    Line(Regression),
    Other(Arc<dyn FamilyPosterior>),
}

impl Family {
    /// A family of any form. The child has so many `states`, or 0 if it is continuous.
    pub fn new(
        child: usize,
        parents: &[usize],
        states: usize,
        posterior: impl FamilyPosterior + 'static,
    ) -> Self {
        let posterior = Arc::new(posterior);
        let form = Form::Other(posterior.clone());
        let mean = Local { child, parents: parents.into(), states, form };
        Self { mean, posterior: Posterior::Other(posterior) }
    }

    /// A categorical child, with one regression for each continuous parent.
    pub(super) fn of_table(
        child: usize,
        parents: &[usize],
        counts: Counts,
        regressions: Vec<Regression>,
    ) -> Self {
        let (states, counts) = (counts.states, Arc::new(counts));
        let lines = regressions.iter().map(Regression::mean).collect();
        let form = Form::Table(ProbabilityTable::Mean(counts.clone()), lines);
        let mean = Local { child, parents: parents.into(), states, form };
        Self { mean, posterior: Posterior::Table(counts, regressions) }
    }

    /// A continuous child that is linear in its parents.
    pub(super) fn of_regression(child: usize, parents: &[usize], regression: Regression) -> Self {
        let form = Form::Line(regression.mean());
        let mean = Local { child, parents: parents.into(), states: 0, form };
        Self { mean, posterior: Posterior::Line(regression) }
    }

    /// From counts, laid out as a table of `network` with these `parents` would be.
    pub fn of_counts(network: &Network, child: usize, parents: &[usize], cells: Vec<f64>) -> Self {
        let states = |node: usize| network.variables()[node].states.len();
        let sizes: Vec<_> = parents.iter().map(|&parent| (parent, states(parent))).collect();
        Self::of_table(child, parents, Counts::of_table(states(child), &sizes, cells), Vec::new())
    }

    /// The distribution of a new case.
    #[inline]
    pub fn mean(&self) -> &Local {
        &self.mean
    }

    /// The distribution under parameters that are drawn from the posterior.
    pub fn draw(&self, random: &mut Random) -> Local {
        let form = match &self.posterior {
            Posterior::Table(counts, regressions) => Form::Table(
                ProbabilityTable::draw(counts.clone(), random),
                regressions.iter().map(|regression| regression.draw(random)).collect(),
            ),
            Posterior::Line(regression) => Form::Line(regression.draw(random)),
            Posterior::Other(posterior) => Form::Other(posterior.draw(random)),
        };
        Local { parents: self.mean.parents.clone(), form, ..self.mean }
    }
}

/// The probability of a state. A value between two levels of an ordinal variable gets one between theirs.
#[inline]
pub(super) fn chance_of(chances: &[f64], value: f64) -> f64 {
    let state = value as usize;
    match value - state as f64 {
        0.0 => chances[state],
        share => chances[state] + share * (chances[state + 1] - chances[state]),
    }
}
