//! Scouts look for modes during burn-in, and the atlas keeps the charts that matter.

use hoppe_model::{Dag, Random};

use super::Posterior;
use crate::moves::{Atlas, Chart, Heat, Survey};

const COOLING_SWEEPS: usize = 150;
const SURVEY_SWEEPS: usize = 120;
/// So that the atlas's tables stay small, many nodes get fewer charts.
const MOST_CHARTS: usize = 128;
const MOST_CHARTED_NODES: usize = 16_384;
/// The share of the mixture that is spread evenly, so that every chart gets tried.
const EVEN_SHARE: f64 = 0.3;
/// A mode whose log mass seems this far below the largest is not worth a chart.
const NEGLIGIBLE: f64 = 15.0;

impl Posterior {
    /// Charts the chain's own mode, or one that a scout reaches from a promising chart or from a hot
    /// rung. Returns the sweeps spent.
    pub(super) fn send_scout(&mut self, random: &mut Random) -> usize {
        let target = self.mover.target.clone();
        let errand = random.unit();
        if errand < 0.25 {
            self.scout.copy_from(&self.ladder.states[0], &target.prior);
            self.survey(random);
            return SURVEY_SWEEPS;
        }
        if let Some((dag, layer)) = (errand < 0.55).then(|| self.promising_chart(random)).flatten()
        {
            self.scout.assign(&dag, &layer, &target, &mut self.mover.cache);
            self.cool_scout(1.0, 1.0 - 0.3 * random.unit(), random);
        } else {
            let rung = random.below(self.ladder.states.len());
            self.scout.copy_from(&self.ladder.states[rung], &target.prior);
            // With the data flattened, a layered prior pulls the scout to the layerings that it likes.
            match self.ladder.shares[rung] {
                layered if rung > 0 && random.unit() < 0.4 => self.cool_scout(1.0, layered, random),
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

    /// From these weights to the posterior. Scouts need not be exact, since only jumps bring the
    /// chain to what they find.
    fn cool_scout(&mut self, likelihood: f64, layered: f64, random: &mut Random) {
        let Self { mover, guide, scout, .. } = self;
        mover.is_exact = false;
        for sweep in 0..COOLING_SWEEPS {
            let left = (1.0 - 1.2 * sweep as f64 / COOLING_SWEEPS as f64).max(0.0);
            let heat =
                Heat::new(&mover.target, libm::pow(likelihood, left), 1.0 - left * (1.0 - layered));
            if sweep % if likelihood < 1.0 { 4 } else { 8 } == 0 {
                mover.blind_sweep(scout, &heat, random);
            } else {
                mover.guided_sweep(guide, scout, &heat, random);
            }
        }
        mover.is_exact = true;
    }

    /// Where a chart ended that is heavy, or far from the heaviest. The first sight of a mode is
    /// seldom of its best part, so a mode that looks light may turn out not to be.
    fn promising_chart(&self, random: &mut Random) -> Option<(Dag, Vec<usize>)> {
        let charts = || self.atlas.charts.iter().chain(&self.new_charts);
        let heaviest = charts().max_by(|a, b| a.log_mass().total_cmp(&b.log_mass()))?;
        let merit = |chart: &Chart| {
            chart.log_mass() + f64::from(chart.distance(heaviest))
                - 2.0 * libm::log(-libm::log(random.unit()))
        };
        let (_, Chart { end: (edges, layer), .. }) =
            charts().map(merit).zip(charts()).max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((Dag::from_edges(layer.len(), edges.iter().copied()).ok()?, layer.clone()))
    }

    pub(super) fn chart_the_best(&mut self, random: &mut Random) {
        self.scout.copy_from(self.search.best(), &self.mover.target.prior);
        self.survey(random);
    }

    /// Charts the mode that the scout is in.
    fn survey(&mut self, random: &mut Random) {
        let Self { mover, ladder, guide, scout, .. } = self;
        let target = mover.target.clone();
        let mut survey = Survey::new(target.nodes());
        for sweep in 0..SURVEY_SWEEPS {
            if sweep % 8 == 0 {
                mover.blind_sweep(scout, &ladder.heats[0], random);
            } else {
                mover.guided_sweep(guide, scout, &ladder.heats[0], random);
            }
            if sweep % 2 == 1 {
                survey.add(scout, &ladder.heats[0], &target);
            }
        }
        let chart = survey.finish(scout);
        let best = self.largest_log_mass();
        if chart.log_mass() > best - NEGLIGIBLE {
            self.visits.add(&self.scout);
            // A jump may never reach a mode far better than the present one; in burn-in we may just go.
            let (state, heat) = (&self.ladder.states[0], &self.ladder.heats[0]);
            let lead = chart.mean_log_density - heat.log_density(state, &target);
            if lead > 5.0 + 3.0 * chart.entropy.sqrt() {
                self.ladder.states[0].copy_from(&self.scout, &target.prior);
            }
            self.new_charts.push(chart);
            if self.new_charts.len() == 4 * MOST_CHARTS {
                self.new_charts.sort_by(|a, b| b.log_mass().total_cmp(&a.log_mass()));
                self.new_charts =
                    most_varied(std::mem::take(&mut self.new_charts), &[], 2 * MOST_CHARTS);
            }
        }
    }

    fn largest_log_mass(&self) -> f64 {
        self.atlas
            .charts
            .iter()
            .chain(&self.new_charts)
            .map(Chart::log_mass)
            .fold(f64::NEG_INFINITY, f64::max)
    }

    /// Keeps the charts that the chain has used most, and of the rest the most varied.
    pub(super) fn revise_atlas(&mut self) {
        let nodes = self.mover.target.nodes();
        let room = (MOST_CHARTED_NODES / nodes).clamp(8, MOST_CHARTS).min(nodes * nodes);
        let floor = self.largest_log_mass() - NEGLIGIBLE;
        let mut charts = std::mem::take(&mut self.atlas.charts);
        let all_usage = self.atlas.usage.iter().sum::<f64>().max(1.0);
        charts
            .iter_mut()
            .zip(&self.atlas.usage)
            .for_each(|(chart, usage)| chart.weight = 0.7 * usage / all_usage + 0.3 * chart.weight);
        charts.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        let mut others = charts.split_off(charts.len().min(room / 2));
        others.append(&mut self.new_charts);
        others.retain(|chart| chart.log_mass() > floor);
        charts.extend(most_varied(others, &charts, room - charts.len()));

        let (total, count) =
            (charts.iter().map(|chart| chart.weight).sum::<f64>().max(1e-9), charts.len() as f64);
        charts.iter_mut().for_each(|chart| {
            chart.weight = (1.0 - EVEN_SHARE) * chart.weight / total + EVEN_SHARE / count
        });
        self.atlas = Atlas::new(charts, nodes, &mut self.mover.cache);
    }

    /// Whether the chain never came near a mode that looks heavier than those it stayed in.
    pub(super) fn misses_a_mode(&self) -> bool {
        let charts = || self.atlas.charts.iter().zip(&self.atlas.usage);
        let all_usage: f64 = self.atlas.usage.iter().sum();
        let usual = |value: fn(&Chart) -> f64| {
            charts().map(|(chart, usage)| value(chart) * usage / all_usage).sum::<f64>()
        };
        let (log_mass, entropy) = (usual(Chart::log_mass), usual(|chart| chart.entropy));
        // A scout that drifted between modes overstates its entropy.
        charts().any(|(chart, &usage)| {
            usage < 0.01 && chart.mean_log_density + chart.entropy.min(entropy) > log_mass
        })
    }
}

/// Picks charts one by one, for their mass and their distance from those already kept.
fn most_varied(candidates: Vec<Chart>, kept: &[Chart], count: usize) -> Vec<Chart> {
    let nearest =
        |chart: &Chart| kept.iter().map(|other| chart.distance(other)).fold(f32::MAX, f32::min);
    let mut candidates: Vec<_> =
        candidates.into_iter().map(|chart| (nearest(&chart), chart)).collect();
    let mut picked = Vec::new();
    while picked.len() < count {
        let merit =
            |(distance, chart): &(f32, Chart)| chart.log_mass() + f64::from(distance.min(1e3));
        let Some(best) = (0..candidates.len())
            .max_by(|&a, &b| merit(&candidates[a]).total_cmp(&merit(&candidates[b])))
        else {
            break;
        };
        let (_, chart) = candidates.swap_remove(best);
        candidates
            .iter_mut()
            .for_each(|(distance, other)| *distance = distance.min(other.distance(&chart)));
        picked.push(chart);
    }
    picked
}
