//! The results folder.
//!
//! Every file appears whole or not at all, and is named after its chain or its bundle. What the
//! chains leave in `state/` is all that the other tables are made from.

mod bundle;
mod changes;
mod checkpoint;
mod facts;
mod lease;
mod manifest;
mod reading;
mod results;
mod staged;
mod table;
mod traces;

use std::fmt::Display;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

pub use bundle::{Bundle, BundleWriter};
pub use changes::Changes;
pub use checkpoint::Checkpoint;
pub use facts::{CellFacts, Truth};
pub use lease::Lease;
pub use manifest::Manifest;
pub use results::{Finished, Results};
pub use staged::Staged;
pub use table::{Column, Field, Rows, TableWriter};
pub use traces::Segment;

use crate::error::{Error, Result};

const DAMAGED: &str = "it is damaged, or from a later release";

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

    /// Reads and decodes a file under `state/`; `None` if there is none.
    fn read_state<T, E: Display>(
        &self,
        name: &str,
        decode: impl FnOnce(&[u8]) -> Result<T, E>,
    ) -> Result<Option<T>> {
        let value = self.read(name)?.map(|bytes| decode(&bytes)).transpose();
        value.map_err(|why| unreadable_state(&self.root.join(name), why))
    }

    /// For a file that does no harm if it stays.
    pub fn discard(&self, name: impl AsRef<Path>) {
        let _ = std::fs::remove_file(self.root.join(name));
    }
}

fn unreadable_state(path: &Path, why: impl Display) -> Error {
    Error::reading(path, why)
        .help("delete that file and run the experiment again, which remakes it")
}
