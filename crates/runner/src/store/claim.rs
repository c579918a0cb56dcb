//! Who may do a piece of work, without file locks, which cluster file systems may lack.
//!
//! A claim is a file that is created only if absent, and touched while its holder lives. A dead
//! holder's file is never removed to make way: its successor creates the next in a numbered series.
//!
//! There is one rule. A claim holds while its own file and all before it read as they did when it was
//! taken, and no file follows. So no two can hold at once, however their steps are interleaved. One that
//! has once been seen not to hold is lost for good.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use super::paths::{in_its_folder, refresh};
use crate::error::{Error, Result};
use crate::fault;

/// A dozen touches can fail before a claim goes stale.
const TOUCH_EVERY: Duration = Duration::from_secs(5);
/// Long enough for a slow file server, and for clocks that differ a little.
const STALE_AFTER: Duration = Duration::from_secs(60);

/// The claims that are held, and the process that touches them. A forked child inherits this, and not that thread.
static HELD: Mutex<(Vec<PathBuf>, Option<u32>)> = Mutex::new((Vec::new(), None));

/// A file of a series, and what it says.
type Link = (PathBuf, String);

#[derive(Debug)]
pub(super) struct Claim {
    /// Its dead predecessors.
    earlier: Vec<Link>,
    own: Link,
    successor: PathBuf,
    was_lost: AtomicBool,
}

fn series(stem: &Path) -> Vec<Link> {
    stem.parent().into_iter().for_each(refresh);
    (0..)
        .map(|number| numbered(stem, number))
        .map_while(|path| read(&path).map(|holder| (path, holder)))
        .collect()
}

fn numbered(stem: &Path, number: usize) -> PathBuf {
    stem.with_extension(format!("lease-{number}"))
}

fn read(path: &Path) -> Option<String> {
    fault::may_stall();
    fs::read(path).ok().map(|bytes| String::from_utf8_lossy(&bytes).into())
}

fn is_unchanged((path, holder): &Link) -> bool {
    read(path).as_ref() == Some(holder)
}

impl Claim {
    pub fn is_held(stem: &Path) -> bool {
        series(stem).last().is_some_and(is_live)
    }

    /// `None` if a live process has it.
    pub fn take(stem: &Path) -> Result<Option<Self>> {
        // The first try may only fill a gap in the series.
        Self::try_take(stem)?.map_or_else(|| Self::try_take(stem), |claim| Ok(Some(claim)))
    }

    fn try_take(stem: &Path) -> Result<Option<Self>> {
        let earlier = series(stem);
        if earlier.last().is_some_and(is_live) {
            return Ok(None);
        }
        let (path, successor) = (numbered(stem, earlier.len()), numbered(stem, earlier.len() + 1));
        fault::may_stall();
        let mut file = match in_its_folder(&path, || {
            fault::in_writing().and_then(|()| File::create_new(&path))
        }) {
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => return Ok(None),
            created => created.map_err(|cause| Error::writing(&path, cause))?,
        };
        // The last line tells apart the claims of one process.
        let holder = format!("{}{:016x}\n", holder(), RandomState::new().hash_one(&path));
        fault::may_stall();
        file.write_all(holder.as_bytes()).map_err(|cause| Error::writing(&path, cause))?;
        // NFS shows others what was written once the file is closed.
        drop(file);
        keep_touching(path.clone());
        let claim = Self { earlier, own: (path, holder), successor, was_lost: false.into() };
        Ok(Some(claim).filter(|claim| !claim.is_lost()))
    }

    /// A process that was suspended for long may wake to find its work taken over, or even done.
    pub fn is_lost(&self) -> bool {
        let holds = !self.was_lost.load(Ordering::SeqCst)
            && self.is_last()
            && self.earlier.iter().all(is_unchanged);
        self.was_lost.fetch_or(!holds, Ordering::SeqCst) || !holds
    }

    /// A successor removes this file before its own, so one that has come and gone is noticed too.
    fn is_last(&self) -> bool {
        self.successor.parent().into_iter().for_each(refresh);
        read(&self.successor).is_none() && is_unchanged(&self.own)
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        let mut held = HELD.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(at) = held.0.iter().position(|path| *path == self.own.0) {
            held.0.swap_remove(at);
        }
        drop(held);
        if self.is_last() {
            // The first goes first, so that no earlier holder ever looks like the last again. If this
            // process dies halfway, the next taker fills the gap.
            for link in self.earlier.iter().chain([&self.own]).filter(|link| is_unchanged(link)) {
                fault::may_stall();
                // One that is left behind goes stale by itself.
                let _ = fs::remove_file(&link.0);
            }
        }
    }
}

fn keep_touching(path: PathBuf) {
    let (paths, process) = &mut *HELD.lock().unwrap_or_else(PoisonError::into_inner);
    if process.replace(std::process::id()) != Some(std::process::id()) {
        paths.clear();
        std::thread::spawn(|| {
            loop {
                std::thread::sleep(TOUCH_EVERY);
                let held = HELD.lock().unwrap_or_else(PoisonError::into_inner).0.clone();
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
    }
    paths.push(path);
}

/// The machine, the process id, and what tells this process from a later one with that id.
fn holder() -> String {
    let process = std::process::id().to_string();
    let born = birth(&process).unwrap_or_else(|| format!("{:?}", SystemTime::now()));
    format!("{}\n{process}\n{born}\n", *MACHINE)
}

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

fn is_live((path, holder): &Link) -> bool {
    let age = fs::metadata(path)
        .and_then(|file| file.modified())
        .map(|touched| touched.elapsed().unwrap_or_default());
    match holder.lines().collect::<Vec<_>>()[..] {
        [machine, process, born, ..]
            if !machine.is_empty()
                && machine == *MACHINE
                && birth(process).as_deref() != Some(born) =>
        {
            false
        }
        // The process that created the file has not written to it yet, or died before it could.
        [] => age.is_ok_and(|age| age < TOUCH_EVERY),
        _ => age.is_ok_and(|age| age < STALE_AFTER),
    }
}

/// Makes the claims of a series look long untouched.
#[cfg(test)]
pub(super) fn age(stem: &Path) {
    for file in
        (0..9).filter_map(|number| File::options().write(true).open(numbered(stem, number)).ok())
    {
        file.set_modified(SystemTime::now() - 2 * STALE_AFTER).unwrap();
    }
}
