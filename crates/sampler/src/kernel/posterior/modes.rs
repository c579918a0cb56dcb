//! Which modes the mixture keeps, and whether the chain has visited those that matter.

use crate::moves::{Mode, ModeMixture, Mover};

/// Each jump weighs every mode at every node, so many nodes get fewer modes.
const MOST_MODES: usize = 128;
const MOST_MODES_TIMES_NODES: usize = 16_384;
const FEWEST_MODES: usize = 8;
/// The share of the mixture that is spread evenly, so that every mode gets tried.
const EVEN_SHARE: f64 = 0.3;
/// The share of a mode's weight that comes from earlier rounds, which keeps an unlucky one from being dropped at once.
const MEMORY: f64 = 0.3;
/// A mode whose log mass seems this far below the largest is not worth keeping. The margin is wide
/// because that estimate is rough.
const NEGLIGIBLE: f64 = 15.0;
/// A mode matters to the answer if its log mass seems within this of the visited modes', which is an eighth of theirs.
const COMPARABLE: f64 = 2.0;
/// A mode is neglected if its share of the draws is below this part of its weight in the mixture. Modes that
/// overlap share their draws by weight, so those that the chain does visit are seldom far below their weight.
const NEGLECTED: f64 = 1e-3;

/// The modes that scouts have surveyed in this round.
#[derive(Default)]
pub(super) struct Candidates {
    pub modes: Vec<Mode>,
}

impl Candidates {
    /// The log mass below which a mode is negligible beside the heaviest that is known.
    pub fn least_log_mass(&self, mixture: &ModeMixture) -> f64 {
        let known = mixture.modes.iter().chain(&self.modes);
        known.map(Mode::log_mass).fold(f64::NEG_INFINITY, f64::max) - NEGLIGIBLE
    }

    /// A long round surveys many modes, so they are thinned to bound the memory.
    pub fn add(&mut self, mode: Mode) {
        self.modes.push(mode);
        if self.modes.len() == 4 * MOST_MODES {
            self.modes.sort_by(|a, b| b.log_mass().total_cmp(&a.log_mass()));
            self.modes = most_varied(std::mem::take(&mut self.modes), &[], 2 * MOST_MODES);
        }
    }

    /// The next round's mixture. Half of its room goes to the modes that the chain has used most, and the rest to
    /// the most varied of the others.
    pub fn revise(&mut self, old: &mut ModeMixture, mover: &mut Mover) -> ModeMixture {
        let (nodes, floor) = (mover.target.nodes(), self.least_log_mass(old));
        let room =
            (MOST_MODES_TIMES_NODES / nodes).clamp(FEWEST_MODES, MOST_MODES).min(nodes * nodes);
        let (mut modes, all_usage) =
            (std::mem::take(&mut old.modes), old.usage.iter().sum::<f64>());
        for (mode, usage) in modes.iter_mut().zip(&old.usage) {
            mode.weight = (1.0 - MEMORY) * usage / all_usage.max(1.0) + MEMORY * mode.weight;
        }
        modes.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        let mut others = modes.split_off(modes.len().min(room / 2));
        others.append(&mut self.modes);
        others.retain(|mode| mode.log_mass() > floor);
        modes.extend(most_varied(others, &modes, room - modes.len()));

        let total = modes.iter().map(|mode| mode.weight).sum::<f64>().max(f64::MIN_POSITIVE);
        let even = EVEN_SHARE / modes.len() as f64;
        modes
            .iter_mut()
            .for_each(|mode| mode.weight = (1.0 - EVEN_SHARE) * mode.weight / total + even);
        ModeMixture::new(modes, nodes, &mut mover.cache)
    }
}

/// Whether the draws all but avoid a mode that looks about as heavy as those they stay in.
///
/// It compares shares of the draws, so a chain that stays away from the mode fails however long it runs.
pub(super) fn is_one_neglected(mixture: &ModeMixture) -> bool {
    let all_usage: f64 = mixture.usage.iter().sum();
    let shares = || mixture.modes.iter().zip(mixture.usage.iter().map(|usage| usage / all_usage));
    let mean =
        |value: fn(&Mode) -> f64| shares().map(|(mode, share)| value(mode) * share).sum::<f64>();
    let (log_mass, entropy) = (mean(Mode::log_mass), mean(|mode| mode.entropy));
    // A scout that drifted between modes overstates its entropy, so none counts for more than the usual.
    shares().any(|(mode, share)| {
        share < NEGLECTED * mode.weight
            && mode.mean_log_density + mode.entropy.min(entropy) > log_mass - COMPARABLE
    })
}

/// Picks modes one by one, for the sum of their log mass and their distance from the nearest that is kept already.
fn most_varied(candidates: Vec<Mode>, kept: &[Mode], count: usize) -> Vec<Mode> {
    let nearest = |mode: &Mode| {
        kept.iter().map(|other| mode.distance(other)).fold(mode.nodes() as f32, f32::min)
    };
    let merit = |(distance, mode): &(f32, Mode)| mode.log_mass() + f64::from(*distance);
    let mut left = Vec::from_iter(candidates.into_iter().map(|mode| (nearest(&mode), mode)));
    let mut picked = Vec::new();
    while picked.len() < count
        && let Some(best) =
            (0..left.len()).max_by(|&a, &b| merit(&left[a]).total_cmp(&merit(&left[b])))
    {
        let (_, mode) = left.swap_remove(best);
        left.iter_mut()
            .for_each(|(distance, other)| *distance = distance.min(other.distance(&mode)));
        picked.push(mode);
    }
    picked
}

#[cfg(test)]
mod tests {
    use hoppe_model::Prior;

    use super::*;
    use crate::moves::Survey;
    use crate::moves::tests::target;

    /// Whether a mode is missed that has this share of the draws, and a log mass this far below the other's.
    fn is_missed(share: f64, lighter_by: f64, draws: f64) -> bool {
        let mut modes = vec![Survey::new(3).finish(); 2];
        (modes[0].mean_log_density, modes[1].mean_log_density) = (0.0, -lighter_by);
        modes.iter_mut().for_each(|mode| mode.weight = 0.5);
        let mut mixture = ModeMixture::new(modes, 3, &mut target(3, &Prior::Uniform).scores(0));
        mixture.usage = vec![(1.0 - share) * draws, share * draws];
        is_one_neglected(&mixture)
    }

    #[test]
    fn the_verdict_on_a_mode_does_not_depend_on_the_length_of_the_run() {
        for draws in [1e2, 1e5, 1e10] {
            assert!(is_missed(1e-5, -3.0, draws) && is_missed(1e-5, 1.0, draws));
            assert!(!is_missed(1e-5, 10.0, draws) && !is_missed(0.2, 1.0, draws));
        }
    }
}
