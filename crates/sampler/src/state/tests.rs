use std::sync::Arc;

use hoppe_model::{Dataset, Layering, LearnedRates, Likelihood, Prior, Random, Scorer, Variable};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn running_scores_equal_fresh_ones(nodes in prop_oneof![2usize..10, 60usize..140], seed: u64) {
        let mut random = Random::new(seed);
        let variables = (0..nodes).map(|node| Variable::new(node.to_string(), ["0", "1"])).collect();
        let columns = (0..nodes).map(|_| (0..30).map(|_| random.below(2) as u16).collect()).collect();
        let data = Arc::new(Dataset::new(variables, columns).unwrap());
        // A learned density also needs the count of isolated nodes.
        let mut rates = LearnedRates::default();
        rates.learn_density = true;
        let prior = if seed % 2 == 0 { Prior::default() } else { Prior::LearnedRates(rates) };
        let target = Target::new(data.clone(), Likelihood::default(), &prior).unwrap();
        let mut cache = target.scores(1 << 12);
        let mut state = State::start(&target, &mut cache);
        for _ in 0..400 {
            let child = random.below(nodes);
            // Near neighbours make deep graphs.
            let near = child.saturating_sub(3)..nodes.min(child + 2);
            let parents: Vec<_> = near.filter(|&other| other != child && random.below(2) == 0).collect();
            let before = state.dag().clone();
            let kept = before.edges().filter(|&(_, to)| to != child);
            let after = Dag::from_edges(nodes, kept.chain(parents.iter().map(|&parent| (parent, child))));
            prop_assert_eq!(state.can_take(child, &parents, Layers::Follow), after.is_ok());
            let Ok(mut expected) = after else { continue };
            state.set_parents(child, &parents, cache.family(child, parents.iter().copied()));
            state.settle(Layers::Follow, &target.prior);
            if random.below(3) == 0 {
                state.roll_back();
                expected = before;
            } else {
                state.commit();
            }
            let (view, layering) = (state.view(&target.prior), Layering::minimal(&expected));
            prop_assert_eq!(view.dag, &expected);
            prop_assert_eq!((view.layer, view.layers), (layering.as_slice(), layering.layers()));
            prop_assert_eq!(view.log_prior, target.prior.log_density(&expected));
            let fresh = Scorer::new(data.clone(), Likelihood::default()).unwrap().graph(&expected);
            prop_assert_eq!(view.log_likelihood, fresh);
        }
    }
}
