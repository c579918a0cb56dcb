//! What a fit keeps of each chain.

use hoppe_sampler::{ChainRecord, ScoredGraph};

/// The little that is kept of each chain.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ChainSummary {
    /// From 1.
    pub number: usize,
    /// The iterations made.
    pub iterations: u64,
    /// The time that they took.
    pub seconds: f64,
    /// The proposals made.
    pub proposals: u64,
    /// The share of them that was accepted, if there were any.
    pub acceptance_rate: Option<f64>,
    /// That of its best graph.
    pub best_log_score: Option<f64>,
    /// The iterations whose draws were discarded, for samplers that draw.
    pub burn_in: Option<u64>,
    /// What each mechanism did, under `posterior`.
    pub statistics: Option<Box<hoppe_sampler::Statistics>>,
}

impl ChainSummary {
    pub(crate) fn new(number: usize, record: &ChainRecord) -> Self {
        Self {
            number,
            iterations: record.iterations,
            seconds: record.seconds,
            proposals: record.proposals,
            acceptance_rate: record.acceptance_rate,
            best_log_score: record.best.first().map(ScoredGraph::log_score),
            burn_in: record.burn_in(),
            statistics: record.statistics.clone().map(Box::new),
        }
    }
}
