//! How long a chain runs, and the stage of that which it is in. Most budgets are a single stage.

use crate::codec::fields;

/// Enough for a table of a dozen variables to pass its checks, in well under a second.
const FIRST_ITERATIONS: u64 = 20_000;
/// A stage discards the draws before it. Tripling keeps that loss to a third of the whole.
const GROWTH: u64 = 3;

/// How long a chain runs.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Budget {
    /// This many iterations. The results are then the same on every run.
    Iterations(u64),
    /// This much time.
    Seconds(f64),
    /// Stages that grow, for at most this many seconds in all. After each, the caller checks the
    /// chains' diagnostics, and calls [`Chain::extend`](crate::Chain::extend) if they fail.
    Stages(f64),
}

impl Budget {
    /// The most iterations that a chain can tally.
    pub const MAX_ITERATIONS: u64 = 50_000_000_000;
}

/// Iterations and seconds.
pub(crate) type Spent = (u64, f64);

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Stage {
    /// From 1.
    pub number: u64,
    start: Spent,
    /// It ends at whichever comes first.
    length: Spent,
}

fields!(Stage: number, start, length);

impl Stage {
    pub fn first(budget: Budget) -> Self {
        let length = match budget {
            Budget::Iterations(iterations) => (iterations, f64::INFINITY),
            Budget::Seconds(seconds) => (Budget::MAX_ITERATIONS, seconds),
            Budget::Stages(seconds) => (FIRST_ITERATIONS, seconds),
        };
        Self { number: 1, start: (0, 0.0), length }
    }

    /// The next stage, if there is time for a longer one. The last takes all the time that is left.
    pub fn next(&self, budget: Budget, now: Spent) -> Option<Self> {
        let Budget::Stages(seconds) = budget else { return None };
        let (took, left) = (now.1 - self.start.1, seconds - now.1);
        let is_last = left < took * (GROWTH + GROWTH * GROWTH) as f64;
        let iterations = if is_last { Budget::MAX_ITERATIONS } else { self.length.0 * GROWTH };
        (left > took).then_some(Self {
            number: self.number + 1,
            start: now,
            length: (iterations, left),
        })
    }

    #[inline]
    pub fn is_over(&self, now: Spent) -> bool {
        now.0 - self.start.0 >= self.length.0 || now.1 - self.start.1 >= self.length.1
    }

    /// From 0 to 1.
    #[inline]
    pub fn progress(&self, now: Spent) -> f64 {
        let by_iterations = (now.0 - self.start.0) as f64 / self.length.0 as f64;
        let by_time = (now.1 - self.start.1) / self.length.1;
        // Setting up takes time and no iterations. Ignoring that keeps a quick stage repeatable.
        let time_counts = self.length.0 == Budget::MAX_ITERATIONS || by_time > 0.05;
        if time_counts { by_iterations.max(by_time).min(1.0) } else { by_iterations }
    }
}
