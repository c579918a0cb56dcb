//! The results folder.
//!
//! Every file appears whole or not at all, and a chain's files are named after the chain. What the
//! chains leave in `state/` is all that the other tables are made from.

mod changes;
mod checkpoint;
mod facts;
mod lease;
mod manifest;
mod reading;
mod staged;
mod table;
mod traces;

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use hoppe_sampler::ChainRecord;

pub use changes::Changes;
pub use checkpoint::Checkpoint;
pub use facts::{CellFacts, Truth};
pub use lease::Lease;
pub use manifest::Manifest;
pub use table::{Column, Field, Rows, TableWriter};
pub use traces::Segment;

use crate::error::{Error, Result};
use staged::Staged;

/// A cell's number and a chain's number within it, both from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ChainId {
    pub cell: usize,
    pub chain: usize,
}

#[derive(Debug, Clone)]
pub struct Folder {
    root: PathBuf,
}

impl Folder {
    pub fn new(root: impl Into<PathBuf>) -> Self {
        Self { root: root.into() }
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// Writes a whole file, given by its path within the folder.
    pub fn write(&self, name: impl AsRef<Path>, bytes: &[u8]) -> Result<()> {
        let mut file = Staged::new(self, name.as_ref())?;
        file.append(bytes)?;
        file.publish()
    }

    /// `None` if there is no such file.
    pub fn read(&self, name: impl AsRef<Path>) -> Result<Option<Vec<u8>>> {
        let path = self.root.join(name);
        match std::fs::read(&path) {
            Err(cause)
                if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                Ok(None)
            }
            read => read.map(Some).map_err(|cause| Error::reading(&path, cause)),
        }
    }

    /// For a file that does no harm if it stays.
    pub fn discard(&self, name: impl AsRef<Path>) {
        let _ = std::fs::remove_file(self.root.join(name));
    }

    pub fn write_failure(&self, id: ChainId, why: &str) -> Result<()> {
        self.write(chain_file(id, "failed"), why.as_bytes())
    }

    pub fn read_failure(&self, id: ChainId) -> Result<Option<String>> {
        Ok(self.read(chain_file(id, "failed"))?.map(|why| String::from_utf8_lossy(&why).into()))
    }

    pub fn clear_failure(&self, id: ChainId) {
        self.discard(chain_file(id, "failed"));
    }

    pub fn is_finished(&self, id: ChainId) -> bool {
        self.root.join(chain_file(id, "record")).exists()
    }

    /// Marks the chain finished, so its trace must be written first.
    pub fn write_record(&self, id: ChainId, record: &ChainRecord) -> Result<()> {
        self.write(chain_file(id, "record"), &record.to_bytes())?;
        self.discard(chain_file(id, "checkpoint"));
        Ok(())
    }

    pub fn read_record(&self, id: ChainId) -> Result<Option<ChainRecord>> {
        let name = chain_file(id, "record");
        let record = self.read(&name)?.map(|bytes| ChainRecord::from_bytes(&bytes)).transpose();
        record.map_err(|why| self.unreadable_state(&name, why))
    }

    fn unreadable_state(&self, name: &str, why: impl std::fmt::Display) -> Error {
        Error::reading(&self.root.join(name), why)
            .help("delete that file and run the experiment again, which remakes it")
    }
}

fn chain_file(id: ChainId, extension: &str) -> String {
    format!("state/{}/{}.{extension}", id.cell, id.chain)
}
