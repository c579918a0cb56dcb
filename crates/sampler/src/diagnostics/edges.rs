//! How well each edge's probability is known.

use std::collections::BTreeMap;

use crate::record::Draws;

#[derive(Debug, Clone, Copy)]
pub(crate) struct EdgeEstimate {
    pub probability: f64,
    /// The Monte Carlo standard error, if there are two batches to compare.
    pub error: Option<f64>,
    /// The largest difference between two chains.
    pub gap: f64,
}

pub(crate) fn estimate(chains: &[&Draws]) -> BTreeMap<(usize, usize), EdgeEstimate> {
    let mut batches = BTreeMap::new();
    for (at, chain) in chains.iter().enumerate() {
        for (edge, counts) in &chain.edges {
            batches.entry(*edge).or_insert_with(|| vec![&[][..]; chains.len()])[at] = counts;
        }
    }
    batches.into_iter().map(|(edge, counts)| (edge, estimate_one(chains, &counts))).collect()
}

/// The error is the larger of those that batches and whole chains show. Batches see more, but
/// understate it when chains sit in different modes.
fn estimate_one(chains: &[&Draws], counts: &[&[u32]]) -> EdgeEstimate {
    let whole = chains.iter().zip(counts).map(|(chain, counts)| {
        (counts.iter().copied().map(f64::from).sum::<f64>(), chain.count as f64)
    });
    let (seen, draws) =
        whole.clone().fold((0.0, 0.0), |sums, part| (sums.0 + part.0, sums.1 + part.1));
    let probability = seen / draws;
    let batches = chains.iter().zip(counts).flat_map(|(chain, counts)| {
        let full = 0..(chain.count / chain.batch_length) as usize;
        full.map(|at| (counts.get(at).copied().map_or(0.0, f64::from), chain.batch_length as f64))
    });
    let variance = |parts: &mut dyn Iterator<Item = (f64, f64)>| {
        let add = |(count, sum), (seen, length): (f64, f64)| {
            (
                count + 1.0,
                sum + length * (seen / length - probability) * (seen / length - probability),
            )
        };
        let (count, sum) = parts.fold((0.0, 0.0), add);
        (count > 1.0).then(|| sum / (count - 1.0) / draws)
    };
    let variances = [variance(&mut { batches }), variance(&mut whole.clone())];
    let shares = whole.map(|(seen, length)| seen / length);
    EdgeEstimate {
        probability,
        error: variances.into_iter().flatten().reduce(f64::max).map(f64::sqrt),
        gap: shares.clone().fold(0.0, f64::max) - shares.fold(1.0, f64::min),
    }
}
