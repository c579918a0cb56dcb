//! No sampler ever holds a graph that the constraints rule out.

mod common;

use std::sync::Arc;

use hoppe_model::{Constraints, Likelihood, Random};
use hoppe_sampler::{Budget, Chain, ChainOptions, Pooled, Target};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 12, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn every_sampler_obeys_them(seed: u64, most_parents in 1usize..4) {
        let (mut random, mut constraints) = (Random::new(seed), Constraints::none(12));
        constraints.limit_parents(most_parents).unwrap();
        let mut edges = |count| (0..count).map(|_| (random.below(12), random.below(12))).collect::<Vec<_>>();
        let required: Vec<_> =
            edges(5).into_iter().filter(|&(from, to)| constraints.require(from, to).is_ok()).collect();
        let forbidden: Vec<_> =
            edges(40).into_iter().filter(|&(from, to)| constraints.forbid(from, to).is_ok()).collect();
        for (_, prior) in common::priors() {
            let target = Target::new(common::twelve(), Likelihood::default(), &prior).unwrap();
            let target = Arc::new(target.with_constraints(constraints.clone()).unwrap());
            for sampler in common::SAMPLERS {
                // Room for every graph visited, so that every one is checked.
                let mut options = ChainOptions::new(sampler, Budget::Iterations(200));
                options.top = 1000;
                let pooled = Pooled::new(&[Chain::new(target.clone(), &options, seed).unwrap().run()], 1000);
                prop_assert!(pooled.graphs.len() > 1);
                for dag in pooled.graphs.iter().map(|graph| graph.dag().unwrap()) {
                    prop_assert!(required.iter().all(|&(from, to)| dag.has_edge(from, to)));
                    prop_assert!(!forbidden.iter().any(|&(from, to)| dag.has_edge(from, to)));
                    prop_assert!((0..12).all(|node| dag.parents(node).count() <= most_parents));
                }
            }
        }
    }
}
