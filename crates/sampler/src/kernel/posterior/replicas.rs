//! Non-reversible parallel tempering (Syed et al., 2022), from a layered prior to `sparse`.
//!
//! Only the prior is tempered. Every replica has the whole likelihood, so a swap does not depend on the data.

use hoppe_model::Random;

use crate::codec::{Codec, Decoded, sound_if};
use crate::kernel::saving::{put_state, take_state};
use crate::moves::{Mover, Tempering};
use crate::state::State;
use crate::{Mechanism, Target};

/// Each round of burn-in adds or drops one replica at most, so from here its rounds can reach either limit.
const FIRST_REPLICAS: usize = 6;
/// The hot replicas share a fixed number of sweeps, so with more of them each would hardly move.
const MOST_REPLICAS: usize = 16;
/// Round trips are quickest when about half of the swaps are rejected. Above this mean rate, a replica is added.
const MOST_REJECTED: f64 = 0.7;
/// A replica is dropped if the mean rate would stay below this without it.
const LEAST_REJECTED: f64 = 0.4;
/// Added to each pair's rate of rejection, so that tuning never gives two replicas the same temperature.
const LEAST_SPACING: f64 = 0.01;

// How far a replica is on a round trip.
const NOT_STARTED: u8 = 0;
const HEATING: u8 = 1;
const COOLING: u8 = 2;

/// Each list is in the order of the temperatures. The first is the posterior's.
pub(super) struct Replicas {
    pub states: Vec<State>,
    pub temperings: Vec<Tempering>,
    /// The weights of the layered prior, from 1 down to 0.
    pub inverse_temperatures: Vec<f64>,
    /// For each pair of neighbours, the sum of their swaps' probabilities of rejection, and the number of swaps.
    rejections: Vec<(f64, u64)>,
    /// Even and odd pairs take turns, which carries a state through the temperatures in one direction.
    is_odd_turn: bool,
    /// The hot replica that was swept last.
    turn: usize,
    trips: Vec<u8>,
    pub round_trips: u64,
}

impl Replicas {
    /// A prior that factors over families has nothing to temper, and gets one replica.
    pub fn new(mover: &mut Mover) -> Self {
        let is_tempered =
            mover.target.prior.is_layered() && mover.tuning.uses(Mechanism::Tempering);
        let count = if is_tempered { FIRST_REPLICAS } else { 1 };
        let evenly = (0..count).map(|at| 1.0 - at as f64 / (count - 1).max(1) as f64).collect();
        Self::with((0..count).map(|_| mover.start()).collect(), evenly, &mover.target)
    }

    fn with(states: Vec<State>, inverse_temperatures: Vec<f64>, target: &Target) -> Self {
        let tempering = |&layered: &f64| Tempering::new(target, 1.0, layered);
        Self {
            temperings: inverse_temperatures.iter().map(tempering).collect(),
            rejections: vec![(0.0, 0); states.len() - 1],
            trips: vec![NOT_STARTED; states.len()],
            states,
            inverse_temperatures,
            is_odd_turn: false,
            turn: 0,
            round_trips: 0,
        }
    }

    pub fn save(&self, out: &mut Vec<u8>) {
        self.inverse_temperatures.put(out);
        self.states.iter().for_each(|state| put_state(state, out));
        self.rejections.put(out);
        self.trips.put(out);
        (self.is_odd_turn, (self.turn, self.round_trips)).put(out);
    }

    pub fn load(bytes: &mut &[u8], mover: &mut Mover) -> Decoded<Self> {
        let temperatures: Vec<f64> = Vec::take(bytes)?;
        sound_if(!temperatures.is_empty())?;
        let states =
            temperatures.iter().map(|_| take_state(bytes, mover)).collect::<Decoded<_>>()?;
        let mut replicas = Self::with(states, temperatures, &mover.target);
        (replicas.rejections, replicas.trips) = Codec::take(bytes)?;
        (replicas.is_odd_turn, (replicas.turn, replicas.round_trips)) = Codec::take(bytes)?;
        Ok(replicas)
    }

    /// The hot replica whose turn it is to be swept, if there is any.
    pub fn next_hot(&mut self) -> Option<usize> {
        self.turn = 1 + self.turn.checked_rem(self.states.len() - 1)?;
        Some(self.turn)
    }

    /// Proposes a swap to every other pair of neighbours. `report` is told the colder of each, and the result.
    pub fn swap(&mut self, random: &mut Random, mut report: impl FnMut(usize, bool)) {
        let hottest = self.states.len() - 1;
        self.is_odd_turn = !self.is_odd_turn;
        for cold in (usize::from(self.is_odd_turn)..hottest).step_by(2) {
            // The likelihood and the prior's factors for families have the same weights at both temperatures.
            let preference = |state: &State| {
                self.temperings[cold].log_prior(state, 0.0)
                    - self.temperings[cold + 1].log_prior(state, 0.0)
            };
            let log_ratio = preference(&self.states[cold + 1]) - preference(&self.states[cold]);
            self.rejections[cold].0 += 1.0 - libm::exp(log_ratio.min(0.0));
            self.rejections[cold].1 += 1;
            let accepted = random.accepts(log_ratio);
            if accepted {
                self.states.swap(cold, cold + 1);
                self.trips.swap(cold, cold + 1);
            }
            report(cold, accepted);
        }
        self.round_trips += u64::from(std::mem::replace(&mut self.trips[0], HEATING) == COOLING);
        if self.trips[hottest] == HEATING {
            self.trips[hottest] = COOLING;
        }
    }

    pub fn swap_rates(&self) -> Vec<f64> {
        let rate = |&(sum, swaps): &(f64, u64)| (swaps as f64 - sum) / swaps.max(1) as f64;
        self.rejections.iter().map(rate).collect()
    }

    /// Spaces the temperatures so that all swaps are rejected equally often, and adds or drops a replica if
    /// that is far from half the time.
    pub fn tune(&mut self, mover: &mut Mover) {
        // Half a rejection in one more swap keeps a pair with few swaps near a rate of a half.
        let rate = |&(sum, swaps): &(f64, u64)| (sum + 0.5) / (swaps + 1) as f64 + LEAST_SPACING;
        let rates = Vec::from_iter(self.rejections.iter().map(rate));
        // Syed et al.'s communication barrier, which hardly depends on the number of replicas.
        let barrier: f64 = rates.iter().sum();
        let (mut states, pairs) = (std::mem::take(&mut self.states), rates.len());
        if barrier > MOST_REJECTED * pairs as f64 && states.len() < MOST_REPLICAS {
            let mut state = mover.start();
            state.copy_from(&states[pairs], &mover.target.prior);
            states.push(state);
        } else if pairs > 1 && barrier < LEAST_REJECTED * (pairs - 1) as f64 {
            states.pop();
        }
        let interpolate = |replica: usize| {
            let mut left = barrier * replica as f64 / (states.len() - 1).max(1) as f64;
            for (rate, pair) in rates.iter().zip(self.inverse_temperatures.windows(2)) {
                if left < *rate {
                    return pair[0] + (pair[1] - pair[0]) * left / rate;
                }
                left -= rate;
            }
            self.inverse_temperatures[pairs]
        };
        let inverse_temperatures = (0..states.len()).map(interpolate).collect();
        *self = Self::with(states, inverse_temperatures, &mover.target);
    }
}
