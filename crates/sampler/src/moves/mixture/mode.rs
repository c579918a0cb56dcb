//! A mode, as a short run inside it saw it.

use super::placement::Placement;
use crate::Target;
use crate::codec::fields;
use crate::moves::Tempering;
use crate::state::State;

#[derive(Debug, Clone)]
pub(crate) struct Mode {
    /// For each node, the share of the run that it spent in each placement, largest first.
    pub(super) shares: Vec<Vec<(Placement, f32)>>,
    pub mean_log_density: f64,
    pub(super) mean_log_prior: f64,
    pub entropy: f64,
    /// Where the run ended, for another to go on from: the edges, and each node's layer.
    pub end: (Vec<(usize, usize)>, Vec<usize>),
    /// In the mixture.
    pub weight: f64,
}

fields!(Mode: shares, mean_log_density, mean_log_prior, entropy, end, weight);

impl Mode {
    /// Roughly the log of the mode's mass. It errs upward, by the dependence between nodes.
    pub fn log_mass(&self) -> f64 {
        self.mean_log_density + self.entropy
    }

    /// The number of nodes whose placements the two modes would draw differently, on average.
    pub fn distance(&self, other: &Self) -> f32 {
        (0..self.shares.len()).map(|node| 1.0 - self.overlap(other, node)).sum()
    }

    fn overlap(&self, other: &Self, node: usize) -> f32 {
        // The largest few shares decide it.
        let theirs = |placement| {
            other.shares[node]
                .iter()
                .take(4)
                .find(|(own, _)| own == placement)
                .map_or(0.0, |&(_, share)| share)
        };
        self.shares[node]
            .iter()
            .take(4)
            .map(|(placement, share)| share.min(theirs(placement)))
            .sum()
    }
}

/// What a short run has seen of a mode so far.
pub(crate) struct Survey {
    mode: Mode,
    samples: f64,
}

impl Survey {
    pub fn new(nodes: usize) -> Self {
        let mode = Mode {
            shares: vec![Vec::new(); nodes],
            mean_log_density: 0.0,
            mean_log_prior: 0.0,
            entropy: 0.0,
            end: Default::default(),
            weight: 0.0,
        };
        Self { mode, samples: 0.0 }
    }

    pub fn add(&mut self, state: &State, tempering: &Tempering, target: &Target) {
        let log_density = tempering.log_density(state, target);
        self.samples += 1.0;
        self.mode.mean_log_density += log_density;
        self.mode.mean_log_prior += log_density - state.log_likelihood();
        for (node, counts) in self.mode.shares.iter_mut().enumerate() {
            let Some(placement) = Placement::of(state, node) else { continue };
            match counts.iter_mut().find(|(seen, _)| *seen == placement) {
                Some((_, count)) => *count += 1.0,
                None => counts.push((placement, 1.0)),
            }
        }
    }

    pub fn finish(self, end: &State) -> Mode {
        let Self { mut mode, samples } = self;
        mode.end = (end.dag().edges().collect(), end.layer().into());
        mode.mean_log_density /= samples;
        mode.mean_log_prior /= samples;
        for shares in &mut mode.shares {
            shares.sort_by(|a, b| b.1.total_cmp(&a.1));
            for (_, share) in shares {
                *share /= samples as f32;
                mode.entropy -= f64::from(*share * libm::logf(*share));
            }
        }
        mode
    }
}
