//! How long a chain runs, and the stage of that which it is in. Most budgets are a single stage.

use crate::codec::{Codec, Decoded};

/// Enough for a table of a dozen variables to pass its checks, in well under a second.
const FIRST_ITERATIONS: u64 = 20_000;
/// Gives four bagged chains 88 members on a short table, which are enough if few links are in doubt.
const FIRST_BAGGED_ITERATIONS: u64 = 2020;
/// A new burn-in discards the draws before it. Tripling keeps that loss to a third of the whole.
const GROWTH: u64 = 3;

/// Between two checks a chain runs this much longer, which is the most that it runs in vain.
const PROLONGATION: f64 = 1.25;
/// The checks before the planned end of a stage. The first is at about half of it, well after burn-in.
const EARLY_CHECKS: i32 = 3;

/// How long a chain runs.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Budget {
    /// This many iterations. The results are then the same on every run.
    Iterations(u64),
    /// This much time.
    Seconds(f64),
    /// Stages that grow, for at most this many seconds in all. After each, the caller checks the
    /// chains' diagnostics, and calls [`Chain::go_on`](crate::Chain::go_on) if they fail.
    Stages(f64),
}

impl Budget {
    /// The most iterations that a chain can tally.
    pub const MAX_ITERATIONS: u64 = 50_000_000_000;

    /// The most time that it allows.
    #[inline]
    pub(crate) fn seconds(self) -> f64 {
        match self {
            Self::Iterations(_) => f64::INFINITY,
            Self::Seconds(seconds) | Self::Stages(seconds) => seconds,
        }
    }
}

/// How a chain goes on when it has failed its checks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sequel {
    /// It keeps its draws, and makes some more.
    MoreDraws,
    /// It discards them, and has a longer burn-in.
    NewBurnIn,
}

/// Iterations and seconds.
pub(crate) type Spent = (u64, f64);

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Stage {
    /// From 1.
    pub number: u64,
    /// Of its burn-in.
    start: Spent,
    /// What was planned then, which is whichever comes first. The seconds are all that were left, and a
    /// chain that is resumed with a larger budget can go past them.
    length: Spent,
    /// The stage ends at the planned length times [`PROLONGATION`] to this power, which is negative for an early check.
    pub prolonged: i32,
}

/// `prolonged` is in the high half of `number`, which is 0 in checkpoints from before it.
impl Codec for Stage {
    fn put(&self, out: &mut Vec<u8>) {
        (self.number | u64::from(self.prolonged as u32) << 32, (self.start, self.length)).put(out);
    }

    fn take(bytes: &mut &[u8]) -> Decoded<Self> {
        let (both, (start, length)): (u64, _) = Codec::take(bytes)?;
        Ok(Self { number: u64::from(both as u32), start, length, prolonged: (both >> 32) as i32 })
    }
}

impl Stage {
    pub fn first(budget: Budget, is_bagged: bool) -> Self {
        let length = match budget {
            Budget::Iterations(iterations) => (iterations, f64::INFINITY),
            Budget::Seconds(seconds) => (Budget::MAX_ITERATIONS, seconds),
            Budget::Stages(seconds) if is_bagged => (FIRST_BAGGED_ITERATIONS, seconds),
            Budget::Stages(seconds) => (FIRST_ITERATIONS, seconds),
        };
        Self { number: 1, start: (0, 0.0), length, prolonged: 0 }
    }

    /// The stage that follows, if there is time for it.
    pub fn sequel(&self, sequel: Sequel, budget: Budget, now: Spent) -> Option<Self> {
        match sequel {
            Sequel::NewBurnIn => {
                // One that is not much longer would only make the same draws again.
                let is_longer = |next: &Self| next.length.1 > 2.0 * (now.1 - self.start.1);
                self.next(budget, now)
                    .filter(is_longer)
                    .map(|next| Self { prolonged: -EARLY_CHECKS, ..next })
            }
            Sequel::MoreDraws => {
                let has_time = matches!(budget, Budget::Stages(seconds) if now.1 < seconds);
                has_time.then_some(Self {
                    number: self.number + 1,
                    prolonged: self.prolonged + 1,
                    ..*self
                })
            }
        }
    }

    /// One with a burn-in of its own, if there is time for a longer one. The last takes all the time that is left.
    pub fn next(&self, budget: Budget, now: Spent) -> Option<Self> {
        let Budget::Stages(seconds) = budget else { return None };
        let (took, left) = (now.1 - self.start.1, seconds - now.1);
        let is_last = left < took * (GROWTH + GROWTH * GROWTH) as f64;
        let iterations =
            if is_last { Budget::MAX_ITERATIONS } else { (now.0 - self.start.0) * GROWTH };
        (left > took).then_some(Self {
            number: self.number + 1,
            start: now,
            length: (iterations, left),
            prolonged: 0,
        })
    }

    #[inline]
    pub fn is_over(&self, budget: Budget, now: Spent) -> bool {
        let (made, took) = (now.0 - self.start.0, now.1 - self.start.1);
        if self.prolonged == 0 {
            return made >= self.length.0 || took >= self.length.1;
        }
        let share = libm::pow(PROLONGATION, self.prolonged.into());
        made as f64 >= share * self.length.0 as f64
            || took >= share * self.length.1
            || now.1 >= budget.seconds()
    }

    /// The chain's seconds when this share of the stage's time has passed.
    pub fn seconds_at(&self, share: f64) -> f64 {
        self.start.1 + share * self.length.1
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
