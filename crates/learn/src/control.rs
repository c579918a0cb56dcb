//! How work is carried out: on which threads, who is told, and when it stops.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use rayon::ThreadPool;

use crate::error::{Error, ErrorKind, Result};
use crate::parallel;

/// How far a run has come.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The share of the budget that is spent, from 0 to 1. Chains that converge stop short of 1.
    pub share: f64,
    /// The iterations made, by all chains.
    pub iterations: u64,
    /// The time since the run began.
    pub elapsed: Duration,
    /// Without a budget, the chains' [nearness](hoppe_sampler::Diagnostics::nearness) to convergence at their
    /// latest check.
    pub nearness: Option<f64>,
}

/// How a run is carried out. None of it changes the fit that a number of iterations gives.
#[derive(Default)]
pub struct Control<'a> {
    threads: Threads<'a>,
    progress: Option<Box<dyn FnMut(Progress) + 'a>>,
    cancelled: Option<&'a AtomicBool>,
}

#[derive(Default, Clone, Copy)]
enum Threads<'a> {
    #[default]
    Calling,
    Pool(&'a ThreadPool),
    CurrentPool,
}

impl fmt::Debug for Control<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Control").field("threads", &self.threads()).finish_non_exhaustive()
    }
}

impl<'a> Control<'a> {
    /// Runs the chains on this pool. Without one they take turns on the calling thread.
    pub fn on(self, pool: &'a ThreadPool) -> Self {
        Self { threads: Threads::Pool(pool), ..self }
    }

    /// Runs them on the pool that the calling thread belongs to, or else on rayon's global one.
    #[doc(hidden)]
    pub fn on_current_pool(self) -> Self {
        Self { threads: Threads::CurrentPool, ..self }
    }

    /// Calls `report` about ten times a second, always on the calling thread.
    pub fn with_progress(self, report: impl FnMut(Progress) + 'a) -> Self {
        Self { progress: Some(Box::new(report)), ..self }
    }

    /// Ends the run soon after `flag` is set, from any thread or from the progress callback. The fit
    /// then holds what the chains have so far, and [says so](crate::Fit::was_cancelled). A question ends
    /// with an error.
    pub fn cancelled_by(self, flag: &'a AtomicBool) -> Self {
        Self { cancelled: Some(flag), ..self }
    }

    pub(crate) fn threads(&self) -> usize {
        match self.threads {
            Threads::Calling => 1,
            Threads::Pool(pool) => pool.current_num_threads(),
            Threads::CurrentPool => rayon::current_num_threads(),
        }
    }

    pub(crate) fn reports(&self) -> bool {
        self.progress.is_some()
    }

    pub(crate) fn stopper(&self) -> Stopper<'a> {
        Stopper(self.cancelled)
    }

    pub(crate) fn report(&mut self, progress: impl FnOnce() -> Progress) {
        if let Some(report) = &mut self.progress {
            report(progress());
        }
    }

    pub(crate) fn map<T: Send, U: Send>(
        &self,
        items: &mut [T],
        work: impl Fn(&mut T) -> U + Send + Sync,
    ) -> Vec<U> {
        match self.threads {
            Threads::Calling => items.iter_mut().map(work).collect(),
            Threads::Pool(pool) => pool.install(|| parallel::map(items, work)),
            Threads::CurrentPool => parallel::map(items, work),
        }
    }
}

/// The flag that cancels, for any thread to look at.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Stopper<'a>(Option<&'a AtomicBool>);

impl Stopper<'_> {
    pub fn is_set(self) -> bool {
        self.0.is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    pub fn check(self) -> Result<()> {
        if self.is_set() { Err(Error::new(ErrorKind::Cancelled, "cancelled")) } else { Ok(()) }
    }
}
