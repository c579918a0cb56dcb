//! What a caller chooses about a chain.

use crate::error::refuse_if;
use crate::target::useful_cache_bytes;
use crate::{Budget, Method, Sampler, SamplerError};

/// The most of its time that a chain gives to the work that all share. The imputations made then only rank the graphs
/// of a sampler that draws, but they are all that a search knows.
const SET_UP_FOR_DRAWS: f64 = 0.25;
const SET_UP_FOR_A_SEARCH: f64 = 0.5;
/// The seconds that bagged chains leave of their time limit, for reading the table and for summarising their draws.
const SUMMARY_FOR_A_NODE: f64 = 0.001;

/// Everything about a chain but its target and its seed.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ChainOptions<M = Sampler> {
    /// How it moves.
    pub sampler: M,
    /// How long it runs.
    pub budget: Budget,
    /// The share of the budget that passes before draws count. 0.3 by default.
    pub burn_in: f64,
    /// How many of its best distinct graphs it keeps. 100 by default.
    pub top: usize,
    /// The most memory for remembered family scores. 64 MiB by default; it changes no result.
    pub cache_bytes: usize,
    /// How many of its draws it keeps whole, for [`ChainRecord::sample`](crate::ChainRecord::sample).
    /// None by default; it changes no other result.
    pub sample: usize,
    /// How many threads of the current rayon pool a [bagged](crate::Bagging) chain keeps busy. 1 by default,
    /// which is the calling thread; it changes no result.
    pub threads: usize,
}

impl<M: Method> ChainOptions<M> {
    /// The defaults for a sampler and a budget.
    pub fn new(sampler: M, budget: Budget) -> Self {
        Self {
            sampler,
            budget,
            burn_in: 0.3,
            top: 100,
            cache_bytes: 64 << 20,
            sample: 0,
            threads: 1,
        }
    }

    /// About the most memory that one chain takes, in bytes, besides the data.
    pub fn bytes(&self, nodes: usize, rows: usize) -> f64 {
        let scorers = self.sampler.scorers() as f64;
        let useful_cache = scorers * useful_cache_bytes(nodes, rows) as f64;
        let all_families = 48.0 * nodes as f64 * (nodes as f64).exp2();
        let cache = (self.cache_bytes as f64).min(all_families).min(useful_cache);
        // At four edges for each node, and with the copy that a record takes.
        let graphs = (self.top as f64 + 1.0 + 2.0 * self.sample as f64) * 72.0 * nodes as f64;
        let members = if self.sampler.has_members() { 2 * self.threads.max(1) - 1 } else { 1 };
        graphs + members as f64 * (cache + scorers * 60.0 * rows as f64 + self.sampler.bytes(nodes))
    }

    pub(crate) fn validate(&self) -> Result<(), SamplerError> {
        let has_budget = match self.budget {
            Budget::Iterations(iterations) => (1..=Budget::MAX_ITERATIONS).contains(&iterations),
            Budget::Seconds(seconds) | Budget::Stages(seconds) => {
                seconds > 0.0 && seconds.is_finite()
            }
        };
        refuse_if(
            !has_budget,
            "the budget must be positive, and at most 50,000,000,000 iterations",
        )?;
        refuse_if(!(0.0..1.0).contains(&self.burn_in), "`burn_in` must be at least 0 and below 1")?;
        refuse_if(self.top == 0, "`top` must be at least 1")
    }

    /// Does the slow work that such chains share, unless it is done already, and gives the seconds that each counts for
    /// it. Once it `is_stopped`, no chain should be started.
    #[doc(hidden)]
    pub fn set_up(&self, target: &crate::Target, is_stopped: &dyn Fn() -> bool) -> f64 {
        let share = if self.sampler.draws() { SET_UP_FOR_DRAWS } else { SET_UP_FOR_A_SEARCH };
        let allowed = share * self.budget.seconds();
        let is_a_limit = self.sampler.has_members() && matches!(self.budget, Budget::Stages(_));
        let summary = if is_a_limit { SUMMARY_FOR_A_NODE * target.nodes() as f64 } else { 0.0 };
        (target.set_up(allowed, is_stopped) + summary).min(allowed)
    }
}
