//! A chain that has settled allocates nothing.

mod common;

use std::time::Duration;

use hoppe_sampler::{Budget, Chain, ChainOptions, Sampler};

#[test]
fn the_steady_loop_does_not_allocate() {
    // `map` never stops learning, which allocates between its cycles.
    for sampler in common::SAMPLERS.into_iter().filter(|&sampler| sampler != Sampler::Map) {
        for (name, prior) in common::priors() {
            let options = ChainOptions::new(sampler, Budget::Iterations(2000));
            let mut chain =
                Chain::new(common::target(&common::twelve(), &prior), &options, 1).unwrap();
            chain.advance(1000, Duration::MAX, |_, _| ());
            let counted =
                allocation_counter::measure(|| chain.advance(1000, Duration::MAX, |_, _| ()));
            assert_eq!(
                (counted.count_total, chain.iterations()),
                (0, 2000),
                "{sampler:?} under {name}"
            );
        }
    }
}
