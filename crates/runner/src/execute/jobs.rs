//! The units of work, what each may cost, and their division into shards.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::str::FromStr;

use hoppe_sampler::{Budget, Sampler};

use crate::experiment::Cell;
use crate::experiment::sections::sampler;
use crate::store::{ChainId, Folder, Manifest};

/// One chain, or all the chains of a cell that runs in stages.
#[derive(Debug, Clone, Copy)]
pub struct Job {
    /// What its lease is named after. Chain 0 stands for the whole cell.
    pub id: ChainId,
    chains: usize,
    /// A guess at one chain's seconds. Only the ratios matter.
    pub cost: f64,
}

impl Job {
    pub fn all(manifest: &Manifest) -> impl Iterator<Item = Self> {
        let chains = manifest.experiment.chains;
        manifest.experiment.grid.iter().flat_map(move |cell| {
            let (numbers, cost) =
                (if cell.runs_in_stages() { 0..=0 } else { 1..=chains }, cost(&cell, manifest));
            numbers.map(move |chain| Self {
                id: ChainId { cell: cell.number, chain },
                chains,
                cost,
            })
        })
    }

    pub fn is_whole_cell(&self) -> bool {
        self.id.chain == 0
    }

    pub fn chains(&self) -> impl Iterator<Item = ChainId> + use<> {
        let ChainId { cell, chain } = self.id;
        (if chain == 0 { 1..=self.chains } else { chain..=chain })
            .map(move |chain| ChainId { cell, chain })
    }

    pub fn unfinished(&self, folder: &Folder) -> Vec<ChainId> {
        self.chains().filter(|&id| !folder.is_finished(id)).collect()
    }
}

fn cost(cell: &Cell, manifest: &Manifest) -> f64 {
    let (nodes, rows) = manifest
        .sizes
        .get(cell.picks[0])
        .map_or((1.0, 1.0), |&(nodes, rows)| (nodes as f64, rows as f64));
    let options = sampler::build(cell.sampler());
    let proposals = match options.sampler {
        Sampler::StochasticSearch { .. } => 1.0 + nodes / 12.0,
        Sampler::Gibbs => nodes * nodes,
        Sampler::Posterior if cell.prior().get("alpha").is_some() => 6.0 * nodes.max(24.0),
        _ => 2.0 * nodes.max(24.0),
    };
    let iteration = proposals * (2e-7 + 4e-12 * rows);
    match options.budget {
        Budget::Iterations(iterations) => iterations as f64 * iteration,
        Budget::Seconds(seconds) => seconds,
        _ => (80_000.0 * iteration).min(30.0),
    }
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
/// so far. That depends on the experiment alone, never on what is done, so shards agree unasked.
pub fn divide(manifest: &Manifest, shards: usize) -> Vec<Vec<Job>> {
    let nanoseconds =
        |job: &Job| 1 + (job.cost.min(1e9) * job.chains().count() as f64 * 1e9) as u128;
    let mut jobs: Vec<_> = Job::all(manifest).collect();
    jobs.sort_by_key(|job| Reverse(nanoseconds(job)));
    let mut loads: BinaryHeap<_> = (0..shards).map(|shard| Reverse((0, shard))).collect();
    let mut parts = vec![Vec::new(); shards];
    for job in jobs {
        if let Some(mut lightest) = loads.peek_mut() {
            lightest.0.0 += nanoseconds(&job);
            parts[lightest.0.1].push(job);
        }
    }
    parts.iter_mut().for_each(|part| part.sort_by_key(|job| job.id));
    parts
}
