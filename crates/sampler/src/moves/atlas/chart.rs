//! A mode, as a short run inside it saw it.

use super::setting::Setting;
use crate::Target;
use crate::codec::fields;
use crate::moves::Heat;
use crate::state::State;

#[derive(Debug, Clone)]
pub(crate) struct Chart {
    /// For each node, the share of the run that it spent in each setting, largest first.
    pub(super) shares: Vec<Vec<(Setting, f32)>>,
    pub mean_log_density: f64,
    pub(super) mean_log_prior: f64,
    pub entropy: f64,
    /// Where the run ended, for another to go on from: the edges, and each node's layer.
    pub end: (Vec<(usize, usize)>, Vec<usize>),
    /// In the mixture.
    pub weight: f64,
}

fields!(Chart: shares, mean_log_density, mean_log_prior, entropy, end, weight);

impl Chart {
    /// Roughly the log of the mode's mass. It errs upward, by the dependence between nodes.
    pub fn log_mass(&self) -> f64 {
        self.mean_log_density + self.entropy
    }

    /// The number of nodes whose settings the two charts would draw differently, on average.
    pub fn distance(&self, other: &Self) -> f32 {
        (0..self.shares.len()).map(|node| 1.0 - self.overlap(other, node)).sum()
    }

    fn overlap(&self, other: &Self, node: usize) -> f32 {
        // The largest few shares decide it.
        let theirs = |setting| {
            other.shares[node]
                .iter()
                .take(4)
                .find(|(own, _)| own == setting)
                .map_or(0.0, |&(_, share)| share)
        };
        self.shares[node].iter().take(4).map(|(setting, share)| share.min(theirs(setting))).sum()
    }
}

/// A chart in the making.
pub(crate) struct Survey {
    chart: Chart,
    samples: f64,
}

impl Survey {
    pub fn new(nodes: usize) -> Self {
        let chart = Chart {
            shares: vec![Vec::new(); nodes],
            mean_log_density: 0.0,
            mean_log_prior: 0.0,
            entropy: 0.0,
            end: Default::default(),
            weight: 0.0,
        };
        Self { chart, samples: 0.0 }
    }

    pub fn add(&mut self, state: &State, heat: &Heat, target: &Target) {
        let log_density = heat.log_density(state, target);
        self.samples += 1.0;
        self.chart.mean_log_density += log_density;
        self.chart.mean_log_prior += log_density - state.log_likelihood();
        for (node, counts) in self.chart.shares.iter_mut().enumerate() {
            let Some(setting) = Setting::of(state, node) else { continue };
            match counts.iter_mut().find(|(seen, _)| *seen == setting) {
                Some((_, count)) => *count += 1.0,
                None => counts.push((setting, 1.0)),
            }
        }
    }

    pub fn finish(self, end: &State) -> Chart {
        let Self { mut chart, samples } = self;
        chart.end = (end.dag().edges().collect(), end.layer().into());
        chart.mean_log_density /= samples;
        chart.mean_log_prior /= samples;
        for shares in &mut chart.shares {
            shares.sort_by(|a, b| b.1.total_cmp(&a.1));
            for (_, share) in shares {
                *share /= samples as f32;
                chart.entropy -= f64::from(*share * libm::logf(*share));
            }
        }
        chart
    }
}
