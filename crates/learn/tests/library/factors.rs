//! Hidden factors, measured nuisances, and links that an unmeasured cause makes.

use hoppe_learn::likelihoods::Bdeu;
use hoppe_learn::{Column, Fit, Folds, Frame, GapPosterior, Question, Settings, learn, validate};

use crate::tables::{Table, answer, auto, likely, link};

/// `size` is first, and moves the ten others. `x1` acts on `x2` with the weight 0.6.
fn sized(rows: usize, seed: u64) -> Table {
    (1..=10).fold(Table::new(rows, seed).noise("size"), |table, at| {
        table.with(&format!("x{at}"), |row, noise| {
            row[0] + noise + if at == 2 { 0.6 * row[1] } else { 0.0 }
        })
    })
}

fn without_the_first(mut table: Table) -> Table {
    table.columns.remove(0);
    table
}

fn effect(fit: &Fit, cause: &str, target: &str) -> f64 {
    let [high, low] =
        ["1", "0"].map(|value| answer(fit, Question::new(target).setting(cause, value))[0]);
    high - low
}

#[test]
fn a_factor_takes_the_place_of_a_web_of_links() {
    let table = without_the_first(sized(600, 1));
    let fit = table.fit();
    assert_eq!((fit.factors().len(), likely(&fit)), (1, vec![(0, 1)]));
    assert!((fit.factors()[0].loadings[5] - 0.5f64.sqrt()).abs() < 0.06);
    // The partial correlation given the factor is 0.51, and the plain one 0.8.
    assert!((link(&fit, [0, 1]).strength.unwrap().size - 0.51).abs() < 0.08);

    let mut none = auto();
    none.knowledge.factors = Some(0);
    assert!(likely(&learn(table.frame(), &none).unwrap()).len() > 12);
    let measured = sized(600, 1).fit();
    assert!(measured.factors().is_empty() && likely(&measured).len() == 11);
}

#[test]
fn evidence_passes_through_a_factor_and_an_intervention_does_not() {
    let mut settings = auto();
    settings.knowledge.required = vec![("x1".into(), "x2".into())];
    let fit = learn(without_the_first(sized(1000, 2)).frame(), &settings).unwrap();
    assert!((answer(&fit, Question::new("x5").given("x4", "2"))[0] - 1.0).abs() < 0.15);
    assert!(effect(&fit, "x4", "x5").abs() < 0.05);
    assert!((effect(&fit, "x1", "x2") - 0.6).abs() < 0.1);
    let warnings = fit.query(&Question::new("x5").setting("x4", "1")).unwrap().warnings;
    assert!(warnings.iter().any(|warning| warning.contains("hidden factor 1 moves both")));
    assert!(fit.query(&Question::new("factor 1")).unwrap_err().message().contains("is hidden"));
}

#[test]
fn what_is_known_to_come_first_may_act_through_a_factor() {
    let start = Table::new(1000, 3).noise("age").with("frailty", |row, noise| 0.7 * row[0] + noise);
    let mut table = (1..=10)
        .fold(start, |table, at| table.with(&format!("x{at}"), |row, noise| row[1] + noise));
    table.columns.remove(1);
    let mut settings = auto();
    settings.knowledge.tiers = vec![vec!["age".into()], vec!["*".into()]];
    let fit = learn(table.frame(), &settings).unwrap();
    assert!(fit.factors().len() == 1 && fit.factors()[0].loadings[0] == 0.0);
    assert!((effect(&fit, "age", "x3") - 0.7).abs() < 0.12);
}

#[test]
fn factors_are_found_in_scales_and_mixed_tables_with_missing_values() {
    let table = without_the_first(sized(500, 4));
    for is_mixed in [false, true] {
        let column = |(at, (name, values)): (usize, &(String, Vec<f64>))| {
            let cell = |(row, &value): (usize, &f64)| match at {
                _ if (row + 3 * at) % 11 == 0 => String::new(),
                9 if is_mixed => ["no", "yes"][usize::from(value > 0.0)].into(),
                0..=4 if is_mixed => value.to_string(),
                _ => (value.round().clamp(-2.0, 2.0) + 3.0).to_string(),
            };
            Column::text(
                name,
                Vec::from_iter(values.iter().enumerate().map(cell)).iter().map(String::as_str),
            )
        };
        let fit = learn(Frame::new(table.columns.iter().enumerate().map(column)).unwrap(), &auto())
            .unwrap();
        assert_eq!((fit.factors().len(), likely(&fit)), (1, vec![(0, 1)]));
        if is_mixed {
            let error = |gap: &hoppe_learn::Gap| match gap.posterior {
                GapPosterior::Measurement { mean, .. } if gap.node >= 2 => {
                    Some(mean - table.columns[gap.node].1[gap.row])
                }
                _ => None,
            };
            let errors = Vec::from_iter(fit.fill(0, 1).unwrap().iter().filter_map(error));
            // Without the other columns it would be 2.
            assert!(
                errors.iter().map(|error| error * error).sum::<f64>() < 1.45 * errors.len() as f64
            );
        }
    }
}

#[test]
fn a_factor_predicts_no_worse_than_the_web() {
    let (table, mut folds) = (without_the_first(sized(300, 5)), Folds::default());
    (folds.count, folds.target) = (2, Some("x5".into()));
    let [with, without] = [1, 0].map(|count| {
        let mut settings = Settings::auto().with_iterations(200);
        settings.knowledge.factors = Some(count);
        let found = validate(table.frame(), &settings, &folds, Default::default()).unwrap();
        [found.scores[0].row().unwrap().mean, found.scores[0].target().unwrap().mean]
    });
    assert!(with[0] < without[0] && with[1] < without[1] + 0.02, "{with:?} {without:?}");
}

#[test]
fn a_measured_nuisance_is_a_cause_of_anything_and_leaves_no_factor() {
    let mut settings = auto();
    settings.knowledge.conditioned = vec!["size".into()];
    let fit = learn(sized(400, 6).frame(), &settings).unwrap();
    assert!(fit.factors().is_empty() && fit.adjusted() == [0]);
    assert_eq!(Vec::from_iter(likely(&fit).into_iter().filter(|pair| pair.0 > 0)), [(1, 2)]);
}

#[test]
fn a_link_is_confounded_only_if_neither_end_can_be_the_cause() {
    let fit = |is_direct: bool| {
        let table = Table::new(3000, 7).noise("hidden").noise("a").noise("b");
        let table = table.with("x", |row, noise| row[0] + row[1] + 0.7 * noise);
        let cause = if is_direct { 3 } else { 0 };
        without_the_first(table.with("y", |row, noise| row[cause] + row[2] + 0.7 * noise)).fit()
    };
    let confounded = fit(false);
    let shared = link(&confounded, [2, 3]);
    assert!(shared.is_confounded && shared.arrow.is_none());
    assert!(fit(true).links().iter().all(|link| !link.is_confounded));
}

#[test]
fn factors_that_cannot_be_had_are_refused() {
    let refusal = |count: usize, mut settings: Settings| {
        settings.knowledge.factors = Some(count);
        learn(sized(50, 8).frame(), &settings).unwrap_err().message().to_string()
    };
    assert!(refusal(4, auto()).contains("has room for 3"));
    assert!(refusal(1, auto().with_likelihood(Bdeu::default())).contains("takes only categorical"));
}
