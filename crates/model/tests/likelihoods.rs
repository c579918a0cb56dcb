//! Family scores against the formula, written slowly; and forward sampling.

use std::collections::BTreeMap;
use std::sync::Arc;

use hoppe_model::{Dag, Dataset, FamilyCache, Likelihood, Network, Random, Scorer, Simd, Variable};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn random_data(states: &[usize], rows: usize, random: &mut Random) -> Arc<Dataset> {
    let variables = states
        .iter()
        .enumerate()
        .map(|(at, &n)| Variable::new(at.to_string(), (0..n).map(|s| s.to_string())));
    let columns = states
        .iter()
        .map(|&n| (0..rows).map(|_| random.below(n).min(random.below(n)) as u16).collect());
    Arc::new(Dataset::new(variables.collect(), columns.collect()).unwrap())
}

/// The product of each row's predictive probability given the rows before it: no log-gamma at all.
fn prequential(data: &Dataset, likelihood: Likelihood, child: usize, parents: &[usize]) -> f64 {
    let states = |node: usize| data.variables()[node].states.len() as f64;
    let pseudo = likelihood.pseudo_count(
        parents.iter().map(|&parent| states(parent)).product::<f64>() * states(child),
    );
    let (mut configurations, mut cells) = (BTreeMap::new(), BTreeMap::new());
    let mut total = 0.0;
    for row in 0..data.rows() {
        let key: Vec<_> = parents.iter().map(|&parent| data.column(parent)[row]).collect();
        let alike = configurations.entry(key.clone()).or_insert(0.0);
        let same = cells.entry((key, data.column(child)[row])).or_insert(0.0);
        total += ((*same + pseudo) / (*alike + pseudo * states(child))).ln();
        *alike += 1.0;
        *same += 1.0;
    }
    total
}

fn likelihoods() -> impl Strategy<Value = Likelihood> {
    let weight = || prop_oneof![Just(1.0), 0.01f64..50.0, Just(1e9)];
    prop_oneof![
        weight().prop_map(|gamma| Likelihood::CooperHerskovits { gamma }),
        weight().prop_map(|ess| Likelihood::Bdeu { ess })
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn scores_follow_the_formula_with_the_same_bits_on_every_path(
        states in prop::collection::vec(prop_oneof![8 => 1usize..5, 1 => 20usize..300], 1..9),
        rows in prop_oneof![9 => 0usize..1500, 1 => Just(40_000)],
        likelihood in likelihoods(),
        seed: u64,
    ) {
        let data = random_data(&states, rows, &mut Random::new(seed));
        let parents: Vec<_> = (1..states.len()).collect();
        let score = |simd| Scorer::with_simd(data.clone(), likelihood, simd).unwrap().family(0, &parents);
        prop_assert!((score(Simd::best()) - prequential(&data, likelihood, 0, &parents)).abs() < 1e-6);
        prop_assert!(Simd::available().all(|simd| score(simd) == score(Simd::best())));
    }

    #[test]
    fn a_cache_of_any_size_changes_no_score(
        nodes in prop_oneof![2usize..7, Just(70)], bytes in 0usize..5000, likelihood in likelihoods(), seed: u64
    ) {
        let mut random = Random::new(seed);
        let states: Vec<_> = (0..nodes).map(|_| 2 + random.below(6)).collect();
        let data = random_data(&states, 40, &mut random);
        let mut cache = FamilyCache::new(Scorer::new(data.clone(), likelihood).unwrap(), bytes);
        for _ in 0..200 {
            let child = random.below(nodes);
            let parents: Vec<_> = (0..nodes).filter(|&node| node != child && random.below(4) == 0).collect();
            let fresh = Scorer::new(data.clone(), likelihood).unwrap().family(child, &parents);
            prop_assert_eq!(cache.family(child, parents.iter().copied()), fresh);
        }
    }
}

#[test]
fn more_configurations_than_a_float_can_hold_still_score() {
    let data = random_data(&[300; 200], 50, &mut Random::new(1));
    let parents: Vec<_> = (1..200).collect();
    // Every row is alone in its configuration, so each has probability 1 / 300.
    let score = Scorer::new(data, Likelihood::Bdeu { ess: 1.0 }).unwrap().family(0, &parents);
    assert!((score + 50.0 * 300f64.ln()).abs() < 1e-8);
}

#[test]
fn sampled_rows_follow_the_tables() {
    let variables = vec![
        Variable::new("child", ["0", "1"]),
        Variable::new("a", ["0", "1"]),
        Variable::new("b", ["0", "1", "2"]),
    ];
    let rates = [0.0, 0.2, 0.4, 0.6, 0.8, 1.0];
    let tables = vec![
        rates.iter().flat_map(|p| [1.0 - p, *p]).collect(),
        vec![1.0, 1.0],
        vec![0.2, 0.3, 0.5],
    ];
    let network =
        Network::new(variables, Dag::from_edges(3, [(1, 0), (2, 0)]).unwrap(), tables).unwrap();
    let data = network.sample(100_000, &mut Random::new(1)).unwrap();
    for (configuration, rate) in (0..).zip(rates) {
        let rows: Vec<_> = (0..data.rows())
            .filter(|&row| data.column(1)[row] * 3 + data.column(2)[row] == configuration)
            .collect();
        let ones = rows.iter().filter(|&&row| data.column(0)[row] == 1).count();
        assert!((ones as f64 / rows.len() as f64 - rate).abs() < 0.015);
    }
}

#[test]
fn layered_12_draws_its_tables_afresh_within_bounds() {
    let [first, second] = [1, 2].map(|seed| Network::layered_12(&mut Random::new(seed)));
    assert_eq!(first.dag().edge_count(), 24);
    assert_ne!(first.table(11), second.table(11));
    assert!((0..12).flat_map(|node| first.table(node)).all(|p| (0.099..=0.901).contains(p)));
}

#[test]
fn fitted_tables_are_posterior_means_without_the_rows_that_were_set() {
    let variables = ["a", "b"].map(|name| Variable::new(name, ["0", "1"])).into();
    let data = Dataset::new(variables, vec![vec![0, 0, 0, 1], vec![1, 1, 0, 0]])
        .unwrap()
        .with_interventions(&[None, None, Some(1), None])
        .unwrap();
    let network =
        Network::fit(&data, &Dag::from_edges(2, [(0, 1)]).unwrap(), Likelihood::default()).unwrap();
    assert_eq!(
        (network.table(0), network.table(1)),
        (&[4.0 / 6.0, 2.0 / 6.0][..], &[0.25, 0.75, 2.0 / 3.0, 1.0 / 3.0][..])
    );
}
