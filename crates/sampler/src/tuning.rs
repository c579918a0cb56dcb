//! The mechanisms of the `posterior` sampler, and how often each is used.

use std::fmt;
use std::str::FromStr;

use crate::SamplerError;

macro_rules! mechanisms {
    ($($(#[$doc:meta])* $mechanism:ident: $name:literal = $rate:literal,)+) => {
        /// A part of the `posterior` sampler that has a rate in [`Tuning`] and counts in
        /// [`Statistics`](crate::Statistics).
        ///
        /// The rate of a move is its proposals for each variable in a sweep. The others say what theirs means.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Mechanism {
            $(
                $(#[$doc])*
                #[doc = concat!("\n\nIts name is `", $name, "`, and its default rate is ", $rate, ".")]
                $mechanism,
            )+
        }

        impl Mechanism {
            /// Every mechanism, the moves first.
            pub const ALL: &[Self] = &[$(Self::$mechanism),+];
            /// Their names, in that order.
            pub const NAMES: &[&str] = &[$($name),+];
            const DEFAULT_RATES: [f64; MECHANISMS] = [$($rate),+];
        }
    };
}

mechanisms! {
    /// Adds or removes an edge. It is the move that can reach every graph.
    AddRemove: "add-remove" = 0.15,
    /// Gives a variable another parent set from its shortlist. One look-up proposes a whole set that is known to be
    /// good, so this move has the highest rate.
    ParentSet: "parent-set" = 0.35,
    /// Reverses an edge. Directions are the slowest part of a graph to mix.
    Reversal: "reversal" = 0.3,
    /// Reverses an edge and redraws the parents of both its ends (Grzegorczyk and Husmeier, 2008). It scans four
    /// shortlists, so its rate is low.
    RedrawnReversal: "redrawn-reversal" = 0.04,
    /// Adds, removes or swaps in a parent that has many children. Only a layered prior makes that worth trying.
    HubEdge: "hub-edge" = 0.12,
    /// Puts up to ten neighbouring variables in a new order, with new parents to suit, so that near copies can
    /// trade places. It costs as much as a hundred other moves.
    Reorder: "reorder" = 0.002,
    /// Under `hoppe-beta`, lifts or lowers a variable's class together with the descendants that rest on it.
    ClassShift: "class-shift" = 0.3,
    /// Under `hoppe-beta`, moves a variable to any class that its edges allow, a new one included. It recounts the
    /// whole graph, so its rate is for each sweep and not for each variable.
    ClassMove: "class-move" = 2.0,
    /// Parallel tempering from a layered prior to `sparse`. Its rate is the sweeps that the hot replicas share in
    /// an iteration. It counts swaps between neighbouring temperatures.
    Tempering: "tempering" = 1.0,
    /// Jumps between the modes that burn-in found. Its rate is the attempts in an iteration, or in every sixteenth
    /// if the prior has no layers.
    Jumps: "jumps" = 6.0,
    /// Short annealed runs that find and describe modes. Its rate is their sweeps in an iteration of burn-in. It
    /// counts the modes that were surveyed, and those heavy enough to keep.
    Scouts: "scouts" = 4.0,
    /// The `map` search that goes on during burn-in, after it has given the chain its first graph. Its rate is its
    /// steps in an iteration; without a layered prior it slows once it has stalled. It counts cycles, and those that
    /// found a better graph.
    Search: "search" = 2.0,
    /// Grows the shortlists by the parents that a variable would want in other orders. Its rate is the work for each
    /// variable in a step of the search. It counts climbs, and those that listed a new set.
    Climbs: "climbs" = 0.5,
    /// Grows the shortlists by two parents at once, which may be good only together. Its rate is the attempts in a
    /// step of the search, on 128 variables or more. It counts those, and the ones that found such a pair.
    LookAhead: "look-ahead" = 1.0,
}

pub(crate) const MECHANISMS: usize = Mechanism::ALL.len();

impl Mechanism {
    /// The name by which settings and statistics know it.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    /// Its rate in [`Tuning::default`].
    #[inline]
    pub fn default_rate(self) -> f64 {
        Self::DEFAULT_RATES[self as usize]
    }
}

impl fmt::Display for Mechanism {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(self.name())
    }
}

impl FromStr for Mechanism {
    type Err = SamplerError;

    fn from_str(name: &str) -> Result<Self, SamplerError> {
        Self::ALL.iter().copied().find(|mechanism| mechanism.name() == name).ok_or_else(|| {
            let known = Self::NAMES.join(", ");
            SamplerError::Refused(format!(
                "`{name}` is not a mechanism of `posterior`, which has {known}"
            ))
        })
    }
}

/// The `posterior` sampler with a rate for each [`Mechanism`]. The default is [`Sampler::Posterior`](crate::Sampler).
///
/// The posterior is invariant at any rates. They decide only how fast a chain mixes.
///
/// ```
/// use hoppe_sampler::{Budget, ChainOptions, Mechanism, Tuning};
///
/// let tuning = Tuning::default().without(Mechanism::Tempering).with_rate(Mechanism::Reorder, 0.01);
/// let options = ChainOptions::new(tuning, Budget::Iterations(1000));
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tuning {
    rates: [f64; MECHANISMS],
}

impl Default for Tuning {
    fn default() -> Self {
        Self { rates: Mechanism::DEFAULT_RATES }
    }
}

impl Tuning {
    /// The highest rate that a chain accepts. The lowest is 0.
    pub const MAX_RATE: f64 = 1000.0;

    /// How often a mechanism is used.
    #[inline]
    pub fn rate(&self, mechanism: Mechanism) -> f64 {
        self.rates[mechanism as usize]
    }

    /// The same tuning, with another rate for one mechanism.
    #[must_use]
    pub fn with_rate(mut self, mechanism: Mechanism, rate: f64) -> Self {
        self.rates[mechanism as usize] = rate;
        self
    }

    /// The same tuning, with one mechanism switched off.
    #[must_use]
    pub fn without(self, mechanism: Mechanism) -> Self {
        self.with_rate(mechanism, 0.0)
    }

    #[inline]
    pub(crate) fn uses(&self, mechanism: Mechanism) -> bool {
        self.rate(mechanism) > 0.0
    }

    pub(crate) fn validate(&self) -> Result<(), SamplerError> {
        let is_valid = self.rates.iter().all(|rate| (0.0..=Self::MAX_RATE).contains(rate));
        crate::error::refuse_if(!is_valid, "the rate of a mechanism must be from 0 to 1,000")
    }
}
