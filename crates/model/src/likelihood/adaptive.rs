//! BDeu with its equivalent sample size averaged out, in a way that treats equivalent graphs alike.
//!
//! Equivalent graphs get one score whenever each family's is `f(child and parents) - f(parents)`, for
//! any function `f` of sets. Ours lets each variable of a set come last in turn, with a size of its own:
//!
//! ```text
//! f(S) = mean over v in S of [ mix(S - v) + mix(v given S - v) ] - cost × cells(S)
//! ```
//!
//! Here `mix` is the log of the mean of BDeu's likelihood over the sizes. With `mix(S)` alone, a noisy
//! pair of parents would choose the size for a child that they all but decide.

use std::sync::Arc;

use super::joint::{JointScorer, Logs, SIZES};
use crate::special::{log_sum, top_and_sum};
use crate::{Dag, Dataset, FamilyScore, Random, ScoreSource};

/// A free parameter costs this much log likelihood, divided by the rows. Without it a large size makes
/// a needless parent all but free once the cells outnumber the rows, and noise can then teach a prior
/// that graphs are dense. A cost that did not fall with the rows would lose true edges of large tables.
const COST_TIMES_ROWS: f64 = 2.0;
/// With fewer rows the cost grows no further, or no edge could ever be found.
const FEWEST_ROWS: usize = 64;
/// Tables beyond this many cells all cost the same, which keeps every score finite.
const MOST_CELLS: f64 = 1e15;

/// Discrete data under a likelihood that has no settings.
#[derive(Debug, Clone)]
pub struct AdaptiveScores(Arc<Dataset>);

impl AdaptiveScores {
    /// The scores of these data, which must have no gaps.
    pub fn new(data: Arc<Dataset>) -> Self {
        Self(data)
    }
}

impl ScoreSource for AdaptiveScores {
    fn nodes(&self) -> usize {
        self.0.variables().len()
    }

    fn rows(&self) -> usize {
        self.0.cases()
    }

    fn subsample(&self, cases: usize, random: &mut Random) -> Option<Arc<dyn ScoreSource>> {
        Some(Arc::new(Self(Arc::new(self.0.subsample(cases, random).ok()?))))
    }

    fn scorer(&self) -> Box<dyn FamilyScore> {
        let room = || Vec::with_capacity(self.nodes());
        Box::new(AdaptiveScorer {
            joint: JointScorer::new(&self.0),
            data: self.0.clone(),
            set: room(),
            rest: room(),
        })
    }
}

#[derive(Debug)]
struct AdaptiveScorer {
    data: Arc<Dataset>,
    joint: JointScorer,
    /// Ascending, so that a set's value does not depend on whose family it is.
    set: Vec<usize>,
    rest: Vec<usize>,
}

impl AdaptiveScorer {
    /// `f` of the present set, but for its cost.
    fn value(&mut self, rows_of: usize) -> f64 {
        let Self { data, joint, set, rest } = self;
        let (whole, mut total) = (joint.logs(data, set, rows_of), 0.0);
        for last in set.iter() {
            rest.clear();
            rest.extend(set.iter().filter(|&node| node != last));
            let others = joint.logs(data, rest, rows_of);
            let ((top_a, sum_a), (top_b, sum_b)) =
                (top_and_sum(others), top_and_sum(given(whole, others)));
            total += top_a + top_b + libm::log(sum_a * sum_b / SIZES.len().pow(2) as f64);
        }
        total / set.len().max(1) as f64
    }

    fn cells(&self) -> f64 {
        self.set.iter().map(|&node| self.data.states(node) as f64).product::<f64>()
    }
}

impl FamilyScore for AdaptiveScorer {
    fn nodes(&self) -> usize {
        self.data.variables().len()
    }

    fn family(&mut self, child: usize, parents: &[usize]) -> f64 {
        self.set.clear();
        self.set.extend(parents);
        self.set.sort_unstable();
        let (without, configurations) = (self.value(child), self.cells().min(MOST_CELLS));
        self.set.insert(self.set.partition_point(|&parent| parent < child), child);
        let cost = COST_TIMES_ROWS / self.data.cases().max(FEWEST_ROWS) as f64;
        self.value(child) - without - cost * configurations * (self.data.states(child) - 1) as f64
    }
}

fn given(whole: Logs, others: Logs) -> Logs {
    std::array::from_fn(|at| whole[at] - others[at])
}

/// Each equivalent sample size, with its posterior probability in each of a graph's families.
pub(crate) fn size_posteriors(data: &Dataset, dag: &Dag) -> [(f64, Vec<f64>); SIZES.len()] {
    let (mut all, mut joint) = (SIZES.map(|size| (size, Vec::new())), JointScorer::new(data));
    for node in 0..dag.nodes() {
        let mut set: Vec<_> = dag.parents(node).collect();
        let parents = joint.logs(data, &set, node);
        set.insert(set.partition_point(|&parent| parent < node), node);
        let logs = given(joint.logs(data, &set, node), parents);
        let total = log_sum(logs.into_iter());
        all.iter_mut()
            .zip(logs)
            .for_each(|((_, chances), log)| chances.push(libm::exp(log - total)));
    }
    all
}
