//! The quick scores against a slow reference, and imputed tables against fresh ones.

mod fits;
mod reference;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::FlexibleModel;
use super::features::Term;
use crate::{Dag, Dataset, MixedScores, Random, Scale, ScoreSource, Variable};
use reference::Reference;

/// A column: continuous, ordinal or nominal.
enum Drawn {
    Number(Vec<f64>),
    Level(Vec<f64>),
    State(Vec<f64>),
}

fn table(columns: Vec<Drawn>) -> Dataset {
    let states = |column: &Drawn| match column {
        Drawn::Number(values) => vec![0; values.len()],
        Drawn::Level(values) | Drawn::State(values) => {
            values.iter().map(|&value| value as u16).collect()
        }
    };
    let states = Vec::from_iter(columns.iter().map(states));
    let all = |column: &Vec<u16>| 0..=*column.iter().max().unwrap();
    let variable = |(node, column): (usize, _)| {
        Variable::new(node.to_string(), all(column).map(|state| state.to_string()))
    };
    let data =
        Dataset::new(states.iter().enumerate().map(variable).collect(), states.clone()).unwrap();
    columns.into_iter().enumerate().fold(data, |data, (node, column)| match column {
        Drawn::Number(values) => data.with_measurement(node, values).unwrap(),
        Drawn::Level(_) => data.with_ranks(node, all(&states[node]).collect()).unwrap(),
        Drawn::State(_) => data,
    })
}

const NODES: usize = 8;

/// With a fine curve, products, a spread, a pile, an even variable, and every type of child. Some rows count twice,
/// and in some a variable was set.
fn varied(rows: usize, seed: u64) -> Dataset {
    let mut random = Random::new(seed);
    let mut draw = |value: &dyn Fn(usize, f64) -> f64| {
        Vec::from_iter((0..rows).map(|row| value(row, random.gaussian())))
    };
    let even = draw(&|_, noise| 4.0 * super::fit::normal_share(noise) - 2.0);
    let group = draw(&|row, _| (row % 3) as f64);
    let wave = draw(&|row, noise| (4.0 * even[row]).sin() + 0.3 * noise);
    let sloped =
        draw(&|row, noise| (group[row] - 1.0) * wave[row] + (0.1 + 0.4 * group[row]) * noise);
    let level = draw(&|row, noise| (2.0 + even[row] + 0.7 * noise).round().clamp(0.0, 4.0));
    let flag = draw(&|row, noise| {
        f64::from(wave[row].powi(2) + 0.2 * (level[row] - group[row]) + 0.2 * noise > 0.8)
    });
    let (piled, noise) =
        (draw(&|row, noise| (sloped[row] + 0.5 * noise).max(0.0)), draw(&|_, noise| noise));
    let (numbers, others) = (
        [even, wave, sloped, piled, noise].map(Drawn::Number),
        [Drawn::State(group), Drawn::Level(level), Drawn::State(flag)],
    );
    let set =
        Vec::from_iter((0..rows).map(|row| [Some(1), Some(7)].get(row % 11).copied().flatten()));
    let data = table(numbers.into_iter().chain(others).collect()).with_interventions(&set).unwrap();
    data.with_counts((0..rows).map(|row| 1 + u32::from(row % 7 == 0)).collect()).unwrap()
}

fn model(data: &Dataset) -> FlexibleModel {
    FlexibleModel::new(data, Scale::NormalIfSkewed).unwrap()
}

fn parents(child: usize, mask: usize) -> Vec<usize> {
    (0..NODES).filter(|&node| node != child && mask >> node & 1 == 1).collect()
}

#[test]
fn screening_finds_each_kind_of_term() {
    let model = model(&varied(400, 1));
    let offers = |child: usize, term: Term| {
        model.basis.offers[child].terms.iter().any(|offer| offer.0 == term)
    };
    assert!(
        offers(1, Term::Fine(0)) && offers(2, Term::Product([1, 5])) && offers(7, Term::Coarse(1))
    );
    assert_eq!(model.basis.offers[2].spread.as_ref().map(|spread| spread.groups), Some(5));
    assert!(
        model.basis.codings[0].normal_scores().is_some()
            && model.basis.codings[4].normal_scores().is_none()
    );
    assert!(model.basis.codings[6].is_ordinal() && model.basis.offers[0].leaks[7] > 0.0);
}

fn seeded() -> ProptestConfig {
    ProptestConfig { cases: 6, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn scores_are_those_of_the_reference(seed: u64, masks: [u8; 6], is_a_member: bool) {
        let whole = model(&varied(400, seed));
        let data = whole.data.subsample(if is_a_member { 150 } else { usize::MAX }, &mut Random::new(seed));
        let part = FlexibleModel { data: data.unwrap().into(), ..whole };
        let mut scorer = part.scores().unwrap().scorer();
        let masks = [&masks[..], &[0, 32, 255]].concat();
        for (child, mask) in (0..NODES).flat_map(|child| masks.iter().map(move |&mask| (child, mask))) {
            let mut parents = parents(child, mask.into());
            let quick = scorer.family(child, &parents);
            let slow = Reference::new(&part.basis, &part.data, child).score(&parents);
            prop_assert!((quick - slow).abs() < 1e-6, "{child} given {parents:?}: {quick}, not {slow}");
            parents.reverse();
            prop_assert_eq!(quick, part.scores().unwrap().scorer().family(child, &parents));
        }
    }

    #[test]
    fn an_imputed_table_scores_as_a_fresh_one_does(seed: u64, masks: [u8; 8]) {
        let mut random = Random::new(seed);
        let model = model(&varied(300, seed).blanked(0.1, &mut random).unwrap());
        let (mut imputation, mut data) = (model.imputer().start(&mut random), (*model.data).clone().into_complete());
        let dag = Dag::from_edges(NODES, [(0, 1), (1, 2), (5, 2), (2, 3), (0, 6), (1, 7), (5, 7), (6, 7)]).unwrap();
        (0..2).for_each(|_| imputation.redraw(&dag, &mut random));
        for ((row, node), &value) in model.data.missing_cells().into_iter().zip(imputation.values()) {
            if node < 5 { data.set_measurement(node, row, value) } else { data.set_state(node, row, value as u16) }
        }
        let mut fresh = FlexibleModel { data: data.into(), ..model.clone() }.scores().unwrap().scorer();
        let mut restored = model.imputer().start(&mut random);
        prop_assert!(restored.restore(imputation.values()) && !restored.restore(&[0.0]));
        for (child, mask) in (0..NODES).flat_map(|child| masks.map(|mask| (child, mask))) {
            let parents = parents(child, mask.into());
            prop_assert!((imputation.family(child, &parents) - fresh.family(child, &parents)).abs() < 1e-7);
            prop_assert_eq!(imputation.family(child, &parents), restored.family(child, &parents));
        }
    }
}

fn chain(bend: fn(f64) -> f64) -> Dataset {
    let mut random = Random::new(3);
    let mut columns = vec![Vec::from_iter((0..300).map(|_| random.gaussian()))];
    for _ in 1..NODES {
        columns.push(
            columns[columns.len() - 1].iter().map(|&x| 0.7 * bend(x) + random.gaussian()).collect(),
        );
    }
    table(columns.into_iter().map(Drawn::Number).collect())
}

#[test]
fn where_no_term_pays_it_is_bge() {
    let data = chain(|x| x);
    let mut flexible = model(&data).scores().unwrap().scorer();
    let mut bge = MixedScores::new(data.into(), Scale::Standard).unwrap().scorer();
    let families =
        (0..NODES).flat_map(|child| (0..1 << NODES).map(move |mask| (child, parents(child, mask))));
    let gains =
        Vec::from_iter(families.map(|(child, parents)| {
            flexible.family(child, &parents) - bge.family(child, &parents)
        }));
    assert!(gains.iter().all(|&gain| (-1e-8..5.0).contains(&gain)));
    assert!(10 * gains.iter().filter(|gain| gain.abs() < 1e-8).count() > 8 * gains.len());
}

#[test]
fn extensions_are_mostly_the_scores_that_they_stand_for() {
    let (mut scorer, mut scores) =
        (model(&chain(|x| 2.0 * x.abs())).scores().unwrap().scorer(), [0.0; NODES]);
    let mut errors = Vec::new();
    for (child, mask) in (0..NODES).flat_map(|child| [0, 5, 42].map(|mask| (child, mask))) {
        let parents = parents(child, mask);
        if !scorer.extensions(child, &parents, &mut scores) {
            continue;
        }
        for other in (0..NODES).filter(|other| *other != child && !parents.contains(other)) {
            errors.push(
                (scores[other] - scorer.family(child, &[&parents[..], &[other]].concat())).abs(),
            );
        }
    }
    // A further parent can change which of the others' terms pay, and only the score itself finds that.
    let exact = errors.iter().filter(|&&error| error < 1e-8).count();
    assert!(
        errors.len() > 40
            && 3 * exact > 2 * errors.len()
            && errors.iter().all(|&error| error < 8.0)
    );
}
