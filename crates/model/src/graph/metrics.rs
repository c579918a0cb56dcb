use std::collections::BTreeMap;

use crate::{Cpdag, Dag, Layering};

/// How a graph differs from the truth. A ratio is `None` where its denominator is 0.
///
/// `T` is the number of true edges; `TP` and `FP` count true and false edges, directions ignored.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Metrics {
    /// `TP`.
    pub true_positives: usize,
    /// `FP`.
    pub false_positives: usize,
    /// `TP / T`.
    pub tpr: Option<f64>,
    /// `T / (T + FP)`: the paper's SPC, which is not the usual specificity.
    pub spc: Option<f64>,
    /// The share of true edges found with their direction.
    pub directed_tpr: Option<f64>,
    /// `TP / (TP + FP)`.
    pub precision: Option<f64>,
    /// The harmonic mean of `tpr` and `precision`.
    pub f1: Option<f64>,
    /// Structural Hamming distance; a reversed edge counts 1.
    pub shd: usize,
    /// The same distance between the two equivalence classes.
    pub cpdag_shd: usize,
    /// Adjusted Rand index of the two minimal layerings.
    pub layer_ari: f64,
}

impl Metrics {
    /// Compares two graphs on the same nodes. Panics if their sizes differ.
    pub fn new(found: &Dag, truth: &Dag) -> Self {
        assert_eq!(found.nodes(), truth.nodes(), "the graphs differ in size");
        let right = found.edges().filter(|&(from, to)| truth.has_edge(from, to)).count();
        let reversed = found.edges().filter(|&(from, to)| truth.has_edge(to, from)).count();
        let (true_edges, found_edges) = (truth.edge_count(), found.edge_count());
        let true_positives = right + reversed;
        let false_positives = found_edges - true_positives;
        let ratio = |part: usize, whole: usize| (whole > 0).then(|| part as f64 / whole as f64);
        Self {
            true_positives,
            false_positives,
            tpr: ratio(true_positives, true_edges),
            spc: ratio(true_edges, true_edges + false_positives),
            directed_tpr: ratio(right, true_edges),
            precision: ratio(true_positives, found_edges),
            f1: ratio(2 * true_positives, true_edges + found_edges),
            shd: true_edges - right + false_positives,
            cpdag_shd: Cpdag::of(found).distance(&Cpdag::of(truth)),
            layer_ari: adjusted_rand(
                Layering::minimal(found).as_slice(),
                Layering::minimal(truth).as_slice(),
            ),
        }
    }
}

fn adjusted_rand(a: &[usize], b: &[usize]) -> f64 {
    let (in_a, in_b) = (pairs_alike(a.iter()), pairs_alike(b.iter()));
    let in_both = pairs_alike(a.iter().zip(b));
    if in_a == in_both && in_b == in_both {
        return 1.0;
    }
    let by_chance = in_a * in_b / pairs_alike(a.iter().map(|_| ()));
    (in_both - by_chance) / ((in_a + in_b) / 2.0 - by_chance)
}

fn pairs_alike<T: Ord>(labels: impl Iterator<Item = T>) -> f64 {
    let mut sizes = BTreeMap::new();
    labels.for_each(|label| *sizes.entry(label).or_insert(0usize) += 1);
    sizes.values().map(|size| size * (size - 1) / 2).sum::<usize>() as f64
}
