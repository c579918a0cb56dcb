//! Short chains of a large sweep share their files, or they would pass a cluster's quota.
//!
//! A bundle has one lease, one file of records, and one file in each of `traces/` and `changes/`
//! with the last segment of each chain. Checkpoints and full segments stay files of their own.

mod plan;

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

pub(super) use plan::plan;

use super::ChainId;
use crate::experiment::Experiment;

/// One range of chain numbers, in each of several cells. The manifest lists every bundle, and none ever changes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Bundle {
    /// Ascending.
    pub(super) cells: Vec<usize>,
    pub(super) chains: RangeInclusive<usize>,
}

impl Bundle {
    /// A bundle is named after its last chain, so that its trace file sorts after its chains' earlier segments.
    pub fn id(&self) -> ChainId {
        ChainId { cell: self.cells.last().copied().unwrap_or(0), chain: *self.chains.end() }
    }

    /// In ascending order.
    pub fn members(&self) -> impl Iterator<Item = ChainId> {
        self.cells
            .iter()
            .flat_map(|&cell| self.chains.clone().map(move |chain| ChainId { cell, chain }))
    }

    pub(super) fn table_file(&self, table: &str) -> String {
        let ChainId { cell, chain } = self.id();
        format!("{table}/{cell:07}-{chain:06}-bundle.parquet")
    }
}

/// Whether the bundles name only chains of `experiment`, and none twice. A damaged manifest may fail this.
pub(super) fn are_sound(bundles: &[Bundle], experiment: &Experiment) -> bool {
    let fits = |bundle: &Bundle| {
        bundle.members().next().is_some_and(|first| first.cell.min(first.chain) > 0)
            && bundle.cells.is_sorted()
            && bundle.id().cell <= experiment.grid.cells.len()
            && bundle.id().chain <= experiment.chains
    };
    let mut parts: Vec<_> = bundles
        .iter()
        .flat_map(|bundle| {
            bundle.cells.iter().map(|cell| (cell, bundle.chains.start(), bundle.chains.end()))
        })
        .collect();
    parts.sort_unstable();
    bundles.iter().all(fits) && parts.is_sorted_by(|a, b| a.0 < b.0 || a.2 < b.1)
}
