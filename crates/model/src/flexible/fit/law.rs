//! A fitted family: the distribution of a child given its parents.

use std::f64::consts::PI;
use std::sync::Arc;

use super::hurdle::Hurdle;
use super::latent::{Probit, between};
use super::logistic::softmax;
use super::normal::NormalFit;
use super::ridge::{Index, Weights};
use super::surface::Surface;
use crate::Random;
use crate::flexible::basis::Basis;
use crate::flexible::features::Features;
use crate::gaussian::add_scaled;
use crate::inference::{Conditional, Counts, FamilyPosterior, Marginal, Normal, ProbabilityTable};

/// The columns that a family is linear in.
#[derive(Debug)]
pub(super) struct Inputs {
    pub basis: Arc<Basis>,
    pub features: Features,
    pub surface: Option<Surface>,
}

impl Inputs {
    pub fn width(&self) -> usize {
        self.features.width + self.surface.as_ref().map_or(0, |surface| surface.width)
    }

    #[inline]
    pub fn write(&self, value: impl Fn(usize) -> f64, out: &mut [f64]) {
        let (plain, rest) = out.split_at_mut(self.features.width);
        self.features.write(&self.basis.codings, value, plain);
        self.surface.iter().for_each(|surface| surface.write(plain, rest));
    }
}

/// The posterior of a family's parameters.
#[derive(Debug)]
pub(super) enum Posterior {
    /// With a hurdle, the regression is of the cases outside its pile.
    Continuous(NormalFit, Option<Hurdle>),
    /// With each state's rank.
    Ordinal(Probit, Vec<usize>),
    /// Log odds, to which some states' weights add.
    Nominal(Baseline, Vec<(usize, Weights)>),
}

#[derive(Debug, Clone)]
pub(super) enum Baseline {
    Logs(Vec<f64>),
    /// A table for these categorical parents, of a child with so many states.
    Table(Arc<Counts>, Vec<usize>, usize),
}

/// The parameters, either averaged over or drawn.
#[derive(Debug)]
enum Parameters {
    /// With the variance, the weights by which that varies, and the log odds of a hurdle's pile.
    Continuous(Index, f64, Vec<f64>, Option<Index>),
    /// With the cuts.
    Ordinal(Index, Vec<f64>),
    Nominal(Option<ProbabilityTable>, Vec<Index>),
}

#[derive(Debug)]
pub(in crate::flexible) struct Law {
    inputs: Arc<Inputs>,
    posterior: Arc<Posterior>,
    parameters: Parameters,
}

impl Law {
    /// The distribution of a new case or, with a generator, that under a draw of the parameters.
    pub(super) fn new(
        inputs: Arc<Inputs>,
        posterior: Arc<Posterior>,
        random: Option<&mut Random>,
    ) -> Self {
        let parameters = match random {
            Some(random) => posterior.draw(random),
            None => posterior.mean(),
        };
        Self { inputs, posterior, parameters }
    }

    /// Those of each of its regressions.
    pub(super) fn weights(&self) -> Vec<&Weights> {
        match &*self.posterior {
            Posterior::Continuous(fit, hurdle) => {
                hurdle.iter().map(|hurdle| &hurdle.weights).chain([&fit.weights]).collect()
            }
            Posterior::Ordinal(fit, _) => vec![&fit.weights],
            Posterior::Nominal(_, all) => all.iter().map(|(_, weights)| weights).collect(),
        }
    }

    #[inline]
    fn columns<'a>(&self, values: &[f64], room: &'a mut Vec<f64>) -> &'a [f64] {
        room.resize(self.inputs.width(), 0.0);
        self.inputs.write(|node| values[node], room);
        room
    }

    /// That of a continuous child, before any censoring. `room` is scratch space.
    #[inline]
    pub fn normal(&self, values: &[f64], room: &mut Vec<f64>) -> Option<Normal> {
        let (Parameters::Continuous(index, variance, weights, _), Posterior::Continuous(fit, _)) =
            (&self.parameters, &*self.posterior)
        else {
            return None;
        };
        let columns = self.columns(values, room);
        let (mean, doubt) = index.at(columns);
        let relative =
            fit.varying.as_ref().map_or(1.0, |varying| varying.relative(weights, columns, mean));
        Some(Normal { weight: 1.0, mean, spread: (variance * relative + doubt).sqrt() })
    }

    /// Puts a categorical child's probabilities in `out`.
    #[inline]
    pub fn chances(&self, values: &[f64], room: &mut Vec<f64>, out: &mut Vec<f64>) {
        out.clear();
        match (&self.parameters, &*self.posterior) {
            (Parameters::Ordinal(index, cuts), Posterior::Ordinal(_, levels)) => {
                let (mean, doubt) = index.at(self.columns(values, room));
                let cut = |level: usize| (cuts[level] - mean) / (1.0 + doubt).sqrt();
                out.extend(
                    levels.iter().map(|&level| between([cut(level), cut(level + 1)]).max(1e-100)),
                );
            }
            (Parameters::Nominal(table, indices), Posterior::Nominal(baseline, weights)) => {
                match (baseline, table) {
                    (Baseline::Table(_, parents, states), Some(table)) => {
                        out.resize(*states, 0.0);
                        look_up(table, parents, values, out);
                        if indices.is_empty() {
                            return;
                        }
                        out.iter_mut().for_each(|chance| *chance = libm::log(*chance));
                    }
                    (Baseline::Logs(logs), _) => out.extend(logs),
                    (Baseline::Table(..), None) => (),
                }
                let (columns, mut doubts) = (self.columns(values, room), 0.0);
                for ((state, _), index) in weights.iter().zip(indices) {
                    let (mean, doubt) = index.at(columns);
                    out[*state] += mean;
                    doubts += doubt;
                }
                if doubts > 0.0 {
                    // That of the difference between two typical states.
                    let variance =
                        doubts * if indices.len() > 1 { 2.0 / indices.len() as f64 } else { 1.0 };
                    out.iter_mut().for_each(|log| *log = moderated((*log, variance)));
                }
                softmax(out);
            }
            _ => (),
        }
    }
}

/// A parent that is between two of its states gets a mean of their rows.
fn look_up(table: &ProbabilityTable, parents: &[usize], values: &[f64], out: &mut [f64]) {
    let Some(&parent) =
        parents.iter().find(|&&parent| values[parent] != f64::from(values[parent] as u16))
    else {
        return table.chances(values, out);
    };
    let (mut whole, mut row, share) = (values.to_vec(), out.to_vec(), values[parent].fract());
    out.fill(0.0);
    for (step, weight) in [(0.0, 1.0 - share), (1.0, share)] {
        whole[parent] = values[parent].floor() + step;
        look_up(table, parents, &whole, &mut row);
        add_scaled(out, weight, &row);
    }
}

impl Posterior {
    fn mean(&self) -> Parameters {
        match self {
            Self::Continuous(fit, hurdle) => {
                let varying = fit.varying.as_ref().map(|varying| varying.weights.mean.clone());
                Parameters::Continuous(
                    Index::of(&fit.weights),
                    fit.variance,
                    varying.unwrap_or_default(),
                    hurdle.as_ref().map(|hurdle| Index::of(&hurdle.weights)),
                )
            }
            Self::Ordinal(fit, _) => Parameters::Ordinal(Index::of(&fit.weights), fit.cuts.clone()),
            Self::Nominal(baseline, weights) => Parameters::Nominal(
                baseline.counts().map(ProbabilityTable::Mean),
                weights.iter().map(|(_, weights)| Index::of(weights)).collect(),
            ),
        }
    }

    fn draw(&self, random: &mut Random) -> Parameters {
        match self {
            Self::Continuous(fit, hurdle) => {
                let factor = fit.draw_variance(random);
                let varying = fit.varying.as_ref().map(|varying| varying.weights.draw(1.0, random));
                let index = Index::known(fit.weights.draw(factor.sqrt(), random));
                Parameters::Continuous(
                    index,
                    factor * fit.variance,
                    varying.unwrap_or_default(),
                    hurdle.as_ref().map(|hurdle| Index::known(hurdle.weights.draw(1.0, random))),
                )
            }
            Self::Ordinal(fit, _) => Parameters::Ordinal(
                Index::known(fit.weights.draw(1.0, random)),
                fit.draw_cuts(random),
            ),
            Self::Nominal(baseline, weights) => Parameters::Nominal(
                baseline.counts().map(|counts| ProbabilityTable::draw(counts, random)),
                weights
                    .iter()
                    .map(|(_, weights)| Index::known(weights.draw(1.0, random)))
                    .collect(),
            ),
        }
    }
}

impl Baseline {
    fn counts(&self) -> Option<Arc<Counts>> {
        match self {
            Self::Table(counts, ..) => Some(counts.clone()),
            Self::Logs(_) => None,
        }
    }
}

impl Conditional for Law {
    fn given(&self, values: &[f64]) -> Marginal {
        let (mut room, mut chances) = (Vec::new(), Vec::new());
        let Some(normal) = self.normal(values, &mut room) else {
            self.chances(values, &mut room, &mut chances);
            return Marginal::Category(chances);
        };
        Marginal::Measurement(match (&self.parameters, &*self.posterior) {
            (Parameters::Continuous(.., Some(index)), Posterior::Continuous(_, Some(hurdle))) => {
                let (mean, doubt) = index.at(&room);
                let mut shares = [0.0, moderated((hurdle.usual + mean, doubt))];
                softmax(&mut shares);
                vec![
                    Normal { weight: shares[0], ..normal },
                    Normal { weight: shares[1], ..hurdle.pile },
                ]
            }
            _ => vec![normal],
        })
    }
}

/// MacKay's approximation: the log odds of the mean probability, for log odds with this mean and variance.
#[inline]
fn moderated((mean, variance): (f64, f64)) -> f64 {
    mean / (1.0 + PI * variance / 8.0).sqrt()
}

impl FamilyPosterior for Law {
    fn draw(&self, random: &mut Random) -> Arc<dyn Conditional> {
        Arc::new(Self::new(self.inputs.clone(), self.posterior.clone(), Some(random)))
    }
}
