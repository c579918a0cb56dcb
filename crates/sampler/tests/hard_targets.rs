//! `posterior` against the known answers of the hard targets, and those answers' program against enumeration.

mod common;
mod hard;

use hard::{enumerated, estimate, largest_difference, stored_answer};
use hoppe_model::{LearnedRates, Prior};
use hoppe_sampler::{Budget, Chain, ChainOptions, Doubt, Pooled, Sampler};

#[test]
fn the_reference_program_agrees_with_enumeration() {
    let learned = Prior::LearnedRates(LearnedRates::default());
    for prior in [Prior::Uniform, Prior::Sparse { edge_weight: None }, Prior::default(), learned] {
        let target = common::target(&common::five(), &prior);
        let found = hard::reference::reference(&target, 40_000);
        let error = largest_difference(&found.edges, &enumerated(&target));
        assert!(found.effective_draws > 10_000.0 && error < 0.012, "{error} under {prior:?}");
    }
}

fn assert_reaches(name: &str, iterations: u64, tolerance: f64) {
    let (target, options) =
        (hard::target(name), ChainOptions::new(Sampler::Posterior, Budget::Iterations(iterations)));
    let records = [1, 2].map(|seed| Chain::new(target.clone(), &options, seed).unwrap().run());
    let error = largest_difference(&estimate(&records, target.nodes()), &stored_answer(name));
    assert!(error < tolerance, "{error}");
    assert!(!Pooled::new(&records, 1).diagnostics.unwrap().doubts.contains(&Doubt::Confined));
}

#[test]
fn near_copies_trade_places() {
    assert_reaches("near-copies", 10_000, 0.03);
}

#[test]
fn two_separated_modes_are_weighed() {
    assert_reaches("two-modes", 20_000, 0.05);
}

#[test]
fn fifty_six_variables_have_the_posterior_of_their_blocks() {
    assert_reaches("blocks", 20_000, 0.06);
}

#[test]
fn competing_layerings_are_weighed() {
    assert_reaches("layers", 10_000, 0.05);
}

#[test]
fn learned_rates_are_sampled_on_twelve_variables() {
    assert_reaches("learned-rates", 10_000, 0.05);
}
