//! The files of a folder that is kept in memory, as a fit from Python or R is until it is saved.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::atomic::AtomicFile;
use crate::error::Result;

/// Each by its path within the folder. A clone shares them.
#[derive(Debug, Clone, Default)]
pub struct InMemory(Arc<Mutex<BTreeMap<PathBuf, Arc<[u8]>>>>);

impl InMemory {
    pub fn files(&self) -> MutexGuard<'_, BTreeMap<PathBuf, Arc<[u8]>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A file that appears in its folder only when it is published.
pub enum NewFile {
    OnDisk(AtomicFile),
    InMemory { folder: InMemory, name: PathBuf, bytes: Vec<u8> },
}

impl NewFile {
    pub fn destination(&self) -> &Path {
        match self {
            Self::OnDisk(file) => file.destination(),
            Self::InMemory { name, .. } => name,
        }
    }

    pub fn append(&mut self, more: &[u8]) -> Result<()> {
        match self {
            Self::OnDisk(file) => file.append(more)?,
            Self::InMemory { bytes, .. } => bytes.extend_from_slice(more),
        }
        Ok(())
    }

    pub fn publish(self) -> Result<()> {
        match self {
            Self::OnDisk(file) => file.publish()?,
            Self::InMemory { folder, name, bytes } => {
                drop(folder.files().insert(name, bytes.into()))
            }
        }
        Ok(())
    }

    /// Publishes unless the file exists, and says whether it did. No other process shares a folder in memory.
    pub fn publish_first(self) -> Result<bool> {
        match self {
            Self::OnDisk(file) => file.publish_first(),
            Self::InMemory { .. } => self.publish().map(|()| true),
        }
    }
}
