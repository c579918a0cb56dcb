//! The functions of covariates that a regression may have.

use super::covariate::{Column, Covariate, product};

/// Covariates go by their places.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Plain(usize),
    /// One of a covariate's sets of curves.
    Curve(usize, usize),
    /// A jump where its line passes a value.
    Step(usize, f64),
    Product(usize, usize),
    Triple(usize, usize, usize),
}

impl Shape {
    pub fn covariates(self) -> Vec<usize> {
        match self {
            Self::Plain(at) | Self::Curve(at, _) | Self::Step(at, _) => vec![at],
            Self::Product(a, b) => vec![a, b],
            Self::Triple(a, b, c) => vec![a, b, c],
        }
    }

    pub fn columns(self, covariates: &[&Covariate]) -> Vec<Column> {
        match self {
            Self::Curve(at, set) => covariates[at].curves[set].clone(),
            Self::Step(at, cut) => {
                vec![covariates[at].plain[0].iter().map(|&value| (value - cut).signum()).collect()]
            }
            _ => {
                let times = |so_far: Vec<Column>, next: Vec<Column>| {
                    so_far
                        .iter()
                        .flat_map(|a| next.iter().map(move |b| product(a, b).into()))
                        .collect()
                };
                self.covariates()
                    .into_iter()
                    .map(|at| covariates[at].plain.clone())
                    .reduce(times)
                    .unwrap_or_default()
            }
        }
    }
}
