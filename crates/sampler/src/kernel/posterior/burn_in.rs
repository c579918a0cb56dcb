//! Burn-in runs in rounds, and after each the proposals are learned anew.

use hoppe_model::Random;

use super::{Posterior, in_use};
use crate::Mechanism;
use crate::kernel::{Kernel, Moment};
use crate::moves::times;

const ROUNDS: usize = 12;
/// The share of burn-in at which each round ends. Early rounds are short, since poor proposals
/// should be replaced soon; later ones are long enough to weigh the modes.
const ENDS: [f64; ROUNDS] = [0.08, 0.1, 0.125, 0.16, 0.22, 0.3, 0.4, 0.525, 0.65, 0.775, 0.9, 1.0];
/// The first round goes on until the search has a local optimum, but for no more than this share of burn-in.
const LONGEST_WAIT: f64 = 0.5;
/// Scouts start in this round, once three others have taught the proposals.
pub(super) const FIRST_SCOUTING: usize = 3;
/// The search ends with this round, so that scouts have time to follow up what it finds.
const SEARCHING_ENDS: usize = 9;
/// A search that has stalled goes on at this share of its rate. At the full rate it would take a fifth of a long run.
/// Under a layered prior it keeps the full rate, since it still lists the sets that light, narrow modes need.
const STALLED_SEARCH: f64 = 0.2;
/// Modes can be compared only under fixed scores. So missing values are drawn from this round on, which leaves
/// time to learn the further doubt that they bring.
const FIRST_IMPUTING: usize = 9;
/// Passes over the missing values before a graph is judged by them, since they were drawn for another graph.
const SETTLING_PASSES: usize = 8;
/// Neighbouring states are much alike, so after the short early rounds the proposals learn from one in this many.
const VISIT_INTERVAL: u64 = 3;
/// The length of the burn-in that a kernel makes up for, unseen, when it takes over a chain from another release.
const CATCHING_UP: usize = 2000;

impl Posterior {
    pub(super) fn is_burning_in(&self) -> bool {
        self.round < ROUNDS
    }

    /// Does burn-in's part of an iteration.
    pub(super) fn burn_in(&mut self, moment: Moment, random: &mut Random) {
        self.search.mover.deadline = moment.deadline;
        let waits = self.round == 0 && !self.search.has_started() && moment.burnt_in < LONGEST_WAIT;
        let round = ENDS.partition_point(|&end| end <= moment.burnt_in);
        if round > self.round && !waits {
            self.finish_round(random);
            self.start_round(round, random);
        }
        if self.round < SEARCHING_ENDS {
            self.search(moment, random);
        }
        // The last round only weighs the modes that the others found.
        if (FIRST_SCOUTING..ROUNDS - 1).contains(&self.round)
            && in_use(&mut self.imputations).is_none()
        {
            self.scout(random);
        }
        let is_due = self.round < FIRST_SCOUTING || self.iterations.is_multiple_of(VISIT_INTERVAL);
        if (1..ROUNDS).contains(&self.round) && is_due {
            // All replicas share the proposals, and the cold one counts for half.
            let replica = random.below(2) * random.below(self.replicas.states.len());
            self.mover.visits.add(&self.replicas.states[replica]);
        }
    }

    /// Makes up for the part of burn-in that has passed.
    pub(super) fn catch_up(&mut self, moment: &mut Moment, random: &mut Random) {
        for iteration in 0..(CATCHING_UP as f64 * moment.burnt_in.min(1.0)) as usize {
            let burnt_in = iteration as f64 / CATCHING_UP as f64;
            self.step(Moment { burnt_in, top: moment.top, deadline: None }, random);
        }
    }

    /// Goes back to the target's fixed scores, if the table has missing values.
    pub(super) fn set_imputations_aside(&mut self) {
        if let Some(imputations) = &mut self.imputations {
            imputations.set_aside(&mut self.replicas.states, &mut self.mover.cache);
        }
    }

    fn search(&mut self, Moment { burnt_in, top, deadline }: Moment, random: &mut Random) {
        let rate = self.mover.tuning.rate(Mechanism::Search);
        let rate = match self.round {
            // The chain needs a first graph and shortlists at any rate.
            0 => rate.max(Mechanism::Search.default_rate()),
            _ if self.search.has_stalled() && !self.mover.target.prior.is_layered() => {
                STALLED_SEARCH * rate
            }
            _ => rate,
        };
        for _ in 0..times(rate, random) {
            self.search.step(Moment { burnt_in, top, deadline }, random);
        }
        top.offer(&self.search.view());
        for (counts, new) in self.counts.iter_mut().zip(&mut self.search.mover.counts) {
            counts.burn_in.absorb(new);
        }
    }

    /// Learns the proposals, the temperatures and the mixture of modes from the round that has ended.
    fn finish_round(&mut self, random: &mut Random) {
        self.set_imputations_aside();
        if self.round == 0 {
            let (best, prior) = (self.search.best(), &self.mover.target.prior);
            self.replicas.states.iter_mut().for_each(|state| state.copy_from(best, prior));
        } else {
            self.replicas.tune(&mut self.mover);
        }
        self.learn_proposals();
        self.mixture = self.candidates.revise(&mut self.mixture, &mut self.mover);
        // The search may never find its way to what a prior with rates of 0 or 1 allows.
        if self.replicas.states[0].block_score().violations > 0 {
            self.replicas.states[0] = self.mover.start();
        }
        if (1..SEARCHING_ENDS).contains(&self.round) {
            self.survey_the_best(random);
        }
    }

    fn learn_proposals(&mut self) {
        // The search's shortlists change at every cycle, and the chain has a copy that stays for a round.
        let (grower, states) = (&mut self.search.mover, &self.replicas.states);
        grower.explore(&states[0]);
        states[1..].last().into_iter().for_each(|hottest| grower.explore(hottest));
        if !self.candidates.modes.is_empty() {
            grower.explore(&self.scout);
        }
        self.mover.shortlists = grower.shortlists.clone();
        self.mover.learn();
    }

    fn start_round(&mut self, round: usize, random: &mut Random) {
        // Counts so far belong to burn-in, even if this round is the one that ends it.
        self.collect_counts(|counts| &mut counts.burn_in);
        self.round = round;
        if let Some(imputations) = self.imputations.as_mut().filter(|_| round >= FIRST_IMPUTING) {
            imputations.take_up(
                &self.mover.target,
                &mut self.replicas.states,
                SETTLING_PASSES,
                random,
            );
            imputations.learn(&self.replicas.states[0]);
        }
    }
}
