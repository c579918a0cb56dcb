//! Each mechanism of `posterior` has a target that the sampler gets right with it, and wrong without it.
//!
//! Mechanisms overlap, so a test also switches off those that could stand in for the one on trial.

mod common;
mod hard;

use std::sync::Arc;
use std::time::Duration;

use hard::{Planted, enumerated, estimate, largest_difference};
use hoppe_model::{
    BlockCounts, BlockModel, Custom, CustomPrior, Dag, ModelError, Network, Prior, PriorFactors,
    Random, all_layerings,
};
use hoppe_sampler::Mechanism::{self, *};
use hoppe_sampler::{
    Budget, Chain, ChainOptions, ChainRecord, Doubt, Pooled, Sampler, Target, Tuning,
};

/// The score of a family that should never occur.
const NEVER: f64 = -1000.0;

fn chain(target: &Arc<Target>, off: &[Mechanism], iterations: u64, seed: u64) -> Chain {
    let tuning = off.iter().copied().fold(Tuning::default(), Tuning::without);
    Chain::new(target.clone(), &ChainOptions::new(tuning, Budget::Iterations(iterations)), seed)
        .unwrap()
}

/// With `mechanism` the `error` must be below `bound` at each of two seeds, and without it over twice that.
#[track_caller]
fn assert_needed(
    mechanism: Mechanism,
    also_off: &[Mechanism],
    bound: f64,
    error: impl Fn(&[Mechanism], u64) -> f64,
) {
    for seed in [1, 2] {
        let (with, without) =
            (error(also_off, seed), error(&[also_off, &[mechanism]].concat(), seed));
        println!("{mechanism}: {with} with it, and {without} without");
        assert!(with < bound && without > 2.0 * bound);
    }
}

/// The largest error of an edge's probability.
fn edge_error(
    target: Target,
    answer: Vec<f64>,
    iterations: u64,
) -> impl Fn(&[Mechanism], u64) -> f64 {
    let target = Arc::new(target);
    move |off, seed| {
        let records = [chain(&target, off, iterations, seed).run()];
        largest_difference(&estimate(&records, target.nodes()), &answer)
    }
}

fn error_from_enumeration(target: Target, iterations: u64) -> impl Fn(&[Mechanism], u64) -> f64 {
    let answer = enumerated(&target);
    edge_error(target, answer, iterations)
}

fn is_confined(record: ChainRecord) -> bool {
    Pooled::new(&[record], 1).diagnostics.unwrap().doubts.contains(&Doubt::Confined)
}

#[test]
fn adding_and_removing_alone_can_sample_a_flat_posterior() {
    let error = error_from_enumeration(Planted::new(4, |_, _, _| 0.0).under(&Prior::Uniform), 3000);
    assert_needed(AddRemove, &[ParentSet, RedrawnReversal, Reorder, Jumps], 0.06, error);
}

#[test]
fn a_parent_set_is_exchanged_for_one_that_shares_nothing_with_it() {
    let scores = Planted::new(5, |_, child, parents| match (child, parents) {
        (_, []) => 0.0,
        (0, [_]) => 5.0,
        (0, [1, 2] | [3, 4]) => 30.0,
        _ => NEVER,
    });
    assert_needed(
        ParentSet,
        &[Jumps],
        0.1,
        error_from_enumeration(scores.under(&Prior::Uniform), 1000),
    );
}

#[test]
fn a_strong_edge_is_reversed() {
    let scores = Planted::new(2, |_, _, parents| 40.0 * parents.len() as f64);
    let error = error_from_enumeration(scores.under(&Prior::Uniform), 1000);
    assert_needed(Reversal, &[RedrawnReversal, Reorder, Jumps], 0.1, error);
}

#[test]
fn two_copies_trade_their_parents_by_a_redrawn_reversal() {
    // Either copy is the child of 2 and 3, and the parent of the other.
    let scores = Planted::new(4, |_, child, parents| match (child, parents) {
        (_, []) => 0.0,
        (0, [1]) | (1, [0]) => 80.0,
        (0 | 1, [2, 3]) => 40.0,
        (0 | 1, [2] | [3]) => 10.0,
        _ => NEVER,
    });
    let error = error_from_enumeration(scores.under(&Prior::Uniform), 1000);
    assert_needed(RedrawnReversal, &[Reorder, Jumps], 0.1, error);
}

#[test]
fn reordering_reverses_a_whole_patch_at_once() {
    let error = error_from_enumeration(hard::two_modes(5).under(&Prior::Uniform), 10_000);
    assert_needed(Reorder, &[Jumps], 0.15, error);
}

#[test]
fn hub_edges_alone_can_sample_a_layered_prior() {
    let error =
        error_from_enumeration(Planted::new(4, |_, _, _| 0.0).under(&Prior::default()), 15_000);
    assert_needed(HubEdge, &[AddRemove, ParentSet, RedrawnReversal, Reorder, Jumps], 0.06, error);
}

#[test]
fn either_move_of_classes_samples_their_number() {
    let scores = Planted::new(4, |_, _, parents| NEVER * parents.len() as f64);
    let target = Arc::new(scores.under(&Prior::HoppeBeta(BlockModel::default())));
    let weights = all_layerings(4).into_iter().map(|classes| {
        (classes.layers() as f64, target.prior().log_joint(&Dag::empty(4), &classes).exp())
    });
    let (sum, total) = weights
        .fold((0.0, 0.0), |sums, (layers, weight)| (sums.0 + layers * weight, sums.1 + weight));
    let error = |off: &[Mechanism], seed| {
        let mut layers = Vec::new();
        chain(&target, off, 16_000, seed)
            .advance(u64::MAX, Duration::MAX, |draw, _| layers.push(draw.layers as f64));
        (layers[4000..].iter().sum::<f64>() / 12_000.0 - sum / total).abs()
    };
    assert_needed(ClassShift, &[ClassMove, Jumps], 0.06, error);
    assert_needed(ClassMove, &[ClassShift, Jumps], 0.06, error);
}

/// It all but rules out two layers, which every way from the empty graph to a deeper one passes through.
#[derive(Debug)]
struct NotTwoLayers;

impl CustomPrior for NotTwoLayers {
    fn on(&self, _: usize) -> Result<Arc<dyn PriorFactors>, ModelError> {
        Ok(Arc::new(Self))
    }
}

impl PriorFactors for NotTwoLayers {
    fn log_layers(&self, counts: &BlockCounts) -> Option<f64> {
        Some([2.5, -40.0, 0.0][counts.layers() - 1])
    }
}

fn not_two_layers() -> Target {
    Planted::new(3, |_, _, _| 0.0).under(&Prior::Custom(Custom(Arc::new(NotTwoLayers))))
}

#[test]
fn tempering_crosses_a_barrier_of_the_prior() {
    assert_needed(Tempering, &[Jumps], 0.06, error_from_enumeration(not_two_layers(), 6000));
}

#[test]
fn scouts_find_two_modes_and_jumps_weigh_them() {
    let error = edge_error(
        hard::two_modes(12).under(&Prior::Uniform),
        hard::stored_answer("two-modes"),
        20_000,
    );
    assert_needed(Jumps, &[], 0.15, &error);
    assert_needed(Scouts, &[], 0.15, &error);
}

#[test]
fn the_search_finds_a_better_graph_than_the_draws_do() {
    let random = &mut Random::new(1);
    let data = Network::two_layer(random).sample(100, random).unwrap();
    let target = common::target(&Arc::new(data), &Prior::Uniform);
    let map = ChainOptions::new(Sampler::Map, Budget::Iterations(3000));
    let best = Chain::new(target.clone(), &map, 1).unwrap().run().best[0].log_score();
    let shortfall =
        |off: &[Mechanism], seed| best - chain(&target, off, 3000, seed).run().best[0].log_score();
    let mean_shortfall = |off: &[Mechanism], seed| {
        (0..3).map(|more| shortfall(off, seed + 2 * more)).sum::<f64>() / 3.0
    };
    assert_needed(Search, &[], 1.2, mean_shortfall);
}

#[test]
fn climbs_find_parents_that_are_good_only_all_together() {
    let scores = Planted::new(7, |_, child, parents| match (child, parents) {
        (0, [1, 3, 4, 6]) => 20.0,
        _ => NEVER * parents.len() as f64,
    });
    let answer = (0..49).map(|at| f64::from([7, 21, 28, 42].contains(&at))).collect();
    assert_needed(Climbs, &[], 0.1, edge_error(scores.under(&Prior::Uniform), answer, 1000));
}

#[test]
fn looking_ahead_finds_pairs_of_parents_among_many_nodes() {
    // Each node after the twelfth has two parents among those twelve. Any other parent is a loss.
    let scores = Planted::new(24, |_, child, parents| match parents {
        &[first, second] if child >= 12 && first == child % 6 && second == 6 + child / 4 => 20.0,
        [] => 0.0,
        [_] => -6.5,
        _ => NEVER,
    });
    let target = Arc::new(scores.under(&Prior::Uniform));
    let missed = |off: &[Mechanism], seed| {
        1.0 - chain(&target, off, 12_000, seed).run().best[0].log_score() / 240.0
            + target.prior().log_density(&Dag::empty(24)) / 240.0
    };
    assert_needed(LookAhead, &[], 0.2, missed);
}

#[test]
fn a_chain_that_knows_of_a_mode_and_never_goes_there_is_doubted_at_any_length() {
    let target = hard::target("two-modes");
    for iterations in [5000, 40_000] {
        assert!(is_confined(chain(&target, &[Jumps], iterations, 1).run()), "{iterations}");
    }
    assert!(!is_confined(chain(&target, &[], 5000, 1).run()));
}

#[test]
fn a_chain_that_cannot_reach_every_state_is_doubted() {
    let under = |prior| common::target(&common::five(), &prior);
    let (uniform, classes) =
        (under(Prior::Uniform), under(Prior::HoppeBeta(BlockModel::default())));
    let is_doubted = |target, off| is_confined(chain(target, &[off], 1000, 1).run());
    assert!(is_doubted(&uniform, AddRemove) && is_doubted(&classes, ClassMove));
    assert!(!is_doubted(&uniform, ClassMove) && !is_doubted(&classes, ClassShift));
}

#[test]
fn every_mechanism_is_counted_where_it_runs_and_not_at_all_when_off() {
    let target = common::target(&common::twelve(), &Prior::HoppeBeta(BlockModel::default()));
    let record = chain(&target, &[], 1000, 1).run();
    assert_eq!(ChainRecord::from_bytes(&record.to_bytes()).as_ref(), Ok(&record));
    let statistics = record.statistics.unwrap();
    for &mechanism in Mechanism::ALL {
        let counts = statistics.of(mechanism).unwrap();
        let runs = match mechanism {
            Tempering => [false, true, true],
            Jumps => [true, false, true],
            Scouts | Search | Climbs | LookAhead => [false, false, true],
            _ => [true; 3],
        };
        assert_eq!(
            [counts.cold, counts.hot, counts.burn_in].map(|count| count.proposed > 0),
            runs,
            "{mechanism}"
        );
        assert!(
            counts.burn_in.accepted > 0 && statistics.to_string().contains(mechanism.name()),
            "{mechanism}"
        );

        let statistics = chain(&target, &[mechanism], 200, 1).run().statistics.unwrap();
        let counts = statistics.of(mechanism).unwrap();
        // The search that gives the chain its first graph cannot be switched off.
        let most = if mechanism == Search { 2 } else { 0 };
        assert!(
            counts.cold.proposed + counts.hot.proposed + counts.burn_in.proposed <= most,
            "{mechanism}"
        );
    }
    // Draws count from the 301st iteration, and the last of burn-in already has its proposals.
    assert_eq!(statistics.of(Jumps).unwrap().cold.proposed, 701 * 6);
}

#[test]
fn swap_rates_and_round_trips_are_those_of_the_swaps() {
    let target = Arc::new(not_two_layers());
    let statistics = chain(&target, &[], 6000, 1).run().statistics.unwrap();
    let (rates, swaps) = (&statistics.swap_rates, statistics.of(Tempering).unwrap().hot);
    assert_eq!(rates.len() + 1, statistics.inverse_temperatures.len());
    let mean = rates.iter().sum::<f64>() / rates.len() as f64;
    assert!((mean - swaps.acceptance_rate().unwrap()).abs() < 0.05, "{statistics}");
    // A round trip takes two accepted swaps of each pair, and each swap moves two replicas.
    assert!(
        (10..=swaps.accepted / rates.len() as u64).contains(&statistics.round_trips),
        "{statistics}"
    );
    let alone = chain(&target, &[Tempering], 200, 1).run().statistics.unwrap();
    assert_eq!((alone.inverse_temperatures, alone.round_trips), (vec![1.0], 0));
}

#[test]
fn a_rate_out_of_range_is_refused_and_names_are_read() {
    for rate in [-1.0, f64::NAN, 1e9] {
        let options =
            ChainOptions::new(Tuning::default().with_rate(Jumps, rate), Budget::Iterations(1));
        assert!(Chain::new(Arc::new(not_two_layers()), &options, 1).is_err());
    }
    assert!(Mechanism::ALL.iter().all(|&mechanism| mechanism.name().parse() == Ok(mechanism)));
    assert!("ladder".parse::<Mechanism>().is_err());
}
