//! Files that appear whole or not at all: written aside, synced, then renamed.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::fault::in_writing;

/// Inside the results folder, since a rename cannot cross file systems.
pub(super) const STAGING: &str = "state/staging";

pub struct AtomicFile {
    file: File,
    aside: PathBuf,
    destination: PathBuf,
    published: bool,
}

impl AtomicFile {
    pub(super) fn new(root: &Path, name: &Path) -> Result<Self> {
        // Random, because processes on different machines can share a process id.
        let own = format!("{}{:016x}.tmp", prefix(name), RandomState::new().hash_one(name));
        let aside = root.join(STAGING).join(own);
        let destination = root.join(name);
        let file = in_its_folder(&aside, || in_writing().and_then(|()| File::create_new(&aside)))
            .map_err(|cause| Error::writing(&destination, cause))?;
        Ok(Self { file, aside, destination, published: false })
    }

    pub fn destination(&self) -> &Path {
        &self.destination
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.write_all(bytes).map_err(|cause| Error::writing(&self.destination, cause))
    }

    pub fn publish(self) -> Result<()> {
        self.publish_unless(|| false).map(drop)
    }

    /// Says whether it did. It asks after the sync, which may take long.
    pub fn publish_unless(mut self, is_outdated: impl Fn() -> bool) -> Result<bool> {
        let failed = |cause| Error::writing(&self.destination, cause);
        self.sync().map_err(failed)?;
        if !is_outdated() {
            match in_its_folder(&self.destination, || fs::rename(&self.aside, &self.destination)) {
                Ok(()) => self.published = true,
                // Whoever outdated it has withdrawn it.
                Err(_) if is_outdated() => (),
                Err(cause) => return Err(failed(cause)),
            }
        }
        Ok(self.published)
    }

    /// Publishes unless the file exists, and says whether it did. Of two who try at once, one wins.
    pub fn publish_first(self) -> Result<bool> {
        self.sync().map_err(|cause| Error::writing(&self.destination, cause))?;
        match fs::hard_link(&self.aside, &self.destination) {
            Ok(()) => Ok(true),
            Err(_) if self.destination.exists() => Ok(false),
            // Some file systems have no links.
            Err(_) => self.publish().map(|()| true),
        }
    }

    fn sync(&self) -> io::Result<()> {
        in_writing().and_then(|()| self.file.sync_data())
    }
}

pub(super) fn prefix(name: &Path) -> String {
    name.iter().map(|part| format!("{}.", part.display())).collect()
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        in_writing().and_then(|()| self.file.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Drop for AtomicFile {
    fn drop(&mut self) {
        if !self.published {
            // A leftover takes room, and does no other harm.
            let _ = fs::remove_file(&self.aside);
        }
    }
}

/// Makes the folder of `path` only when it turns out to be missing.
pub(super) fn in_its_folder<T>(path: &Path, act: impl Fn() -> io::Result<T>) -> io::Result<T> {
    match (act(), path.parent()) {
        (Err(cause), Some(folder)) if cause.kind() == ErrorKind::NotFound => {
            fs::create_dir_all(folder).and_then(|()| act())
        }
        (done, _) => done,
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use crate::store::Folder;

    #[test]
    fn a_writer_that_stalls_after_its_last_check_replaces_nothing_that_was_withdrawn() {
        let root = tempfile::tempdir().unwrap();
        let folder = Folder::new(root.path());
        let [stalled, other] = ["traces/1", "traces/12"].map(|name| folder.create(name).unwrap());
        let is_taken_over = Cell::new(false);
        let check_then_stall = || {
            let was_taken_over = is_taken_over.replace(true);
            if !was_taken_over {
                folder.withdraw(&["traces/1".into()]);
                folder.write("traces/1", b"complete").unwrap();
            }
            was_taken_over
        };
        assert!(!stalled.publish_unless(check_then_stall).unwrap());
        assert_eq!(folder.read("traces/1").unwrap().unwrap(), b"complete");
        other.publish().unwrap();
    }
}
