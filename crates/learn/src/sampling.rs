//! Which chains are run, and what is kept of them.

use std::sync::Arc;

use hoppe_model::{Constraints, Prior};
use hoppe_sampler::{Budget, ChainOptions, Method};

use crate::error::{Error, Result};
use crate::samplers::SamplerSettings;

/// Which chains are run, and what is kept of them.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Sampling {
    /// How each chain moves. `posterior` by default.
    pub sampler: SamplerSettings,
    /// For each chain; the seconds of [`Budget::Stages`] are for them all. With none, `posterior` and
    /// `map` run until their checks pass, for about a minute at most.
    pub budget: Option<Budget>,
    /// How many chains there are. 4 by default.
    pub chains: usize,
    /// How many of the best distinct graphs are kept. 100 by default.
    pub top: usize,
    /// How many draws are kept whole, over all chains. 1,000 by default.
    pub draws: usize,
}

impl Default for Sampling {
    fn default() -> Self {
        Self::new(SamplerSettings::default())
    }
}

impl Sampling {
    /// The most chains. With their records, more would not fit in memory.
    pub const MAX_CHAINS: usize = 100_000;
    /// The most best graphs. A chain compares each good graph with all of them.
    pub const MAX_TOP: usize = 10_000;
    /// The most draws that can be kept whole.
    pub const MAX_DRAWS: usize = 1_000_000;
    /// Enough to know a share within about 0.015, which is what the checks ask of an edge.
    pub const USUAL_DRAWS: usize = 1000;

    /// The defaults, with this sampler.
    pub fn new(sampler: SamplerSettings) -> Self {
        Self { sampler, budget: None, chains: 4, top: 100, draws: Self::USUAL_DRAWS }
    }

    /// The budget that is given, or else the sampler's own.
    pub fn budget(&self) -> Budget {
        self.budget.unwrap_or_else(|| self.sampler.usual_budget())
    }

    /// Whether the chains decide together when to stop.
    pub fn runs_in_stages(&self) -> bool {
        matches!(self.budget(), Budget::Stages(_))
    }

    /// The options of the chain with this number, when `threads` of them can run at once.
    pub fn options(&self, chain: usize, threads: usize) -> ChainOptions<Arc<dyn Method>> {
        let mut options = ChainOptions::new(self.sampler.method(), self.budget());
        if let Budget::Stages(seconds) = &mut options.budget {
            // The limit is for all the chains, which may have to take turns.
            *seconds /= self.chains.div_ceil(threads.max(1)) as f64;
        }
        options.burn_in = self.sampler.burn_in().unwrap_or(options.burn_in);
        options.top = self.top;
        options.threads = threads.div_ceil(self.chains.max(1)).max(1);
        options.sample = if options.sampler.draws() { self.draws_of(chain) } else { 0 };
        options
    }

    /// Makes sure that the chains could start, which needs no data.
    pub fn check(&self, prior: &Prior, constraints: &Constraints) -> Result<()> {
        let limits = [
            ("chains", self.chains, 1..=Self::MAX_CHAINS),
            ("top", self.top, 1..=Self::MAX_TOP),
            ("draws", self.draws, 0..=Self::MAX_DRAWS),
        ];
        if let Some((key, _, range)) =
            limits.into_iter().find(|(_, value, range)| !range.contains(value))
        {
            let message =
                format!("`{key}` must be a whole number from {} to {}", range.start(), range.end());
            return Err(Error::bad_setting(key, message));
        }
        let required = constraints.required();
        let suits = self.sampler.method().check(prior, required.edge_count());
        suits.map_err(|why| Error::from(why).with_help("choose another sampler or prior"))?;
        if required.edge_count() > 0
            && prior.on(required.nodes())?.log_density(required) == f64::NEG_INFINITY
        {
            let message = "the prior gives the required edges, on their own, probability 0, so no chain could start";
            return Err(Error::bad_setting("required", message).with_help(
                "use Betas without a 0 and the corrected formula, or require more edges",
            ));
        }
        Ok(())
    }

    /// A chain's part of the draws. It never grows with more chains, so finished ones still have enough.
    pub(crate) fn draws_of(&self, chain: usize) -> usize {
        let chains = self.chains.max(1);
        self.draws / chains + usize::from(chain <= self.draws % chains)
    }
}
