//! A scout is a spare state that looks for a mode during burn-in, and then surveys it with a short run.
//!
//! Scouts need not be exact, since only jumps bring the chain to what they find once draws count.

use hoppe_model::Random;

use super::Posterior;
use crate::Mechanism;
use crate::moves::{Mode, Survey, Tempering};

/// A compromise: slower cooling finds heavier modes, and quicker cooling finds more of them.
const COOLING_SWEEPS: usize = 125;
/// Sweeps at the posterior itself that follow cooling, so that the survey starts settled.
const SETTLING_SWEEPS: usize = 25;
/// Every other state is counted, which shows the parent sets that have a share of a few percent.
const SURVEY_SWEEPS: usize = 120;
/// Learned proposals fit other modes less well, so one sweep in this many does without them.
const BLIND_WHILE_COOLING: usize = 4;
const BLIND_WHILE_SURVEYING: usize = 8;
/// The share of scouts that survey the mode that the chain is in, since jumps start only from known modes.
const SURVEYING_THE_CHAIN: f64 = 0.25;
/// The least weight that a hot scout gives a layered prior. With the data flattened, that pulls it to the
/// layerings that the prior likes.
const LEAST_LAYERED: f64 = 0.5;
/// In burn-in the chain simply moves to a mode whose mean log density exceeds its own by this much, and by
/// [`CLEAR_DEVIATIONS`] times the spread within the mode, which is about the root of its entropy.
const CLEAR_LEAD: f64 = 5.0;
const CLEAR_DEVIATIONS: f64 = 3.0;

impl Posterior {
    /// Sends a scout, as often as their rate allows.
    pub(super) fn scout(&mut self, random: &mut Random) {
        self.scouting_credit += self.mover.tuning.rate(Mechanism::Scouts);
        while self.scouting_credit > 0.0 {
            let stays = random.unit() < SURVEYING_THE_CHAIN;
            let replica = if stays { 0 } else { random.below(self.replicas.states.len()) };
            self.scout.copy_from(&self.replicas.states[replica], &self.mover.target.prior);
            if !stays {
                self.anneal_scout(self.replicas.inverse_temperatures[replica], random);
                self.scouting_credit -= (COOLING_SWEEPS + SETTLING_SWEEPS) as f64;
            }
            self.survey(random);
            self.scouting_credit -= SURVEY_SWEEPS as f64;
        }
    }

    /// Surveys the mode of the search's best graph.
    pub(super) fn survey_the_best(&mut self, random: &mut Random) {
        if self.mover.tuning.uses(Mechanism::Scouts) {
            self.scout.copy_from(self.search.best(), &self.mover.target.prior);
            self.survey(random);
        }
    }

    /// Cools the scout to the posterior, from a random power of the likelihood and this weight of a layered prior.
    fn anneal_scout(&mut self, layered: f64, random: &mut Random) {
        let likelihood = libm::pow(self.mover.target.flattest(), random.unit());
        for sweep in 0..COOLING_SWEEPS + SETTLING_SWEEPS {
            let heat = (1.0 - sweep as f64 / COOLING_SWEEPS as f64).max(0.0);
            let tempering = Tempering::between(
                &self.mover.target,
                likelihood,
                layered.max(LEAST_LAYERED),
                heat,
            );
            let mut walk = self.mover.searching(&mut self.scout, tempering, random);
            if sweep % BLIND_WHILE_COOLING == 0 { walk.blind_sweep() } else { walk.guided_sweep() }
        }
    }

    /// Describes the mode that the scout is in, and offers it to the mixture.
    fn survey(&mut self, random: &mut Random) {
        let mut survey = Survey::new(self.mover.target.nodes());
        let mut walk = self.mover.sampling(&mut self.scout, self.replicas.temperings[0], random);
        for sweep in 0..SURVEY_SWEEPS {
            if sweep % BLIND_WHILE_SURVEYING == 0 {
                walk.blind_sweep()
            } else {
                walk.guided_sweep()
            }
            if sweep % 2 == 1 {
                survey.add(&walk);
            }
        }
        let mode = survey.finish();
        let matters = mode.log_mass() > self.candidates.least_log_mass(&self.mixture);
        self.mover.count(Mechanism::Scouts, matters);
        if matters {
            self.mover.visits.add(&self.scout);
            self.follow_scout_if_far_better(&mode);
            self.candidates.add(mode);
        }
    }

    /// Jumps may never reach a mode that is far better than the chain's, since they start only from known modes.
    fn follow_scout_if_far_better(&mut self, mode: &Mode) {
        let (state, target) = (&mut self.replicas.states[0], &self.mover.target);
        let lead = mode.mean_log_density - self.replicas.temperings[0].log_density(state, target);
        if lead > CLEAR_LEAD + CLEAR_DEVIATIONS * mode.entropy.sqrt() {
            state.copy_from(&self.scout, &target.prior);
        }
    }
}
