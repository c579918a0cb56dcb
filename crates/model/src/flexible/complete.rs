//! A complete table under the flexible likelihood: its scores, and its parameters.

use std::sync::{Arc, Mutex, OnceLock};

use super::basis::Basis;
use super::fit::{Fitting, Thinning};
use super::scorer::{Families, Summed};
use crate::gaussian::Moments;
use crate::inference::{Family, FamilyPosterior, ParameterSource, Units};
use crate::likelihood::AdaptiveFamilies;
use crate::{Dataset, FamilyScore, Random, ScoreSource};

/// Parameters are fitted to the rows, and so to no more than a random sample of so many.
pub(super) const MOST_FITTED_ROWS: usize = 50_000;

#[derive(Debug, Clone)]
pub(super) struct Complete {
    basis: Arc<Basis>,
    /// On the model's scale.
    data: Arc<Dataset>,
    moments: Arc<OnceLock<Moments>>,
    /// The same table with its missing values, if this is an imputation of it.
    seen: Option<Arc<Dataset>>,
}

impl Complete {
    pub fn new(basis: Arc<Basis>, data: Arc<Dataset>) -> Self {
        Self { basis, data, moments: Arc::default(), seen: None }
    }

    /// An imputation of the table that was `seen`.
    pub fn imputed(basis: Arc<Basis>, data: Dataset, moments: Moments, seen: Arc<Dataset>) -> Self {
        Self { basis, data: Arc::new(data), moments: Arc::new(moments.into()), seen: Some(seen) }
    }

    fn summed(&self) -> Summed<'_> {
        let moments = self.moments.get_or_init(|| self.basis.moments(&self.data));
        Summed { basis: &self.basis, data: &self.data, moments }
    }

    pub fn parameters(self) -> Arc<dyn ParameterSource> {
        let part = |data: &Dataset| {
            data.subsample(MOST_FITTED_ROWS, &mut Random::new(0)).ok().map(Arc::new)
        };
        // The same seed draws the same rows of both tables.
        let table = match (self.data.rows() > MOST_FITTED_ROWS).then(|| part(&self.data)).flatten()
        {
            Some(data) => {
                Self { seen: self.seen.as_deref().and_then(part), ..Self::new(self.basis, data) }
            }
            None => self,
        };
        Arc::new(Parameters { table, families: Mutex::default() })
    }
}

impl ScoreSource for Complete {
    fn nodes(&self) -> usize {
        self.basis.codings.len()
    }

    fn rows(&self) -> usize {
        self.data.cases()
    }

    fn has_measurements(&self) -> bool {
        self.basis.codings.iter().any(|coding| !coding.is_nominal())
    }

    fn subsample(&self, cases: usize, random: &mut Random) -> Option<Arc<dyn ScoreSource>> {
        Some(Arc::new(Self::new(
            self.basis.clone(),
            Arc::new(self.data.subsample(cases, random).ok()?),
        )))
    }

    fn scorer(&self) -> Box<dyn FamilyScore> {
        let tables =
            if self.seen.is_some() { AdaptiveFamilies::of_imputed } else { AdaptiveFamilies::of };
        Box::new(Scorer {
            table: self.clone(),
            families: Families::new(&self.basis, || tables(&self.data)),
        })
    }
}

#[derive(Debug)]
struct Scorer {
    table: Complete,
    families: Families,
}

impl FamilyScore for Scorer {
    fn nodes(&self) -> usize {
        self.table.nodes()
    }

    fn family(&mut self, child: usize, parents: &[usize]) -> f64 {
        self.families.score(self.table.summed(), child, parents)
    }

    fn extensions(&mut self, child: usize, parents: &[usize], scores: &mut [f64]) -> bool {
        self.families.extensions(self.table.summed(), child, parents, scores)
    }

    fn joint_parents(&self, child: usize) -> &[[usize; 2]] {
        &self.table.basis.offers[child].pairs
    }
}

#[derive(Debug)]
struct Parameters {
    table: Complete,
    /// It chooses each family's form, and is made when the first is asked for.
    families: Mutex<Option<Families>>,
}

impl Parameters {
    fn fitting<'a>(&'a self, child: usize, parents: &'a [usize]) -> Fitting<'a> {
        Fitting {
            basis: &self.table.basis,
            data: &self.table.data,
            child,
            parents,
            thinning: Thinning::NONE,
        }
    }

    fn family_of(
        &self,
        child: usize,
        parents: &[usize],
        law: impl FamilyPosterior + 'static,
    ) -> Family {
        let Complete { basis, data, .. } = &self.table;
        Family::new(
            child,
            parents,
            if basis.codings[child].is_continuous() { 0 } else { data.states(child) },
            law,
        )
    }
}

impl ParameterSource for Parameters {
    fn family(&self, child: usize, parents: &[usize]) -> Family {
        let form = {
            let (table, mut families) = (
                self.table.summed(),
                self.families.lock().unwrap_or_else(|error| error.into_inner()),
            );
            let families = families.get_or_insert_with(|| {
                Families::new(table.basis, || AdaptiveFamilies::uncached(table.data))
            });
            families.score(table, child, parents);
            families.form.clone()
        };
        self.family_of(child, parents, self.fitting(child, parents).mean(&form))
    }

    fn predicts_directly(&self, child: usize, blanket: &[usize]) -> bool {
        blanket.iter().chain([&child]).any(|&node| !self.table.basis.codings[node].is_nominal())
    }

    fn predictive_family(&self, child: usize, parents: &[usize]) -> Family {
        let seen = self.table.seen.as_ref().unwrap_or(&self.table.data);
        self.family_of(child, parents, self.fitting(child, parents).thorough(seen))
    }

    fn scores(&self) -> Option<Arc<dyn ScoreSource>> {
        Some(Arc::new(self.table.clone()))
    }

    fn units(&self) -> Units {
        Units::new(self.table.basis.clone())
    }
}
