//! The prior that learns its settings, against the plain priors that it is the mean of.

use hoppe_model::{BlockModel, Dag, Formula, Layering, LearnedRates, Prior, Random, all_dags};

fn rates(unlayered: f64) -> LearnedRates {
    let mut rates = LearnedRates::default();
    rates.unlayered = unlayered;
    rates
}

fn with_learned_density() -> LearnedRates {
    let mut rates = LearnedRates::default();
    rates.learn_density = true;
    rates
}

/// Each point of the grid, with a graph's log density there.
fn plain(dag: &Dag) -> Vec<(BlockModel, f64)> {
    let (grid, mut all) = (LearnedRates::default(), Vec::new());
    for alpha in grid.alphas() {
        for (adjacent, distant) in grid.betas().flat_map(|a| grid.betas().map(move |b| (a, b))) {
            let model = BlockModel::new(alpha, adjacent, distant);
            let prior = Prior::MinimalHoppeBeta(model.clone(), Formula::Corrected);
            all.push((model, prior.on(dag.nodes()).unwrap().log_density(dag)));
        }
    }
    all
}

#[test]
fn it_sums_to_one_and_its_figures_are_those_of_its_graphs() {
    for (nodes, unlayered) in (1..=5).flat_map(|nodes| [(nodes, 0.0), (nodes, 0.9)]) {
        let prior = Prior::LearnedRates(rates(unlayered));
        let (density, dags) = (prior.on(nodes).unwrap(), all_dags(nodes));
        let mean = |figure: &dyn Fn(&Dag) -> usize| {
            dags.iter().map(|dag| density.log_density(dag).exp() * figure(dag) as f64).sum::<f64>()
        };
        let found = prior.properties(nodes, 20_000, &mut Random::new(1)).unwrap();
        let layers = |dag: &Dag| Layering::minimal(dag).layers();
        assert!((mean(&|_| 1) - 1.0).abs() < 1e-9);
        for (exact, found) in [
            (mean(&Dag::edge_count), found.expected_edges),
            (mean(&layers), found.expected_layers),
            (mean(&|dag| usize::from(dag.edge_count() == 0)), found.empty),
            (mean(&|dag| usize::from(layers(dag) == nodes)), found.layers[nodes - 1]),
        ] {
            let slack = 1e-9 + 4.0 * found.error.unwrap_or(0.0);
            assert!((exact - found.value).abs() < slack, "{exact} and {found:?} on {nodes} nodes");
        }
    }
}

#[test]
fn its_density_and_its_settings_posterior_follow_from_the_plain_priors() {
    let mut random = Random::new(2);
    // The last has a block too large for the tables that are side by side.
    let wide = Dag::from_edges(132, (0..66).flat_map(|top| [(top, 66 + top), (top / 2, 66 + top)]))
        .unwrap();
    let drawn =
        [9, 12, 25].map(|nodes| Prior::default().source(nodes).unwrap().draw(&mut random).0);
    for dag in drawn.into_iter().chain([wide]) {
        let log_of = |unlayered| {
            Prior::LearnedRates(rates(unlayered)).on(dag.nodes()).unwrap().log_density(&dag)
        };
        // Half of the mass is the empty graph's alone.
        let (points, log) = (plain(&dag), log_of(0.0) + 2f64.ln());
        let layered = 0.05 * (log - log_of(0.9)).exp();
        let share = |has: &dyn Fn(&BlockModel) -> bool| {
            points
                .iter()
                .filter(|(model, _)| has(model))
                .map(|(_, own)| (own - log).exp())
                .sum::<f64>()
                / points.len() as f64
        };
        assert!((share(&|_| true) - 1.0).abs() < 1e-8);
        let found = LearnedRates::default().posterior(dag.nodes(), [dag]).unwrap();
        assert!((found.layered - layered).abs() < 1e-9);
        let is_near =
            |chance: f64, has: &dyn Fn(&BlockModel) -> bool| (chance - share(has)).abs() < 1e-8;
        assert!(
            found
                .alpha
                .iter()
                .all(|&(alpha, chance)| is_near(chance, &|model| model.alpha == alpha))
        );
        assert!(
            found
                .adjacent
                .iter()
                .all(|&(beta, chance)| is_near(chance, &|model| model.adjacent == beta))
        );
        assert!(
            found
                .distant
                .iter()
                .all(|&(beta, chance)| is_near(chance, &|model| model.distant == beta))
        );
    }
}

#[test]
fn its_draws_follow_its_density() {
    for prior in [LearnedRates::default(), with_learned_density()].map(Prior::LearnedRates) {
        let (source, density) = (prior.source(3).unwrap(), prior.on(3).unwrap());
        let (dags, mut random, draws) = (all_dags(3), Random::new(3), 50_000);
        let drawn: Vec<_> = (0..draws).map(|_| source.draw(&mut random).0).collect();
        let total: f64 = dags.iter().map(|dag| density.log_density(dag).exp()).sum();
        assert!((total - 1.0).abs() < 0.05);
        let misfit = |dag: &Dag| {
            let expected = density.log_density(dag).exp() / total * f64::from(draws);
            (drawn.iter().filter(|&own| own == dag).count() as f64 - expected).powi(2) / expected
        };
        // The 99.9th percentile of chi-square with 24 degrees of freedom.
        assert!(dags.iter().map(misfit).sum::<f64>() < 51.2);
    }
}

#[test]
fn with_a_learned_density_a_dense_graph_is_not_layered_for_that_alone() {
    let (source, mut random) =
        (Prior::Ordered { edge_probability: Some(0.32) }.source(20).unwrap(), Random::new(1));
    let dense: Vec<_> = (0..40).map(|_| source.draw(&mut random).0).collect();
    let is_layered = |rates: LearnedRates, dag: &Dag| {
        rates.posterior(dag.nodes(), [dag.clone()]).unwrap().layered > 0.5
    };
    let count = |rates| dense.iter().filter(|dag| is_layered(rates, dag)).count();
    assert_eq!(count(LearnedRates::default()), 40);
    assert!(count(with_learned_density()) <= 4);
    let layered = hoppe_model::Network::layered_12(&mut random);
    assert!(is_layered(with_learned_density(), layered.dag()));
}

#[test]
fn with_a_learned_density_isolated_nodes_stand_outside_the_layers() {
    let layered = hoppe_model::Network::layered_12(&mut Random::new(1));
    let beside = Dag::from_edges(15, layered.dag().edges()).unwrap();
    let mut own = with_learned_density();
    own.unlayered = 0.0;
    let log =
        |rates, dag: &Dag| Prior::LearnedRates(rates).on(dag.nodes()).unwrap().log_density(dag);
    let alone = log(rates(0.0), layered.dag());
    assert_eq!(log(own, layered.dag()), alone);
    // Three nodes outside have the weight 1/12, and can be chosen in 455 ways.
    assert!((log(own, &beside) - (alone - (12.0f64 * 455.0).ln())).abs() < 1e-9);
    assert!(own.posterior(15, [Dag::empty(15)]).unwrap().alpha.iter().all(|own| own.1 > 0.0));
}
