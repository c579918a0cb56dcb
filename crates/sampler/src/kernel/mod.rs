//! The samplers. A kernel that claims draws must leave the posterior invariant.

mod gibbs;
mod slots;
mod stochastic_search;

use std::sync::Arc;

use hoppe_model::{Dag, Random};

use crate::{ChainOptions, Sampler, SamplerError, Target};

pub(crate) trait Kernel: Send {
    /// Makes one iteration, without allocating.
    fn step(&mut self, random: &mut Random) -> Outcome;
    fn view(&self) -> View<'_>;
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Outcome {
    /// False only if the state is known to be as before.
    pub moved: bool,
    pub proposed: u64,
    pub accepted: u64,
}

/// A kernel's current state. The logs are functions of that state, never running sums, so they
/// neither drift nor depend on where a run was resumed.
#[derive(Debug, Clone, Copy)]
pub(crate) struct View<'a> {
    pub dag: &'a Dag,
    pub layer: &'a [usize],
    pub layers: usize,
    pub log_prior: f64,
    pub log_likelihood: f64,
}

pub(crate) fn new(
    target: Arc<Target>,
    options: &ChainOptions,
) -> Result<Box<dyn Kernel>, SamplerError> {
    let cache = target.cache(options.cache_bytes)?;
    Ok(match options.sampler {
        Sampler::StochasticSearch { proposal_alpha, repair } => Box::new(
            stochastic_search::StochasticSearch::new(target, cache, proposal_alpha, repair),
        ),
        Sampler::Gibbs => Box::new(gibbs::Gibbs::new(target, cache)),
    })
}
