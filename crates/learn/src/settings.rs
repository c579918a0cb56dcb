//! All that a fit depends on, but for the table.

use std::sync::Arc;

use hoppe_model::{Constraints, Prior};
use hoppe_sampler::{Budget, Target};

use crate::error::Result;
use crate::keys::{Section, fingerprint};
use crate::likelihoods::{self, AdaptiveBdeu, LikelihoodSettings};
use crate::priors::{self, LearnedRates, PriorSettings};
use crate::samplers::{self, Bagged, SamplerSettings};
use crate::{Choices, Frame, Knowledge, Modelled, Note, Preparation, Prepared, Sampling};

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
    /// Those of `hoppe learn --auto`: the likelihood and the prior that we know to give the fewest errors,
    /// bagged chains, and a treatment of gaps that suits the table. A later release may choose better ones.
    pub fn auto() -> Self {
        let model = Self::default()
            .with_likelihood(AdaptiveBdeu::default())
            .with_prior(LearnedRates { learn_density: true, ..LearnedRates::default() })
            .with_sampler(Bagged::default());
        Self { chooses_preparation: true, chooses_likelihood: true, ..model }
    }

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

    /// With the choices made for a table, and a note on each.
    pub(crate) fn chosen_for(&self, frame: &Frame) -> (Self, Vec<Note>) {
        if !self.chooses_preparation {
            return (self.clone(), Vec::new());
        }
        let is_open = self.chooses_likelihood && self.likelihood == Self::auto().likelihood;
        let can = if is_open { Modelled::ALL } else { self.likelihood.models() };
        let Choices { preparation, needs, notes } = Choices::new(frame, &self.preparation, can);
        let likelihood =
            if is_open { LikelihoodSettings::suited_to(needs) } else { self.likelihood.clone() };
        (Self { preparation, likelihood, ..self.clone() }, notes)
    }

    /// What the same settings, given by name, would add to a chain's seed. They are checked as those are.
    pub(crate) fn fingerprints(&self) -> Result<String> {
        let mut sampler = self.sampling.sampler.fields();
        match self.sampling.budget {
            Some(Budget::Iterations(iterations)) => sampler["iterations"] = iterations.into(),
            // JSON would turn an infinity into no budget, which is not refused.
            Some(Budget::Seconds(seconds)) => {
                sampler["seconds"] = (if seconds.is_finite() { seconds } else { 0.0 }).into()
            }
            Some(Budget::Stages(_) | _) | None => (),
        }
        let sections = [
            (likelihoods::SECTION, self.likelihood.fields()),
            (priors::SECTION, self.prior.fields()),
            (samplers::SECTION, sampler),
            (Knowledge::SECTION, serde_json::to_value(&self.knowledge).unwrap_or_default()),
        ];
        let of = |(section, fields): &(Section, _)| {
            Ok(fingerprint(section, &section.values_of(fields)?))
        };
        let fingerprints = sections.iter().map(of).collect::<Result<_>>()?;
        self.likelihood.check().and(self.prior.check()).and(self.sampling.sampler.check())?;
        Ok(fingerprints)
    }
}

/// The posterior over the graphs that `constraints` allow.
pub fn target(
    table: &Prepared,
    likelihood: &LikelihoodSettings,
    prior: &Prior,
    constraints: Constraints,
) -> Result<Arc<Target>> {
    Ok(Arc::new(
        Target::of_scores(likelihood.scores_of(table)?, prior)?.with_constraints(constraints)?,
    ))
}
