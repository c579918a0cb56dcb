//! The samplers. A kernel that claims draws must leave the posterior invariant.

mod gibbs;
mod map;
mod posterior;
mod saving;
pub(crate) mod slots;
mod stochastic_search;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use hoppe_model::{Dag, Random};

use crate::codec::Decoded;
use crate::record::{Tally, TopGraphs};
use crate::{ChainOptions, Sampler, SamplerError, Target};

pub(crate) trait Kernel: Send {
    /// Makes one iteration. Only learning allocates, and a sampler stops that after burn-in.
    fn step(&mut self, moment: Moment, random: &mut Random) -> Outcome;

    fn view(&self) -> View<'_>;

    /// All that decides the kernel's future, but for the random stream.
    fn save(&self, out: &mut Vec<u8>);

    /// Makes a new kernel what a saved one was.
    fn load(&mut self, bytes: &mut &[u8]) -> Decoded<()>;

    /// The draws so far are discarded, and a longer burn-in starts.
    fn burn_in_again(&mut self) {}

    /// Whether the kernel has cause to think that its draws missed an important part of the posterior.
    fn is_confined(&mut self, _draws: &Tally) -> bool {
        false
    }
}

/// What a kernel is told, and lent, for one iteration.
pub(crate) struct Moment<'a> {
    /// The share of burn-in that has passed; 1 or more once draws count.
    pub burnt_in: f64,
    /// For good graphs that the kernel passes without stopping at.
    pub top: &'a mut TopGraphs,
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
    let cache = |share: usize| target.cache(options.cache_bytes / share);
    Ok(match options.sampler {
        Sampler::StochasticSearch { proposal_alpha, repair } => {
            Box::new(stochastic_search::StochasticSearch::new(
                target.clone(),
                cache(1)?,
                proposal_alpha,
                repair,
            ))
        }
        Sampler::Posterior => {
            Box::new(posterior::Posterior::new(target.clone(), [cache(2)?, cache(2)?]))
        }
        Sampler::Map => Box::new(map::Map::new(target.clone(), cache(1)?)),
        Sampler::Gibbs => Box::new(gibbs::Gibbs::new(target.clone(), cache(1)?)),
    })
}
