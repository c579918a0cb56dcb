//! Files that appear whole or not at all: written aside, synced, then renamed.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::claim::Claim;
use super::paths::in_its_folder;
use crate::error::{Error, Result};
use crate::fault::{in_writing, may_stall};

/// Inside the results folder, since a rename cannot cross file systems.
pub(super) const STAGING: &str = "state/staging";

pub struct AtomicFile {
    file: File,
    aside: PathBuf,
    destination: PathBuf,
    claim: Option<Arc<Claim>>,
    published: bool,
}

impl AtomicFile {
    /// `lease` is the start of the names of a lease's staged files, and its claim.
    pub(super) fn new(
        root: &Path,
        name: &Path,
        lease: Option<&(String, Arc<Claim>)>,
    ) -> Result<Self> {
        // Random, because processes on different machines can share a process id.
        let start = lease.map_or("", |(start, _)| start);
        let unique =
            format!("{start}{}{:016x}.tmp", prefix(name), RandomState::new().hash_one(name));
        may_stall();
        let aside = root.join(STAGING).join(unique);
        let destination = root.join(name);
        let file = in_its_folder(&aside, || in_writing().and_then(|()| File::create_new(&aside)))
            .map_err(|cause| Error::writing(&destination, cause))?;
        Ok(Self {
            file,
            aside,
            destination,
            claim: lease.map(|(_, claim)| claim.clone()),
            published: false,
        })
    }

    pub fn destination(&self) -> &Path {
        &self.destination
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        in_writing()
            .and_then(|()| self.file.write_all(bytes))
            .map_err(|cause| Error::writing(&self.destination, cause))
    }

    /// Moves the file into place, unless the lease is lost. The lease is checked after the sync, which may take long.
    pub fn publish(mut self) -> Result<()> {
        let failed = |cause| Error::writing(&self.destination, cause);
        let is_lost = || self.claim.as_ref().is_some_and(|claim| claim.is_lost());
        self.sync().map_err(failed)?;
        if !is_lost() {
            may_stall();
            match in_its_folder(&self.destination, || fs::rename(&self.aside, &self.destination)) {
                Ok(()) => self.published = true,
                // Whoever took the lease has withdrawn it.
                Err(_) if is_lost() => (),
                Err(cause) => return Err(failed(cause)),
            }
        }
        Ok(())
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

impl Drop for AtomicFile {
    fn drop(&mut self) {
        if !self.published {
            // A leftover takes room, and does no other harm.
            let _ = fs::remove_file(&self.aside);
        }
    }
}
