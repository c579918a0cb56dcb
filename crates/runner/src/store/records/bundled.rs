//! The file that says which of a bundle's chains are finished, and holds their records.
//!
//! Each cell has a slot for its facts and then one for each chain; an unfinished chain's is empty.
//! The file is the slots' bytes, then where each starts and the last ends, as little-endian 64-bit
//! numbers, then a tag with the format version.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::PathBuf;

use hoppe_sampler::ChainRecord;
use hoppe_tables::stored::Stored;

use crate::error::{Error, Result};
use crate::store::folder::{DAMAGED, unreadable_state};
use crate::store::in_memory::NewFile;
use crate::store::{Bundle, CellFacts, ChainId, Lease, Results, facts};

const TAG: &[u8; 16] = b"\nhoppe bundle 2\n";

impl Bundle {
    fn slots_per_cell(&self) -> usize {
        self.chains.end() - self.chains.start() + 2
    }

    fn slots(&self) -> usize {
        self.cells.len() * self.slots_per_cell()
    }

    fn facts_slot(&self, cell: usize) -> usize {
        self.cells.partition_point(|&other| other < cell) * self.slots_per_cell()
    }

    fn record_slot(&self, id: ChainId) -> usize {
        self.facts_slot(id.cell) + 1 + id.chain - self.chains.start()
    }
}

pub struct Records<'a> {
    bundle: &'a Bundle,
    path: PathBuf,
    file: Stored,
    /// Where the slots end and their positions begin.
    index: u64,
}

impl<'a> Records<'a> {
    /// `None` until a chain has finished.
    pub fn open(results: &Results, bundle: &'a Bundle) -> Result<Option<Self>> {
        let name = results.record_file(bundle.id());
        let path = results.folder.root.join(&name);
        let mut file = match results.folder.open(name) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(None),
            opened => opened.map_err(|cause| Error::reading(&path, cause))?,
        };
        let index =
            find_index(&mut file, bundle.slots()).map_err(|why| unreadable_state(&path, why))?;
        Ok(Some(Self { bundle, path, file, index }))
    }

    /// In ascending order.
    pub fn finished(&mut self) -> Result<Vec<ChainId>> {
        let (bundle, starts) = (self.bundle, self.starts(0, self.bundle.slots())?);
        let is_filled = |slot: usize| starts[slot] < starts[slot + 1];
        Ok(bundle.members().filter(|&id| is_filled(bundle.record_slot(id))).collect())
    }

    pub fn facts(&mut self, cell: usize) -> Result<Option<CellFacts>> {
        self.decode(self.bundle.facts_slot(cell), facts::from_bytes)
    }

    pub fn record(&mut self, id: ChainId) -> Result<Option<ChainRecord>> {
        self.decode(self.bundle.record_slot(id), ChainRecord::from_bytes)
    }

    fn decode<T, E: std::fmt::Display>(
        &mut self,
        slot: usize,
        decode: impl Fn(&[u8]) -> Result<T, E>,
    ) -> Result<Option<T>> {
        let bytes = self.slot(slot)?;
        let value = (!bytes.is_empty()).then(|| decode(&bytes)).transpose();
        value.map_err(|why| unreadable_state(&self.path, why))
    }

    fn slot(&mut self, slot: usize) -> Result<Vec<u8>> {
        let ends = self.starts(slot, 1)?;
        self.read(ends[0], (ends[1] - ends[0]) as usize)
    }

    /// Where each of `count` slots starts, and the last ends.
    fn starts(&mut self, first: usize, count: usize) -> Result<Vec<u64>> {
        let bytes = self.read(self.index + 8 * first as u64, 8 * (count + 1))?;
        let starts: Vec<_> = bytes.as_chunks().0.iter().copied().map(u64::from_le_bytes).collect();
        match starts.is_sorted() && starts[count] <= self.index {
            true => Ok(starts),
            false => Err(unreadable_state(&self.path, damaged())),
        }
    }

    fn read(&mut self, at: u64, length: usize) -> Result<Vec<u8>> {
        let mut bytes = vec![0; length];
        let read =
            self.file.seek(SeekFrom::Start(at)).and_then(|_| self.file.read_exact(&mut bytes));
        read.map(|()| bytes).map_err(|cause| Error::reading(&self.path, cause))
    }
}

fn find_index(file: &mut Stored, slots: usize) -> io::Result<u64> {
    let mut tail = [0; 8 + TAG.len()];
    let length = file.seek(SeekFrom::End(0))?;
    let index = length.checked_sub((8 * slots + tail.len()) as u64).ok_or_else(damaged)?;
    file.seek(SeekFrom::Start(length - tail.len() as u64))?;
    file.read_exact(&mut tail)?;
    if tail[..8] == index.to_le_bytes() && tail[8..] == *TAG { Ok(index) } else { Err(damaged()) }
}

fn damaged() -> io::Error {
    io::Error::other(DAMAGED)
}

/// Takes chains in ascending order.
pub(super) struct RecordsWriter<'a> {
    bundle: &'a Bundle,
    file: NewFile,
    /// Where each slot starts, for those that are written or passed over.
    starts: Vec<u64>,
    length: u64,
}

impl<'a> RecordsWriter<'a> {
    pub fn new(results: &Results, lease: &Lease, bundle: &'a Bundle) -> Result<Self> {
        let name = results.record_file(bundle.id());
        let file = lease.folder.create(name)?;
        Ok(Self { bundle, file, starts: Vec::new(), length: 0 })
    }

    pub fn add(&mut self, id: ChainId, facts: &CellFacts, record: &ChainRecord) -> Result<()> {
        self.fill(self.bundle.facts_slot(id.cell), || facts::to_bytes(facts))?;
        self.fill(self.bundle.record_slot(id), || Ok(record.to_bytes()))
    }

    pub fn copy(&mut self, id: ChainId, older: &mut Records) -> Result<()> {
        [self.bundle.facts_slot(id.cell), self.bundle.record_slot(id)]
            .into_iter()
            .try_for_each(|slot| self.fill(slot, || older.slot(slot)))
    }

    pub fn finish(mut self) -> Result<NewFile> {
        self.starts.resize(self.bundle.slots() + 1, self.length);
        let index = self.starts.iter().flat_map(|start| start.to_le_bytes());
        self.file.append(&index.chain(*TAG).collect::<Vec<_>>())?;
        Ok(self.file)
    }

    /// A cell's facts are offered with each of its chains, and written once.
    fn fill(&mut self, slot: usize, bytes: impl FnOnce() -> Result<Vec<u8>>) -> Result<()> {
        if slot < self.starts.len() {
            return Ok(());
        }
        let bytes = bytes()?;
        self.starts.resize(slot + 1, self.length);
        self.length += bytes.len() as u64;
        self.file.append(&bytes)
    }
}
