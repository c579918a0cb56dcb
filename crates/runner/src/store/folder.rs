//! The files of a results folder, whatever they hold.

use std::fmt::Display;
use std::fs;
use std::io::{self, Cursor, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hoppe_tables::stored::Stored;

use super::atomic::{AtomicFile, STAGING, prefix};
use super::claim::Claim;
use super::in_memory::{InMemory, NewFile};
use super::paths::refresh;
use crate::error::{Error, Result};

pub(super) const DAMAGED: &str = "it is damaged, or from a later release";

/// A cell's number and a chain's number within it, both from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ChainId {
    pub cell: usize,
    pub chain: usize,
}

#[derive(Debug, Clone)]
pub struct Folder {
    /// Empty for a folder in memory.
    pub(super) root: PathBuf,
    pub(super) memory: Option<InMemory>,
    /// What the names of its staged files start with, and the claim that its changes depend on.
    lease: Option<(String, Arc<Claim>)>,
}

impl Folder {
    pub fn new(root: impl Into<PathBuf>) -> Self {
        Self { root: root.into(), memory: None, lease: None }
    }

    /// It touches no disk, and needs no leases.
    pub fn in_memory(files: InMemory) -> Self {
        Self { root: PathBuf::new(), memory: Some(files), lease: None }
    }

    pub fn memory(&self) -> Option<&InMemory> {
        self.memory.as_ref()
    }

    pub fn is_in_memory(&self) -> bool {
        self.memory.is_some()
    }

    /// The same folder, to be changed only while the claim of the lease `name` holds.
    pub(super) fn under(&self, name: &str, claim: Arc<Claim>) -> Self {
        Self { lease: Some((prefix(name.as_ref()), claim)), ..self.clone() }
    }

    pub(super) fn is_lost(&self) -> bool {
        self.lease.as_ref().is_some_and(|(_, claim)| claim.is_lost())
    }

    /// Makes sure that what other machines have written in an inner folder can be seen.
    pub(super) fn refresh(&self, name: &str) {
        if !self.is_in_memory() {
            refresh(&self.root.join(name));
        }
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// Begins a file, given by its path within the folder.
    pub fn create(&self, name: impl AsRef<Path>) -> Result<NewFile> {
        match self.memory.clone() {
            Some(folder) => {
                Ok(NewFile::InMemory { folder, name: name.as_ref().into(), bytes: Vec::new() })
            }
            None => {
                AtomicFile::new(&self.root, name.as_ref(), self.lease.as_ref()).map(NewFile::OnDisk)
            }
        }
    }

    pub fn has(&self, name: impl AsRef<Path>) -> bool {
        match &self.memory {
            Some(memory) => memory.files().contains_key(name.as_ref()),
            None => self.root.join(name).exists(),
        }
    }

    /// The files in an inner folder, in no order, by their paths within this one.
    pub fn list(&self, inner: &str) -> Box<dyn Iterator<Item = PathBuf>> {
        let Some(memory) = &self.memory else {
            let (entries, inner) = (fs::read_dir(self.root.join(inner)), PathBuf::from(inner));
            return Box::new(
                entries
                    .into_iter()
                    .flatten()
                    .flatten()
                    .map(move |entry| inner.join(entry.file_name())),
            );
        };
        let names: Vec<_> =
            memory.files().keys().filter(|name| name.starts_with(inner)).cloned().collect();
        Box::new(names.into_iter())
    }

    /// For reading parts of a file.
    pub fn open(&self, name: impl AsRef<Path>) -> io::Result<Stored> {
        let Some(memory) = &self.memory else {
            return fs::File::open(self.root.join(name)).map(Stored::OnDisk);
        };
        let bytes = memory.files().get(name.as_ref()).cloned().ok_or(ErrorKind::NotFound)?;
        Ok(Stored::InMemory(Cursor::new(bytes)))
    }

    /// Writes a whole file, given by its path within the folder.
    pub fn write(&self, name: impl AsRef<Path>, bytes: &[u8]) -> Result<()> {
        let mut file = self.create(name)?;
        file.append(bytes)?;
        file.publish()
    }

    /// `None` if there is no such file.
    pub fn read(&self, name: impl AsRef<Path>) -> Result<Option<Vec<u8>>> {
        if let Some(memory) = &self.memory {
            return Ok(memory.files().get(name.as_ref()).map(|bytes| bytes.to_vec()));
        }
        let path = self.root.join(name);
        match fs::read(&path) {
            Err(cause)
                if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                Ok(None)
            }
            read => read.map(Some).map_err(|cause| Error::reading(&path, cause)),
        }
    }

    /// Reads and decodes a file under `state/`; `None` if there is none.
    pub(super) fn read_state<T, E: Display>(
        &self,
        name: &str,
        decode: impl FnOnce(&[u8]) -> Result<T, E>,
    ) -> Result<Option<T>> {
        let value = self.read(name)?.map(|bytes| decode(&bytes)).transpose();
        value.map_err(|why| unreadable_state(&self.root.join(name), why))
    }

    /// Removes a file that does no harm if it stays, so a failure is ignored.
    pub fn discard(&self, name: impl AsRef<Path>) {
        let _ = self.remove(name.as_ref());
    }

    /// Removes a file, if it is there and the lease still holds.
    pub(super) fn remove(&self, name: &Path) -> Result<()> {
        if let Some(memory) = &self.memory {
            memory.files().remove(name);
            return Ok(());
        }
        let path = self.root.join(name);
        if !path.exists() || self.is_lost() {
            return Ok(());
        }
        match fs::remove_file(&path) {
            Err(cause) if cause.kind() != ErrorKind::NotFound => Err(Error::writing(&path, cause)),
            _ => Ok(()),
        }
    }

    /// Removes what killed processes left half written. Live ones write far more often than this.
    pub fn sweep_staging(&self) {
        let is_old = |file: &fs::DirEntry| {
            file.metadata()
                .and_then(|file| file.modified())
                .is_ok_and(|touched| touched.elapsed().is_ok_and(|age| age.as_secs() > 86_400))
        };
        self.staged().filter(is_old).for_each(|file| drop(fs::remove_file(file.path())));
    }

    /// Makes sure that nothing which its lease's earlier holders began is ever published, and says whether
    /// the lease still holds. That is asked after the listing, so none of the files is a successor's.
    pub(super) fn withdraw_staged(&self) -> bool {
        let start = self.lease.as_ref().map(|(start, _)| start);
        let is_theirs = |file: &fs::DirEntry| {
            start.is_some_and(|start| file.file_name().to_string_lossy().starts_with(start))
        };
        let files: Vec<_> = self.staged().filter(is_theirs).collect();
        let holds = files.is_empty() || !self.is_lost();
        files.iter().filter(|_| holds).for_each(|file| drop(fs::remove_file(file.path())));
        holds
    }

    fn staged(&self) -> impl Iterator<Item = fs::DirEntry> {
        let entries = (!self.is_in_memory()).then(|| fs::read_dir(self.root.join(STAGING)));
        entries.into_iter().flatten().flatten().flatten()
    }
}

pub(super) fn unreadable_state(path: &Path, why: impl Display) -> Error {
    Error::reading(path, why)
        .help("delete that file and run the experiment again, which remakes it")
}
