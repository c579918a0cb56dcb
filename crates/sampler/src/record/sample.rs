//! Whole graphs from along a chain, whose length need not be known beforehand.
//!
//! The draws at multiples of a stride are kept. When those are over twice as many as are wanted, the
//! stride doubles. So what is kept depends on the draws alone, and not on pauses between them.

use super::ScoredGraph;
use crate::View;
use crate::codec::fields;

/// One draw from the posterior.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SampledGraph {
    /// The iteration that drew it, from 1.
    pub iteration: u64,
    /// The graph.
    pub graph: ScoredGraph,
}
fields!(SampledGraph: iteration, graph);

#[derive(Debug, Clone, Default)]
pub(crate) struct Sample {
    /// The stride is 2 to this power.
    doublings: u32,
    pub graphs: Vec<SampledGraph>,
}
fields!(Sample: doublings, graphs);

impl Sample {
    #[inline]
    pub fn offer(&mut self, wanted: usize, iteration: u64, view: &View) {
        if wanted > 0 && iteration.trailing_zeros() >= self.doublings {
            self.graphs.push(SampledGraph { iteration, graph: ScoredGraph::of(view) });
            while self.graphs.len() > wanted.saturating_mul(2) {
                self.doublings += 1;
                self.graphs.retain(|kept| kept.iteration.trailing_zeros() >= self.doublings);
            }
        }
    }
}

/// Thins `graphs` as a chain that wanted `count` would have, and picks that many evenly.
pub(super) fn spread(graphs: &[SampledGraph], count: usize) -> impl Iterator<Item = &SampledGraph> {
    let (mut kept, mut doublings): (Vec<_>, _) = (graphs.iter().collect(), 0);
    while kept.len() > count.saturating_mul(2) {
        doublings += 1;
        kept.retain(|kept| kept.iteration.trailing_zeros() >= doublings);
    }
    let count = count.min(kept.len());
    (0..count).map(move |at| kept[(2 * at + 1) * kept.len() / (2 * count)])
}
