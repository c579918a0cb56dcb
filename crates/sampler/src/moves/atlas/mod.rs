//! Moves straight from one mode to another, among those that burn-in has charted.
//!
//! Under a layered prior, a mode is another layering, to which most nodes have adapted their parents.
//! Local moves cross between such modes too seldom to weigh them, even with tempering.

mod chart;
mod jump;
mod setting;

use std::collections::BTreeMap;

use hoppe_model::FamilyCache;

pub(crate) use chart::{Chart, Survey};

use super::alias::Alias;
use crate::state::State;
use setting::Setting;

/// The share of each chart that is the mean of all charts, so that none rules a setting out.
const BLUR: f32 = 0.03;
/// The place of a setting that no chart has. No jump leads to it or from it.
const UNCHARTED: usize = usize::MAX;

/// Charts as a mixture: in each, the nodes take their settings independently.
#[derive(Debug)]
pub(crate) struct Atlas {
    pub charts: Vec<Chart>,
    /// For each chart, its part in explaining the states that jumps have started from.
    pub usage: Vec<f64>,
    /// Where each node's settings start; they are ascending.
    starts: Vec<usize>,
    settings: Vec<Setting>,
    families: Vec<f64>,
    /// By chart, and then by setting.
    chances: Vec<f32>,
    /// Their logs by setting, and then by chart.
    logs: Vec<f32>,
    log_weights: Vec<f32>,
    by_weight: Alias<usize>,
    scratch: jump::Scratch,
}

impl Atlas {
    pub fn new(charts: Vec<Chart>, nodes: usize, cache: &mut FamilyCache) -> Self {
        let count = charts.len();
        let (mut starts, mut settings, mut families, mut means) =
            (vec![0], Vec::new(), Vec::new(), Vec::new());
        for node in 0..nodes {
            let mut sums = BTreeMap::new();
            for &(setting, share) in charts.iter().flat_map(|chart| &chart.shares[node]) {
                *sums.entry(setting).or_insert(0.0) += share;
            }
            families.extend(
                sums.keys().map(|setting: &Setting| cache.family(node, setting.parents.iter())),
            );
            means.extend(sums.values().map(|sum| sum / count as f32));
            settings.extend(sums.into_keys());
            starts.push(settings.len());
        }
        let mut atlas = Self {
            usage: vec![0.0; count],
            starts,
            settings,
            families,
            chances: Vec::with_capacity(means.len() * count),
            logs: vec![0.0; means.len() * count],
            log_weights: charts.iter().map(|chart| libm::log(chart.weight) as f32).collect(),
            by_weight: Alias::new(charts.iter().map(|chart| chart.weight).enumerate().collect()),
            scratch: jump::Scratch::new(nodes, count),
            charts,
        };
        (0..count).for_each(|chart| atlas.tabulate(chart, &means));
        atlas
    }

    fn tabulate(&mut self, chart: usize, means: &[f32]) {
        let mut chances: Vec<_> = means.iter().map(|mean| BLUR * mean).collect();
        for (node, shares) in self.charts[chart].shares.iter().enumerate() {
            shares.iter().for_each(|(setting, share)| {
                chances[self.place(node, setting)] += (1.0 - BLUR) * share
            });
            let own = &mut chances[self.starts[node]..self.starts[node + 1]];
            let total: f32 = own.iter().sum();
            own.iter_mut().for_each(|chance| *chance /= total);
        }
        for (place, &chance) in chances.iter().enumerate() {
            self.logs[place * self.charts.len() + chart] = libm::logf(chance);
        }
        self.chances.extend(chances);
    }

    #[inline]
    fn place(&self, node: usize, setting: &Setting) -> usize {
        let own = &self.settings[self.starts[node]..self.starts[node + 1]];
        own.binary_search(setting).map_or(UNCHARTED, |at| self.starts[node] + at)
    }

    /// Finds a node's setting, which is most often where it was last time.
    #[inline]
    fn locate(&mut self, state: &State, node: usize) -> usize {
        if !self
            .settings
            .get(self.scratch.here[node])
            .is_some_and(|setting| setting.is(state, node))
        {
            self.scratch.here[node] =
                Setting::of(state, node).map_or(UNCHARTED, |setting| self.place(node, &setting));
        }
        self.scratch.here[node]
    }
}
