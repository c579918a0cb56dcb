use std::sync::Arc;

use hoppe_model::{Dataset, FamilyCache, Likelihood, Prior, PriorDensity, Scorer};

use crate::SamplerError;

/// A posterior over graphs: data, likelihood and prior. Chains share one.
#[derive(Debug)]
pub struct Target {
    data: Arc<Dataset>,
    likelihood: Likelihood,
    pub(crate) prior: PriorDensity,
}

impl Target {
    /// The posterior given `data`.
    pub fn new(
        data: Arc<Dataset>,
        likelihood: Likelihood,
        prior: &Prior,
    ) -> Result<Self, SamplerError> {
        likelihood.validate()?;
        Ok(Self { prior: prior.on(data.variables().len())?, data, likelihood })
    }

    /// The number of variables.
    #[inline]
    pub fn nodes(&self) -> usize {
        self.prior.nodes()
    }

    /// The prior's density.
    pub fn prior(&self) -> &PriorDensity {
        &self.prior
    }

    pub(crate) fn cache(&self, bytes: usize) -> Result<FamilyCache, SamplerError> {
        Ok(FamilyCache::new(Scorer::new(self.data.clone(), self.likelihood)?, bytes))
    }
}
