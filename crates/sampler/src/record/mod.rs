//! What a chain keeps of the states that it visits.

mod tally;
mod top;

pub(crate) use tally::{Draws, Tally};
pub use top::ScoredGraph;
pub(crate) use top::TopGraphs;

use crate::SamplerError;
use crate::codec::{Codec, fields, seal, unseal};

const TAG: &[u8] = b"hoppe record\n";

/// The result of one chain. [`Pooled`](crate::Pooled) combines several.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ChainRecord {
    /// The iterations made.
    pub iterations: u64,
    /// The time that they took.
    pub seconds: f64,
    /// The proposals made; 0 for `Gibbs`, which makes none.
    pub proposals: u64,
    /// The share of proposals accepted, for samplers that make proposals.
    pub acceptance_rate: Option<f64>,
    /// The best distinct graphs visited, best first.
    pub best: Vec<ScoredGraph>,
    pub(crate) draws: Option<Draws>,
}
fields!(ChainRecord: iterations, seconds, proposals, acceptance_rate, best, draws);

impl ChainRecord {
    /// The iterations whose draws were discarded, for samplers that draw.
    pub fn burn_in(&self) -> Option<u64> {
        self.draws.as_ref().map(|draws| self.iterations - draws.count)
    }

    /// The record in a versioned format that later releases read.
    pub fn to_bytes(&self) -> Vec<u8> {
        seal(TAG, |out| self.put(out))
    }

    /// Reads what [`ChainRecord::to_bytes`] wrote.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, SamplerError> {
        Self::take(&mut unseal(TAG, bytes)?)
    }
}
