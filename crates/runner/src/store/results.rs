//! A results folder with its manifest, which says where each chain is kept: alone, or in a bundle.

use hoppe_sampler::ChainRecord;

use super::bundle::Records;
use super::{Bundle, CellFacts, ChainId, Folder, Manifest, Segment};
use crate::error::Result;
use crate::experiment::Experiment;

pub struct Results {
    pub folder: Folder,
    pub manifest: Manifest,
    /// Each bundle's first chain in each of its cells, ascending, with its place in the manifest.
    bundled: Vec<(ChainId, usize)>,
}

/// What a chain leaves at its end.
pub struct Finished {
    pub id: ChainId,
    /// `None` if the experiment has no traces.
    pub last_segment: Option<Segment>,
    pub record: ChainRecord,
    pub has_checkpoint: bool,
}

impl Results {
    pub fn new(folder: Folder, manifest: Manifest) -> Self {
        let mut bundled = Vec::new();
        for (place, bundle) in manifest.bundles.iter().enumerate() {
            let chain = *bundle.chains.start();
            bundled.extend(bundle.cells.iter().map(|&cell| (ChainId { cell, chain }, place)));
        }
        bundled.sort_unstable();
        Self { folder, manifest, bundled }
    }

    pub fn open(folder: Folder) -> Result<Self> {
        Manifest::read(&folder).map(|manifest| Self::new(folder, manifest))
    }

    /// With the manifest as it is now.
    pub fn reopen(self) -> Result<Self> {
        drop(self.manifest);
        Self::open(self.folder)
    }

    pub fn experiment(&self) -> &Experiment {
        &self.manifest.experiment
    }

    /// A guess at a chain's seconds.
    pub fn chain_cost(&self, id: ChainId) -> f64 {
        self.experiment().grid.cell(id.cell).chain_cost(&self.manifest.sizes)
    }

    pub fn bundle_of(&self, id: ChainId) -> Option<&Bundle> {
        let before = &self.bundled[..self.bundled.partition_point(|&(first, _)| first <= id)];
        let &(_, place) = before.last().filter(|(first, _)| first.cell == id.cell)?;
        Some(&self.manifest.bundles[place]).filter(|bundle| bundle.chains.contains(&id.chain))
    }

    /// A cell's chains that are in no bundle.
    pub fn lone_chains(&self, cell: usize) -> impl Iterator<Item = ChainId> {
        (1..=self.experiment().chains)
            .map(move |chain| ChainId { cell, chain })
            .filter(|&id| self.bundle_of(id).is_none())
    }

    /// Those of `chains` without a record. They are all of one bundle, or all of none.
    pub fn unfinished(&self, chains: &[ChainId]) -> Result<Vec<ChainId>> {
        let mut chains = chains.to_vec();
        match chains.first().and_then(|&id| self.bundle_of(id)) {
            None => chains.retain(|&id| !self.folder.root.join(self.record_file(id)).exists()),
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
    pub fn write_finished(&self, chain: Finished) -> Result<()> {
        if let Some(segment) = chain.last_segment.filter(|segment| segment.rows() > 0) {
            self.write_segment(chain.id, segment)?;
        }
        self.folder.write(self.record_file(chain.id), &chain.record.to_bytes())?;
        self.discard_checkpoint(chain.id);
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

    pub fn write_failure(&self, id: ChainId, why: &str) -> Result<()> {
        self.folder.write(self.chain_file(id, "failed"), why.as_bytes())
    }

    pub fn read_failure(&self, id: ChainId) -> Result<Option<String>> {
        let why = self.folder.read(self.chain_file(id, "failed"))?;
        Ok(why.map(|why| String::from_utf8_lossy(&why).into()))
    }

    pub fn clear_failure(&self, id: ChainId) {
        self.folder.discard(self.chain_file(id, "failed"));
    }

    /// The file that marks a chain finished.
    pub(super) fn record_file(&self, id: ChainId) -> String {
        match self.bundle_of(id) {
            Some(bundle) => self.chain_file(bundle.id(), "records"),
            None => self.chain_file(id, "record"),
        }
    }

    /// Bundled chains share one folder, since one for each cell would count against a quota too.
    pub(super) fn chain_file(&self, id: ChainId, extension: &str) -> String {
        match self.bundle_of(id) {
            Some(_) => format!("state/bundles/{}-{}.{extension}", id.cell, id.chain),
            None => format!("state/{}/{}.{extension}", id.cell, id.chain),
        }
    }
}
