//! Finished chains' records, each in a file of its own or among those of its bundle.

mod bundled;
mod writer;

use hoppe_sampler::ChainRecord;

use bundled::Records;
pub use writer::BundleWriter;

use super::{CellFacts, ChainId, Lease, Results, Segment};
use crate::error::Result;

/// What a chain leaves at its end.
pub struct Finished {
    pub id: ChainId,
    /// `None` if the experiment has no traces.
    pub last_segment: Option<Segment>,
    pub record: ChainRecord,
    pub has_checkpoint: bool,
    /// Whether the chain ran out of time, and so keeps its checkpoint to go on from if it is given more.
    pub is_paused: bool,
}

impl Results {
    /// Those of `chains` that have no record. The chains must all be in the same bundle, or all in none.
    pub fn unfinished(&self, chains: &[ChainId]) -> Result<Vec<ChainId>> {
        let mut chains = chains.to_vec();
        match chains.first().and_then(|&id| self.bundle_of(id)) {
            None => chains.retain(|&id| !self.folder.has(self.record_file(id))),
            Some(bundle) => {
                if let Some(mut records) = Records::open(self, bundle)? {
                    let finished = records.finished()?;
                    chains.retain(|id| finished.binary_search(id).is_err());
                }
            }
        }
        Ok(chains)
    }

    /// For a chain in no bundle. The record goes last, as it marks the chain finished.
    pub fn write_finished(&self, lease: &Lease, chain: Finished) -> Result<()> {
        if let Some(segment) = chain.last_segment.filter(|segment| segment.rows() > 0) {
            self.write_segment(&lease.folder, chain.id, segment)?;
        }
        lease.folder.write(self.record_file(chain.id), &chain.record.to_bytes())?;
        if !chain.is_paused {
            self.discard_checkpoint(lease, chain.id);
        }
        Ok(())
    }

    pub fn read_record(&self, id: ChainId) -> Result<Option<ChainRecord>> {
        if let Some(bundle) = self.bundle_of(id) {
            return Records::open(self, bundle)?.map_or(Ok(None), |mut records| records.record(id));
        }
        self.folder.read_state(&self.record_file(id), ChainRecord::from_bytes)
    }

    /// Visits a cell's finished chains in order. It has facts if it has any such chain.
    pub fn read_cell(
        &self,
        cell: usize,
        mut visit: impl FnMut(usize, ChainRecord),
    ) -> Result<Option<CellFacts>> {
        let (mut facts, mut chain) = (None, 1);
        while chain <= self.experiment().chains {
            let Some(bundle) = self.bundle_of(ChainId { cell, chain }) else {
                self.read_record(ChainId { cell, chain })?
                    .into_iter()
                    .for_each(|record| visit(chain, record));
                chain += 1;
                continue;
            };
            if let Some(mut records) = Records::open(self, bundle)? {
                facts = records.facts(cell)?.or(facts);
                for chain in bundle.chains.clone() {
                    records
                        .record(ChainId { cell, chain })?
                        .into_iter()
                        .for_each(|record| visit(chain, record));
                }
            }
            chain = bundle.chains.end() + 1;
        }
        facts.map_or_else(|| self.read_facts(cell), |facts| Ok(Some(facts)))
    }
}
