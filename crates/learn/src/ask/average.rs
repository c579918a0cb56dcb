//! One inference in each of the graphs, as far as a budget allows. Graphs that agree on all that matters
//! share one.

use std::collections::HashMap;

use hoppe_model::Random;
use hoppe_model::inference::{Limit, Marginal, Outcome};

use super::mixture::Evidence;
use super::networks::{Member, Networks};

/// What a question may cost.
#[derive(Debug, Clone, Copy)]
pub(super) struct Effort {
    /// For each graph.
    pub limit: Limit,
    /// No more graphs are begun after this much work, provided that `fewest` are done.
    pub work: usize,
    /// The graphs that are used whatever they cost.
    pub fewest: usize,
}

impl Effort {
    /// About a second at most, unless the network is huge.
    pub const QUERY: Self = Self {
        limit: Limit { cells: 1 << 20, runs: 4, particles: 500 },
        work: 60_000_000,
        fewest: 100,
    };
    /// A single graph has the whole budget.
    pub const ONE_GRAPH: Self =
        Self { limit: Limit { cells: 1 << 24, runs: 16, particles: 4000 }, ..Self::QUERY };
    /// Some milliseconds.
    pub const ROW: Self =
        Self { limit: Limit { cells: 1 << 15, runs: 2, particles: 64 }, work: 400_000, fewest: 48 };
    /// The same for a single graph.
    pub const ROW_IN_ONE_GRAPH: Self =
        Self { limit: Limit { cells: 1 << 20, runs: 4, particles: 1000 }, ..Self::ROW };
}

/// What some graphs say.
#[derive(Debug)]
pub(super) struct Outcomes<'a> {
    /// Each graph, with its place in `distinct`.
    pub graphs: Vec<(&'a Member, usize)>,
    pub distinct: Vec<Outcome>,
}

impl Networks {
    pub fn effort_for_a_row(&self) -> Effort {
        if self.draws.len() == 1 { Effort::ROW_IN_ONE_GRAPH } else { Effort::ROW }
    }

    /// `part` gives the families that matter in a graph.
    pub fn outcomes<'a, 'b>(
        &'a self,
        graphs: impl Iterator<Item = &'a Member>,
        part: impl Fn(&Member) -> Vec<usize>,
        (evidence, target): (impl Into<Evidence<'b>>, Option<usize>),
        effort: Effort,
        random: &mut Random,
    ) -> Outcomes<'a> {
        let mut all = Outcomes { graphs: Vec::new(), distinct: Vec::new() };
        let (mut places, mut work) = (HashMap::new(), 0);
        let evidence = evidence.into();
        for graph in graphs {
            if work > effort.work && all.graphs.len() >= effort.fewest {
                break;
            }
            let new = |part: &Vec<usize>| {
                let outcome = evidence.infer(&self.locals(part), target, effort.limit, random);
                work += outcome.work;
                all.distinct.push(outcome);
                all.distinct.len() - 1
            };
            let mut place = *places.entry(part(graph)).or_insert_with_key(new);
            // Sampling errors cancel only if each graph has its own.
            if all.distinct[place].error.is_some()
                && all.graphs.iter().any(|earlier| earlier.1 == place)
            {
                let locals = self.locals(&part(graph));
                all.distinct.push(evidence.infer(&locals, target, effort.limit, random));
                place = all.distinct.len() - 1;
                work += all.distinct[place].work;
            }
            work += 4 * evidence.case.values.len();
            all.graphs.push((graph, place));
        }
        all
    }
}

impl Outcomes<'_> {
    /// Adds their mean, times `weight`. It says whether any graph finds the case possible.
    pub fn add_to(&self, sum: &mut Marginal, weight: f64) -> bool {
        let mut counts = vec![0.0; self.distinct.len()];
        for &(_, place) in &self.graphs {
            counts[place] += f64::from(self.distinct[place].log_evidence.is_finite());
        }
        let total: f64 = counts.iter().sum();
        for (outcome, count) in self.distinct.iter().zip(counts).filter(|counted| counted.1 > 0.0) {
            sum.add(weight * count / total, &outcome.marginal);
        }
        total > 0.0
    }
}
