//! Whether edges given probability p are true about p of the time. They must be, if the truth and
//! its tables are drawn from the very prior and likelihood that the sampler uses.

use std::collections::HashSet;

use super::cell::CellResult;
use super::groups::{Group, Labels};
use super::layout::{Block, Text};

const UPPER_ENDS: [f64; 8] = [0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 1.0];

/// The ordered pairs of variables whose probability is in one range.
#[derive(Debug, Clone, Copy, Default)]
pub struct Bin {
    pairs: f64,
    expected: f64,
    real: f64,
}

/// Empty unless the cell has draws, and a truth from a prior.
pub fn bins(result: &CellResult) -> Vec<Bin> {
    let Some(truth) = result.true_edges().filter(|_| {
        result.pooled.diagnostics.is_some() && result.cell.data().get("graph_prior").is_some()
    }) else {
        return Vec::new();
    };
    let (mut unseen, nodes): (HashSet<_>, _) = (truth.iter().collect(), result.names().len());
    let mut bins = vec![Bin::default(); UPPER_ENDS.len()];
    for edge in &result.pooled.edges {
        let bin = &mut bins
            [UPPER_ENDS[..UPPER_ENDS.len() - 1].partition_point(|&end| end < edge.probability)];
        *bin = Bin {
            pairs: bin.pairs + 1.0,
            expected: bin.expected + edge.probability,
            real: bin.real + f64::from(unseen.remove(&(edge.from, edge.to))),
        };
    }
    bins[0].pairs += (nodes * (nodes - 1) - result.pooled.edges.len()) as f64;
    bins[0].real += unseen.len() as f64;
    bins
}

pub fn describe(text: &mut Text, groups: &[Group], labels: &Labels) {
    let mut rows = vec![labels.header()];
    let named = rows[0].len();
    rows[0].extend(
        ["probability", "edges", "mean probability", "share true", "standard error"]
            .map(String::from),
    );
    for group in groups.iter().filter(|group| group.members.len() > 1) {
        for (at, end) in UPPER_ENDS.iter().enumerate() {
            let bins: Vec<_> =
                group.members.values().filter_map(|digest| digest.calibration.get(at)).collect();
            let mean = |value: fn(&Bin) -> f64| {
                bins.iter().map(|bin| value(bin)).sum::<f64>()
                    / bins.iter().map(|bin| bin.pairs).sum::<f64>()
            };
            let (pairs, expected, real) = (
                bins.iter().map(|bin| bin.pairs).sum::<f64>(),
                mean(|bin| bin.expected),
                mean(|bin| bin.real),
            );
            // The edges of one data set are not independent, so the error is taken between data sets.
            let squares: f64 = bins
                .iter()
                .map(|bin| (bin.real - bin.expected - (real - expected) * bin.pairs).powi(2))
                .sum();
            if pairs > 0.0 {
                let range = format!("{} to {end}", if at == 0 { 0.0 } else { UPPER_ENDS[at - 1] });
                let figures =
                    [expected, real, squares.sqrt() / pairs].map(|figure| format!("{figure:.4}"));
                rows.push(
                    [labels.of(&group.cell), vec![range, pairs.to_string()], figures.into()]
                        .concat(),
                );
            }
        }
    }
    if rows.len() > 1 {
        text.say("Calibration: how often the directed edges given a probability in each range were true.");
        text.0.push(Block::Table(named, rows));
    }
}
