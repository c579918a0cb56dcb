//! The draws that a chain keeps whole.

mod common;

use std::collections::BTreeMap;
use std::time::Duration;

use common::{five, target};
use hoppe_model::Prior;
use hoppe_sampler::{Budget, Chain, ChainOptions, ChainRecord, Sampler};

fn options(sampler: Sampler, iterations: u64, sample: usize) -> ChainOptions {
    let mut options = ChainOptions::new(sampler, Budget::Iterations(iterations));
    options.sample = sample;
    options
}

fn start(options: &ChainOptions) -> Chain {
    Chain::new(target(&five(), &Prior::default()), options, 3).unwrap()
}

#[test]
fn they_are_the_chains_own_states_spread_evenly_after_burn_in() {
    for (iterations, wanted) in [(1000, 1), (1000, 37), (3000, 100), (4097, 250)] {
        let (mut chain, mut states) =
            (start(&options(Sampler::Posterior, iterations, wanted)), BTreeMap::new());
        chain.advance(u64::MAX, Duration::MAX, |draw, dag| {
            states.insert(draw.iteration, (draw.log_prior, draw.log_likelihood, dag.clone()));
        });
        let record = chain.record();
        assert_eq!(record.sample(wanted).count(), wanted);
        assert!(record.sample(usize::MAX).count() <= 2 * wanted);
        let burn_in = record.burn_in().unwrap();
        let step = (iterations - burn_in) as f64 / wanted as f64;
        for (at, draw) in record.sample(wanted).enumerate() {
            let graph = &draw.graph;
            assert_eq!(
                states[&draw.iteration],
                (graph.log_prior, graph.log_likelihood, graph.dag().unwrap())
            );
            assert!(draw.iteration > burn_in);
            assert!(((draw.iteration - burn_in) as f64 / step - (at as f64 + 0.5)).abs() <= 1.5);
        }
    }
}

#[test]
fn a_short_chain_gives_all_its_draws_and_an_optimiser_none() {
    let sample = |sampler| start(&options(sampler, 10, 50)).run();
    assert!(sample(Sampler::Gibbs).sample(50).map(|draw| draw.iteration).eq(4..=10));
    assert_eq!(sample(Sampler::Map).sample(50).count(), 0);
}

#[test]
fn neither_keeping_more_nor_interruptions_change_them() {
    let modest = options(Sampler::Posterior, 2000, 30);
    let (calm, mut chain) = (start(&modest).run(), start(&modest));
    while !chain.is_finished() {
        chain = Chain::resume(target(&five(), &Prior::default()), &modest, &chain.checkpoint())
            .unwrap();
        chain.advance(97, Duration::MAX, |_, _| ());
    }
    let stored = ChainRecord::from_bytes(&chain.record().to_bytes()).unwrap();
    let greedy = start(&options(Sampler::Posterior, 2000, 170)).run();
    assert!(stored.sample(30).eq(calm.sample(30)) && greedy.sample(30).eq(calm.sample(30)));
    assert_eq!(start(&options(Sampler::Posterior, 2000, 0)).run().best, calm.best);
}
