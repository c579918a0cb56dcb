//! The samplers of this crate.

use std::sync::Arc;

use hoppe_model::{BlockModel, Prior};

use super::gibbs::Gibbs;
use super::map::Map;
use super::posterior::Posterior;
use super::stochastic_search::{Repair, StochasticSearch};
use super::{Kernel, Method};
use crate::error::refuse_if;
use crate::target::check_prior;
use crate::{SamplerError, Target, Tuning};

/// How a chain moves.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Sampler {
    /// The paper's optimiser. One iteration is one proposal; its visits are not posterior draws.
    StochasticSearch {
        /// The weight of a new layer for the node that moves.
        proposal_alpha: f64,
        /// What happens to nodes left without a parent in the layer below.
        repair: Repair,
    },
    /// The paper's Gibbs sampler. One iteration draws every edge given all the others.
    Gibbs,
    /// Draws from the posterior over all DAGs, tuning itself during burn-in. One iteration makes a
    /// few proposals for each node. [`Tuning`] is the same sampler with other rates for its mechanisms.
    Posterior,
    /// Finds the highest-scoring graph. One iteration makes about one proposal for each node, and
    /// the chain's state is the best graph so far.
    Map,
}

impl Sampler {
    /// Whether the chain's states are draws from the posterior.
    pub fn draws(&self) -> bool {
        match self {
            Self::Gibbs | Self::Posterior => true,
            Self::StochasticSearch { .. } | Self::Map => false,
        }
    }

    /// Checks that this sampler can do its job under `prior`, with so many required edges.
    pub fn check(&self, prior: &Prior, required_edges: usize) -> Result<(), SamplerError> {
        if let Prior::HoppeBeta(model) | Prior::MinimalHoppeBeta(model, _) = prior {
            self.check_blocks(model, required_edges)?;
        }
        check_prior(prior)
    }

    fn check_blocks(&self, model: &BlockModel, required_edges: usize) -> Result<(), SamplerError> {
        refuse_if(
            *self == Self::Gibbs
                && required_edges > 0
                && model.betas().any(|beta| beta.beta1 == 0.0),
            "`gibbs` changes one edge at a time, so it cannot reach every graph that has both the \
             required edges and `beta1 = 0`",
        )?;
        refuse_if(
            *self == Self::Gibbs && model.betas().any(|beta| beta.beta2 == 0.0),
            "`gibbs` changes one edge at a time, so it cannot reach the fully connected \
             layers that \
             `beta2 = 0` asks for",
        )
    }
}

impl Method for Sampler {
    fn name(&self) -> &'static str {
        match self {
            Self::StochasticSearch { .. } => "stochastic-search",
            Self::Gibbs => "gibbs",
            Self::Posterior => "posterior",
            Self::Map => "map",
        }
    }

    fn draws(&self) -> bool {
        Sampler::draws(self)
    }

    fn samples_gaps(&self) -> bool {
        Sampler::draws(self)
    }

    fn kernel(
        &self,
        target: Arc<Target>,
        cache_bytes: usize,
    ) -> Result<Box<dyn Kernel>, SamplerError> {
        if let Some(blocks) = target.prior.blocks() {
            self.check_blocks(blocks.model(), target.constraints.required().edge_count())?;
        }
        let cache = || target.scores(cache_bytes / self.scorers());
        Ok(match *self {
            Self::StochasticSearch { proposal_alpha, repair } => {
                let is_positive = proposal_alpha > 0.0 && proposal_alpha.is_finite();
                refuse_if(!is_positive, "`proposal_alpha` must be positive")?;
                Box::new(StochasticSearch::new(target.clone(), cache(), proposal_alpha, repair))
            }
            Self::Gibbs => Box::new(Gibbs::new(target.clone(), cache())),
            Self::Posterior => Tuning::default().kernel(target.clone(), cache_bytes)?,
            Self::Map => Box::new(Map::new(target.clone(), cache())),
        })
    }

    fn check(&self, prior: &Prior, required_edges: usize) -> Result<(), SamplerError> {
        Sampler::check(self, prior, required_edges)
    }

    fn scorers(&self) -> usize {
        match self {
            Self::StochasticSearch { .. } | Self::Gibbs | Self::Map => 1,
            // Its burn-in runs a search of its own.
            Self::Posterior => 2,
        }
    }

    fn bytes(&self, nodes: usize) -> f64 {
        let pairs = nodes as f64 * nodes as f64;
        // They grow with the pairs until they reach their limit on entries.
        let shortlists = (500.0 * pairs).min(2e8);
        match self {
            Self::StochasticSearch { .. } => 0.5 * pairs,
            Self::Gibbs => 4.5 * pairs,
            Self::Map => 2.0 * pairs + shortlists,
            Self::Posterior => 9.0 * pairs + 2.0 * shortlists,
        }
    }
}

impl Method for Tuning {
    fn name(&self) -> &'static str {
        Sampler::Posterior.name()
    }

    fn draws(&self) -> bool {
        true
    }

    fn samples_gaps(&self) -> bool {
        true
    }

    fn kernel(
        &self,
        target: Arc<Target>,
        cache_bytes: usize,
    ) -> Result<Box<dyn Kernel>, SamplerError> {
        self.validate()?;
        let caches = [(); 2].map(|()| target.scores(cache_bytes / self.scorers()));
        Ok(Box::new(Posterior::new(target, *self, caches)))
    }

    fn scorers(&self) -> usize {
        Sampler::Posterior.scorers()
    }

    fn bytes(&self, nodes: usize) -> f64 {
        Sampler::Posterior.bytes(nodes)
    }
}
