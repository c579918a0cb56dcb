//! Whether edges given probability p are true about p of the time. They must be, if the truth and
//! its tables are drawn from the very prior and likelihood that the sampler uses.

use std::collections::HashSet;

use crate::cell::CellResult;

pub const UPPER_ENDS: [f64; 8] = [0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 1.0];

/// The ordered pairs of variables whose probability is in one range.
#[derive(Debug, Clone, Copy, Default)]
pub struct Bin {
    pub pairs: f64,
    pub expected: f64,
    pub real: f64,
}

/// Empty unless the cell has draws, and a truth from a prior.
pub fn bins(result: &CellResult) -> Vec<Bin> {
    let Some(truth) = result
        .true_edges()
        .filter(|_| result.fit.pooled().diagnostics.is_some() && result.has_drawn_truth)
    else {
        return Vec::new();
    };
    let (mut unseen, nodes): (HashSet<_>, _) = (truth.iter().collect(), result.names().len());
    let mut bins = vec![Bin::default(); UPPER_ENDS.len()];
    for edge in &result.fit.pooled().edges {
        let bin = &mut bins
            [UPPER_ENDS[..UPPER_ENDS.len() - 1].partition_point(|&end| end < edge.probability)];
        *bin = Bin {
            pairs: bin.pairs + 1.0,
            expected: bin.expected + edge.probability,
            real: bin.real + f64::from(unseen.remove(&(edge.from, edge.to))),
        };
    }
    bins[0].pairs += (nodes * (nodes - 1) - result.fit.pooled().edges.len()) as f64;
    bins[0].real += unseen.len() as f64;
    bins
}
