//! Survey weights.

use hoppe_learn::{
    Column, Contrast, Distribution, Folds, Frame, NoteKind, Preparation, Prepared, Question,
    Settings, learn, validate,
};

use crate::tables::{Table, auto, likely, with_tiers};

fn weighted(mut settings: Settings) -> Settings {
    settings.preparation.case_weights = Some("w".into());
    settings
}

/// In the population `x` and `z` are independent. The sample has five times its share of the cases in which they agree.
fn oversampled() -> Table {
    Table::new(3000, 1)
        .with("x", |_, noise| f64::from(noise > 0.0))
        .with("z", |row, noise| if noise > 0.967 { 1.0 - row[0] } else { row[0] })
        .with("w", |row, _| if row[0] == row[1] { 200.0 } else { 1000.0 })
        .with("t", |_, noise| f64::from(noise > 0.0))
        .with("y", |row, noise| row[3] * (row[2] - 200.0) / 400.0 + noise)
}

#[test]
fn the_graph_and_the_answers_are_about_the_population() {
    let (table, settings) = (oversampled(), with_tiers(auto().with_iterations(200), "x,z;t;y"));
    let fit = learn(table.frame(), &weighted(settings.clone())).unwrap();
    assert!(
        !likely(&fit).contains(&(0, 1))
            && likely(&learn(table.frame(), &settings).unwrap()).len() > 1
    );
    // With a sixth of the rows five times as heavy as the rest, they are worth 1,667 cases.
    let effect = fit.effect(&Contrast::new("y", "t")).unwrap();
    assert!(
        (effect.size.estimate - 1.0).abs() < 0.13 && (effect.cases / 1667.0 - 1.0).abs() < 0.05,
        "{effect:?}"
    );
    let Distribution::Category { probability, low, high, .. } =
        fit.query(&Question::new("z").given("x", 1)).unwrap().distribution
    else {
        panic!()
    };
    assert!((probability[1] - 0.5).abs() < 0.04 && high[1] - low[1] > 3.92 * 0.5 / 1800f64.sqrt());
}

#[test]
fn a_rows_copies_are_held_out_together() {
    // Each of the heavy rows has a state of its own, which only a copy of it could foretell.
    let ids = Vec::from_iter((0..400).map(|row| if row < 20 { row + 1 } else { 0 }));
    let column = |name| {
        Column::text(
            name,
            Vec::from_iter(ids.iter().map(|id| format!("s{id}"))).iter().map(String::as_str),
        )
    };
    let weights = Column::numbers("w", ids.iter().map(|&id| if id > 0 { 20.0 } else { 1.0 }));
    let mut folds = Folds::default();
    folds.target = Some("b".into());
    let frame = Frame::new([column("a"), column("b"), weights]).unwrap();
    let found = validate(
        frame,
        &weighted(Settings::default().with_iterations(50)),
        &folds,
        Default::default(),
    )
    .unwrap();
    assert!(found.scores[0].target().unwrap().mean > 1.5);
}

#[test]
fn every_row_is_imputed_and_stored() {
    let mut table = Table::new(60, 2)
        .noise("x")
        .with("y", |row, noise| row[0] + noise)
        .with("w", |row, _| f64::from(row[0] > -1.0) * (2.0 + row[0]));
    table.columns[1].1.iter_mut().step_by(6).for_each(|value| *value = f64::NAN);
    let fit = learn(table.frame(), &weighted(auto().with_iterations(50))).unwrap();
    assert_eq!(
        Vec::from_iter(fit.fill(1, 1).unwrap().iter().map(|gap| gap.row)),
        Vec::from_iter((0..60).step_by(6))
    );
    let bytes = fit.table().unwrap().to_bytes();
    let stored = Prepared::from_bytes(include_bytes!("../fixtures/version-4.table")).unwrap();
    assert!(stored.own_rows().data().rows() == 60 && (35..50).contains(&stored.data().rows()));
    assert_eq!(stored.own_rows().data().measurement(0), Some(&table.columns[0].1[..]));
    assert!(
        Prepared::from_bytes(&bytes).unwrap().to_bytes() == bytes
            && Prepared::from_bytes(&bytes[..bytes.len() - 1]).is_err()
    );
}

#[test]
fn weights_are_told_from_a_bodys_weight() {
    let is_suspect = |name: &str, value: fn(f64) -> f64| {
        let table = Table::new(2000, 3).noise("x").with(name, |_, noise| value(noise));
        let table = Prepared::new(table.frame(), &Preparation::default()).unwrap();
        table.notes().iter().any(|note| note.kind == NoteKind::MaybeWeights)
    };
    let [body, survey]: [fn(f64) -> f64; 2] =
        [|noise| 75.0 + 12.0 * noise, |noise| 900.0 * noise.exp()];
    assert!(
        ["survey_weight", "SamplingWeight", "WTMEC2YR", "fnlwgt", "PERWT", "pweight"]
            .iter()
            .all(|name| is_suspect(name, survey))
    );
    assert!(is_suspect("weight", |noise| 1.0 + 0.15 * noise));
    assert!(
        !["weight", "weight_kg", "wt71", "birth_weight", "final_weight", "person_weight", "w"]
            .iter()
            .any(|name| is_suspect(name, body))
    );
    assert!(!is_suspect("weight", survey) && !is_suspect("survey_weight", |noise| noise));
}

#[test]
fn a_bad_weight_is_an_error_at_its_row() {
    for (weight, words) in [(-1.0, "`-1` here"), (f64::NAN, "missing here")] {
        let frame = Frame::new([
            Column::flags("a", [true, false, true]),
            Column::numbers("w", [1.0, weight, 2.0]),
        ])
        .unwrap();
        let error = learn(frame, &weighted(Settings::default())).unwrap_err();
        assert!(error.row() == Some(1) && error.message().contains(words), "{error}");
    }
}
