//! Missing values as part of a kernel's state. Each of its graphs has an imputation of its own. The kernel scores by
//! those while it draws, and by the target's fixed scores while it learns its proposals.

use hoppe_model::Random;

use crate::codec::{Codec, Decoded, sound_if};
use crate::moves::Tempering;
use crate::state::{Layers, State, toggle};
use crate::{Scores, Target};

/// The moves of an edge together with imputed values that follow each pass over those values. One costs about a third
/// of a pass.
const JOINT_MOVES: usize = 3;

pub(super) struct Imputations {
    /// For each state, the scores of its own imputation.
    pub scores: Vec<Scores>,
    is_in_use: bool,
    pub interval: u64,
    /// The edges that burn-in found held in place by imputed values, ascending.
    sticky: Vec<(usize, usize)>,
}

impl Imputations {
    /// `None` for a complete table.
    pub fn new(target: &Target) -> Option<Self> {
        let interval = target.imputation_interval()?;
        Some(Self { scores: Vec::new(), is_in_use: false, interval, sticky: Vec::new() })
    }

    pub fn is_in_use(&self) -> bool {
        self.is_in_use
    }

    /// Starts to score each state by an imputation of its own, after so many passes over its missing values.
    pub fn take_up(
        &mut self,
        target: &Target,
        states: &mut [State],
        passes: usize,
        random: &mut Random,
    ) {
        self.resize(target, states.len());
        self.is_in_use = true;
        for (at, state) in states.iter_mut().enumerate() {
            (0..passes).for_each(|_| self.redraw(at, state, random));
        }
    }

    fn resize(&mut self, target: &Target, count: usize) {
        self.scores.truncate(count);
        self.scores.extend((self.scores.len()..count).flat_map(|_| target.scores_with_gaps()));
    }

    /// Goes back to scoring the states by the `fixed` scores.
    pub fn set_aside(&mut self, states: &mut [State], fixed: &mut Scores) {
        if std::mem::take(&mut self.is_in_use) {
            states.iter_mut().for_each(|state| state.rescore(fixed));
        }
    }

    /// Imputes anew for the state at this place, given its graph.
    pub fn redraw(&mut self, at: usize, state: &mut State, random: &mut Random) {
        self.scores[at].gaps_mut().into_iter().for_each(|gaps| gaps.redraw(state.dag(), random));
        state.rescore(&mut self.scores[at]);
    }

    /// Adds to the edges that [`Imputations::move_jointly`] tries, from the first state.
    pub fn learn(&mut self, state: &State) {
        self.sticky.extend(
            self.scores[0].gaps_mut().into_iter().flat_map(|gaps| gaps.sticky_edges(state.dag())),
        );
        self.sticky.sort_unstable();
        self.sticky.dedup();
    }

    /// Tries to add or remove a few sticky edges of the first state, each together with the imputed values of its
    /// family.
    pub fn move_jointly(&mut self, target: &Target, state: &mut State, random: &mut Random) {
        let cache = &mut self.scores[0];
        let posterior = Tempering::new(target, 1.0, 1.0);
        let log_prior =
            |state: &State| posterior.log_prior(state, target.prior.log_unlayered(state.dag()));
        for _ in 0..JOINT_MOVES.min(self.sticky.len()) {
            let (from, to) = self.sticky[random.below(self.sticky.len())];
            let (dag, before, mut parents) =
                (state.dag().clone(), log_prior(state), state.parents(to).to_vec());
            toggle(&mut parents, from);
            if state.try_parents(to, &parents, target, cache) {
                state.settle(Layers::Follow, &target.prior);
                let gain = log_prior(state) - before;
                state.conclude(
                    cache
                        .gaps_mut()
                        .is_some_and(|gaps| gaps.toggle(&dag, (from, to), gain, random)),
                );
            }
        }
        state.rescore(cache);
    }

    pub fn save(&self, out: &mut Vec<u8>) {
        let values = self.scores.iter().flat_map(Scores::gaps).map(|gaps| gaps.values().to_vec());
        (self.is_in_use, Vec::from_iter(values)).put(out);
        self.sticky.put(out);
    }

    /// For a new kernel, once its states are loaded.
    pub fn load(
        &mut self,
        bytes: &mut &[u8],
        target: &Target,
        states: &mut [State],
    ) -> Decoded<()> {
        let values: Vec<Vec<f64>>;
        ((self.is_in_use, values), self.sticky) = Codec::take(bytes)?;
        sound_if(
            self.sticky.iter().all(|&(from, to)| from != to && from.max(to) < target.nodes()),
        )?;
        sound_if(!self.is_in_use || values.len() == states.len())?;
        self.resize(target, values.len());
        for (scores, values) in self.scores.iter_mut().zip(values) {
            sound_if(scores.gaps_mut().is_some_and(|gaps| gaps.restore(&values)))?;
        }
        let imputed = states.iter_mut().zip(&mut self.scores).filter(|_| self.is_in_use);
        imputed.for_each(|(state, scores)| state.rescore(scores));
        Ok(())
    }
}

/// Exchanges `cache` with the scores of the state at this place, if the imputations are in use. A second call undoes
/// it.
#[inline]
pub(super) fn lend(imputations: &mut Option<Imputations>, at: usize, cache: &mut Scores) {
    if let Some(imputations) = imputations.as_mut().filter(|imputations| imputations.is_in_use) {
        std::mem::swap(&mut imputations.scores[at], cache);
    }
}
