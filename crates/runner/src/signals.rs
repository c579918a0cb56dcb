//! Ctrl-C, SIGTERM and SIGUSR1 ask a run to save its chains and end.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};

use crate::error::{Error, Result};

/// SIGUSR1, by which a scheduler warns that time is nearly up. Windows has Ctrl-Break in its place.
#[cfg(unix)]
const WARNING: i32 = signal_hook::consts::SIGUSR1;
#[cfg(windows)]
const WARNING: i32 = signal_hook::consts::SIGBREAK;

/// One iteration on a huge problem can take longer. Its last checkpoint then stands.
const GRACE: Duration = Duration::from_secs(4);
/// A flag is all that a handler can set on every system, so a thread looks at it this often.
const GLANCE: Duration = Duration::from_millis(50);

static RECEIVED: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);
static CHAINS_ARE_RUNNING: AtomicBool = AtomicBool::new(false);
static HAS_SAVED: AtomicBool = AtomicBool::new(false);
/// What to do after a scheduler's warning. It returns true if it has arranged for the work to go on, as by requeueing
/// the job.
type Sequel = Box<dyn FnOnce() -> bool + Send>;
static AFTER_WARNING: Mutex<Option<Sequel>> = Mutex::new(None);

pub fn listen() -> Result<()> {
    for signal in [SIGINT, SIGTERM, WARNING] {
        signal_hook::flag::register_usize(signal, RECEIVED.clone(), signal as usize)
            .map_err(Error::failure)?;
    }
    let watch = || {
        while check().is_ok() {
            std::thread::sleep(GLANCE);
        }
        if CHAINS_ARE_RUNNING.load(Ordering::SeqCst) {
            std::thread::sleep(GRACE);
        }
        // Every file is whole at every moment, so there is nothing to clean up.
        exit_if_signalled();
    };
    std::thread::Builder::new().spawn(watch).map(drop).map_err(Error::failure)
}

/// Sets what is done, once the chains are saved, if the signal was a scheduler's warning.
pub fn after_warning(sequel: impl FnOnce() -> bool + Send + 'static) {
    *AFTER_WARNING.lock().unwrap_or_else(PoisonError::into_inner) = Some(Box::new(sequel));
}

/// Ends the process if a signal has come. Of two threads that call it, the second waits for the end.
fn exit_if_signalled() {
    let signal = RECEIVED.load(Ordering::SeqCst) as i32;
    let Err(error) = check() else { return };
    let mut sequel = AFTER_WARNING.lock().unwrap_or_else(PoisonError::into_inner);
    if sequel.take().is_some_and(|sequel| signal == WARNING && sequel()) {
        std::process::exit(0);
    }
    crate::logging::report(&error);
    std::process::exit(128 + signal);
}

/// While `work` runs, a signal leaves it time to notice and to save. If it succeeds, the process then ends.
pub fn with_grace(work: impl FnOnce() -> Result<()>) -> Result<()> {
    CHAINS_ARE_RUNNING.store(true, Ordering::SeqCst);
    let outcome = work();
    CHAINS_ARE_RUNNING.store(false, Ordering::SeqCst);
    outcome.map(|()| exit_if_signalled())
}

/// Notes that a chain has been handed over to be saved.
pub fn note_saved() {
    HAS_SAVED.store(true, Ordering::SeqCst);
}

pub fn check() -> Result<()> {
    let signal = RECEIVED.load(Ordering::SeqCst) as u8;
    if signal == 0 {
        return Ok(());
    }
    let is_saved = HAS_SAVED.load(Ordering::SeqCst) && !CHAINS_ARE_RUNNING.load(Ordering::SeqCst);
    Err(Error::with_status(128 + signal, format!("stopped by signal {signal}")).help(
        match is_saved {
            true => "the chains are saved; the same command continues them",
            false => "nothing more was saved; the same command continues from any earlier work",
        },
    ))
}
