//! How a program that has its own signals and its own screen follows a piece of work.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::error::{Error, Result};

/// What there is to tell since it was last asked.
#[derive(Debug, Clone, Default)]
pub struct News {
    /// What the user should see.
    pub warnings: Vec<String>,
    /// Routine remarks.
    pub remarks: Vec<String>,
    /// How far the work has come, in words.
    pub progress: Option<String>,
}

#[derive(Debug, Default)]
pub struct Watch {
    pub cancelled: AtomicBool,
    news: Mutex<News>,
}

impl Watch {
    pub fn news(&self) -> MutexGuard<'_, News> {
        self.news.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn check(&self) -> Result<()> {
        match self.cancelled.load(Ordering::Relaxed) {
            true => Err(Error::failure("cancelled")),
            false => Ok(()),
        }
    }
}
