//! All that a fit depends on, but for the table.

use std::sync::Arc;
use std::time::Instant;

use hoppe_model::{Constraints, Prior};
use hoppe_sampler::{Budget, Target};

use crate::error::Result;
use crate::keys::{Section, Values, fingerprint};
use crate::likelihoods::{self, LikelihoodSettings};
use crate::priors::{self, PriorSettings};
use crate::samplers::{self, SamplerSettings};
use crate::{Augmented, Knowledge, Preparation, Prepared, Sampling};

/// All that a fit depends on, but for the table. The default is that of `hoppe learn`, and
/// [`Settings::auto`] is better.
///
/// ```
/// use hoppe_learn::{Missing, Settings, likelihoods::Bdeu, priors::Sparse};
///
/// let mut sparse = Sparse::default();
/// sparse.edge_weight = Some(0.1);
/// let mut settings = Settings::default().with_likelihood(Bdeu::default()).with_prior(sparse);
/// settings.preparation.missing = Some(Missing::State);
/// settings.knowledge.max_parents = Some(3);
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// How columns become variables.
    pub preparation: Preparation,
    /// Whether what that leaves open is [chosen from the table](crate::Choices).
    pub chooses_preparation: bool,
    /// Whether, with that, a likelihood of `adaptive-bdeu` gives way to [one that suits](LikelihoodSettings::suited_to)
    /// the table's measurements and gaps. [`Settings::with_likelihood`] turns it off.
    pub chooses_likelihood: bool,
    /// Cooper-Herskovits by default.
    pub likelihood: LikelihoodSettings,
    /// Minimal Hoppe-Beta by default.
    pub prior: PriorSettings,
    /// Edges that must be present, or may not be.
    pub knowledge: Knowledge,
    /// The sampler, its chains and their budget.
    pub sampling: Sampling,
    /// Every chain's seed is derived from this one. 1 by default.
    pub seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            preparation: Preparation::default(),
            chooses_preparation: false,
            chooses_likelihood: false,
            likelihood: LikelihoodSettings::default(),
            prior: PriorSettings::default(),
            knowledge: Knowledge::default(),
            sampling: Sampling::default(),
            seed: 1,
        }
    }
}

impl Settings {
    /// With one of [`likelihoods`].
    pub fn with_likelihood(self, likelihood: impl Into<LikelihoodSettings>) -> Self {
        Self { likelihood: likelihood.into(), chooses_likelihood: false, ..self }
    }

    /// With one of [`priors`].
    pub fn with_prior(self, prior: impl Into<PriorSettings>) -> Self {
        Self { prior: prior.into(), ..self }
    }

    /// With one of [`samplers`].
    pub fn with_sampler(mut self, sampler: impl Into<SamplerSettings>) -> Self {
        self.sampling.sampler = sampler.into();
        self
    }

    /// With so many iterations of each chain, which makes the fit the same to the bit on every run.
    pub fn with_iterations(mut self, iterations: u64) -> Self {
        self.sampling.budget = Some(Budget::Iterations(iterations));
        self
    }

    /// With so many seconds for each chain.
    pub fn with_seconds(mut self, seconds: f64) -> Self {
        self.sampling.budget = Some(Budget::Seconds(seconds));
        self
    }

    /// With this seed.
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// What the same settings, given by name, would add to a chain's seed.
    pub(crate) fn fingerprints(&self) -> Result<String> {
        Ok(self.by_name()?.iter().map(|(section, values)| fingerprint(section, values)).collect())
    }

    /// The likelihood, the prior, the sampler and the constraints as they would be given by name, and checked as
    /// those are.
    #[doc(hidden)]
    pub fn by_name(&self) -> Result<[(&'static Section, Values); 4]> {
        let mut sampler = self.sampling.sampler.fields();
        match self.sampling.budget {
            Some(Budget::Iterations(iterations)) => sampler["iterations"] = iterations.into(),
            // JSON would turn an infinity into no budget, which is not refused.
            Some(Budget::Seconds(seconds)) => {
                sampler["seconds"] = (if seconds.is_finite() { seconds } else { 0.0 }).into()
            }
            Some(Budget::Stages(_) | _) | None => (),
        }
        let of = |section: &'static Section, fields| {
            section.values_of(&fields).map(|values| (section, values))
        };
        let sections = [
            of(&likelihoods::SECTION, self.likelihood.fields())?,
            of(&priors::SECTION, self.prior.fields())?,
            of(&samplers::SECTION, sampler)?,
            of(&Knowledge::SECTION, serde_json::to_value(&self.knowledge).unwrap_or_default())?,
        ];
        self.likelihood.check().and(self.prior.check()).and(self.sampling.sampler.check())?;
        Ok(sections)
    }
}

/// The posterior over the graphs that `constraints` allow.
pub fn target(
    table: &Prepared,
    likelihood: &LikelihoodSettings,
    prior: &Prior,
    constraints: Constraints,
) -> Result<Arc<Target>> {
    Augmented::plain(table.clone()).target(likelihood, prior, constraints, Instant::now())
}

impl Augmented {
    /// [`target`], given its factors. The time since it was `started` counts against the chains'.
    pub fn target(
        &self,
        likelihood: &LikelihoodSettings,
        prior: &Prior,
        constraints: Constraints,
        started: Instant,
    ) -> Result<Arc<Target>> {
        let target =
            Target::of_scores(self.scores(likelihood)?, prior)?.with_constraints(constraints)?;
        Ok(Arc::new(target.made_in(started.elapsed().as_secs_f64())))
    }
}
