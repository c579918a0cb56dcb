//! Whole samplers against enumeration.

use std::time::Duration;

use hoppe_model::{Beta, BlockModel, Constraints, Formula, Prior};

use crate::moves::tests::{Exact, priors, target};
use crate::record::TopGraphs;

use super::*;
use crate::{Budget, Chain, ChainOptions};

/// The states of a tuned kernel, far enough apart to count as independent.
fn misfit(sampler: Sampler, target: Arc<Target>, gap: usize) -> f64 {
    let nodes = target.nodes();
    let exact = Exact::new(&target, None);
    let mut kernel = sampler.kernel(target, 1 << 20).unwrap();
    let (mut random, mut top) = (Random::new(3), TopGraphs::new(1, nodes));
    for iteration in 1..=1000 {
        kernel.step(
            Moment { burnt_in: f64::from(iteration) / 1000.0, top: &mut top, deadline: None },
            &mut random,
        );
    }
    let draw = |_| {
        for _ in 0..gap {
            kernel.step(Moment { burnt_in: 1.0, top: &mut top, deadline: None }, &mut random);
        }
        exact.number(kernel.view().dag, kernel.view().layer)
    };
    exact.misfit(&(0..10_000).map(draw).collect::<Vec<_>>())
}

#[test]
fn posterior_draws_whole_states_from_the_posterior() {
    let complete = BlockModel::new(1.0, Beta::new(1.0, 0.0), Beta::new(1.0, 1.0));
    let harder = [
        Prior::MinimalHoppeBeta(complete.clone(), Formula::Corrected),
        Prior::HoppeBeta(complete),
        Prior::MinimalHoppeBeta(BlockModel::default(), Formula::Printed),
    ];
    for prior in priors().iter().chain(&harder) {
        let misfit = misfit(Sampler::Posterior, target(4, prior), 8);
        assert!(misfit < 4.5, "{misfit} under {prior:?}");
    }
}

#[test]
fn gibbs_draws_whole_states_from_the_posterior() {
    for prior in priors() {
        let misfit = misfit(Sampler::Gibbs, target(3, &prior), 100);
        assert!(misfit < 4.5, "{misfit} under {prior:?}");
    }
}

#[test]
fn map_finds_the_best_of_all_states() {
    for prior in priors() {
        let target = target(4, &prior);
        let mut chain = Chain::new(
            target.clone(),
            &ChainOptions::new(Sampler::Map, Budget::Iterations(500)),
            1,
        )
        .unwrap();
        chain.advance(u64::MAX, Duration::MAX, |_, _| ());
        let (best, exact) = (chain.record().best.remove(0), Exact::new(&target, None));
        assert!(
            exact.is_most_probable(&best.dag().unwrap(), &best.layer().collect::<Vec<_>>()),
            "{prior:?}"
        );
    }
}

#[test]
fn constrained_draws_follow_the_posterior_over_the_allowed_graphs() {
    let mut constraints = Constraints::none(4);
    constraints
        .require(3, 0)
        .and(constraints.forbid(1, 2))
        .and(constraints.limit_parents(2))
        .unwrap();
    for prior in priors() {
        let target = Arc::new(
            Arc::into_inner(target(4, &prior))
                .unwrap()
                .with_constraints(constraints.clone())
                .unwrap(),
        );
        for (sampler, gap) in [(Sampler::Posterior, 6), (Sampler::Gibbs, 60)]
            .into_iter()
            .filter(|(sampler, _)| sampler.check(&prior, 1).is_ok())
        {
            let misfit = misfit(sampler, target.clone(), gap);
            assert!(misfit < 4.5, "{misfit} for {sampler:?} under {prior:?}");
        }
    }
}
