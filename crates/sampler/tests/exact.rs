//! Samplers against edge probabilities from the enumeration of all 29,281 DAGs.

mod common;

use std::sync::Arc;

use hoppe_model::Likelihood;
use hoppe_sampler::{Budget, Chain, ChainOptions, Pooled, Sampler, Target};

fn assert_reaches_the_posterior(sampler: Sampler, iterations: [u64; 2], tolerance: f64) {
    let likelihoods =
        [("cooper-herskovits", Likelihood::default()), ("bdeu", Likelihood::Bdeu { ess: 1.0 })];
    for (prior_name, prior) in common::priors() {
        for ((likelihood_name, likelihood), iterations) in likelihoods.into_iter().zip(iterations) {
            let target = Arc::new(Target::new(common::five(), likelihood, &prior).unwrap());
            let options = ChainOptions::new(sampler, Budget::Iterations(iterations));
            let chains = [1, 2].map(|seed| Chain::new(target.clone(), &options, seed).unwrap());
            let records = chains
                .map(|chain| std::thread::spawn(|| chain.run()))
                .map(|thread| thread.join().unwrap());
            let pooled = Pooled::new(&records, 1);

            let rows = include_str!("fixtures/posteriors.csv")
                .lines()
                .map(|line| line.split(',').collect::<Vec<_>>());
            let rows: Vec<_> =
                rows.filter(|row| row[..2] == [prior_name, likelihood_name]).collect();
            assert_eq!(rows.len(), 20);
            for row in rows {
                let [from, to] = [row[2], row[3]].map(|name| "abcde".find(name).unwrap());
                let found = pooled
                    .edges
                    .iter()
                    .find(|edge| (edge.from, edge.to) == (from, to))
                    .map_or(0.0, |edge| edge.probability);
                assert!(
                    (found - row[4].parse::<f64>().unwrap()).abs() < tolerance,
                    "{found} for {row:?}"
                );
            }
        }
    }
}

#[test]
fn gibbs_reaches_the_exact_posterior_under_every_prior() {
    // Under K2 the strong edges turn round only rarely.
    assert_reaches_the_posterior(Sampler::Gibbs, [800_000, 100_000], 0.02);
}

#[test]
fn posterior_reaches_the_exact_posterior_under_every_prior() {
    assert_reaches_the_posterior(Sampler::Posterior, [40_000, 40_000], 0.01);
}
