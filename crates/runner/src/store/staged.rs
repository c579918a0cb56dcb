//! Files that appear whole or not at all: written aside, synced, then renamed.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::Folder;
use crate::error::{Error, Result};

/// Inside the results folder, since a rename cannot cross file systems.
const STAGING: &str = "state/staging";

pub struct Staged {
    file: File,
    aside: PathBuf,
    destination: PathBuf,
    published: bool,
}

impl Staged {
    pub fn new(folder: &Folder, name: &Path) -> Result<Self> {
        // Random, because processes on different machines can share a process id.
        let aside = folder
            .root
            .join(STAGING)
            .join(format!("{:016x}.tmp", RandomState::new().hash_one(name)));
        let destination = folder.root.join(name);
        let file = in_its_folder(&aside, || File::create_new(&aside))
            .map_err(|cause| Error::writing(&destination, cause))?;
        Ok(Self { file, aside, destination, published: false })
    }

    pub fn destination(&self) -> &Path {
        &self.destination
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.write_all(bytes).map_err(|cause| Error::writing(&self.destination, cause))
    }

    pub fn publish(mut self) -> Result<()> {
        let renamed = self.file.sync_data().and_then(|()| {
            in_its_folder(&self.destination, || fs::rename(&self.aside, &self.destination))
        });
        self.published = renamed.is_ok();
        renamed.map_err(|cause| Error::writing(&self.destination, cause))
    }
}

impl Write for Staged {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        if !self.published {
            // A leftover takes room, and does no other harm.
            let _ = fs::remove_file(&self.aside);
        }
    }
}

/// Makes the folder of `path` only when it turns out to be missing.
fn in_its_folder<T>(path: &Path, act: impl Fn() -> io::Result<T>) -> io::Result<T> {
    match (act(), path.parent()) {
        (Err(cause), Some(folder)) if cause.kind() == ErrorKind::NotFound => {
            fs::create_dir_all(folder).and_then(|()| act())
        }
        (done, _) => done,
    }
}
