//! Who is running a chain, without file locks, which cluster file systems may lack.
//!
//! A lease is a file that is created only if absent, and touched while its holder lives. A dead
//! holder's lease is never removed to make way: its successor creates the next in a numbered
//! series, so that of two who would take over, one wins.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, Once, PoisonError};
use std::time::{Duration, SystemTime};

use super::atomic::in_its_folder;
use super::{ChainId, Results};
use crate::error::{Error, Result};

/// A dozen touches can fail before a lease goes stale.
const TOUCH_EVERY: Duration = Duration::from_secs(5);
/// Long enough for a slow file server, and for clocks that differ a little.
const STALE_AFTER: Duration = Duration::from_secs(60);

static HELD: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

#[derive(Debug)]
pub struct Lease {
    /// Its dead predecessors, and last itself.
    series: Vec<PathBuf>,
    successor: PathBuf,
}

impl Results {
    /// `None` if a live process has it.
    pub fn lease(&self, id: ChainId) -> Result<Option<Lease>> {
        let lease = Lease::take(&self.lease_stem(id))?;
        let is_taken_over = lease.as_ref().is_some_and(|lease| lease.series.len() > 1);
        if let Some(bundle) = self.bundle_of(id).filter(|_| is_taken_over) {
            // Its last holder may only have stalled, about to publish fewer chains than we will.
            let [traces, changes] = ["traces", "changes"].map(|table| bundle.table_file(table));
            self.folder.withdraw(&[traces, changes, self.record_file(id)]);
        }
        Ok(lease)
    }

    pub fn is_leased(&self, id: ChainId) -> bool {
        series(&self.lease_stem(id)).last().is_some_and(is_live)
    }

    fn lease_stem(&self, id: ChainId) -> PathBuf {
        self.folder.root.join(self.chain_file(id, "lease"))
    }
}

fn series(stem: &Path) -> Vec<PathBuf> {
    (0..).map(|number| numbered(stem, number)).take_while(|path| path.exists()).collect()
}

fn numbered(stem: &Path, number: usize) -> PathBuf {
    stem.with_extension(format!("lease-{number}"))
}

impl Lease {
    fn take(stem: &Path) -> Result<Option<Self>> {
        let mut series = series(stem);
        if series.last().is_some_and(is_live) {
            return Ok(None);
        }
        let own = numbered(stem, series.len());
        let mut file = match in_its_folder(&own, || {
            crate::fault::in_writing().and_then(|()| File::create_new(&own))
        }) {
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => return Ok(None),
            created => created.map_err(|cause| Error::writing(&own, cause))?,
        };
        series.push(own.clone());
        let lease = Self { successor: numbered(stem, series.len()), series };
        file.write_all(HOLDER.as_bytes()).map_err(|cause| Error::writing(&own, cause))?;
        keep_touching(own);
        Ok(Some(lease).filter(|lease| !lease.is_lost()))
    }

    /// A process that was suspended for long may wake to find its work taken over, or even done.
    pub fn is_lost(&self) -> bool {
        self.successor.exists()
            || !self.series.last().is_some_and(|own| {
                fs::read_to_string(own).is_ok_and(|holder| holder == *HOLDER || holder.is_empty())
            })
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        HELD.lock()
            .unwrap_or_else(PoisonError::into_inner)
            .retain(|path| Some(path) != self.series.last());
        if !self.is_lost() {
            // One that is left behind goes stale by itself.
            self.series.iter().rev().for_each(|path| drop(fs::remove_file(path)));
        }
    }
}

fn keep_touching(path: PathBuf) {
    static TOUCHER: Once = Once::new();
    HELD.lock().unwrap_or_else(PoisonError::into_inner).push(path);
    TOUCHER.call_once(|| {
        std::thread::spawn(|| {
            loop {
                std::thread::sleep(TOUCH_EVERY);
                let held = HELD.lock().unwrap_or_else(PoisonError::into_inner).clone();
                // A failure here at worst lets another process take over, which the holder notices.
                held.iter().for_each(|path| {
                    drop(
                        File::options()
                            .write(true)
                            .open(path)
                            .and_then(|file| file.set_modified(SystemTime::now())),
                    )
                });
            }
        });
    });
}

/// The machine, the process id, and what tells this process from a later one with that id.
static HOLDER: LazyLock<String> = LazyLock::new(|| {
    let process = std::process::id().to_string();
    let born = birth(&process).unwrap_or_else(|| format!("{:?}", SystemTime::now()));
    format!("{}\n{process}\n{born}\n", *MACHINE)
});

/// Empty where there is no way to ask about a process.
static MACHINE: LazyLock<String> = LazyLock::new(|| {
    let (boot, namespace) =
        (fs::read_to_string("/proc/sys/kernel/random/boot_id"), fs::read_link("/proc/self/ns/pid"));
    boot.ok()
        .zip(namespace.ok())
        .map(|(boot, namespace)| format!("{} {}", boot.trim(), namespace.display()))
        .unwrap_or_default()
});

/// When a process of this machine started, if it is still alive.
fn birth(process: &str) -> Option<String> {
    let status = fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    let mut fields = status.rsplit_once(") ")?.1.split(' ');
    fields.next().filter(|&state| state != "Z")?;
    fields.nth(18).map(Into::into)
}

fn is_live(path: &PathBuf) -> bool {
    let holder = fs::read_to_string(path).unwrap_or_default();
    let age = fs::metadata(path)
        .and_then(|file| file.modified())
        .map(|touched| touched.elapsed().unwrap_or_default());
    match holder.lines().collect::<Vec<_>>()[..] {
        [machine, process, born]
            if !machine.is_empty()
                && machine == *MACHINE
                && birth(process).as_deref() != Some(born) =>
        {
            false
        }
        // Its maker has not written to it yet, or died first.
        [] => age.is_ok_and(|age| age < TOUCH_EVERY),
        _ => age.is_ok_and(|age| age < STALE_AFTER),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lease_on_another_machine_holds_until_it_goes_stale() {
        let root = tempfile::tempdir().unwrap();
        let stem = root.path().join("1.lease");
        fs::write(root.path().join("1.lease-0"), "elsewhere\n1\n1\n").unwrap();
        assert!(Lease::take(&stem).unwrap().is_none());

        let age = |number| {
            File::options()
                .write(true)
                .open(numbered(&stem, number))
                .unwrap()
                .set_modified(SystemTime::now() - 2 * STALE_AFTER)
                .unwrap()
        };
        age(0);
        let sleeper = Lease::take(&stem).unwrap().unwrap();
        assert!(Lease::take(&stem).unwrap().is_none() && !sleeper.is_lost());
        age(1);
        let successor = Lease::take(&stem).unwrap().unwrap();
        assert!(sleeper.is_lost());
        drop(successor);
        assert!(sleeper.is_lost() && series(&stem).is_empty());
    }
}
