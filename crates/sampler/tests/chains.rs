//! What holds for every sampler under every prior.

mod common;

use std::collections::BTreeSet;
use std::time::Duration;

use common::{SAMPLERS, SEARCH, priors, target, twelve};
use hoppe_model::{Beta, BlockModel, Dataset, Layering, Likelihood, Prior, Scorer, Variable};
use hoppe_sampler::{
    Budget, Chain, ChainOptions, ChainRecord, Doubt, Draw, Pooled, Sampler, SamplerError,
    ScoredGraph,
};

fn options(sampler: Sampler) -> ChainOptions {
    let is_one_proposal = matches!(sampler, Sampler::StochasticSearch { .. });
    ChainOptions::new(sampler, Budget::Iterations(if is_one_proposal { 3000 } else { 120 }))
}

fn trace(mut chain: Chain, piece: u64) -> (Vec<Draw>, ChainRecord) {
    let mut draws = Vec::new();
    while !chain.is_finished() {
        chain.advance(piece, Duration::MAX, |draw, _| draws.push(*draw));
    }
    let mut record = chain.record();
    record.seconds = 0.0;
    (draws, record)
}

#[test]
fn kept_graphs_are_distinct_ranked_and_score_as_fresh_ones_do() {
    let data = twelve();
    let mut scorer = Scorer::new(data.clone(), Likelihood::default()).unwrap();
    for sampler in SAMPLERS {
        for (name, prior) in priors() {
            let (draws, record) =
                trace(Chain::new(target(&data, &prior), &options(sampler), 1).unwrap(), u64::MAX);
            let density = prior.on(12).unwrap();
            for graph in &record.best {
                let (dag, layering) =
                    (graph.dag().unwrap(), Layering::new(graph.layer().collect()).unwrap());
                assert_eq!(graph.log_likelihood, scorer.graph(&dag), "{sampler:?} under {name}");
                assert_eq!(
                    graph.log_prior,
                    density.log_joint(&dag, &layering),
                    "{sampler:?} under {name}"
                );
            }
            let distinct: BTreeSet<Vec<_>> =
                record.best.iter().map(|graph| graph.edges().collect()).collect();
            assert_eq!(distinct.len(), record.best.len());
            assert!(record.best.is_sorted_by(|a, b| a.log_score() >= b.log_score()));
            assert!(
                draws
                    .iter()
                    .all(|draw| draw.log_prior + draw.log_likelihood <= record.best[0].log_score())
            );
        }
    }
}

#[test]
fn a_short_list_of_graphs_is_the_head_of_a_long_one() {
    let best = |top| {
        let mut options = options(SEARCH);
        options.top = top;
        Chain::new(target(&twelve(), &Prior::Uniform), &options, 1).unwrap().run().best
    };
    assert_eq!(best(7), best(3000)[..7]);
}

#[test]
fn neither_the_cache_nor_pauses_change_a_chain() {
    for sampler in SAMPLERS {
        for (_, prior) in priors() {
            let (roomy, mut cramped) = (options(sampler), options(sampler));
            cramped.cache_bytes = 0;
            let chain = |options| Chain::new(target(&twelve(), &prior), options, 5).unwrap();
            assert!(trace(chain(&roomy), u64::MAX) == trace(chain(&cramped), 7), "{sampler:?}");
        }
    }
}

#[test]
fn a_chain_resumed_again_and_again_equals_one_that_never_stopped() {
    for sampler in SAMPLERS {
        for (name, prior) in priors() {
            let (target, options) =
                (target(&twelve(), &prior), ChainOptions::new(sampler, Budget::Iterations(1000)));
            let (mut chain, mut draws) =
                (Chain::new(target.clone(), &options, 5).unwrap(), Vec::new());
            while !chain.is_finished() {
                chain = Chain::resume(target.clone(), &options, &chain.checkpoint()).unwrap();
                chain.advance(13, Duration::MAX, |draw, _| draws.push(*draw));
            }
            assert!(
                (draws, trace(chain, 1).1)
                    == trace(Chain::new(target, &options, 5).unwrap(), u64::MAX),
                "{sampler:?} under {name}"
            );
        }
    }
}

/// Stored results rest on these paths: a change here changes every user's numbers.
#[test]
fn paths_are_pinned() {
    let last_score = |sampler| {
        let (draws, _) = trace(
            Chain::new(target(&twelve(), &Prior::default()), &options(sampler), 1).unwrap(),
            u64::MAX,
        );
        draws.iter().map(|draw| draw.log_prior + draw.log_likelihood).sum::<f64>()
    };
    assert_eq!(
        SAMPLERS.map(last_score),
        [
            -3686826.4575831825,
            -3640002.927618503,
            -146217.4226297529,
            -144723.25614854344,
            -143830.80301291836
        ]
    );
}

#[test]
fn records_read_back_and_damage_is_noticed() {
    let record = Chain::new(target(&twelve(), &Prior::default()), &options(Sampler::Gibbs), 1)
        .unwrap()
        .run();
    assert_eq!(record.burn_in(), Some(36));
    let mut bytes = record.to_bytes();
    assert_eq!(ChainRecord::from_bytes(&bytes), Ok(record));
    assert_eq!(ChainRecord::from_bytes(&bytes[..bytes.len() / 2]), Err(SamplerError::Damaged));
    bytes[40] ^= 1;
    assert_eq!(ChainRecord::from_bytes(&bytes), Err(SamplerError::Damaged));
}

#[test]
fn a_single_variable_gives_the_empty_graph() {
    let data =
        Dataset::new(vec![Variable::new("only", ["0", "1"])], vec![vec![0, 1, 1]]).unwrap().into();
    for sampler in SAMPLERS {
        for (_, prior) in priors() {
            assert_eq!(
                Chain::new(target(&data, &prior), &options(sampler), 1).unwrap().run().best.len(),
                1
            );
        }
    }
}

#[test]
fn gibbs_refuses_a_prior_that_it_cannot_explore() {
    let prior = Prior::HoppeBeta(BlockModel::new(1.0, Beta::new(1.0, 0.0), Beta::new(1.0, 1.0)));
    assert!(matches!(
        Chain::new(target(&twelve(), &prior), &options(Sampler::Gibbs), 1),
        Err(SamplerError::Refused(_))
    ));
}

#[test]
fn gibbs_chains_that_agree_on_one_direction_of_a_reversible_edge_have_not_converged() {
    let column: Vec<u16> = (0..400).map(|row| row % 2).collect();
    let data = Dataset::new(
        ["a", "b"].map(|name| Variable::new(name, ["0", "1"])).into(),
        vec![column; 2],
    )
    .unwrap()
    .into();
    let pooled = |sampler| {
        let options = ChainOptions::new(sampler, Budget::Iterations(5000));
        let run = |seed| Chain::new(target(&data, &Prior::Uniform), &options, seed).unwrap().run();
        // The same seed twice, so that they agree for certain.
        Pooled::new(&[run(1), run(1)], 1)
    };
    assert_eq!(pooled(Sampler::Gibbs).diagnostics.unwrap().doubts, [Doubt::Confined]);
    let mixed = pooled(Sampler::Posterior);
    assert!(
        mixed.diagnostics.unwrap().converged() && (mixed.edges[0].probability - 0.5).abs() < 0.03
    );
}

#[test]
fn monte_carlo_errors_match_the_spread_between_runs() {
    let (target, options) = (
        target(&common::five(), &Prior::Uniform),
        ChainOptions::new(Sampler::Posterior, Budget::Iterations(1500)),
    );
    let run = |seed| {
        Pooled::new(&[Chain::new(target.clone(), &options, seed).unwrap().run()], 1).edges[1]
    };
    let runs: Vec<_> = (0..60).map(run).collect();
    // The exact probability of a -> c.
    let actual: f64 = runs.iter().map(|edge| (edge.probability - 0.3975822737).powi(2)).sum();
    let claimed: f64 = runs.iter().map(|edge| edge.error.unwrap().powi(2)).sum();
    assert!((0.75..1.33).contains(&(actual / claimed).sqrt()), "{actual} against {claimed}");
}

#[test]
fn a_burn_in_too_short_to_look_for_other_layerings_is_doubted() {
    let is_doubted = |prior: &Prior| {
        let mut options = ChainOptions::new(Sampler::Posterior, Budget::Iterations(2000));
        options.burn_in = 0.02;
        let record = Chain::new(target(&twelve(), prior), &options, 1).unwrap().run();
        Pooled::new(&[record], 1).diagnostics.unwrap().doubts.contains(&Doubt::Confined)
    };
    assert!(is_doubted(&Prior::default()));
    assert!(!is_doubted(&Prior::Uniform));
}

#[test]
fn pooling_chain_by_chain_keeps_the_best_distinct_graphs_of_all() {
    for (prior, top) in
        priors().iter().flat_map(|(_, prior)| [(prior, 1), (prior, 7), (prior, 500)])
    {
        let (target, options) = (target(&common::five(), prior), options(Sampler::Gibbs));
        let run = |seed| Chain::new(target.clone(), &options, seed).unwrap().run();
        let records: Vec<_> = (0..9).map(run).collect();
        let mut all: Vec<_> = records.iter().flat_map(|record| &record.best).collect();
        all.sort_by(|a, b| b.log_score().total_cmp(&a.log_score()).then(a.edges().cmp(b.edges())));
        let mut seen = BTreeSet::new();
        all.retain(|graph| seen.insert(graph.edges().collect::<Vec<_>>()));
        let shown = |graph: &ScoredGraph| (graph.log_score(), graph.edges().collect::<Vec<_>>());
        let expected: Vec<_> = all.into_iter().take(top).map(shown).collect();
        assert_eq!(
            Pooled::new(&records, top).graphs.iter().map(shown).collect::<Vec<_>>(),
            expected
        );
    }
}
