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

use super::joint::{ENTRIES_IF_IMPUTED, JointScorer, Logs, SIZES, USUAL_ENTRIES};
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
pub struct AdaptiveScores {
    data: Arc<Dataset>,
    cache_entries: usize,
}

impl AdaptiveScores {
    /// The scores of these data, which must be complete. [`Incomplete::adaptive`](crate::Incomplete::adaptive) takes
    /// missing values.
    pub fn new(data: Arc<Dataset>) -> Self {
        Self { data, cache_entries: USUAL_ENTRIES }
    }

    pub(crate) fn of_imputed(data: Arc<Dataset>) -> Self {
        Self { data, cache_entries: ENTRIES_IF_IMPUTED }
    }
}

impl ScoreSource for AdaptiveScores {
    fn nodes(&self) -> usize {
        self.data.variables().len()
    }

    fn rows(&self) -> usize {
        self.data.cases()
    }

    fn subsample(&self, cases: usize, random: &mut Random) -> Option<Arc<dyn ScoreSource>> {
        Some(Arc::new(Self::new(Arc::new(self.data.subsample(cases, random).ok()?))))
    }

    fn scorer(&self) -> Box<dyn FamilyScore> {
        let families = AdaptiveFamilies::new(&self.data, self.cache_entries);
        Box::new(AdaptiveScorer { data: self.data.clone(), families })
    }
}

#[derive(Debug)]
struct AdaptiveScorer {
    data: Arc<Dataset>,
    families: AdaptiveFamilies,
}

impl FamilyScore for AdaptiveScorer {
    fn nodes(&self) -> usize {
        self.data.variables().len()
    }

    fn family(&mut self, child: usize, parents: &[usize]) -> f64 {
        self.families.score(&self.data, child, parents)
    }
}

/// Scores the families of one data set. It does not hold the data, so imputation can change them between calls.
#[derive(Debug)]
pub(crate) struct AdaptiveFamilies {
    joint: JointScorer,
    /// Ascending, so that a set's value does not depend on whose family it is.
    set: Vec<usize>,
    rest: Vec<usize>,
}

impl AdaptiveFamilies {
    fn new(data: &Dataset, cache_entries: usize) -> Self {
        let room = || Vec::with_capacity(data.variables().len());
        Self { joint: JointScorer::new(data, cache_entries), set: room(), rest: room() }
    }

    /// For a few families, none of whose sets is asked for often.
    pub fn uncached(data: &Dataset) -> Self {
        Self::new(data, 1)
    }

    pub fn of(data: &Dataset) -> Self {
        Self::new(data, USUAL_ENTRIES)
    }

    pub fn of_imputed(data: &Dataset) -> Self {
        Self::new(data, ENTRIES_IF_IMPUTED)
    }

    pub fn score(&mut self, data: &Dataset, child: usize, parents: &[usize]) -> f64 {
        self.set.clear();
        self.set.extend(parents);
        self.set.sort_unstable();
        let configurations: f64 = self.set.iter().map(|&node| data.states(node) as f64).product();
        let without = self.set_value(data, child);
        self.set.insert(self.set.partition_point(|&parent| parent < child), child);
        let cost = COST_TIMES_ROWS / data.cases().max(FEWEST_ROWS) as f64;
        self.set_value(data, child)
            - without
            - cost * configurations.min(MOST_CELLS) * (data.states(child) - 1) as f64
    }

    /// `f` of the present set without its cost, in the rows in which `rows_of` was not set from outside.
    fn set_value(&mut self, data: &Dataset, rows_of: usize) -> f64 {
        let Self { joint, set, rest } = self;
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

    /// The posterior probabilities of [`SIZES`]: for the set `rest`, and for the one further variable of `whole`
    /// given those. Both sets ascend.
    pub fn size_weights(
        &mut self,
        data: &Dataset,
        [whole, rest]: [&[usize]; 2],
        rows_of: usize,
    ) -> [[f64; SIZES.len()]; 2] {
        let rest = self.joint.logs(data, rest, rows_of);
        [rest, given(self.joint.logs(data, whole, rows_of), rest)].map(|logs| {
            let total = log_sum(logs.into_iter());
            logs.map(|log| libm::exp(log - total))
        })
    }
}

fn given(whole: Logs, others: Logs) -> Logs {
    std::array::from_fn(|at| whole[at] - others[at])
}

/// Each equivalent sample size, with its posterior probability in each of a graph's families.
pub(crate) fn size_posteriors(data: &Dataset, dag: &Dag) -> [(f64, Vec<f64>); SIZES.len()] {
    let (mut all, mut families) =
        (SIZES.map(|size| (size, Vec::new())), AdaptiveFamilies::uncached(data));
    for node in 0..dag.nodes() {
        let parents: Vec<_> = dag.parents(node).collect();
        let mut whole = parents.clone();
        whole.insert(whole.partition_point(|&parent| parent < node), node);
        let [_, weights] = families.size_weights(data, [&whole, &parents], node);
        all.iter_mut().zip(weights).for_each(|((_, chances), weight)| chances.push(weight));
    }
    all
}
