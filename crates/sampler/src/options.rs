//! What a caller chooses about a chain.

use hoppe_model::Prior;

use crate::SamplerError;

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
    /// few proposals for each node.
    Posterior,
    /// Finds the highest-scoring graph. One iteration makes about one proposal for each node, and
    /// the chain's state is the best graph so far.
    Map,
}

/// How [`Sampler::StochasticSearch`] makes the layering minimal again after a node moves.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Repair {
    /// Keep the edges, and let nodes fall to their minimal layer.
    #[default]
    Relayer,
    /// Keep the layers, and give each such node a random parent in the layer below.
    AddEdges,
}

impl Sampler {
    /// Whether the chain's states are draws from the posterior.
    pub fn draws(&self) -> bool {
        matches!(self, Self::Gibbs | Self::Posterior)
    }

    /// Checks that this sampler can do its job under `prior`, with so many required edges.
    pub fn check(&self, prior: &Prior, required_edges: usize) -> Result<(), SamplerError> {
        match prior {
            Prior::HoppeBeta(model) | Prior::MinimalHoppeBeta(model, _) => {
                self.check_blocks(model, required_edges)
            }
            _ => check_prior(prior),
        }
    }

    pub(crate) fn check_blocks(
        &self,
        model: &hoppe_model::BlockModel,
        required_edges: usize,
    ) -> Result<(), SamplerError> {
        refuse_if(
            *self == Self::Gibbs
                && required_edges > 0
                && model.betas().any(|beta| beta.beta1 == 0.0),
            "`gibbs` changes one edge at a time, so it cannot reach every graph that has both the required edges and `beta1 = 0`",
        )?;
        refuse_if(
            *self == Self::Gibbs && model.betas().any(|beta| beta.beta2 == 0.0),
            "`gibbs` changes one edge at a time, so it cannot reach the fully connected layers that `beta2 = 0` asks for",
        )
    }
}

/// How long a chain runs.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Budget {
    /// This many iterations. The results are then the same on every run.
    Iterations(u64),
    /// This much time.
    Seconds(f64),
    /// Stages that grow, for at most this many seconds in all. After each, the caller checks the
    /// chains' diagnostics, and calls [`Chain::extend`](crate::Chain::extend) if they fail.
    Stages(f64),
}

impl Budget {
    /// The most iterations that a chain can tally.
    pub const MAX_ITERATIONS: u64 = 50_000_000_000;
}

/// Everything about a chain but its target and its seed.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ChainOptions {
    /// How it moves.
    pub sampler: Sampler,
    /// How long it runs.
    pub budget: Budget,
    /// The share of the budget that passes before draws count. 0.3 by default.
    pub burn_in: f64,
    /// How many of its best distinct graphs it keeps. 100 by default.
    pub top: usize,
    /// The most memory for remembered family scores. 64 MiB by default; it changes no result.
    pub cache_bytes: usize,
}

/// A long chain keeps meeting new families, and would fill any cache. More than 64 KiB for each
/// node gains little, unless many rows make a score dear.
pub(crate) fn useful_cache_bytes(nodes: usize, rows: usize) -> usize {
    nodes.saturating_mul(1 << 16).saturating_mul(rows.div_ceil(10_000).max(1))
}

impl ChainOptions {
    /// The defaults for a sampler and a budget.
    pub fn new(sampler: Sampler, budget: Budget) -> Self {
        Self { sampler, budget, burn_in: 0.3, top: 100, cache_bytes: 64 << 20 }
    }

    /// About the most memory that one chain takes, in bytes, besides the data.
    pub fn bytes(&self, nodes: usize, rows: usize) -> f64 {
        let useful_cache = useful_cache_bytes(nodes, rows) as f64;
        let (nodes, rows) = (nodes as f64, rows as f64);
        let (scorers, per_pair, menus) = match self.sampler {
            Sampler::StochasticSearch { .. } => (1.0, 0.5, 0.0),
            Sampler::Gibbs => (1.0, 4.5, 0.0),
            Sampler::Map => (1.0, 2.0, 1.0),
            Sampler::Posterior => (2.0, 9.0, 2.0),
        };
        let graphs = (self.top + 1) as f64 * 72.0 * nodes;
        let cache =
            (self.cache_bytes as f64).min(48.0 * nodes * nodes.exp2()).min(scorers * useful_cache);
        cache
            + graphs
            + scorers * 60.0 * rows
            + per_pair * nodes * nodes
            + menus * (nodes * nodes * 500.0).min(2e8)
    }

    pub(crate) fn validate(&self) -> Result<(), SamplerError> {
        let positive = |value: f64| value > 0.0 && value.is_finite();
        let has_budget = match self.budget {
            Budget::Iterations(iterations) => (1..=Budget::MAX_ITERATIONS).contains(&iterations),
            Budget::Seconds(seconds) | Budget::Stages(seconds) => positive(seconds),
        };
        refuse_if(
            !has_budget,
            "the budget must be positive, and at most 50,000,000,000 iterations",
        )?;
        refuse_if(!(0.0..1.0).contains(&self.burn_in), "`burn_in` must be at least 0 and below 1")?;
        refuse_if(self.top == 0, "`top` must be at least 1")?;
        match self.sampler {
            Sampler::StochasticSearch { proposal_alpha, .. } => {
                refuse_if(!positive(proposal_alpha), "`proposal_alpha` must be positive")
            }
            _ => Ok(()),
        }
    }
}

pub(crate) fn check_prior(prior: &Prior) -> Result<(), SamplerError> {
    refuse_if(
        matches!(prior, Prior::Ordered { .. }),
        "no sampler takes the `ordered` prior, whose density counts a graph's orders; `sparse` is the nearest",
    )
}

fn refuse_if(refused: bool, why: &str) -> Result<(), SamplerError> {
    if refused { Err(SamplerError::Refused(why.into())) } else { Ok(()) }
}
