//! The exact posterior over every graph on a few variables.

use std::sync::Arc;

use hoppe_model::{Dag, FamilyScore, Prior, ScoreSource, all_dags, all_layerings};
use hoppe_sampler::{Budget, Chain, ChainOptions, Pooled, Sampler, Target};

pub const NODES: usize = 4;

/// Each DAG's likelihood, summed over tables.
pub struct Sums(pub Vec<(Dag, Vec<usize>, f64)>, pub Option<f64>);

impl Sums {
    pub fn new() -> Self {
        let masks = |dag: &Dag| {
            (0..NODES).map(|node| dag.parents(node).map(|parent| 1 << parent).sum()).collect()
        };
        Self(all_dags(NODES).into_iter().map(|dag| (dag.clone(), masks(&dag), 0.0)).collect(), None)
    }

    pub fn add(&mut self, scorer: &mut dyn FamilyScore) {
        let mut family = |child: usize, mask: usize| {
            let parents: Vec<_> =
                (0..NODES).filter(|&node| node != child && mask >> node & 1 == 1).collect();
            scorer.family(child, &parents)
        };
        let scores: [[f64; 16]; NODES] =
            std::array::from_fn(|child| std::array::from_fn(|mask| family(child, mask)));
        for (_, masks, sum) in &mut self.0 {
            let log: f64 = masks.iter().zip(&scores).map(|(&mask, of_node)| of_node[mask]).sum();
            *sum += (log - *self.1.get_or_insert(log)).exp();
        }
    }

    #[track_caller]
    pub fn assert_reached(
        &self,
        source: Arc<dyn ScoreSource>,
        prior: &Prior,
        sampler: Sampler,
        iterations: u64,
    ) {
        self.assert_within(0.01, source, prior, (sampler, iterations));
    }

    #[track_caller]
    pub fn assert_within(
        &self,
        tolerance: f64,
        source: Arc<dyn ScoreSource>,
        prior: &Prior,
        (sampler, iterations): (Sampler, u64),
    ) {
        let target = Arc::new(Target::of_scores(source, prior).unwrap());
        let (density, layerings) = (target.prior(), all_layerings(NODES));
        let chance = |dag| match density.has_free_classes() {
            true => layerings.iter().map(|layering| density.log_joint(dag, layering).exp()).sum(),
            false => density.log_density(dag).exp(),
        };
        let weights = self.0.iter().map(|(dag, _, sum)| (dag, sum * chance(dag)));
        let weights: Vec<_> = weights.collect();
        let options = ChainOptions::new(sampler, Budget::Iterations(iterations));
        let chains = [1, 2].map(|seed| Chain::new(target.clone(), &options, seed).unwrap());
        let threads = chains.map(|chain| std::thread::spawn(|| chain.run()));
        let pooled = Pooled::new(&threads.map(|thread| thread.join().unwrap()), 1);
        let total: f64 = weights.iter().map(|(_, weight)| weight).sum();
        for (from, to) in (0..NODES * NODES).map(|pair| (pair / NODES, pair % NODES)) {
            let exact: f64 = weights
                .iter()
                .filter(|(dag, _)| dag.has_edge(from, to))
                .map(|graph| graph.1 / total)
                .sum();
            let found = pooled.probability((from, to));
            assert!(
                (found - exact).abs() < tolerance,
                "{sampler:?}, {prior:?}: {found} for {exact}, {:?}",
                pooled.diagnostics
            );
        }
    }
}

/// Every way to take one from each list.
pub fn product(lists: &[Vec<f64>]) -> Vec<Vec<f64>> {
    lists.iter().fold(vec![Vec::new()], |all, list| {
        all.iter()
            .flat_map(|start| list.iter().map(|&last| [&start[..], &[last]].concat()))
            .collect()
    })
}
