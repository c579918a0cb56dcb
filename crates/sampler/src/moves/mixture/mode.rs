//! A mode, as a short run inside it saw it.

use super::placement::Placement;
use crate::codec::fields;
use crate::moves::Walk;

/// The distance between two modes looks at this many of the commonest placements of each node.
const COMPARED: usize = 4;

type Shares = Vec<(Placement, f32)>;

#[derive(Debug, Clone)]
pub(crate) struct Mode {
    /// For each node, the share of the run that it spent in each placement, largest first.
    pub(super) shares: Vec<Shares>,
    pub mean_log_density: f64,
    pub(super) mean_log_prior: f64,
    /// The sum of the entropies of the nodes' placements.
    pub entropy: f64,
    /// Its weight in the mixture.
    pub weight: f64,
}

fields!(Mode: shares, mean_log_density, mean_log_prior, entropy, weight);

impl Mode {
    /// Roughly the log of the mode's mass. It errs upward, by the dependence between nodes.
    pub fn log_mass(&self) -> f64 {
        self.mean_log_density + self.entropy
    }

    pub fn nodes(&self) -> usize {
        self.shares.len()
    }

    /// The number of nodes whose placements the two modes would draw differently, on average.
    pub fn distance(&self, other: &Self) -> f32 {
        let overlap = |(ours, theirs): (&Shares, &Shares)| {
            let common = |(placement, share): &(Placement, f32)| {
                let same = theirs.iter().take(COMPARED).find(|(other, _)| other == placement);
                same.map_or(0.0, |(_, other_share)| share.min(*other_share))
            };
            ours.iter().take(COMPARED).map(common).sum::<f32>()
        };
        self.nodes() as f32 - self.shares.iter().zip(&other.shares).map(overlap).sum::<f32>()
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
            weight: 0.0,
        };
        Self { mode, samples: 0.0 }
    }

    pub fn add(&mut self, walk: &Walk) {
        let state = &*walk.state;
        let log_density = walk.tempering.log_density(state, &walk.mover.target);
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

    pub fn finish(self) -> Mode {
        let Self { mut mode, samples } = self;
        mode.mean_log_density /= samples.max(1.0);
        mode.mean_log_prior /= samples.max(1.0);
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
