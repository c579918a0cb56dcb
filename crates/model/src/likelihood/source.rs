//! All that a sampler knows of the data: the score of a family.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;

/// Scores families. It may hold scratch space, so each thread needs its own.
pub trait FamilyScore: Debug + Send {
    /// The number of variables.
    fn nodes(&self) -> usize;

    /// The log likelihood of `child` given `parents`, which are distinct and other than `child`.
    /// It must be finite, and the same to the bit whatever was asked before.
    fn family(&mut self, child: usize, parents: &[usize]) -> f64;
}

impl<S: FamilyScore + ?Sized> FamilyScore for Box<S> {
    fn nodes(&self) -> usize {
        (**self).nodes()
    }

    #[inline]
    fn family(&mut self, child: usize, parents: &[usize]) -> f64 {
        (**self).family(child, parents)
    }
}

/// Data under a likelihood. Chains share one, and each makes its own scorer from it.
pub trait ScoreSource: Debug + Send + Sync + RefUnwindSafe {
    /// The number of variables.
    fn nodes(&self) -> usize;

    /// The number of observations, which tells a sampler how sharp the scores are, and how dear.
    fn rows(&self) -> usize;

    /// A scorer for one thread.
    fn scorer(&self) -> Box<dyn FamilyScore>;
}
