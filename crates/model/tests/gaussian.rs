//! BGe and the mixed model, against their formulas worked the slow way.

use std::sync::Arc;

use hoppe_model::{
    AdaptiveScores, Cpdag, Dag, Dataset, FamilyScore, Gaps, Incomplete, Likelihood,
    LinearAssociations, MixedNetwork, MixedScores, Random, RandomTables, Scale, ScoreSource,
    Variable, all_dags,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// A chain of variables, of which this share are measurements.
fn drawn(nodes: usize, measured: f64, rows: usize, seed: u64) -> Dataset {
    let mut random = Random::new(seed);
    let variables =
        (0..nodes).map(|node| Variable::new(node.to_string(), ["a", "b", "c"])).collect();
    let dag = Dag::from_edges(nodes, (1..nodes).map(|node| (node - 1, node))).unwrap();
    let network = MixedNetwork::new(
        variables,
        dag,
        measured,
        RandomTables::new(1.0, seed).unwrap(),
        &mut random,
    );
    network.unwrap().sample(rows, &mut random).unwrap()
}

fn of_columns(columns: &[Vec<f64>]) -> Dataset {
    let data = drawn(columns.len(), 1.0, columns[0].len(), 0);
    (0..)
        .zip(columns)
        .fold(data, |data, (node, values)| data.with_measurement(node, values.clone()).unwrap())
}

fn columns(data: &Dataset) -> Vec<Vec<f64>> {
    (0..data.variables().len()).map(|node| data.measurement(node).unwrap().into()).collect()
}

fn scorer(data: Dataset, scale: Scale) -> Box<dyn FamilyScore> {
    MixedScores::new(Arc::new(data), scale).unwrap().scorer()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Kuipers, Moffa and Heckerman's formula, by Gaussian elimination. `centres` are the prior means.
fn slow_bge(columns: &[Vec<f64>], centres: &[f64], child: usize, parents: &[usize]) -> f64 {
    let (n, p, t) = (columns[0].len() as f64, parents.len() as f64, 0.5f64);
    let entry = |i: usize, j: usize| {
        let (a, b) = (mean(&columns[i]), mean(&columns[j]));
        let scatter: f64 = columns[i].iter().zip(&columns[j]).map(|(x, y)| (x - a) * (y - b)).sum();
        t * f64::from(u8::from(i == j))
            + scatter
            + n / (n + 1.0) * (a - centres[i]) * (b - centres[j])
    };
    let log_determinant = |set: &[usize]| {
        let mut rows: Vec<Vec<_>> =
            set.iter().map(|&i| set.iter().map(|&j| entry(i, j)).collect()).collect();
        let mut log = 0.0;
        while let Some(last) = rows.pop() {
            let at = rows.len();
            log += last[at].ln();
            for row in &mut rows {
                let factor = row[at] / last[at];
                row.iter_mut().zip(&last).for_each(|(entry, other)| *entry -= factor * other);
            }
        }
        log
    };
    let a = p + 3.0;
    -n / 2.0 * std::f64::consts::PI.ln() - 0.5 * (n + 1.0).ln() + libm::lgamma((n + a) / 2.0)
        - libm::lgamma(a / 2.0)
        + (a + p) / 2.0 * t.ln()
        + (n + a - 1.0) / 2.0 * log_determinant(parents)
        - (n + a) / 2.0 * log_determinant(&[parents, &[child]].concat())
}

fn is_near(a: f64, b: f64) -> bool {
    (a - b).abs() < 1e-7
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    /// There may be more variables than rows. The first is set from outside in every third.
    #[test]
    fn every_path_equals_the_formula(nodes in 2usize..12, rows in 2usize..90, seed: u64) {
        let mut all = columns(&drawn(nodes, 1.0, rows, seed));
        all[1].iter_mut().for_each(|value| *value = 100.0 + 7.0 * *value);
        let set: Vec<_> = (0..rows).map(|row| (row % 3 == 0).then_some(0)).collect();
        let mut scorer = scorer(of_columns(&all).with_interventions(&set).unwrap(), Scale::None);
        let centres: Vec<_> = all.iter().map(|column| mean(column)).collect();
        let unset = |column: &Vec<f64>| (0..rows).filter(|row| row % 3 > 0).map(|row| column[row]).collect();
        for (child, seen) in [(0, all.iter().map(unset).collect()), (1, all.clone())] {
            let mut parents: Vec<_> = (0..nodes).filter(|&node| node != child).collect();
            let (slow, mut quick) = (slow_bge(&seen, &centres, child, &parents), vec![0.0; nodes]);
            prop_assert!(is_near(scorer.family(child, &parents), slow));
            let last = parents.pop().unwrap();
            prop_assert!(scorer.extensions(child, &parents, &mut quick) && is_near(quick[last], slow));
        }
    }

    #[test]
    fn a_filled_table_scores_by_the_formula(nodes in 2usize..7, rows in 20usize..60, seed: u64) {
        let mut random = Random::new(seed);
        let data = Arc::new(drawn(nodes, 1.0, rows, seed).blanked(0.3, &mut random).unwrap());
        let mut all = columns(&data);
        let seen = |node: usize| data.seen_rows(node).map(|row| all[node][row]).collect::<Vec<_>>();
        let centres: Vec<_> = (0..nodes).map(|node| mean(&seen(node))).collect();
        let table = Incomplete::new(data.clone(), Likelihood::default(), Some(Scale::None)).unwrap();
        let mut filling = table.filling(&mut random);
        filling.redraw(&Dag::from_edges(nodes, [(0, 1)]).unwrap(), &mut random);
        table.cells().zip(filling.in_own_units()).for_each(|((row, node), value)| all[node][row] = value);
        let parents = Vec::from_iter(1..nodes);
        let slow = slow_bge(&all, &centres, 0, &parents);
        prop_assert!(is_near(filling.family(0, &parents), slow));
        prop_assert!(is_near(filling.completed().scorer().family(0, &parents), slow));
    }
}

#[test]
fn standardised_scores_do_not_depend_on_units_nor_normal_scores_on_any_rising_function() {
    let plain = columns(&drawn(3, 1.0, 200, 1));
    let score = |change: fn(f64) -> f64, scale| {
        let changed: Vec<Vec<_>> =
            plain.iter().map(|column| column.iter().copied().map(change).collect()).collect();
        scorer(of_columns(&changed), scale).family(1, &[0, 2])
    };
    assert!(is_near(score(|x| x, Scale::Standard), score(|x| 1e6 * x + 3e7, Scale::Standard)));
    assert!(is_near(score(|x| x, Scale::Normal), score(f64::exp, Scale::Normal)));
    assert_eq!(score(|x| x, Scale::NormalIfSkewed), score(|x| x, Scale::Standard));
    assert_eq!(score(f64::exp, Scale::NormalIfSkewed), score(f64::exp, Scale::Normal));
}

#[test]
fn collinear_and_constant_columns_have_finite_scores_in_any_units() {
    for unit in [1e-90, 1.0, 1e12, 1e90] {
        let first: Vec<_> =
            columns(&drawn(1, 1.0, 50, 1))[0].iter().map(|value| value * unit).collect();
        let all = [
            first.clone(),
            first.clone(),
            first.iter().map(|value| -2.0 * value).collect(),
            vec![unit; 50],
        ];
        for scale in [Scale::None, Scale::Standard, Scale::NormalIfSkewed] {
            let mut scorer = scorer(of_columns(&all), scale);
            assert!((scorer.family(0, &[1, 2, 3]) + scorer.family(3, &[0, 1, 2])).is_finite());
        }
    }
}

#[test]
fn equivalent_graphs_score_the_same_in_a_mixed_table() {
    let data = drawn(4, 0.5, 80, 2);
    let (mut mixed, mut seen) = (scorer(data.clone(), Scale::Standard), Vec::<(Cpdag, f64)>::new());
    for dag in all_dags(4) {
        let score = (0..4).map(|node| mixed.family(node, &Vec::from_iter(dag.parents(node)))).sum();
        match seen.iter().find(|(class, _)| class.distance(&Cpdag::of(&dag)) == 0) {
            Some(&(_, other)) => assert!(is_near(score, other)),
            None => seen.push((Cpdag::of(&dag), score)),
        }
    }
    assert_eq!(seen.len(), 185);
    let categories: Vec<_> = (0..4).filter(|&node| data.measurement(node).is_none()).collect();
    let mut plain = AdaptiveScores::new(Arc::new(data)).scorer();
    assert_eq!(
        mixed.family(categories[0], &categories[1..]),
        plain.family(categories[0], &categories[1..])
    );
}

#[test]
fn the_strength_of_a_link_between_measurements_is_their_partial_correlation() {
    let data = drawn(3, 1.0, 5000, 3);
    let all = columns(&data);
    let products = |a: usize, b: usize| all[a].iter().zip(&all[b]).map(|(x, y)| x * y).sum::<f64>();
    let correlation = products(0, 1) / (products(0, 0) * products(1, 1)).sqrt();
    let linear = LinearAssociations::new(&data);
    let ((direct, evidence), (idle, none)) =
        (linear.of((0, 1), &[], None), linear.of((0, 2), &[1], None));
    assert!(
        (direct.trend - correlation).abs() < 0.01 && (direct.size - correlation.abs()).abs() < 0.01
    );
    assert!(idle.size < 0.04 && evidence > 100.0 && none < 0.0);
}

#[test]
fn linear_effects_of_a_skewed_cause_keep_their_scale() {
    let mut random = Random::new(1);
    let cause: Vec<_> = (0..1000).map(|_| -random.unit().ln()).collect();
    let mut effect =
        || cause.iter().map(|value| value + 3.0 * (random.unit() - 0.5)).collect::<Vec<_>>();
    assert_eq!(
        Scale::NormalIfSkewed.ranked(&of_columns(&[effect(), effect(), effect(), cause.clone()])),
        []
    );
    assert_eq!(Scale::NormalIfSkewed.ranked(&of_columns(&[cause])), [0]);
}
