//! Draws, closed forms and the remaining priors against enumeration.

use std::collections::HashMap;

use hoppe_model::{
    Beta, BlockModel, Concordance, Dag, Formula, Layering, Network, Partition, Prior, Random,
    RandomTables, Variable, all_dags, all_layerings,
};

fn models() -> Vec<BlockModel> {
    let mut by_pair = BlockModel::new(2.5, Beta::new(0.3, 0.6), Beta::new(0.0, 1.0));
    by_pair.pairs = vec![((0, 2), Beta::new(3.0, 1.0)), ((1, 2), Beta::new(1.0, 0.0))];
    vec![BlockModel::default(), by_pair]
}

fn priors() -> Vec<Prior> {
    let layered = models().into_iter().flat_map(|model| {
        [Prior::HoppeBeta(model.clone()), Prior::MinimalHoppeBeta(model, Formula::Corrected)]
    });
    layered
        .chain([
            Prior::Uniform,
            Prior::Sparse { edge_weight: Some(0.3) },
            Prior::Ordered { edge_probability: Some(0.4) },
        ])
        .collect()
}

/// Every state of positive probability.
fn states(prior: &Prior, nodes: usize) -> Vec<(Dag, Layering, f64)> {
    let (density, layerings, mut states) =
        (prior.on(nodes).unwrap(), all_layerings(nodes), Vec::new());
    for dag in all_dags(nodes) {
        let own = if density.has_free_classes() {
            layerings.iter().filter(|z| z.fits(&dag)).cloned().collect()
        } else {
            vec![Layering::minimal(&dag)]
        };
        states.extend(
            own.into_iter().map(|z| (dag.clone(), z.clone(), density.log_joint(&dag, &z).exp())),
        );
    }
    let total: f64 = states.iter().map(|state| state.2).sum();
    assert!(
        matches!(prior, Prior::Sparse { .. }) || (total - 1.0).abs() < 1e-9,
        "{prior:?} sums to {total}"
    );
    states
        .into_iter()
        .filter(|state| state.2 > 0.0)
        .map(|(dag, z, weight)| (dag, z, weight / total))
        .collect()
}

/// In standard deviations above the mean of the chi-square statistic.
fn misfit(drawn_from: &Prior, density: &Prior) -> f64 {
    const DRAWS: f64 = 150_000.0;
    let (source, mut random, mut counts) =
        (drawn_from.source(4).unwrap(), Random::new(1), HashMap::new());
    for _ in 0..DRAWS as usize {
        let (dag, z) = source.draw(&mut random);
        *counts.entry((dag, z.as_slice().to_vec())).or_insert(0.0) += 1.0;
    }
    let states = states(density, 4);
    let term = |(dag, z, chance): &(Dag, Layering, f64)| {
        (counts.remove(&(dag.clone(), z.as_slice().to_vec())).unwrap_or(0.0) - chance * DRAWS)
            .powi(2)
            / (chance * DRAWS)
    };
    let statistic: f64 = states.iter().map(term).sum();
    assert!(counts.is_empty(), "{drawn_from:?} drew an impossible state");
    (statistic - states.len() as f64) / (2.0 * states.len() as f64).sqrt()
}

#[test]
fn draws_pass_a_chi_square_test_against_their_density_and_fail_against_another() {
    for prior in priors() {
        assert!(misfit(&prior, &prior) < 4.0, "{prior:?}");
    }
    assert!(misfit(&Prior::Ordered { edge_probability: Some(0.5) }, &Prior::Uniform) > 20.0);
}

#[test]
fn uniform_draws_on_hundreds_of_nodes_have_the_known_limits() {
    let (source, mut random) = (Prior::Uniform.source(300).unwrap(), Random::new(1));
    let draws: Vec<_> = (0..200).map(|_| source.draw(&mut random)).collect();
    // A quarter of d² edges, and 1.488 nodes without parents (Liskovets).
    assert!(draws.iter().all(|(dag, _)| (dag.edge_count() as f64 / 22_500.0 - 1.0).abs() < 0.03));
    assert!(
        (draws.iter().map(|(_, z)| z.members(0).count()).sum::<usize>() as f64 / 200.0 - 1.488)
            .abs()
            < 0.15
    );
}

#[test]
fn closed_forms_equal_enumeration_and_estimates_are_within_their_errors() {
    for (nodes, prior) in
        (1..=5).flat_map(|nodes| priors().into_iter().map(move |prior| (nodes, prior)))
    {
        let (states, found) =
            (states(&prior, nodes), prior.properties(nodes, 4000, &mut Random::new(1)).unwrap());
        let check = |estimate: hoppe_model::Estimate, value: &dyn Fn(usize, usize) -> usize| {
            let exact: f64 = states
                .iter()
                .map(|(dag, z, chance)| chance * value(dag.edge_count(), z.layers()) as f64)
                .sum();
            assert!(
                (estimate.value - exact).abs() < estimate.error.map_or(1e-9, |error| 4.5 * error),
                "{estimate:?} for {exact}: {prior:?} on {nodes}"
            );
        };
        check(found.expected_layers, &|_, layers| layers);
        check(found.expected_edges, &|edges, _| edges);
        check(found.empty, &|edges, _| usize::from(edges == 0));
        (1..).zip(found.layers).for_each(|(count, estimate)| {
            check(estimate, &|_, layers| usize::from(layers == count))
        });
    }
}

#[test]
fn an_aimed_prior_expects_what_was_asked_or_says_what_is_possible() {
    let aimed = Prior::default()
        .aimed_at(70, Some(4.0), Some(123.0))
        .unwrap()
        .properties(70, 2, &mut Random::new(1))
        .unwrap();
    assert!(
        (aimed.expected_layers.value - 4.0).abs() < 1e-6
            && (aimed.expected_edges.value - 123.0).abs() < 1e-6
    );
    assert!(
        Prior::default()
            .aimed_at(70, Some(4.0), Some(10.0))
            .unwrap_err()
            .to_string()
            .contains("between")
    );
}

#[test]
fn orders_are_counted_up_to_the_limit() {
    // Two chains of ten interleave in C(20, 10) ways.
    let chains = Dag::from_edges(20, (2..20).map(|node| (node - 2, node))).unwrap();
    assert_eq!(chains.orders(), Ok(184_756.0));
    assert!(Prior::Ordered { edge_probability: None }.on(23).is_err());
}

#[test]
fn the_unordered_joint_sums_the_ordered_one() {
    let beta = Beta::new(0.7, 2.0);
    let (density, layerings) =
        (Prior::HoppeBeta(BlockModel::new(1.5, beta, beta)).on(4).unwrap(), all_layerings(4));
    for dag in all_dags(4).iter().step_by(7) {
        for classes in layerings.iter().map(Layering::as_slice) {
            let is_same = |z: &&Layering| {
                (0..16).all(|pair| {
                    (z.as_slice()[pair / 4] == z.as_slice()[pair % 4])
                        == (classes[pair / 4] == classes[pair % 4])
                })
            };
            let (orders, partition) = (
                layerings.iter().filter(is_same).filter(|z| z.fits(dag)),
                Partition::new(classes.into()).unwrap(),
            );
            assert_eq!(partition.orders(dag).unwrap(), orders.clone().count() as f64);
            assert!(
                (partition.log_joint(dag, 1.5, beta).unwrap().exp()
                    - orders.map(|z| density.log_joint(dag, z).exp()).sum::<f64>())
                .abs()
                    < 1e-12
            );
        }
    }
}

#[test]
fn concordance_adds_up_its_weights() {
    let mut weights = Concordance::default();
    (weights.any_edge, weights.edges, weights.in_degree) =
        (-1.0, vec![((0, 3), 2.0), ((3, 0), 9.0), ((0, 3), 0.5)], vec![0.25, 0.0, -4.0]);
    let dag = Dag::from_edges(4, [(0, 3), (1, 3), (2, 3)]).unwrap();
    assert_eq!(
        Prior::Concordance(weights).on(4).unwrap().log_density(&dag),
        -3.0 + 2.5 + 0.75 - 4.0
    );
}

#[test]
fn symptoms_are_a_noisy_or_of_diseases() {
    let network = Network::two_layer(&mut Random::new(1));
    assert_eq!((network.dag().edge_count(), Layering::minimal(network.dag()).layers()), (48, 2));
    let absent: Vec<_> = network.table(16).iter().step_by(2).collect();
    assert!((absent[0] * absent[3] - absent[1] * absent[2]).abs() < 1e-12 && absent[3] < absent[1]);
}

#[test]
fn random_tables_have_the_dirichlets_spread() {
    let variables = || vec![Variable::new("a", ["0", "1"])];
    let share = |seed| {
        let data = RandomTables::new(0.5, seed)
            .unwrap()
            .sample(variables(), &Dag::empty(1), 400, &mut Random::new(seed))
            .unwrap();
        data.column(0).iter().map(|&state| f64::from(state)).sum::<f64>() / 400.0
    };
    // Beta(0.5, 0.5) has variance 1 / 8.
    assert!(
        ((0..2000).map(|seed| (share(seed) - 0.5).powi(2)).sum::<f64>() / 2000.0 - 0.125).abs()
            < 0.007
    );
}
