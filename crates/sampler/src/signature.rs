//! What tells one target from another, so that a checkpoint continues only its own chain.
//!
//! It is made of a few scores, and not of settings or cells. So it suits any likelihood and prior, and
//! survives what leaves the posterior alone: rows or states in another order, or a setting added.

use hoppe_model::{Constraints, Dag, FamilyScore, PriorDensity, ScoreSource};

use crate::codec::{checksum, fields};

/// The families probed for each node have up to this many parents. Pairs alone can hide a change.
const MOST_PARENTS: usize = 3;
/// The graphs probed are layers of these widths, which between them use every edge rate.
const WIDTHS: [usize; 3] = [1, 2, 5];

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Signature {
    /// One sum for each node.
    likelihood: Vec<f64>,
    prior: Vec<f64>,
    constraints: u64,
}
fields!(Signature: likelihood, prior, constraints);

impl Signature {
    pub fn new(source: &dyn ScoreSource, prior: &PriorDensity, constraints: &Constraints) -> Self {
        let (nodes, mut scorer) = (prior.nodes(), signing_scorer(source));
        let following = |node: usize, count: usize| {
            let mut others: Vec<_> =
                (1..nodes).take(count).map(|step| (node + step) % nodes).collect();
            others.sort_unstable();
            others
        };
        let likelihood = |node| {
            (0..=MOST_PARENTS).map(|count| scorer.family(node, &following(node, count))).sum()
        };
        let families = |node| {
            let counts = (0..=MOST_PARENTS).chain([nodes]);
            counts.map(|count| prior.log_family(node, &following(node, count))).sum()
        };
        let graphs = probe_graphs(nodes).map(|dag| prior.log_density(&dag));
        let edges =
            constraints.required().edges().chain([(nodes, nodes)]).chain(constraints.forbidden());
        let numbers = edges.flat_map(|(from, to)| [from, to]).chain(constraints.max_parents());
        let numbers = numbers.chain(constraints.conditioned().iter().copied());
        let mut likelihood: Vec<f64> = (0..nodes).map(likelihood).collect();
        // This tells a missing value from a 0 that was seen.
        likelihood[0] += source.gaps() as f64;
        Self {
            likelihood,
            prior: (0..nodes).map(families).chain(graphs).collect(),
            constraints: checksum(numbers.flat_map(|number| (number as u64).to_le_bytes())),
        }
    }

    /// The same, with the scores of `other` taken on trust if it has as many nodes.
    pub fn trusting(mut self, other: &Self) -> Self {
        if self.likelihood.len() == other.likelihood.len() {
            self.likelihood.clone_from(&other.likelihood);
        }
        self
    }

    /// What the other has that this lacks, in words.
    pub fn difference(&self, other: &Self) -> Option<&'static str> {
        let agree = |a: &[f64], b: &[f64]| {
            a.len() == b.len() && a.iter().zip(b).all(|(&a, &b)| is_same_score(a, b))
        };
        if !agree(&self.likelihood, &other.likelihood) {
            Some(OTHER_SCORES)
        } else if !agree(&self.prior, &other.prior) {
            Some(OTHER_PRIOR)
        } else {
            (self.constraints != other.constraints).then_some(OTHER_CONSTRAINTS)
        }
    }
}

/// The fixed scores of a table with missing values come from searches, so they change whenever a move does.
/// Such a table is signed with 0 for each missing value, which is a first state or a mean.
fn signing_scorer(source: &dyn ScoreSource) -> Box<dyn FamilyScore> {
    let Some(mut scorer) = source.scorer_with_gaps() else { return source.scorer() };
    if let Some(gaps) = scorer.gaps_mut() {
        gaps.restore(&vec![0.0; source.gaps()]);
    }
    scorer
}

pub(crate) const OTHER_SCORES: &str = "other data or another likelihood";
pub(crate) const OTHER_PRIOR: &str = "another prior";
pub(crate) const OTHER_CONSTRAINTS: &str = "other constraints";

/// Allows for a later release that rounds differently.
pub(crate) fn is_same_score(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() <= 1e-7 + 1e-11 * a.abs().min(b.abs())
}

/// The empty graph, and the first nodes in layers: each with one parent just below, then with all of
/// those, and then with the first node too.
fn probe_graphs(nodes: usize) -> impl Iterator<Item = Dag> {
    let graph = move |width: usize, density: usize| {
        let mut dag = Dag::empty(nodes);
        for to in width..nodes.min(8 * width) {
            let below = (to / width - 1) * width;
            let parents = below..below + if density == 0 { 1 } else { width };
            parents
                .chain((density == 2).then_some(0))
                .for_each(|from| dag.set_edge_unchecked(from, to, true));
        }
        dag
    };
    let layered =
        WIDTHS.into_iter().flat_map(move |width| (0..3).map(move |density| graph(width, density)));
    [Dag::empty(nodes)].into_iter().chain(layered)
}
