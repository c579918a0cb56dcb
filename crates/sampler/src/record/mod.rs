//! What a chain keeps of the states that it visits.

mod sample;
mod tally;
mod top;

pub(crate) use sample::Sample;
pub use sample::SampledGraph;
pub(crate) use tally::{Draws, Tally};
pub use top::ScoredGraph;
pub(crate) use top::TopGraphs;

use crate::codec::{Codec, Format, sound_if};
use crate::{SamplerError, Statistics};

/// Version 2 adds the sample, and version 3 the length of a bagged chain's members and, if there are any, the
/// statistics.
const FORMAT: Format = Format { tag: b"hoppe record\n", version: 3 };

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
    /// The share of proposals accepted, for samplers that make proposals. It pools all moves, temperatures and burn-in,
    /// which [`ChainRecord::statistics`] keep apart.
    pub acceptance_rate: Option<f64>,
    /// The best distinct graphs visited, best first.
    pub best: Vec<ScoredGraph>,
    /// What each mechanism did, under `posterior`.
    pub statistics: Option<Statistics>,
    pub(crate) draws: Option<Draws>,
    pub(crate) sample: Vec<SampledGraph>,
}

impl ChainRecord {
    /// The iterations whose draws were discarded, for samplers that draw.
    pub fn burn_in(&self) -> Option<u64> {
        self.draws.as_ref().map(|draws| self.iterations - draws.count)
    }

    /// `count` draws, spread evenly over the chain after burn-in. There are fewer if it made fewer, or
    /// if [`ChainOptions::sample`](crate::ChainOptions::sample) was less; a larger one gives the same.
    pub fn sample(&self, count: usize) -> impl Iterator<Item = &SampledGraph> {
        sample::spread(&self.sample, count)
    }

    /// The record in a versioned format that later releases read.
    pub fn to_bytes(&self) -> Vec<u8> {
        FORMAT.seal(|out| {
            ((self.iterations, self.seconds), (self.proposals, self.acceptance_rate)).put(out);
            self.best.put(out);
            self.draws.put(out);
            self.sample.put(out);
            self.draws.as_ref().and_then(|draws| draws.member_draws).put(out);
            self.statistics.iter().for_each(|statistics| statistics.put(out));
        })
    }

    /// Reads what [`ChainRecord::to_bytes`] wrote, in this release or an earlier one.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, SamplerError> {
        let (version, mut fields) = FORMAT.unseal(bytes)?;
        let ((iterations, seconds), (proposals, acceptance_rate)) = Codec::take(&mut fields)?;
        let (best, mut draws): (_, Option<Draws>) = Codec::take(&mut fields)?;
        let sample = if version < 2 { Vec::new() } else { Codec::take(&mut fields)? };
        let member_draws = if version < 3 { None } else { Codec::take(&mut fields)? };
        let has_statistics = version >= 3 && !fields.is_empty();
        let statistics = has_statistics.then(|| Codec::take(&mut fields)).transpose()?;
        sound_if(fields.is_empty() && member_draws != Some(0))?;
        draws.iter_mut().for_each(|draws| draws.member_draws = member_draws);
        Ok(Self {
            iterations,
            seconds,
            proposals,
            acceptance_rate,
            best,
            statistics,
            draws,
            sample,
        })
    }
}
