//! The likelihood without settings, against its definition written out plainly.

use std::collections::BTreeMap;
use std::sync::Arc;

use hoppe_model::{
    AdaptiveScores, Cpdag, Dag, Dataset, Network, Random, ScoreSource, Variable, all_dags,
};

/// Each column leans on the one before it. With `has_interventions`, node 1 is set in every third row.
fn chained(states: &[usize], rows: usize, has_interventions: bool) -> Arc<Dataset> {
    let (mut random, mut last) = (Random::new(rows as u64), vec![0; rows]);
    let mut column = |&states: &usize| {
        last.iter_mut()
            .for_each(|state| *state = (*state + random.below(2) * random.below(states)) % states);
        last.iter().map(|&state| state as u16).collect()
    };
    let variable = |(at, &states): (usize, &usize)| {
        Variable::new(at.to_string(), (0..states).map(|n| n.to_string()))
    };
    let set: Vec<_> =
        (0..rows).map(|row| (has_interventions && row % 3 == 0).then_some(1)).collect();
    let data = Dataset::new(
        states.iter().enumerate().map(variable).collect(),
        states.iter().map(&mut column).collect(),
    );
    Arc::new(data.unwrap().with_interventions(&set).unwrap())
}

fn plain_family(data: &Dataset, child: usize, parents: &[usize]) -> f64 {
    let cells = |set: &[usize]| {
        set.iter().map(|&node| data.variables()[node].states.len() as f64).product::<f64>()
    };
    // The chance of each row given those before it.
    let joint = |set: &[usize], ess: f64| {
        let mut seen = BTreeMap::<Vec<u16>, f64>::new();
        let rows = (0..data.rows()).filter(|&row| !data.was_set(child, row)).zip(0..);
        let log = |(row, before): (usize, i32)| {
            let count =
                seen.entry(set.iter().map(|&node| data.column(node)[row]).collect()).or_default();
            *count += 1.0;
            ((*count - 1.0 + ess / cells(set)) / (f64::from(before) + ess)).ln()
        };
        rows.map(log).sum::<f64>()
    };
    let mix = |log: &dyn Fn(f64) -> f64| {
        let logs = [1.0, 4.0, 16.0, 64.0].map(log);
        let top = logs.into_iter().fold(f64::MIN, f64::max);
        top + (logs.iter().map(|log| (log - top).exp()).sum::<f64>() / 4.0).ln()
    };
    let f = |set: &[usize]| {
        let with_last = |last: &usize| {
            let rest: Vec<_> = set.iter().copied().filter(|node| node != last).collect();
            (mix(&|ess| joint(&rest, ess)) + mix(&|ess| joint(set, ess) - joint(&rest, ess)))
                / set.len() as f64
        };
        set.iter().map(with_last).sum::<f64>() - 2.0 * cells(set) / data.rows().max(64) as f64
    };
    f(&[parents, &[child]].concat()) - f(parents)
}

#[test]
fn scores_equal_their_definition_whatever_was_asked_before() {
    let mut random = Random::new(1);
    for (rows, has_interventions) in [(0, false), (7, true), (90, false), (600, true)] {
        let data = chained(&[2, 3, 1, 5, 2, 30, 4], rows, has_interventions);
        let scores = AdaptiveScores::new(data.clone());
        let mut scorer = scores.scorer();
        for _ in 0..40 {
            let mut nodes: Vec<_> = (0..7).collect();
            random.shuffle(&mut nodes);
            let (child, parents) = (nodes[0], &nodes[1..=random.below(5)]);
            let found = scorer.family(child, parents);
            assert!(
                (found - plain_family(&data, child, parents)).abs() < 1e-7,
                "{child} {parents:?}"
            );
            assert_eq!(found, scores.scorer().family(child, parents));
        }
    }
}

#[test]
fn equivalent_graphs_score_the_same_and_no_others_do() {
    let mut scorer = AdaptiveScores::new(chained(&[2, 5, 3, 4], 150, false)).scorer();
    let mut score = |dag: &Dag| {
        (0..4).map(|node| scorer.family(node, &Vec::from_iter(dag.parents(node)))).sum()
    };
    let all: Vec<(_, f64)> = all_dags(4).iter().map(|dag| (Cpdag::of(dag), score(dag))).collect();
    for (class, score) in &all {
        for (other, other_score) in &all {
            assert_eq!(class.distance(other) == 0, (score - other_score).abs() < 1e-9);
        }
    }
}

#[test]
fn a_table_of_any_size_has_a_finite_score() {
    let mut scorer = AdaptiveScores::new(chained(&[60_000; 80], 5, false)).scorer();
    assert!(scorer.family(0, &Vec::from_iter(1..80)).is_finite());
}

#[test]
fn a_fitted_table_is_smoothed_only_as_far_as_its_own_counts_ask() {
    let variables = ["a", "copy", "coin"].map(|name| Variable::new(name, ["0", "1"]));
    let columns =
        vec![[0, 1].repeat(20), [0, 1].repeat(20), [[0; 24].as_slice(), &[1; 16]].concat()];
    let data = Dataset::new(variables.into(), columns).unwrap();
    let network = Network::fit_adaptive(&data, &Dag::from_edges(3, [(0, 1)]).unwrap()).unwrap();
    // With an ess of 1 these would be 0.988 and 0.598; with 64, 0.69 and 0.538.
    assert!(network.table(1)[0] > 0.98 && (0.54..0.58).contains(&network.table(2)[0]));
}
