//! Continuous variables, alone or beside categorical variables.
//!
//! Continuous variables alone get BGe (Kuipers, Moffa and Heckerman, 2014). With categorical variables, a set of
//! variables has
//!
//! ```text
//! f(S) = discrete(its categories) + BGe(its measurements, given contrasts of its categories)
//! ```
//!
//! and a family scores `f(child and parents) - f(parents)`. So equivalent graphs score the same, and
//! a categorical variable can have a continuous variable as its parent, as in discriminant analysis.

mod association;
mod design;
mod matrix;
mod moments;
mod ranks;
mod scale;
mod scorer;

use std::sync::Arc;

pub use association::LinearAssociations;
pub(crate) use design::{Design, helmert};
pub(crate) use matrix::{add_scaled, cholesky, dot, sweep};
pub(crate) use moments::{Moments, PRIOR_SCATTER, Scatter};
pub(crate) use ranks::Shape;
pub use scale::Scale;
pub(crate) use scale::{Scaling, Weighted, mean_and_variance, seen};
pub(crate) use scorer::{Regressions, Set, family, least_pivot, sets};

use crate::likelihood::require_complete;
use crate::{AdaptiveScores, Dataset, FamilyScore, ModelError, Random, ScoreSource};

/// Complete data with continuous variables. Its categorical variables are scored as by [`AdaptiveScores`].
#[derive(Debug, Clone)]
pub struct MixedScores {
    categories: Arc<dyn ScoreSource>,
    design: Arc<Design>,
    moments: Arc<Moments>,
    /// `None` where the moments are those of imputed values, which no rows hold.
    data: Option<Arc<Dataset>>,
}

impl MixedScores {
    /// The most states of a categorical variable that each shift a continuous variable in their own way. A family's
    /// time grows with the cube of them, so any rarer ones share the last shift.
    pub const MOST_SHIFTS: usize = 64;
    /// Fails if the data have missing values.
    pub fn new(data: Arc<Dataset>, scale: Scale) -> Result<Self, ModelError> {
        require_complete(&data)?;
        Ok(Self::designed(Design::new(&data, scale), data))
    }

    fn designed(design: Design, data: Arc<Dataset>) -> Self {
        let (moments, categories) =
            (Moments::new(&design, &data), AdaptiveScores::new(data.clone()));
        Self { data: Some(data), ..Self::of(Arc::new(categories), Arc::new(design), moments) }
    }

    pub(crate) fn of(
        categories: Arc<dyn ScoreSource>,
        design: Arc<Design>,
        moments: Moments,
    ) -> Self {
        Self { categories, design, moments: Arc::new(moments), data: None }
    }
}

impl ScoreSource for MixedScores {
    fn nodes(&self) -> usize {
        self.categories.nodes()
    }

    fn rows(&self) -> usize {
        self.categories.rows()
    }

    fn has_measurements(&self) -> bool {
        true
    }

    fn subsample(&self, cases: usize, random: &mut Random) -> Option<Arc<dyn ScoreSource>> {
        let data = Arc::new(self.data.as_ref()?.subsample(cases, random).ok()?);
        Some(Arc::new(Self::designed(self.design.for_part(&data), data)))
    }

    fn scorer(&self) -> Box<dyn FamilyScore> {
        Box::new(MixedScorer {
            categories: (!self.design.is_all_continuous()).then(|| self.categories.scorer()),
            source: self.clone(),
            regressions: Regressions::default(),
        })
    }
}

#[derive(Debug)]
struct MixedScorer {
    source: MixedScores,
    categories: Option<Box<dyn FamilyScore>>,
    regressions: Regressions,
}

impl FamilyScore for MixedScorer {
    fn nodes(&self) -> usize {
        self.source.nodes()
    }

    fn family(&mut self, child: usize, parents: &[usize]) -> f64 {
        let MixedScores { design, moments, .. } = &self.source;
        let discrete = |categorical: &[usize]| {
            self.categories.as_mut().map_or(0.0, |scorer| scorer.family(child, categorical))
        };
        family(&mut self.regressions, (design, moments), child, parents, discrete)
    }

    fn extensions(&mut self, child: usize, parents: &[usize], scores: &mut [f64]) -> bool {
        let MixedScores { design, moments, .. } = &self.source;
        self.regressions.extensions((design, moments), child, parents, scores)
    }
}
