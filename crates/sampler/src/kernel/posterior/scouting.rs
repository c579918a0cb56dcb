//! Scouts look for modes during burn-in, and the mixture keeps those that matter.

use hoppe_model::{Dag, Random};

use super::Posterior;
use crate::kernel::map::displaced;
use crate::moves::{Mode, ModeMixture, Survey, Tempering};

/// A compromise: slower cooling finds heavier modes, and quicker cooling finds more of them.
const COOLING_SWEEPS: usize = 150;
/// Every other state is counted, which shows the placements with a share of a few percent.
const SURVEY_SWEEPS: usize = 120;
/// Each jump weighs every mode at every node, so many nodes get fewer modes.
const MOST_MODES: usize = 128;
const MOST_MODES_TIMES_NODES: usize = 16_384;
/// The share of the mixture that is spread evenly, so that every mode gets tried.
const EVEN_SHARE: f64 = 0.3;
/// A mode whose log mass seems this far below the largest is not worth keeping. The margin is wide
/// because that estimate is rough.
const NEGLIGIBLE: f64 = 15.0;
/// Of the errands that displace no node, the share that survey the chain's own mode. Jumps start only from known ones.
const AT_HOME: f64 = 0.25;
/// Up to this share, the others go on from a known mode. Nearly half are left to look for new ones.
const AT_HOME_OR_NEARBY: f64 = 0.55;
/// How much of the layered prior a scout may shed near a known mode: little enough to stay near.
const NEARBY_WARMTH: f64 = 0.3;
/// The share of scouts from hot rungs that keep the whole likelihood, and so change only layers.
const LAYERS_ONLY: f64 = 0.4;
/// Under a layered prior, the share of errands that start by displacing a node.
const DISPLACING: f64 = 0.4;
/// The most log score that a new layering is likely to win back, and the nodes tried for one that loses less.
const MOST_LOST: f64 = 30.0;
const DISPLACEMENTS: usize = 8;
/// Enough for the other nodes to suit a new layering.
const ADAPTING_SWEEPS: usize = 24;
/// A mode that explains less than this many of a chain's states was never entered.
const UNVISITED: f64 = 0.01;

impl Posterior {
    /// Surveys the chain's own mode, or one that a scout reaches from a promising mode, from a hot
    /// rung, or by displacing a node. Returns the sweeps spent.
    pub(super) fn send_scout(&mut self, random: &mut Random) -> usize {
        let target = self.mover.target.clone();
        if target.prior.is_layered() && random.unit() < DISPLACING {
            return self.send_displaced_scout(random);
        }
        let errand = random.unit();
        if errand < AT_HOME {
            self.scout.copy_from(&self.ladder.states[0], &target.prior);
            self.survey(random);
            return SURVEY_SWEEPS;
        }
        if let Some((dag, layer)) =
            (errand < AT_HOME_OR_NEARBY).then(|| self.promising_mode(random)).flatten()
        {
            self.scout.assign(&dag, &layer, &target, &mut self.mover.cache);
            self.cool_scout(1.0, 1.0 - NEARBY_WARMTH * random.unit(), random);
        } else {
            let rung = random.below(self.ladder.states.len());
            self.scout.copy_from(&self.ladder.states[rung], &target.prior);
            // With the data flattened, a layered prior pulls the scout to the layerings that it likes.
            match self.ladder.shares[rung] {
                layered if rung > 0 && random.unit() < LAYERS_ONLY => {
                    self.cool_scout(1.0, layered, random)
                }
                layered => self.cool_scout(
                    libm::pow(target.flattest(), random.unit()),
                    layered.max(0.5),
                    random,
                ),
            }
        }
        self.survey(random);
        COOLING_SWEEPS + SURVEY_SWEEPS
    }

    /// A layering can be worth a worse fit at one node, which neither the ladder nor cooling would try.
    fn send_displaced_scout(&mut self, random: &mut Random) -> usize {
        let Self { mover, ladder, proposals, scout, search, .. } = self;
        let (home, tempering) = (&ladder.states[0], &ladder.temperings[0]);
        let found =
            (0..DISPLACEMENTS).find_map(|_| displaced(home, MOST_LOST, &mut search.mover, random));
        let Some(dag) = found else { return DISPLACEMENTS };
        scout.assign_minimal(&dag, &mover.target, &mut mover.cache);
        for _ in 0..ADAPTING_SWEEPS {
            mover.guided_sweep(proposals, scout, tempering, random);
        }
        self.survey(random);
        ADAPTING_SWEEPS + SURVEY_SWEEPS
    }

    /// From these weights to the posterior. Scouts need not be exact, since only jumps bring the
    /// chain to what they find.
    fn cool_scout(&mut self, likelihood: f64, layered: f64, random: &mut Random) {
        let Self { mover, proposals, scout, .. } = self;
        mover.is_exact = false;
        for sweep in 0..COOLING_SWEEPS {
            // The last sixth is at the posterior itself, so that the survey starts settled.
            let left = (1.0 - 1.2 * sweep as f64 / COOLING_SWEEPS as f64).max(0.0);
            let tempering = Tempering::new(
                &mover.target,
                libm::pow(likelihood, left),
                1.0 - left * (1.0 - layered),
            );
            // Learned proposals fit a flattened likelihood less well, so more sweeps do without.
            if sweep % if likelihood < 1.0 { 4 } else { 8 } == 0 {
                mover.blind_sweep(scout, &tempering, random);
            } else {
                mover.guided_sweep(proposals, scout, &tempering, random);
            }
        }
        mover.is_exact = true;
    }

    /// Where the survey of a mode ended that is heavy, or far from the heaviest. The first sight of a mode is
    /// seldom of its best part, so a mode that looks light may turn out not to be.
    fn promising_mode(&self, random: &mut Random) -> Option<(Dag, Vec<usize>)> {
        let modes = || self.mixture.modes.iter().chain(&self.new_modes);
        let heaviest = modes().max_by(|a, b| a.log_mass().total_cmp(&b.log_mass()))?;
        // The last term is Gumbel noise, which makes the best merit a weighted draw.
        let merit = |mode: &Mode| {
            mode.log_mass() + f64::from(mode.distance(heaviest))
                - 2.0 * libm::log(-libm::log(random.unit()))
        };
        let (_, Mode { end: (edges, layer), .. }) =
            modes().map(merit).zip(modes()).max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((Dag::from_edges(layer.len(), edges.iter().copied()).ok()?, layer.clone()))
    }

    pub(super) fn survey_the_best(&mut self, random: &mut Random) {
        self.scout.copy_from(self.search.best(), &self.mover.target.prior);
        self.survey(random);
    }

    /// Surveys the mode that the scout is in.
    fn survey(&mut self, random: &mut Random) {
        let Self { mover, ladder, proposals, scout, .. } = self;
        let target = mover.target.clone();
        let mut survey = Survey::new(target.nodes());
        for sweep in 0..SURVEY_SWEEPS {
            if sweep % 8 == 0 {
                mover.blind_sweep(scout, &ladder.temperings[0], random);
            } else {
                mover.guided_sweep(proposals, scout, &ladder.temperings[0], random);
            }
            if sweep % 2 == 1 {
                survey.add(scout, &ladder.temperings[0], &target);
            }
        }
        let mode = survey.finish(scout);
        let best = self.largest_log_mass();
        if mode.log_mass() > best - NEGLIGIBLE {
            self.visits.add(&self.scout);
            // A jump may never reach a mode far better than the present one; in burn-in we may just go.
            let (state, tempering) = (&self.ladder.states[0], &self.ladder.temperings[0]);
            let lead = mode.mean_log_density - tempering.log_density(state, &target);
            // The bar is well above the spread of log densities within one mode.
            if lead > 5.0 + 3.0 * mode.entropy.sqrt() {
                self.ladder.states[0].copy_from(&self.scout, &target.prior);
            }
            self.new_modes.push(mode);
            if self.new_modes.len() == 4 * MOST_MODES {
                self.new_modes.sort_by(|a, b| b.log_mass().total_cmp(&a.log_mass()));
                self.new_modes =
                    most_varied(std::mem::take(&mut self.new_modes), &[], 2 * MOST_MODES);
            }
        }
    }

    fn largest_log_mass(&self) -> f64 {
        self.mixture
            .modes
            .iter()
            .chain(&self.new_modes)
            .map(Mode::log_mass)
            .fold(f64::NEG_INFINITY, f64::max)
    }

    /// Keeps the modes that the chain has used most, and of the rest the most varied.
    pub(super) fn revise_mixture(&mut self) {
        let nodes = self.mover.target.nodes();
        let room = (MOST_MODES_TIMES_NODES / nodes).clamp(8, MOST_MODES).min(nodes * nodes);
        let floor = self.largest_log_mass() - NEGLIGIBLE;
        let mut modes = std::mem::take(&mut self.mixture.modes);
        let all_usage = self.mixture.usage.iter().sum::<f64>().max(1.0);
        // The last round counts most, and earlier ones keep an unlucky mode from being dropped at once.
        modes
            .iter_mut()
            .zip(&self.mixture.usage)
            .for_each(|(mode, usage)| mode.weight = 0.7 * usage / all_usage + 0.3 * mode.weight);
        modes.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        let mut others = modes.split_off(modes.len().min(room / 2));
        others.append(&mut self.new_modes);
        others.retain(|mode| mode.log_mass() > floor);
        modes.extend(most_varied(others, &modes, room - modes.len()));

        let (total, count) =
            (modes.iter().map(|mode| mode.weight).sum::<f64>().max(1e-9), modes.len() as f64);
        modes.iter_mut().for_each(|mode| {
            mode.weight = (1.0 - EVEN_SHARE) * mode.weight / total + EVEN_SHARE / count
        });
        self.mixture = ModeMixture::new(modes, nodes, &mut self.mover.cache);
    }

    /// Whether the chain never came near a mode that looks heavier than those it stayed in.
    pub(super) fn misses_a_mode(&self) -> bool {
        let modes = || self.mixture.modes.iter().zip(&self.mixture.usage);
        let all_usage: f64 = self.mixture.usage.iter().sum();
        let usual = |value: fn(&Mode) -> f64| {
            modes().map(|(mode, usage)| value(mode) * usage / all_usage).sum::<f64>()
        };
        let (log_mass, entropy) = (usual(Mode::log_mass), usual(|mode| mode.entropy));
        // A scout that drifted between modes overstates its entropy.
        modes().any(|(mode, &usage)| {
            usage < UNVISITED && mode.mean_log_density + mode.entropy.min(entropy) > log_mass
        })
    }
}

/// Picks modes one by one, for their mass and their distance from those already kept.
fn most_varied(candidates: Vec<Mode>, kept: &[Mode], count: usize) -> Vec<Mode> {
    let nearest =
        |mode: &Mode| kept.iter().map(|other| mode.distance(other)).fold(f32::MAX, f32::min);
    let mut candidates: Vec<_> =
        candidates.into_iter().map(|mode| (nearest(&mode), mode)).collect();
    let mut picked = Vec::new();
    while picked.len() < count {
        let merit = |(distance, mode): &(f32, Mode)| mode.log_mass() + f64::from(distance.min(1e3));
        let Some(best) = (0..candidates.len())
            .max_by(|&a, &b| merit(&candidates[a]).total_cmp(&merit(&candidates[b])))
        else {
            break;
        };
        let (_, mode) = candidates.swap_remove(best);
        candidates
            .iter_mut()
            .for_each(|(distance, other)| *distance = distance.min(other.distance(&mode)));
        picked.push(mode);
    }
    picked
}
