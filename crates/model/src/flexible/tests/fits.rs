//! Each kind of family, against the distribution that drew its rows.

use super::{Drawn, table};
use crate::flexible::fit::normal_share;
use crate::inference::{Family, Marginal, Units};
use crate::{FlexibleModel, Random, Scale};

type Kind = fn(Vec<f64>) -> Drawn;

const ROWS: usize = 6000;
const POINTS: [f64; 3] = [-1.0, 0.0, 1.0];

/// The family of a child that is drawn from one normal parent; and the same as it is fitted for predictions.
fn fitted(child: impl Fn(f64, &mut Random) -> f64, kind: Kind) -> ([Family; 2], Units) {
    let mut random = Random::new(1);
    let parent = Vec::from_iter((0..ROWS).map(|_| random.gaussian()));
    let child = parent.iter().map(|&x| child(x, &mut random)).collect();
    let model =
        FlexibleModel::new(&table(vec![Drawn::Number(parent), kind(child)]), Scale::NormalIfSkewed);
    let parameters = model.unwrap().parameters().unwrap();
    ([parameters.family(1, &[0]), parameters.predictive_family(1, &[0])], parameters.units())
}

/// `figures` are taken from the child's distribution, and held to the `truth` at each of the points.
#[track_caller]
fn assert_near(
    (families, units): ([Family; 2], Units),
    figures: impl Fn(Marginal, &Units) -> Vec<f64>,
    truth: impl Fn(f64) -> Vec<f64>,
    tolerance: f64,
) {
    for (family, x) in families.iter().flat_map(|family| POINTS.map(|x| (family, x))) {
        let found = figures(family.mean().given(&[units.scaled(0, x), 0.0]), &units);
        assert_eq!(found.len(), truth(x).len());
        assert!(
            found.iter().zip(truth(x)).all(|(a, b)| (a - b).abs() < tolerance),
            "at {x}: {found:?}, not {:?}",
            truth(x)
        );
    }
}

fn moments(marginal: Marginal, units: &Units) -> Vec<f64> {
    let Marginal::Measurement(mixture) = marginal else { panic!("it is continuous") };
    units.moments(1, &mixture).into()
}

#[test]
fn a_curve_is_fitted_with_a_spread_that_varies() {
    let (mean, spread) = (|x: f64| (1.5 * x).sin(), |x: f64| 0.5 * (0.2 * x).exp());
    let family = fitted(|x, random| mean(x) + spread(x) * random.gaussian(), Drawn::Number);
    assert_near(family, moments, |x| vec![mean(x), spread(x)], 0.05);
}

#[test]
fn a_value_that_is_cut_off_at_zero_has_the_mean_of_a_censored_normal() {
    let mean = |x: f64| x * normal_share(x) + (-x * x / 2.0).exp() / std::f64::consts::TAU.sqrt();
    let family = fitted(|x, random| (x + random.gaussian()).max(0.0), Drawn::Number);
    assert_near(family, |found, units| moments(found, units)[..1].into(), |x| vec![mean(x)], 0.05);
}

#[test]
fn zeros_may_grow_commoner_while_the_other_values_grow_larger() {
    let (spends, amount) = (|x: f64| 1.0 / (1.0 + x.exp()), |x: f64| 6.0 + x);
    let family = fitted(
        |x, random| f64::from(random.unit() < spends(x)) * (amount(x) + 0.5 * random.gaussian()),
        Drawn::Number,
    );
    let spread = |x: f64| (spends(x) * (0.25 + (1.0 - spends(x)) * amount(x).powi(2))).sqrt();
    assert_near(family, moments, |x| vec![spends(x) * amount(x), spread(x)], 0.2);
}

#[test]
fn an_ordinal_child_is_an_ordered_probit() {
    const CUTS: [f64; 5] = [f64::NEG_INFINITY, -1.5, 0.0, 0.6, f64::INFINITY];
    let level = |x: f64, random: &mut Random| {
        let latent = 1.2 * x + random.gaussian();
        CUTS[1..].iter().filter(|&&cut| cut < latent).count() as f64
    };
    let truth = |x: f64| {
        CUTS.windows(2)
            .map(|cuts| normal_share(cuts[1] - 1.2 * x) - normal_share(cuts[0] - 1.2 * x))
            .collect()
    };
    assert_near(fitted(level, Drawn::Level), |found, _| found.summary(), truth, 0.03);
}

#[test]
fn a_nominal_child_is_a_multinomial_logistic_regression() {
    let truth = |x: f64| {
        let odds = [1.0, (1.5 * x).exp(), (1.0 - x * x).exp()];
        Vec::from(odds.map(|own| own / odds.iter().sum::<f64>()))
    };
    let family = fitted(|x, random| random.weighted(&truth(x)) as f64, Drawn::State);
    assert_near(family, |found, _| found.summary(), truth, 0.04);
}

#[test]
fn the_draws_of_a_family_cover_the_truth_as_often_as_they_should() {
    let kinds: [(Kind, &[f64]); 4] = [
        (Drawn::Number, &[]),
        (Drawn::State, &[0.0]),
        (Drawn::Level, &[-0.6, 0.0, 0.9]),
        (Drawn::State, &[-0.6, 0.5]),
    ];
    for (kind, cuts) in kinds {
        let is_covered = |&seed: &u64| {
            let mut random = Random::new(seed);
            let parent = Vec::from_iter((0..300).map(|_| random.gaussian()));
            let mut seen = |&x: &f64| {
                let latent = 0.4 * x + random.gaussian();
                if cuts.is_empty() {
                    latent
                } else {
                    cuts.iter().filter(|&&cut| cut < latent).count() as f64
                }
            };
            let child = parent.iter().map(&mut seen).collect();
            let model = FlexibleModel::new(
                &table(vec![Drawn::Number(parent), kind(child)]),
                Scale::Standard,
            );
            let parameters = model.unwrap().parameters().unwrap();
            let (family, units) = (parameters.family(1, &[0]), parameters.units());
            let truth = cuts.first().map_or(units.scaled(1, 0.4), |cut| normal_share(cut - 0.4));
            let is_below = |_: &usize| {
                family.draw(&mut random).given(&[units.scaled(0, 1.0), 0.0]).summary()[0] < truth
            };
            (5..195).contains(&(0..200).filter(is_below).count())
        };
        let covered = (0..200).filter(is_covered).count();
        assert!((180..=198).contains(&covered), "{covered} with the cuts {cuts:?}");
    }
}
