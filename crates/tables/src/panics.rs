//! A panic in a chain, or in a library that reads a damaged file, becomes an error.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

thread_local!(static CATCHING: Cell<bool> = const { Cell::new(false) });

/// Runs `work`, and gives a panic's message.
pub fn catch_panic<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    let was_catching = CATCHING.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    CATCHING.set(was_catching);
    outcome.map_err(|panic| {
        let text = panic.downcast_ref::<&str>().map(|&text| text.into());
        panic.downcast_ref::<String>().cloned().or(text).unwrap_or_default()
    })
}

/// Keeps the panics that are caught from being printed too. The hook is the whole process's, so only
/// the command sets it.
pub fn silence_those_caught() {
    let usual = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if !CATCHING.get() {
            usual(panic);
        }
    }));
}
