//! The parameters of the built-in likelihoods: probability tables and linear regressions.

use std::sync::Arc;

use super::regression::Regression;
use super::table::Counts;
use super::{Family, ParameterSource, Transform, Units};
use crate::gaussian::{Design, Moments};
use crate::{Dataset, Likelihood, Scale};

/// Complete data under a Dirichlet likelihood, or under BGe beside one.
#[derive(Debug)]
pub struct Parameters {
    data: Arc<Dataset>,
    likelihood: Option<Likelihood>,
    continuous: Option<(Arc<Design>, Moments)>,
}

impl Parameters {
    /// Tables get the `likelihood`'s prior, or else BDeu's with its size averaged out. With no `scale`, continuous
    /// variables are taken by their bins.
    pub fn new(data: Arc<Dataset>, likelihood: Option<Likelihood>, scale: Option<Scale>) -> Self {
        let design = scale.map(|scale| Arc::new(Design::new(&data, scale)));
        let continuous = design.map(|design| (design.clone(), Moments::new(&design, &data)));
        Self::of(data, likelihood, continuous)
    }

    pub(crate) fn of(
        data: Arc<Dataset>,
        likelihood: Option<Likelihood>,
        continuous: Option<(Arc<Design>, Moments)>,
    ) -> Self {
        Self { data, likelihood, continuous }
    }

    /// See [`ParameterSource::units`].
    pub fn units(&self) -> Units {
        self.continuous
            .as_ref()
            .map_or_else(Units::default, |(design, _)| Units::new(design.clone()))
    }

    /// See [`ParameterSource::family`].
    pub fn family(&self, child: usize, parents: &[usize]) -> Family {
        let Some((design, moments)) = &self.continuous else {
            let counts = Counts::new(&self.data, child, parents, self.likelihood);
            return Family::of_table(child, parents, counts, Vec::new());
        };
        let regression = |node: usize, given: &[usize]| {
            let given = given.iter().map(|&parent| (parent, self.data.states(parent))).collect();
            Regression::new((design, moments), child, node, given)
        };
        if design.is_continuous(child) {
            return Family::of_regression(child, parents, regression(child, parents));
        }
        let (continuous, mut given): (Vec<_>, Vec<_>) =
            parents.iter().partition(|&&parent| design.is_continuous(parent));
        let counts = Counts::new(&self.data, child, &given, self.likelihood);
        given.push(child);
        // Each continuous parent is regressed on the categorical ones, the child, and those before it.
        let next = |node: usize| {
            given.push(node);
            regression(node, &given[..given.len() - 1])
        };
        Family::of_table(child, parents, counts, continuous.into_iter().map(next).collect())
    }
}

impl ParameterSource for Parameters {
    fn family(&self, child: usize, parents: &[usize]) -> Family {
        self.family(child, parents)
    }

    fn units(&self) -> Units {
        self.units()
    }
}

impl Transform for Design {
    fn scaled(&self, node: usize, value: f64) -> f64 {
        self.scaled(node, value)
    }

    fn unscaled(&self, node: usize, value: f64) -> f64 {
        self.unscaled(node, value)
    }

    fn is_linear(&self, node: usize) -> bool {
        !self.is_ranked(node)
    }

    fn is_ranked(&self, node: usize) -> bool {
        self.is_ranked(node)
    }
}
