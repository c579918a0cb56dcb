use std::sync::Arc;

use super::linear::{LinearNetwork, Sums};
use super::search::Search;
use super::wide::link_evidence;
use super::*;
use crate::square::Square;
use crate::{Dag, FlexibleModel, Gaps, MixedScores, Scale, ScoreSource, Variable};

fn noise(rows: usize, random: &mut Random) -> Vec<f64> {
    (0..rows).map(|_| random.gaussian()).collect()
}

/// A factor, and so many columns that it moves. Every third column also acts on the next.
fn one_factor(columns: usize, rows: usize, random: &mut Random) -> (Vec<f64>, Vec<Vec<f64>>) {
    let (factor, mut all) = (noise(rows, random), Vec::<Vec<f64>>::new());
    for at in 0..columns {
        let parent = |row: usize| if at % 3 == 1 { 0.7 * all[at - 1][row] } else { 0.0 };
        all.push(
            (0..rows).map(|row| 0.9 * factor[row] + parent(row) + random.gaussian()).collect(),
        );
    }
    (factor, all)
}

fn table(columns: Vec<Vec<f64>>) -> Dataset {
    let variables =
        (0..columns.len()).map(|at| Variable::new(format!("x{at}"), ["low", "high"])).collect();
    let bins =
        columns.iter().map(|column| column.iter().map(|&value| (value > 0.0).into()).collect());
    let data = Dataset::new(variables, bins.collect()).unwrap();
    columns
        .into_iter()
        .enumerate()
        .fold(data, |data, (node, values)| data.with_measurement(node, values).unwrap())
}

fn factors_of(data: &Dataset) -> Option<Factors> {
    FactorSearch { count: 8, chooses: true, is_given: vec![false; data.variables().len()] }
        .run(data)
        .unwrap()
}

fn correlation(a: &[f64], b: &[f64]) -> f64 {
    dot(a, b) / (dot(a, a) * dot(b, b)).sqrt()
}

#[test]
fn a_fitted_network_has_the_likelihood_and_the_posterior_of_its_normal_distribution() {
    for seed in 0..4 {
        let mut random = Random::new(seed);
        let covariance = Square::of_products(&one_factor(9, 400, &mut random).1);
        let sums = Sums { covariance: &covariance, cases: 400.0, offered: 9 };
        let start = LinearNetwork::empty(&covariance).with(&[1.0; 9]).with(&noise(9, &mut random));
        let network = start.annealed(sums, 30.0, &mut random);

        // The joint precision, written out from the parameters that the next step will take.
        let mut precision = Square::from_fn(11, |_, _| 0.0);
        for child in 0..11 {
            let (weights, variance) = network.family(child);
            let mut row = [0.0; 11];
            network.parents[child]
                .iter()
                .zip(weights)
                .for_each(|(&parent, weight)| row[parent] = weight);
            row[child] = -1.0;
            precision = Square::from_fn(11, |a, b| precision[a][b] + row[a] * row[b] / variance);
        }
        let joint = precision.inverse().0;
        let (inverse, log_determinant) = joint.part(&Vec::from_iter(2..11)).inverse();
        let trace: f64 = (0..9).map(|row| dot(&inverse[row], &covariance[row])).sum();
        let next = network.clone().moved_to(sums);
        assert!((next.log_likelihood + 0.5 * (log_determinant + trace)).abs() < 1e-9);
        assert!(next.log_likelihood >= network.log_likelihood - 1e-9);

        // The step rescales each factor, so only the ratio of its mean to its spread is the same.
        let weights = inverse.times(&joint[0][2..]);
        let spread = (joint[0][0] - dot(&weights, &joint[0][2..])).sqrt();
        let found = &next.regression;
        for (weight, other) in weights.iter().zip(&found.weights[0]) {
            assert!((weight / spread - other / found.covariance[0][0].sqrt()).abs() < 1e-7);
        }
    }
}

#[test]
fn a_selected_family_has_its_own_score_and_gains_by_no_single_change() {
    for seed in 0..20 {
        let covariance = Square::of_products(&one_factor(8, 200, &mut Random::new(seed)).1);
        let search =
            Search { covariance: &covariance, factors: 0, cases: 200.0, costs: vec![3.0; 8] };
        let slowly = |parents: &[usize]| {
            let log_determinant = |nodes: &[usize]| covariance.part(nodes).inverse().1;
            -100.0 * (log_determinant(&[parents, &[7]].concat()) - log_determinant(parents))
                - 3.0 * parents.len() as f64
        };
        let candidates = Vec::from_iter(0..7);
        let mut found = (vec![0, 2], 0.0);
        (0..3).for_each(|_| found = search.select(7, found.0.clone(), &candidates));
        assert!((found.1 - slowly(&found.0)).abs() < 1e-3);
        for node in candidates {
            let mut other =
                Vec::from_iter(found.0.iter().copied().filter(|&parent| parent != node));
            other.extend((other.len() == found.0.len()).then_some(node));
            assert!(slowly(&other) <= found.1 + 1e-3);
        }
    }
}

#[test]
fn plausible_values_go_with_the_columns_as_the_true_factor_does() {
    for missing in [0.0, 0.15] {
        let mut random = Random::new(1);
        let (truth, columns) = one_factor(12, 2000, &mut random);
        let data = table(columns.clone()).blanked(missing, &mut random).unwrap();
        let found = factors_of(&data).unwrap();
        assert_eq!(found.loadings.len(), 1);
        let [first, second] = [0, 1].map(|set| &found.plausible[set][0]);
        // A posterior mean would vary too little, and be too like each column.
        assert!((dot(first, first) / 2000.0 - 1.0).abs() < 0.08);
        assert!((correlation(first, second) - correlation(first, &truth)).abs() < 0.02);
        for (column, loading) in columns.iter().zip(&found.loadings[0]) {
            assert!((correlation(column, first) - correlation(column, &truth)).abs() < 0.04);
            assert!((loading - correlation(column, &truth)).abs() < 0.04);
        }
    }
}

#[test]
fn a_hub_is_no_factor_even_if_a_batch_shifts_its_record() {
    let mut random = Random::new(2);
    let (hub, mut columns) = one_factor(20, 150, &mut random);
    assert!(factors_of(&table(columns.clone())).is_some());
    columns.push(hub);
    assert!(factors_of(&table(columns.clone())).is_none());

    // The table is wide enough for a panel.
    let (batch, shifted) = one_factor(60, 150, &mut random);
    columns[20].iter_mut().zip(&batch).for_each(|(value, shift)| *value += 1.2 * shift);
    columns.extend(shifted.into_iter().chain((0..120).map(|_| noise(150, &mut random))));
    let found = factors_of(&table(columns)).unwrap();
    assert!(found.loadings.len() == 1 && correlation(&found.plausible[0][0], &batch) > 0.9);
}

#[test]
fn scores_given_factors_are_those_of_the_whole_table() {
    let mut random = Random::new(3);
    let mut columns = one_factor(12, 200, &mut random).1;
    columns.push(noise(200, &mut random));
    let found = factors_of(&table(columns.clone())).unwrap();
    assert_eq!(found.is_moved.iter().position(|&is_moved| !is_moved), Some(12));
    let data = found.beside(&table(columns), vec!["factor".into()]).unwrap();
    let sources: [Arc<dyn ScoreSource>; 2] = [
        FlexibleModel::new(&data, Scale::Standard).unwrap().scores().unwrap(),
        Arc::new(MixedScores::new(Arc::new(data), Scale::Standard).unwrap()),
    ];
    for whole in sources {
        let given = GivenFactors::new(whole.clone(), &found.is_moved, 26);
        let (mut ours, mut theirs, cost) = (given.scorer(), whole.scorer(), libm::log(4.0));
        assert_eq!(ours.family(1, &[0, 4]), theirs.family(1, &[0, 4, 13]) - 2.0 * cost);
        assert_eq!(ours.family(12, &[]), theirs.family(12, &[]));
        let mut quick = [0.0; 13];
        if ours.extensions(1, &[0], &mut quick) {
            assert!((2..13).all(|other| (quick[other] - ours.family(1, &[0, other])).abs() < 1e-2));
        }
        // With all the rows, members differ only in their set of plausible values.
        let mut member = |_| given.subsample(200, &mut random).unwrap().scorer().family(2, &[]);
        let scores = Vec::from_iter((0..6).map(&mut member));
        assert!(scores.iter().any(|score| (score - scores[0]).abs() > 0.5));
        assert!(scores.iter().all(|score| (score - ours.family(2, &[])).abs() < 25.0));
    }
}

#[test]
fn missing_values_are_drawn_given_the_factors() {
    /// A source whose scorer has missing values, as the samplers make one.
    #[derive(Debug)]
    struct Imputing(FlexibleModel);
    impl ScoreSource for Imputing {
        fn nodes(&self) -> usize {
            13
        }
        fn rows(&self) -> usize {
            400
        }
        fn scorer(&self) -> Box<dyn crate::FamilyScore> {
            self.0.imputer().start(&mut Random::new(0))
        }
    }
    let mut random = Random::new(4);
    let columns = one_factor(12, 400, &mut random).1;
    let mut gaps = vec![Vec::new(); 12];
    gaps[2] = (0..150).collect();
    let data = table(columns.clone()).with_gaps(gaps).unwrap();
    let found = factors_of(&data).unwrap();
    let model =
        FlexibleModel::new(&found.beside(&data, vec!["factor".into()]).unwrap(), Scale::Standard);
    let mut scorer =
        GivenFactors::new(Arc::new(Imputing(model.unwrap())), &found.is_moved, 12).scorer();
    let gaps: &mut dyn Gaps = scorer.gaps_mut().unwrap();
    (0..10).for_each(|_| gaps.redraw(&Dag::empty(12), &mut random));
    assert!(correlation(gaps.values(), &columns[2][..150]) > 0.25);
}

#[test]
fn screening_keeps_a_module_beside_a_factor_that_could_fill_the_list() {
    let mut random = Random::new(5);
    let mut columns = one_factor(15, 120, &mut random).1;
    columns.extend(one_factor(200, 120, &mut random).1.into_iter().step_by(3));
    columns.extend((0..150).map(|_| noise(120, &mut random)));
    let pair = |a: usize, b: usize| {
        if a == b { 0.0 } else { correlation(&columns[a], &columns[b]).powi(2) }
    };
    for (at, quick) in link_evidence(columns.clone(), 0.1).into_iter().enumerate() {
        let all = || (0..columns.len()).map(|other| pair(at, other));
        let slowly = all().filter(|&square| square > 0.1).sum::<f64>() + all().fold(0.0, f64::max);
        assert!((quick - slowly).abs() < 1e-9);
    }
    let kept = most_linked(&table(columns), 64).unwrap();
    assert!(kept.len() == 64 && kept[..15] == Vec::from_iter(0..15), "{kept:?}");
    assert!(kept.iter().filter(|node| (15..82).contains(*node)).count() >= 8);
}
