//! The units of work, and their division into shards.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::str::FromStr;

use crate::error::Result;
use crate::store::{ChainId, Results};

/// What one lease covers: a chain, the chains of a cell that runs in stages, or a bundle.
#[derive(Debug, Clone)]
pub struct Job {
    /// What its lease is named after. Chain 0 stands for a whole cell.
    pub id: ChainId,
    /// Ascending.
    pub chains: Vec<ChainId>,
}

impl Job {
    /// In the grid's order.
    pub fn all(results: &Results) -> Vec<Self> {
        let bundles = results.manifest.bundles.iter();
        let mut jobs: Vec<_> = bundles
            .map(|bundle| Self { id: bundle.id(), chains: bundle.members().collect() })
            .collect();
        for cell in results.experiment().grid.iter() {
            let chains: Vec<_> = results.lone_chains(cell.number).collect();
            if !chains.is_empty() && cell.runs_in_stages() {
                jobs.push(Self { id: ChainId { cell: cell.number, chain: 0 }, chains });
            } else {
                jobs.extend(chains.into_iter().map(|id| Self { id, chains: vec![id] }));
            }
        }
        jobs.sort_unstable_by_key(|job| job.id);
        jobs
    }

    pub fn is_whole_cell(&self) -> bool {
        self.id.chain == 0
    }

    pub fn unfinished(&self, results: &Results) -> Result<Vec<ChainId>> {
        results.unfinished(&self.chains)
    }

    /// A guess at its time.
    fn nanoseconds(&self, results: &Results) -> u128 {
        let seconds =
            |chains: &[ChainId]| results.chain_cost(chains[0]).min(1e9) * chains.len() as f64;
        1 + (self.chains.chunk_by(|a, b| a.cell == b.cell).map(seconds).sum::<f64>() * 1e9) as u128
    }
}

pub fn are_finished(jobs: &[Job], results: &Results) -> Result<bool> {
    for job in jobs {
        if !job.unfinished(results)?.is_empty() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Part `index` of `count`, from 0.
#[derive(Debug, Clone, Copy)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

impl Shard {
    pub const MOST: usize = 1_000_000;
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let shard = text.split_once('/').and_then(|(index, count)| {
            Some(Self { index: index.parse().ok()?, count: count.parse().ok()? })
        });
        shard
            .filter(|shard| shard.index < shard.count && shard.count <= Self::MOST)
            .ok_or_else(|| "it must be I/N, with I from 0 to N - 1, such as 0/8".into())
    }
}

/// Each shard's jobs, in the grid's order. The dearest job goes first, to the shard with the least
/// so far. That depends on the manifest alone, never on what is done, so shards agree unasked.
pub fn divide(results: &Results, shards: usize) -> Vec<Vec<Job>> {
    let mut jobs: Vec<_> =
        Job::all(results).into_iter().map(|job| (job.nanoseconds(results), job)).collect();
    jobs.sort_by_key(|&(nanoseconds, _)| Reverse(nanoseconds));
    let mut loads: BinaryHeap<_> = (0..shards).map(|shard| Reverse((0, shard))).collect();
    let mut parts = vec![Vec::new(); shards];
    for (nanoseconds, job) in jobs {
        if let Some(mut lightest) = loads.peek_mut() {
            lightest.0.0 += nanoseconds;
            parts[lightest.0.1].push(job);
        }
    }
    parts.iter_mut().for_each(|part| part.sort_by_key(|job| job.id));
    parts
}
