use std::sync::Arc;

use hoppe_model::{Constraints, Dataset, FamilyCache, Likelihood, Prior, PriorDensity, Scorer};

use crate::SamplerError;

/// A posterior over graphs: data, likelihood and prior. Chains share one.
#[derive(Debug)]
pub struct Target {
    data: Arc<Dataset>,
    likelihood: Likelihood,
    pub(crate) prior: PriorDensity,
    pub(crate) constraints: Constraints,
    /// `ln n`, up to the number of nodes.
    log_counts: Vec<f64>,
}

impl Target {
    /// The most variables that the samplers take.
    pub const MAX_NODES: usize = 20_000;

    /// The posterior given `data`.
    pub fn new(
        data: Arc<Dataset>,
        likelihood: Likelihood,
        prior: &Prior,
    ) -> Result<Self, SamplerError> {
        likelihood.validate()?;
        crate::options::check_prior(prior)?;
        let nodes = data.variables().len();
        if nodes > Self::MAX_NODES {
            return Err(SamplerError::Refused(format!(
                "there are {nodes} variables, and the limit is {}",
                Self::MAX_NODES
            )));
        }
        let log_counts = (0..=nodes).map(|count| libm::log(count as f64)).collect();
        Ok(Self {
            prior: prior.on(nodes)?,
            constraints: Constraints::none(nodes),
            data,
            likelihood,
            log_counts,
        })
    }

    /// The same posterior, over only the graphs that `constraints` allow. Chains start from the
    /// required edges, so the prior may not rule that graph out.
    pub fn with_constraints(self, constraints: Constraints) -> Result<Self, SamplerError> {
        let start = constraints.required();
        if start.nodes() != self.nodes() {
            return Err(SamplerError::Refused(
                "the constraints are for another number of variables".into(),
            ));
        }
        if self.prior.log_density(start) == f64::NEG_INFINITY {
            return Err(SamplerError::Refused(
                "the prior gives the required edges, on their own, probability 0".into(),
            ));
        }
        Ok(Self { constraints, ..self })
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

    #[inline]
    pub(crate) fn allows(&self, child: usize, parents: &[usize]) -> bool {
        self.constraints.allows_family(child, parents.iter().copied())
    }

    #[inline]
    pub(crate) fn log_count(&self, count: usize) -> f64 {
        self.log_counts[count]
    }

    /// The power of the likelihood at which the data count for a few dozen rows: flat enough to
    /// cross any barrier.
    pub(crate) fn flattest(&self) -> f64 {
        (40.0 / self.data.rows() as f64).min(0.25)
    }

    /// A layered prior does not factor over families, so `sparse` stands in for it where a factor is
    /// needed. This is what that adds for each edge.
    #[inline]
    pub(crate) fn log_stand_in_edge(&self) -> f64 {
        if self.prior.blocks().is_some() { -self.log_count(self.nodes()) } else { 0.0 }
    }

    /// A family's log likelihood with its share of the prior, or of the prior's stand-in.
    #[inline]
    pub(crate) fn stand_in_score(&self, child: usize, parents: &[usize], family: f64) -> f64 {
        family
            + self.prior.log_family(child, parents)
            + self.log_stand_in_edge() * parents.len() as f64
    }

    pub(crate) fn cache(&self, most_bytes: usize) -> Result<FamilyCache, SamplerError> {
        let useful = crate::options::useful_cache_bytes(self.nodes(), self.data.rows());
        Ok(FamilyCache::new(
            Scorer::new(self.data.clone(), self.likelihood)?,
            useful.min(most_bytes),
        ))
    }
}
