//! What `--auto` makes of curves, products, scales and bounds.

use hoppe_learn::likelihoods::Mixed;
use hoppe_learn::{Column, Folds, Frame, Question, Shape, learn, validate};

use crate::tables::{Table, answer, auto, likely, link};

fn u_shape(rows: usize, seed: u64) -> Table {
    Table::new(rows, seed)
        .noise("x")
        .noise("other")
        .with("y", |row, noise| row[0] * row[0] + 0.5 * noise)
}

fn five_points(value: f64) -> f64 {
    1.0 + [-1.3, -0.45, 0.45, 1.3].iter().filter(|&&cut| cut < value).count() as f64
}

#[test]
fn a_u_shape_is_a_strong_link_with_no_sign_and_no_arrow() {
    let table = u_shape(400, 1);
    for fit in [
        table.fit(),
        learn(table.frame(), &auto().with_sampler(hoppe_learn::samplers::Posterior::default()))
            .unwrap(),
    ] {
        let (link, strength) = (link(&fit, [0, 2]), link(&fit, [0, 2]).strength.unwrap());
        assert_eq!((fit.likelihood().unwrap().name(), likely(&fit)), ("flexible", vec![(0, 2)]));
        assert!(
            link.direction > 0.99
                && link.arrow.is_none()
                && strength.size > 0.8
                && strength.sign.is_none()
        );
        let equation = &fit.equations()[2];
        assert!(
            (equation.explained.unwrap() - 2.0 / 2.25).abs() < 0.05 && equation.misfit.is_none()
        );
        assert_eq!(equation.effects[0].shape, Shape::Turns);
        assert!(
            equation.effects[0]
                .curve
                .iter()
                .all(|point| (point.mean - point.value.unwrap().powi(2)).abs() < 0.35)
        );
    }
}

#[test]
fn a_quick_wave_is_a_link() {
    let table = Table::new(500, 5)
        .noise("x")
        .noise("z")
        .with("y", |row, noise| (4.0 * row[0]).sin() + 0.3 * noise);
    assert_eq!(likely(&table.fit()), [(0, 2)]);
}

#[test]
fn parents_that_matter_only_together_are_found_among_many() {
    let table = (0..24).fold(Table::new(300, 2), |table, at| table.noise(&format!("x{at}")));
    let table = table.with("y", |row, noise| row[3] * row[17] + 0.7 * noise);
    let searched = learn(
        table.frame(),
        &auto().with_sampler(hoppe_learn::samplers::Map::default()).with_iterations(30),
    );
    assert_eq!(Vec::from_iter(searched.unwrap().best().unwrap().edges()), [(3, 24), (17, 24)]);
    let fit = table.fit();
    assert_eq!(likely(&fit), [(3, 24), (17, 24)]);
    assert_eq!(fit.equations()[24].effects[0].depends_on, Some(17));
}

#[test]
fn a_weak_link_between_five_point_items_is_usually_found() {
    let is_found = |&seed: &u64| {
        let table =
            Table::new(395, seed).noise("a").with("b", |row, noise| 0.25 * row[0] + 0.968 * noise);
        let mut table = table.noise("c").noise("d");
        table
            .columns
            .iter_mut()
            .flat_map(|column| &mut column.1)
            .for_each(|value| *value = five_points(*value));
        likely(&table.fit()) == [(0, 1)]
    };
    assert!((1..=10).filter(is_found).count() >= 7);
}

#[test]
fn a_coarse_scale_between_two_others_does_not_link_them() {
    let step = |row: &[f64], noise: f64| 0.75 * row[row.len() - 1] + 0.66 * noise;
    let mut table = Table::new(5000, 3).noise("a").with("b", step).with("c", step);
    table
        .columns
        .iter_mut()
        .flat_map(|column| &mut column.1)
        .for_each(|value| *value = five_points(*value));
    assert_eq!(likely(&table.fit()), [(0, 1), (1, 2)]);
}

#[test]
fn scales_keep_their_order_when_many_values_are_missing() {
    let next =
        |row: &[f64], noise: f64| five_points(0.7 * (row[row.len() - 1] - 3.0) + 0.6 * noise);
    let first = Table::new(1500, 6).with("a", |_, noise| five_points(noise));
    let mut table = first.with("b", next).with("c", next);
    for value in table.columns.iter_mut().flat_map(|column| &mut column.1) {
        *value = if table.random.unit() < 0.3 { f64::NAN } else { *value };
    }
    let fit = learn(table.frame(), &auto().with_iterations(100)).unwrap();
    assert_eq!(fit.likelihood().unwrap().name(), "flexible");
}

#[test]
fn a_dose_can_be_asked_about_between_its_levels() {
    let dose =
        |_: &[f64], noise: f64| [0.0, 10.0, 20.0, 50.0, 100.0][five_points(noise) as usize - 1];
    let fit = Table::new(600, 4)
        .with("dose", dose)
        .with("y", |row, noise| 0.1 * row[0] + noise)
        .fit_in_order();
    for question in
        [Question::new("y").setting("dose", "35"), Question::new("y").given("dose", "35")]
    {
        let [mean, spread] = answer(&fit, question);
        assert!((mean - 3.5).abs() < 0.2 && (spread - 1.0).abs() < 0.15, "{mean} {spread}");
    }
    assert!(fit.query(&Question::new("y").given("dose", "150")).is_err());
    let effect = &fit.equations()[1].effects[0];
    assert!(
        (effect.slope().unwrap() - 0.1).abs() < 0.005
            && effect.interval[0] < 10.0
            && 10.0 < effect.interval[1]
    );
}

#[test]
fn a_group_that_changes_only_the_spread_is_linked() {
    let table = Table::new(600, 5).with("group", |_, noise| f64::from(noise > 0.0)).noise("x");
    let fit = table.with("y", |row, noise| row[1] + (0.5 + row[0]) * noise).fit_in_order();
    assert_eq!(likely(&fit), [(0, 2), (1, 2)]);
    for (group, truth) in [("0", 0.5), ("1", 1.5)] {
        let [_, spread] =
            answer(&fit, Question::new("y").setting("group", group).setting("x", "0"));
        assert!((spread / truth - 1.0).abs() < 0.15, "{spread}");
    }
}

#[test]
fn many_weak_causes_of_one_event_add_up() {
    let table = (0..7).fold(Table::new(700, 6), |table, at| {
        table.with(&format!("x{at}"), |_, noise| f64::from(noise > 0.0))
    });
    let table = table
        .noise("age")
        .with("event", |row, noise| f64::from(0.8 * row.iter().sum::<f64>() + noise > 2.8));
    assert_eq!(likely(&table.fit_in_order()), Vec::from_iter((0..8).map(|parent| (parent, 8))));
}

#[test]
fn answers_stay_within_the_bounds_of_a_share_and_of_an_amount() {
    type Bounded = (fn(f64) -> f64, [f64; 2]);
    let shapes: [Bounded; 2] = [
        (|latent| 1.0 / (1.0 + (-2.0 * latent).exp()), [0.0, 1.0]),
        (|latent| 40.0 * latent.max(0.0), [0.0, f64::MAX]),
    ];
    for (shape, [low, high]) in shapes {
        let fit =
            Table::new(400, 7).noise("x").with("y", |row, noise| shape(row[0] + 0.5 * noise)).fit();
        let new = Frame::new([Column::numbers("x", [-9.0, -2.0, 2.0, 9.0])]).unwrap();
        let rows = fit.predict(&new, "y").unwrap().rows;
        assert!(
            rows.iter().flatten().all(|number| (low..=high).contains(number))
                && rows[1][0] < rows[2][0],
            "{rows:?}"
        );
    }
}

#[test]
fn a_score_with_a_floor_and_a_ceiling_keeps_its_small_noise() {
    let score = |row: &[f64], noise: f64| (50.0 + 45.0 * row[0] + 3.0 * noise).clamp(0.0, 100.0);
    let fit = Table::new(1500, 7).noise("x").with("y", score).fit_in_order();
    let [mean, spread] = answer(&fit, Question::new("y").given("x", "0.5"));
    assert!((mean - 72.5).abs() < 1.5 && (2.5..4.0).contains(&spread), "{mean} {spread}");
}

#[test]
fn an_equation_compares_no_level_that_a_few_rows_have() {
    let size = |_: &[f64], noise: f64| if noise > 2.4 { 9.0 } else { five_points(noise) };
    let table = Table::new(400, 3).with("size", size).with("y", |row, noise| row[0] + noise);
    assert!(table.columns[0].1.contains(&9.0));
    let fit = table.fit_in_order();
    let effect = &fit.equations()[1].effects[0];
    assert_eq!(effect.between.map(|at| effect.curve[at].value), [Some(1.0), Some(5.0)]);
}

#[test]
fn one_outlier_bends_no_fit() {
    let mut table =
        Table::new(300, 8).noise("x").noise("other").with("y", |row, noise| row[0] + 0.5 * noise);
    (table.columns[1].1[5], table.columns[2].1[5]) = (14.0, -16.0);
    let fit = table.fit_in_order();
    let [mean, _] = answer(&fit, Question::new("y").setting("x", "1"));
    assert!(likely(&fit) == [(0, 2)] && (mean - 1.0).abs() < 0.15, "{mean}");
}

#[test]
fn missing_values_are_filled_along_the_curve_and_one_changes_nothing() {
    let (whole, mut table) = (u_shape(400, 9), u_shape(400, 9));
    table.columns[2].1[0] = f64::NAN;
    let question = || Question::new("y").given("x", "1.5");
    assert!(
        (answer(&table.fit(), question())[0] - answer(&whole.fit(), question())[0]).abs() < 0.03
    );

    (0..400).step_by(5).for_each(|row| {
        (table.columns[2].1[row], table.columns[0].1[row + 1]) = (f64::NAN, f64::NAN)
    });
    let fit = table.fit();
    assert_eq!((fit.likelihood().unwrap().name(), likely(&fit)), ("flexible", vec![(0, 2)]));
    // `y` tells the size of `x`, and not its sign.
    let error = |gap: &hoppe_learn::Gap| match whole.columns[gap.node].1[gap.row] {
        truth if gap.node == 0 => {
            gap.draws.iter().map(|draw| draw.abs()).sum::<f64>() / 20.0 - truth.abs()
        }
        truth => gap.posterior.best() - truth,
    };
    let gaps = fit.fill(20, 1).unwrap();
    for (node, most) in [(0, 0.35), (2, 0.65)] {
        let squares: f64 =
            gaps.iter().filter(|gap| gap.node == node).map(|gap| error(gap).powi(2)).sum();
        assert!((squares / 80.0).sqrt() < most, "{node}: {squares}");
    }
}

#[test]
fn rows_in_which_a_variable_was_set_are_left_out_of_its_curve() {
    let table = Table::new(600, 10).noise("x").with("set", |_, noise| 3.0 * f64::from(noise > 0.3));
    let table =
        table.with(
            "y",
            |row, noise| if row[1] > 0.0 { 9.0 + noise } else { row[0].abs() + 0.3 * noise },
        );
    let mut settings = auto();
    settings.preparation.interventions = Some("set".into());
    let [mean, _] =
        answer(&learn(table.frame(), &settings).unwrap(), Question::new("y").given("x", "-1.5"));
    assert!((mean - 1.5).abs() < 0.15, "{mean}");
}

#[test]
fn predictions_follow_a_surface_and_their_ranges_hold_95_in_100() {
    let mean = |row: &[f64]| 2.0 * (row[0] + row[1] * row[1] / 2.0).sin() + row[2];
    let draw = |seed| {
        Table::new(800, seed)
            .noise("a")
            .noise("b")
            .noise("c")
            .with("y", |row, noise| mean(row) + 0.4 * noise)
    };
    let (fit, mut new) = (draw(11).fit(), draw(12));
    for (missing, most) in [(0, 0.55), (100, 0.7)] {
        new.columns[2].1[..missing].fill(f64::NAN);
        let found = fit.predict(&new.frame(), "y").unwrap();
        let pairs = || found.rows.iter().zip(&new.columns[3].1);
        let error =
            (pairs().map(|(row, truth)| (row[0] - truth).powi(2)).sum::<f64>() / 800.0).sqrt();
        let covered =
            pairs().filter(|(row, truth)| (row[2]..row[3]).contains(truth)).count() as f64 / 800.0;
        assert!(error < most && (0.92..0.98).contains(&covered), "{error} {covered}");
    }
}

#[test]
fn classes_whose_codes_are_partly_in_order_are_predicted_apart() {
    // The first three follow `x`, and the last two differ only by `z`.
    let class = |row: &[f64], noise: f64| match five_points(row[0] + 0.3 * noise) {
        level if level < 3.0 => level,
        _ => 3.0 + f64::from(row[0] > 0.8) + 2.0 * f64::from(row[1] + 0.3 * noise > 0.0),
    };
    let fit = Table::new(600, 8).noise("x").noise("z").with("class", class).fit();
    assert_eq!(fit.equations()[2].kind, "ordinal");
    let new = Frame::new([Column::numbers("x", [0.3, 1.8]), Column::numbers("z", [1.5, -1.5])]);
    let rows = fit.predict(&new.unwrap(), "class").unwrap().rows;
    assert!(rows[0][4] > 0.8 && rows[1][3] > 0.8, "{rows:?}");
}

#[test]
fn a_sign_that_only_a_shared_effect_gives_is_not_shown() {
    let table = Table::new(500, 13).noise("light").with("first", |row, noise| row[0] + 0.3 * noise);
    let table = table.with("second", |row, noise| 2.0 * row[1] - row[0] + 0.1 * noise);
    let fit = table.fit_in_order();
    assert_eq!(
        [[0, 2], [1, 2]].map(|pair| link(&fit, pair).strength.unwrap().sign),
        [None, Some(1)]
    );

    let mut settings = auto();
    settings.knowledge.tiers = ["first", "light", "second"].map(|name| vec![name.into()]).into();
    assert_eq!(
        link(&learn(table.frame(), &settings).unwrap(), [0, 2]).strength.unwrap().sign,
        Some(-1)
    );
}

#[test]
fn every_kind_of_question_warns_when_the_model_misses_the_rows() {
    let table = Table::new(500, 14)
        .noise("x")
        .with("y", |row, noise| row[0] + row[0] * row[0] + 0.3 * noise);
    let mut folds = Folds::default();
    (folds.count, folds.target) = (2, Some("y".into()));
    for (settings, is_missed) in [(auto().with_likelihood(Mixed::default()), true), (auto(), false)]
    {
        let settings = table.in_order(settings);
        let fit = learn(table.frame(), &settings).unwrap();
        let all = [
            fit.query(&Question::new("y").given("x", "1")).unwrap().warnings,
            fit.query(&Question::new("y").setting("x", "1")).unwrap().warnings,
            fit.predict(&table.frame(), "y").unwrap().warnings,
            validate(table.frame(), &settings, &folds, Default::default()).unwrap().warnings,
            Vec::from_iter(fit.equations()[1].misfit.clone()),
        ];
        for warnings in all {
            assert_eq!(
                warnings.iter().any(|warning| warning.contains("suits `y` badly")),
                is_missed,
                "{warnings:?}"
            );
        }
    }
}
