//! The files of a results folder, whatever they hold.

use std::fmt::Display;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::atomic::{AtomicFile, STAGING, prefix};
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
    pub(super) root: PathBuf,
}

impl Folder {
    pub fn new(root: impl Into<PathBuf>) -> Self {
        Self { root: root.into() }
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// Begins a file, given by its path within the folder.
    pub fn create(&self, name: impl AsRef<Path>) -> Result<AtomicFile> {
        AtomicFile::new(&self.root, name.as_ref())
    }

    /// Writes a whole file, given by its path within the folder.
    pub fn write(&self, name: impl AsRef<Path>, bytes: &[u8]) -> Result<()> {
        let mut file = self.create(name)?;
        file.append(bytes)?;
        file.publish()
    }

    /// `None` if there is no such file.
    pub fn read(&self, name: impl AsRef<Path>) -> Result<Option<Vec<u8>>> {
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

    /// For a file that does no harm if it stays.
    pub fn discard(&self, name: impl AsRef<Path>) {
        let _ = fs::remove_file(self.root.join(name));
    }

    /// Removes what killed processes left half written. Live ones write far more often than this.
    pub fn sweep_staging(&self) {
        self.discard_staged(|file| {
            file.metadata()
                .and_then(|file| file.modified())
                .is_ok_and(|touched| touched.elapsed().is_ok_and(|age| age.as_secs() > 86_400))
        });
    }

    /// Makes sure that no version of these files that has been begun is ever published.
    pub(super) fn withdraw(&self, names: &[String]) {
        let prefixes: Vec<_> = names.iter().map(|name| prefix(name.as_ref())).collect();
        self.discard_staged(|file| {
            prefixes.iter().any(|prefix| file.file_name().to_string_lossy().starts_with(prefix))
        });
    }

    fn discard_staged(&self, is_unwanted: impl Fn(&fs::DirEntry) -> bool) {
        let files = fs::read_dir(self.root.join(STAGING)).into_iter().flatten().flatten();
        files
            .filter(is_unwanted)
            .for_each(|file| self.discard(Path::new(STAGING).join(file.file_name())));
    }
}

pub(super) fn unreadable_state(path: &Path, why: impl Display) -> Error {
    Error::reading(path, why)
        .help("delete that file and run the experiment again, which remakes it")
}
