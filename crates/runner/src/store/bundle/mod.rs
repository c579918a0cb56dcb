//! Short chains of a large sweep share their files, or they would pass a cluster's quota.
//!
//! A bundle has one lease, one file of records, and one file in each of `traces/` and `changes/`
//! with the last segment of each chain. Checkpoints and full segments stay files of their own.

mod plan;
mod records;
mod writer;

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

pub(super) use plan::plan;
pub(super) use records::Records;
pub use writer::BundleWriter;

use super::ChainId;
use crate::experiment::Experiment;

/// The same chains of each of some cells. The manifest lists it, and it never changes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Bundle {
    /// Ascending.
    pub(super) cells: Vec<usize>,
    pub(super) chains: RangeInclusive<usize>,
}

impl Bundle {
    /// Its last chain. Named so, its trace file sorts after its chains' earlier segments.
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

    /// Whether it names chains of `experiment`, as it may not in a damaged file.
    pub(super) fn is_sound(&self, experiment: &Experiment) -> bool {
        let (first, last) = (self.members().next(), self.id());
        first.is_some_and(|first| first.cell.min(first.chain) > 0)
            && self.cells.is_sorted_by(|a, b| a < b)
            && last.cell <= experiment.grid.cells.len()
            && last.chain <= experiment.chains
    }
}
