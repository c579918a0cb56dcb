use std::sync::Arc;

use super::terms::{PseudoCount, Terms, to_float};
use crate::count::{Counter, Counts, Family};
use crate::error::require;
use crate::{Dag, Dataset, FamilyScore, Likelihood, ModelError, Random, ScoreSource, Simd};

/// Discrete data under a Dirichlet [`Likelihood`].
#[derive(Debug, Clone)]
pub struct DirichletScores {
    data: Arc<Dataset>,
    likelihood: Likelihood,
}

impl DirichletScores {
    /// Fails if the likelihood's parameter is out of range, or the data have missing values.
    pub fn new(data: Arc<Dataset>, likelihood: Likelihood) -> Result<Self, ModelError> {
        require_complete(&data)
            .and(likelihood.validate())
            .map(|()| Self::validated(data, likelihood))
    }

    pub(crate) fn validated(data: Arc<Dataset>, likelihood: Likelihood) -> Self {
        Self { data, likelihood }
    }
}

impl ScoreSource for DirichletScores {
    fn nodes(&self) -> usize {
        self.data.variables().len()
    }

    fn rows(&self) -> usize {
        self.data.cases()
    }

    fn subsample(&self, cases: usize, random: &mut Random) -> Option<Arc<dyn ScoreSource>> {
        let data = Arc::new(self.data.subsample(cases, random).ok()?);
        Some(Arc::new(Self::validated(data, self.likelihood)))
    }

    fn scorer(&self) -> Box<dyn FamilyScore> {
        Box::new(Scorer::validated(self.data.clone(), self.likelihood, Simd::best()))
    }
}

pub(crate) fn require_complete(data: &Dataset) -> Result<(), ModelError> {
    require(!data.has_gaps(), || "the data have gaps, which must be sampled".into())
}

/// Scores families on one data set. It owns its scratch space, so each thread needs its own.
#[derive(Debug)]
pub struct Scorer {
    data: Arc<Dataset>,
    likelihood: Likelihood,
    counter: Counter,
    terms: Terms,
}

impl Scorer {
    /// A scorer on the fastest instruction set that this processor has.
    pub fn new(data: Arc<Dataset>, likelihood: Likelihood) -> Result<Self, ModelError> {
        Self::with_simd(data, likelihood, Simd::best())
    }

    /// A scorer on a chosen instruction set.
    pub fn with_simd(
        data: Arc<Dataset>,
        likelihood: Likelihood,
        simd: Simd,
    ) -> Result<Self, ModelError> {
        require_complete(&data)
            .and(likelihood.validate())
            .map(|()| Self::validated(data, likelihood, simd))
    }

    pub(crate) fn validated(data: Arc<Dataset>, likelihood: Likelihood, simd: Simd) -> Self {
        let nodes = data.variables().len();
        let pseudo_counts = match likelihood {
            Likelihood::CooperHerskovits { .. } => nodes + 1,
            Likelihood::Bdeu { .. } => nodes * nodes + 1,
        };
        let terms = Terms::new(data.cases(), pseudo_counts);
        Self { counter: Counter::new(&data, simd), terms, data, likelihood }
    }

    /// The data.
    pub fn data(&self) -> &Dataset {
        &self.data
    }

    /// Its own copy of them, made at the first call.
    pub(crate) fn data_mut(&mut self) -> &mut Dataset {
        Arc::make_mut(&mut self.data)
    }

    /// The log likelihood of `child` given `parents`, which are distinct and other than `child`.
    pub fn family(&mut self, child: usize, parents: &[usize]) -> f64 {
        let data = &*self.data;
        let states = data.states(child) as f64;
        let configurations: f64 =
            parents.iter().map(|&parent| data.states(parent) as f64).product();
        let cells = configurations * states;
        let (per_cell, per_configuration) = match self.likelihood {
            Likelihood::CooperHerskovits { gamma } => {
                (self.terms.table(gamma), self.terms.table(gamma * states))
            }
            Likelihood::Bdeu { ess } if cells < 1e200 => {
                (self.terms.table(ess / cells), self.terms.table(ess / configurations))
            }
            Likelihood::Bdeu { ess } => {
                let log_share = libm::log(ess)
                    - parents
                        .iter()
                        .map(|&parent| libm::log(data.states(parent) as f64))
                        .sum::<f64>();
                (
                    PseudoCount::unstored(log_share - libm::log(states)),
                    PseudoCount::unstored(log_share),
                )
            }
        };
        let mut sum = Sum { terms: &mut self.terms, per_cell, per_configuration, total: 0 };
        self.counter.count(data, Family { child, parents, rows_of: child }, cells, &mut sum);
        to_float(sum.total)
    }

    /// The log likelihood of a graph: its families, added up in the order of their nodes.
    pub fn graph(&mut self, dag: &Dag) -> f64 {
        (0..dag.nodes())
            .map(|child| self.family(child, &dag.parents(child).collect::<Vec<_>>()))
            .sum()
    }
}

impl FamilyScore for Scorer {
    fn nodes(&self) -> usize {
        self.data.variables().len()
    }

    fn family(&mut self, child: usize, parents: &[usize]) -> f64 {
        Scorer::family(self, child, parents)
    }
}

struct Sum<'a> {
    terms: &'a mut Terms,
    per_cell: PseudoCount,
    per_configuration: PseudoCount,
    total: i128,
}

impl Counts for Sum<'_> {
    #[inline(always)]
    fn configuration(&mut self, rows: u32) {
        self.total -= self.terms.term(&self.per_configuration, rows);
    }

    #[inline(always)]
    fn cell(&mut self, rows: u32) {
        self.total += self.terms.term(&self.per_cell, rows);
    }
}
