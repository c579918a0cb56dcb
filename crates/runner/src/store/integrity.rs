//! Noticing trace files that are damaged or gone, and making way for their chains to run again.

use std::fmt;
use std::io::ErrorKind;
use std::path::PathBuf;
use std::sync::PoisonError;

use hoppe_tables::checksum;
use hoppe_tables::decode::Decoder;

use super::{ChainId, Lease, Results, Segment};
use crate::error::{Error, Result};
use crate::panics::catch_panic;

#[derive(Debug)]
pub struct Damage {
    path: PathBuf,
    pub is_absence: bool,
}

impl fmt::Display for Damage {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(
            out,
            "{} is {}",
            self.path.display(),
            if self.is_absence { "missing" } else { "damaged" }
        )
    }
}

impl Damage {
    pub fn error(&self) -> Error {
        Error::input(self).help("run the experiment again, which remakes it")
    }
}

impl Results {
    /// The first bad file of a job's `chains`.
    pub fn damage(&self, chains: &[ChainId]) -> Result<Option<Damage>> {
        let Some(&first) = chains.first().filter(|_| self.experiment().output.thin > 0) else {
            return Ok(None);
        };
        let (unfinished, bundle) = (self.unfinished(chains)?, self.bundle_of(first));
        let shared = bundle.filter(|_| unfinished.len() < chains.len());
        let mut names: Vec<_> =
            self.trace_tables().filter_map(|table| Some(shared?.table_file(table))).collect();
        for &id in chains {
            let segments = self.segments_due(id, unfinished.binary_search(&id).is_err())?;
            for table in self.trace_tables() {
                names.extend((0..segments).map(|segment| self.segment_name(table, id, segment)));
            }
        }
        Ok(names.iter().find_map(|name| self.damage_in(name)))
    }

    /// Removes all that a job's `chains` have stored. Chains that share files, or decide together when
    /// to stop, can only be remade together. The files go first, so that a kill leaves the damage plain.
    pub fn forget(&self, lease: &Lease, chains: &[ChainId]) -> Result<()> {
        let (folder, Some(&first)) = (&lease.folder, chains.first()) else { return Ok(()) };
        self.forget_summary();
        for table in self.trace_tables() {
            self.bundle_of(first)
                .iter()
                .try_for_each(|bundle| folder.remove(bundle.table_file(table).as_ref()))?;
        }
        chains.iter().try_for_each(|&id| self.truncate_trace(folder, id, 0))?;
        for &id in chains {
            folder.remove(self.chain_file(id, "checkpoint").as_ref())?;
            folder.remove(self.record_file(id).as_ref())?;
        }
        Ok(())
    }

    fn trace_tables(&self) -> impl Iterator<Item = &'static str> {
        ["traces", "changes"].into_iter().take(1 + usize::from(self.experiment().output.changes))
    }

    /// The files of its own that a chain's record or checkpoint vouches for.
    fn segments_due(&self, id: ChainId, is_finished: bool) -> Result<u64> {
        let (thin, full) = (self.experiment().output.thin, Segment::ROWS as u64);
        let planned = self.experiment().grid.cell(id.cell).iterations();
        if !is_finished {
            if planned.is_some_and(|iterations| iterations / thin < full) {
                return Ok(0);
            }
            // A checkpoint that cannot be read is reported when its chain starts.
            return Ok(match self.read_checkpoint(id).ok().flatten() {
                Some(saved) if saved.segment.rows() == 0 => {
                    self.segment_files("traces", id, 0).count() as u64
                }
                Some(saved) => (saved.segment.first_iteration() / thin).saturating_sub(1) / full,
                None => 0,
            });
        }
        let iterations = match planned {
            Some(iterations) => iterations,
            None => self.read_record(id)?.map_or(0, |record| record.iterations),
        };
        Ok(if self.bundle_of(id).is_some() {
            iterations / thin / full
        } else {
            (iterations / thin).div_ceil(full)
        })
    }

    /// A file from before there were checksums only has to open. So does one that cannot be read now, for
    /// a fault of the file system is no reason to throw work away.
    pub(super) fn damage_in(&self, name: &str) -> Option<Damage> {
        let (path, sound) = (self.folder.root.join(name), || {
            self.sound.lock().unwrap_or_else(PoisonError::into_inner)
        });
        if sound().contains(name) {
            return None;
        }
        let open = || self.folder.open(name);
        let opened = open().or_else(|_| {
            ["", name.split('/').next().unwrap_or_default()]
                .into_iter()
                .for_each(|folder| self.folder.refresh(folder));
            open()
        });
        let mut file = match opened {
            Err(cause) if cause.kind() == ErrorKind::NotFound => {
                return Some(Damage { path, is_absence: true });
            }
            opened => opened.ok()?,
        };
        let opens = |file| catch_panic(|| Decoder::new(file).is_ok()).unwrap_or(false);
        if !checksum::matches(&mut file).ok()?.unwrap_or_else(|| opens(file)) {
            return Some(Damage { path, is_absence: false });
        }
        sound().insert(name.into());
        None
    }

    pub(super) fn forget_verdict(&self, name: &str) {
        self.sound.lock().unwrap_or_else(PoisonError::into_inner).remove(name);
    }
}
