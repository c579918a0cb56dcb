//! The estimator against least squares, against the table written out, and against known effects.

use super::*;
use crate::Random;
use crate::gaussian::dot;
use crate::square::Square;

/// The first covariate confounds through `curve`, and the second along a line. The effect is 0.5.
struct Drawn {
    covariates: Vec<Vec<f64>>,
    treatment: Vec<f64>,
    outcome: Vec<f64>,
}

impl Drawn {
    fn new(rows: usize, seed: u64, curve: fn(f64) -> f64) -> Self {
        let mut random = Random::new(seed);
        let covariates =
            Vec::from_iter((0..3).map(|_| Vec::from_iter((0..rows).map(|_| random.gaussian()))));
        let shared = |row: usize| curve(covariates[0][row]) + 0.5 * covariates[1][row];
        let treatment = Vec::from_iter(
            (0..rows).map(|row| f64::from(random.unit() < Link::Logit.mean(0.7 * shared(row))[0])),
        );
        let outcome =
            (0..rows).map(|row| shared(row) + 0.5 * treatment[row] + random.gaussian()).collect();
        Self { covariates, treatment, outcome }
    }

    fn run(&self, adjusted: usize, counts: &[f64], weights: &[f64]) -> Findings {
        let covariates = Vec::from_iter(
            self.covariates[..adjusted].iter().map(|values| Covariate::of_numbers(values)),
        );
        let arms = Vec::from_iter(self.treatment.iter().map(|&arm| Some(arm as usize)));
        Study {
            outcome: &self.outcome,
            is_binary: self.outcome.iter().all(|value| [0.0, 1.0].contains(value)),
            treatment: Treatment::Arms { arms: &arms, count: 2, among: None },
            covariates: &Vec::from_iter(&covariates),
            weights,
            counts,
            groups: &[],
        }
        .run()
    }

    fn effect(&self, adjusted: usize) -> Estimate {
        let ones = vec![1.0; self.outcome.len()];
        self.run(adjusted, &ones, &ones).differences[1]
    }

    /// The treatment's coefficient and its variance, by least squares with these further columns.
    fn least_squares(&self, others: &[Vec<f64>]) -> [f64; 2] {
        let rows = self.outcome.len();
        let columns = [
            &[self.treatment.clone(), vec![1.0; rows]],
            others,
            std::slice::from_ref(&self.outcome),
        ]
        .concat();
        let (mut sums, last) = (
            Square::from_fn(columns.len(), |a, b| dot(&columns[a], &columns[b])),
            columns.len() - 1,
        );
        sums.sweep(last);
        [sums[0][last], -sums[0][0] * sums[last][last] / (rows - last) as f64]
    }
}

#[test]
fn with_nothing_to_adjust_for_it_is_welchs_comparison() {
    let drawn = Drawn::new(80, 1, |x| x);
    let [untreated, treated] = [0.0, 1.0].map(|arm| {
        let values = Vec::from_iter(
            (0..80).filter(|&row| drawn.treatment[row] == arm).map(|row| drawn.outcome[row]),
        );
        let (count, mean) = (values.len() as f64, values.iter().sum::<f64>() / values.len() as f64);
        [
            mean,
            values.iter().map(|value| (value - mean).powi(2)).sum::<f64>()
                / (count * (count - 1.0)),
        ]
    });
    let found = drawn.effect(0);
    assert!((found.value - (treated[0] - untreated[0])).abs() < 1e-4);
    assert!((found.variance / (treated[1] + untreated[1]) - 1.0).abs() < 1e-3);
}

#[test]
fn intervals_cover_under_curved_confounding_and_are_little_wider_than_the_right_regressions() {
    let curves: [fn(f64) -> f64; 3] =
        [|x| x * x - 1.0, |x| 3.0 * f64::from(x > 0.5) - 1.0, |x| 1.5 * libm::sin(2.0 * x)];
    for curve in curves {
        let (mut hits, mut width, mut linear_bias) = (0, 0.0, 0.0);
        for drawn in (0..300).map(|seed| Drawn::new(400, seed, curve)) {
            let [low, high] = drawn.effect(3).interval(0.05);
            let right = [
                drawn.covariates[0].iter().map(|&x| curve(x)).collect(),
                drawn.covariates[1].clone(),
            ];
            hits += usize::from((low..high).contains(&0.5));
            width += (high - low) / (3.92 * drawn.least_squares(&right)[1].sqrt()) / 300.0;
            linear_bias += (drawn.least_squares(&drawn.covariates)[0] - 0.5) / 300.0;
        }
        assert!(
            (276..=294).contains(&hits) && width < 1.3 && linear_bias > 0.3,
            "{hits}, {width}, {linear_bias}"
        );
    }
}

#[test]
fn the_weights_make_up_for_an_outcomes_model_that_is_wrong() {
    // No curve of one variable, nor product of two, is this function of both.
    let mut drawn = Drawn::new(20_000, 2, |x| x);
    for row in 0..drawn.outcome.len() {
        let [first, second] = [0, 1].map(|at| drawn.covariates[at][row]);
        drawn.outcome[row] += 4.0 * f64::from(2.0 * first + second > 0.0);
    }
    let found = drawn.effect(3);
    assert!(
        (found.value - 0.5).abs() < 2.5 * found.variance.sqrt() && found.variance < 0.002,
        "{found:?}"
    );
}

#[test]
fn a_row_with_a_count_is_so_many_rows_and_a_weight_is_not() {
    let mut drawn = Drawn::new(300, 3, |x| x);
    drawn.covariates.iter_mut().flatten().for_each(|value| *value = value.round().clamp(-1.0, 1.0));
    let thrice = |values: &Vec<f64>| values.repeat(3);
    let written_out = Drawn {
        covariates: drawn.covariates.iter().map(thrice).collect(),
        treatment: thrice(&drawn.treatment),
        outcome: thrice(&drawn.outcome),
    };
    let (ones, threes) = (vec![1.0; 300], vec![3.0; 300]);
    for (found, wanted) in [
        (drawn.run(3, &threes, &threes), written_out.effect(3)),
        (drawn.run(3, &ones, &threes), drawn.effect(3)),
    ] {
        let found = found.differences[1];
        assert!(
            (found.value - wanted.value).abs() < 1e-6
                && (found.variance / wanted.variance - 1.0).abs() < 1e-6
        );
    }
}

#[test]
fn an_arm_without_events_has_an_interval_and_no_ratio() {
    let mut drawn = Drawn::new(200, 4, |_| 0.0);
    drawn.outcome =
        (0..200).map(|row| f64::from(drawn.treatment[row] == 1.0 && row % 5 == 0)).collect();
    let found = drawn.run(0, &[1.0; 200], &[1.0; 200]);
    assert!(
        found.log_ratio.is_none() && (0.02..0.04).contains(&found.means[0].interval(0.05)[1]),
        "{found:?}"
    );
}

#[test]
fn a_dose_response_curve_is_followed() {
    let (mut random, doses, ones) = (Random::new(5), [-1.0, 0.0, 1.0, 2.0], vec![1.0; 4000]);
    let mut column = |value: &dyn Fn(usize) -> f64| {
        Vec::from_iter((0..4000).map(|row| value(row) + random.gaussian()))
    };
    let curve = |dose: f64| libm::tanh(dose) + 0.2 * dose * dose;
    let confounder = column(&|_| 0.0);
    let values = column(&|row| libm::sin(2.0 * confounder[row]));
    let outcome = column(&|row| curve(values[row]) + 2.0 * libm::sin(2.0 * confounder[row]));
    let (covariates, treatment) = (
        &[&Covariate::of_numbers(&confounder)],
        Treatment::Doses { values: &values, doses: &doses },
    );
    let study = Study {
        outcome: &outcome,
        is_binary: false,
        treatment,
        covariates,
        weights: &ones,
        counts: &ones,
        groups: &[],
    };
    for (dose, found) in doses.into_iter().zip(study.run().differences).skip(1) {
        let error = found.variance.sqrt();
        assert!(
            (found.value - (curve(dose) - curve(-1.0))).abs() < 3.0 * error && error < 0.08,
            "{dose}: {found:?}"
        );
    }
    assert_eq!(study.rises_without(), [true]);
}

#[test]
fn pooling_follows_rubins_rules() {
    let one = |value| (1, Estimate { value, variance: 1.0, freedom: 1e12 });
    let pooled = Estimate::pooled(&[one(0.0), one(1.0), one(2.0)]);
    // The variance between is 1, and counts 4/3.
    assert!(
        pooled.value == 1.0
            && (pooled.variance - 7.0 / 3.0).abs() < 1e-12
            && (pooled.freedom - 6.125).abs() < 1e-6
    );
    // Cinelli and Hazlett's example has t = 4.18 on 783 degrees of freedom, and the value 13.9%.
    assert!((Estimate { value: 4.18, ..one(0.0).1 }.robustness(783.0) - 0.139).abs() < 0.001);
}

#[test]
fn three_covariates_may_confound_only_together() {
    let (mut drawn, mut random) = (Drawn::new(2000, 6, |_| 0.0), Random::new(7));
    drawn.covariates.iter_mut().flatten().for_each(|value| *value = value.signum());
    for row in 0..2000 {
        let parity: f64 = drawn.covariates.iter().map(|values| values[row]).product();
        drawn.treatment[row] = f64::from(random.unit() < 0.5 + 0.25 * parity);
        drawn.outcome[row] = parity + random.gaussian();
    }
    assert!(drawn.effect(3).value.abs() < 0.13 && drawn.effect(2).value > 0.8);
}
