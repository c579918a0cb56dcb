//! What each mechanism of a sampler did.

use std::fmt;

use crate::Mechanism;
use crate::codec::fields;

/// Proposals, and how many of them were accepted. [`Mechanism`] says what those that are not moves count.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Count {
    /// The attempts, including those that found nothing to propose.
    pub proposed: u64,
    /// The attempts that succeeded.
    pub accepted: u64,
}
fields!(Count: proposed, accepted);

impl Count {
    /// The share that was accepted, if there were any proposals.
    pub fn acceptance_rate(&self) -> Option<f64> {
        (self.proposed > 0).then(|| self.accepted as f64 / self.proposed as f64)
    }

    #[inline]
    pub(crate) fn add(&mut self, accepted: bool) {
        self.proposed += 1;
        self.accepted += u64::from(accepted);
    }

    /// Takes over the counts of `other`, and leaves those at 0.
    #[inline]
    pub(crate) fn absorb(&mut self, other: &mut Self) {
        self.proposed += std::mem::take(&mut other.proposed);
        self.accepted += std::mem::take(&mut other.accepted);
    }
}

/// The counts of one mechanism.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct MechanismCounts {
    /// Its [name](Mechanism::name). A stored record may name a mechanism that this release no longer has.
    pub name: String,
    /// After burn-in, in the chain whose states are the draws.
    pub cold: Count,
    /// After burn-in, in the hot replicas of parallel tempering, and in the swaps between temperatures.
    pub hot: Count,
    /// During burn-in, at every temperature, and in the scouts and the search.
    pub burn_in: Count,
}
fields!(MechanismCounts: name, cold, hot, burn_in);

/// What the mechanisms of one `posterior` chain did. It prints as a table.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// One for each mechanism.
    pub mechanisms: Vec<MechanismCounts>,
    /// Each replica's weight for the layered prior, from 1 down to 0. Without tempering there is only the first.
    pub inverse_temperatures: Vec<f64>,
    /// For each pair of neighbouring temperatures, the mean probability of accepting a swap since they were last
    /// tuned, which is at the end of burn-in. It is 0 if none was proposed.
    pub swap_rates: Vec<f64>,
    /// The times since then that a replica went from the coldest temperature to the hottest and back.
    pub round_trips: u64,
    /// The modes that jumps choose among.
    pub modes: usize,
}
fields!(Statistics: mechanisms, inverse_temperatures, swap_rates, round_trips, modes);

impl Statistics {
    /// The counts of one mechanism, unless the release that ran the chain lacked it.
    pub fn of(&self, mechanism: Mechanism) -> Option<&MechanismCounts> {
        self.mechanisms.iter().find(|counts| counts.name == mechanism.name())
    }
}

impl fmt::Display for Statistics {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "{:18}{:>20}{:>20}{:>20}", "proposed, accepted", "cold", "hot", "burn-in")?;
        for MechanismCounts { name, cold, hot, burn_in } in &self.mechanisms {
            write!(out, "{name:18}")?;
            for count in [cold, hot, burn_in] {
                match count.acceptance_rate() {
                    Some(rate) => write!(out, "{:>13}{:>6.1}%", count.proposed, 100.0 * rate)?,
                    None => write!(out, "{:>20}", "-")?,
                }
            }
            writeln!(out)?;
        }
        writeln!(out, "inverse temperatures: {:.2?}", self.inverse_temperatures)?;
        writeln!(out, "swap rates: {:.2?}", self.swap_rates)?;
        write!(out, "round trips: {}\nmodes: {}", self.round_trips, self.modes)
    }
}
