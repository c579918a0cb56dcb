//! SIGINT, SIGTERM and SIGUSR1 ask a run to save its chains and end.

use std::sync::atomic::{AtomicBool, AtomicU8, Ordering};

use crate::error::{Error, Result};

static RECEIVED: AtomicU8 = AtomicU8::new(0);
static CHAINS_ARE_RUNNING: AtomicBool = AtomicBool::new(false);

#[cfg(unix)]
pub fn listen() -> Result<()> {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1};

    /// One iteration on a huge problem can take longer. Its last checkpoint then stands.
    const GRACE: std::time::Duration = std::time::Duration::from_secs(4);

    let mut signals =
        signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGUSR1]).map_err(Error::failure)?;
    let wait = move || {
        let Some(signal) = signals.forever().next() else { return };
        RECEIVED.store(signal as u8, Ordering::SeqCst);
        if CHAINS_ARE_RUNNING.load(Ordering::SeqCst) {
            std::thread::sleep(GRACE);
        }
        // Every file is whole at every moment, so there is nothing to clean up.
        if let Err(error) = check() {
            error.report();
        }
        std::process::exit(128 + signal);
    };
    std::thread::Builder::new().spawn(wait).map(drop).map_err(Error::failure)
}

#[cfg(not(unix))]
pub fn listen() -> Result<()> {
    Ok(())
}

/// While `work` runs, a signal leaves it time to notice and to save.
pub fn with_grace<T>(work: impl FnOnce() -> T) -> T {
    CHAINS_ARE_RUNNING.store(true, Ordering::SeqCst);
    let outcome = work();
    CHAINS_ARE_RUNNING.store(false, Ordering::SeqCst);
    outcome
}

pub fn check() -> Result<()> {
    match RECEIVED.load(Ordering::SeqCst) {
        0 => Ok(()),
        signal => Err(Error::with_status(128 + signal, format!("stopped by signal {signal}"))
            .help("the chains are saved; the same command continues them")),
    }
}
