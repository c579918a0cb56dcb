//! Columns that deserve a warning, and ordinary ones that must get none.

use hoppe_learn::model::Random;
use hoppe_learn::{
    Choices, Column, Frame, Missing, Modelled, NoteKind, Preparation, Prepared, Question, Settings,
};

const ROWS: usize = 400;

fn normal(random: &mut Random) -> f64 {
    (0..12).map(|_| random.unit()).sum::<f64>() - 6.0
}

fn drawn(seed: u64, value: impl Fn(usize, &mut Random) -> f64) -> Column {
    let mut random = Random::new(seed);
    Column::numbers("x", (0..ROWS).map(|row| value(row, &mut random)))
}

/// The warnings about one column, with what `--auto` chooses if it `is_auto`.
fn warnings(column: Column, is_auto: bool) -> Vec<(NoteKind, String)> {
    let (frame, mut options) = (Frame::new([column]).unwrap(), Preparation::default());
    options.columns = Some(vec!["x".into()]);
    let chosen = is_auto.then(|| Choices::new(&frame, &options, Modelled::ALL));
    let table =
        Prepared::new(frame, chosen.as_ref().map_or(&options, |chosen| &chosen.preparation))
            .unwrap();
    let notes = chosen.iter().flat_map(|chosen| &chosen.notes).chain(table.notes());
    notes
        .filter(|note| note.is_warning() && note.kind != NoteKind::Binned)
        .map(|note| (note.kind, note.text.clone()))
        .collect()
}

type Draw = fn(usize, &mut Random) -> f64;

#[test]
fn ordinary_columns_get_no_warning() {
    let kinds: [(&str, Draw); 9] = [
        ("log-normal", |_, random| (1.5 * normal(random)).exp()),
        ("Pareto", |_, random| (10.0 / random.unit()).round()),
        ("counts", |_, random| (-8.0 * random.unit().ln()).floor()),
        (
            "spending",
            |row, random| if row % 3 == 0 { 0.0 } else { (5.0 + normal(random)).exp().round() },
        ),
        ("frost", |_, random| (12.0 + 6.0 * normal(random)).round().max(-6.0)),
        ("percent", |_, random| (101.0 * random.unit()).floor()),
        ("age", |_, random| (18.0 + 82.0 * random.unit()).floor()),
        ("rating", |_, random| [-3.0, -2.0, -1.0, 1.0, 2.0, 3.0][random.below(6)]),
        (
            "two groups",
            |row, random| if row % 2 == 0 { 165.0 } else { 260.0 } + 7.0 * normal(random),
        ),
    ];
    for (name, value) in kinds {
        for seed in 0..20 {
            assert_eq!(warnings(drawn(seed, value), true), [], "{name}, {seed}");
        }
    }
}

#[test]
fn each_kind_of_fault_is_named_with_its_value() {
    use NoteKind::*;
    let faults: [(Draw, NoteKind, &str); 13] = [
        (
            |row, random| if row % 25 == 0 { -999.25 } else { 12.0 + 6.0 * normal(random) },
            Outliers,
            "`-999.25`",
        ),
        (
            |row, random| if row % 25 == 0 { 1e20 } else { 12.0 + 6.0 * normal(random) },
            Outliers,
            "'x=1e20'",
        ),
        (
            |row, random| if row == 7 { -75.0 } else { 72.0 + 9.0 * normal(random) },
            Outliers,
            "`-75`",
        ),
        (
            |row, random| if row % 12 == 0 { 99.0 } else { 18.0 + random.below(73) as f64 },
            MaybeMissing,
            "`99`",
        ),
        (
            |row, random| {
                [77.0, 99.0, 88.0, 88.0, 88.0, 88.0]
                    .get(row % 9)
                    .copied()
                    .unwrap_or(1.0 + random.below(30) as f64)
            },
            MaybeMissing,
            "`77`, `88` or `99`",
        ),
        (
            |row, random| [77.0, 99.0].get(row % 20).copied().unwrap_or(random.below(31) as f64),
            MaybeMissing,
            "`77` or `99`",
        ),
        (
            |row, random| [7.0, 9.0].get(row % 20).copied().unwrap_or(1.0 + random.below(2) as f64),
            MaybeMissing,
            "`7` or `9`",
        ),
        (
            |row, random| {
                [-2.0, -4.0].get(row % 20).copied().unwrap_or(18.0 + random.below(60) as f64)
            },
            MaybeMissing,
            "`-2` or `-4`",
        ),
        (
            |row, random| if row % 9 == 0 { 0.0 } else { (120.0 + 15.0 * normal(random)).round() },
            MaybeMissing,
            "'x=0'",
        ),
        (
            |row, random| if row == 7 { 714.0 } else { 72.0 + 12.0 * normal(random) },
            Outliers,
            "`714`",
        ),
        (
            |row, random| if row == 7 { 1.72 } else { 170.0 + 9.0 * normal(random) },
            Outliers,
            "`1.72`",
        ),
        (
            |row, random| (1.7 + 0.09 * normal(random)) * if row % 4 == 0 { 1.0 } else { 100.0 },
            MaybeTwoUnits,
            "two units",
        ),
        (|row, random| if row == 7 { f64::INFINITY } else { normal(random) }, Infinite, "`inf`"),
    ];
    for (value, kind, words) in faults {
        for seed in 0..5 {
            let found = warnings(drawn(seed, value), false);
            assert!(
                matches!(&found[..], [(other, text)] if *other == kind && text.contains(words)),
                "{words}: {found:?}"
            );
        }
    }
}

#[test]
fn advice_on_a_code_spares_a_column_in_which_it_is_a_value() {
    let days = drawn(1, |row, random| if row % 20 == 0 { 99.0 } else { random.below(8) as f64 })
        .named("days");
    let frame =
        Frame::new([days, drawn(2, |row, _| (20 + row * 7 % 85) as f64).named("age")]).unwrap();
    let table = Prepared::new(frame, &Preparation::default()).unwrap();
    assert!(table.notes()[0].text.ends_with("--missing-in 'days=99'"), "{:?}", table.notes());
}

#[test]
fn columns_that_share_their_bins_are_no_copies_and_an_outcome_is_no_count() {
    let steps = Column::numbers("steps", (0..300).map(|row| f64::from(row / 10) + 1.5));
    let roots = Column::numbers("roots", (1..=300).map(|row| f64::from(row).sqrt()));
    let kinds = |columns: Vec<Column>| {
        let table = Prepared::new(Frame::new(columns).unwrap(), &Preparation::default()).unwrap();
        Vec::from_iter(
            table.notes().iter().map(|note| note.kind).filter(|&kind| kind != NoteKind::Binned),
        )
    };
    let halves = Column::numbers("halves", (1..=300).map(|row| f64::from(row) / 2.0 + 0.1));
    assert_eq!(kinds(vec![steps, roots.clone()]), []);
    assert_eq!(kinds(vec![halves, roots]), [NoteKind::Copies]);
    let column = |name, value: fn(u32) -> u32| {
        Column::numbers(name, (0..600).map(|row| f64::from(value(row))))
    };
    let chicks = [
        column("weight", |row| 40 + row % 12 * 14 + row * 7 % 23),
        column("time", |row| row % 12),
        column("chick", |row| row / 12),
    ];
    assert_eq!(kinds(chicks.into()), [NoteKind::DependentRows]);
}

#[test]
fn a_link_is_measured_on_the_rows_that_there_are() {
    let mut random = Random::new(1);
    let causes: Vec<_> = (0..ROWS)
        .map(|_| [normal(&mut random), normal(&mut random), normal(&mut random)])
        .collect();
    let half = |name, at: usize| {
        Column::numbers(name, (0..ROWS).map(|row| (row % 2 == at).then_some(causes[row][at])))
    };
    let sum = Column::numbers("sum", causes.iter().map(|[a, b, noise]| a + b + 0.7 * noise));
    let mut settings = Settings::auto().with_iterations(100);
    settings.knowledge.required = vec![("a".into(), "sum".into()), ("b".into(), "sum".into())];
    let fit = hoppe_learn::learn(Frame::new([half("a", 0), half("b", 1), sum]).unwrap(), &settings)
        .unwrap();
    for link in fit.links() {
        match link.from.max(link.to) {
            2 => assert!((link.strength.unwrap().size - 0.63).abs() < 0.1),
            _ => assert_eq!(link.strength, None),
        }
    }
}

#[test]
fn new_rows_from_the_same_source_get_no_warning_of_their_unit() {
    let table = |seed, rows: usize, unit: f64| {
        let mut random = Random::new(seed);
        Frame::new(
            ["x", "y"]
                .map(|name| Column::numbers(name, (0..rows).map(|_| unit * normal(&mut random)))),
        )
        .unwrap()
    };
    let fit =
        hoppe_learn::learn(table(1, 100, 1.0), &Settings::auto().with_iterations(20)).unwrap();
    let warns = |new| {
        fit.predict(&new, "y").unwrap().warnings.iter().any(|text| text.contains("check its unit"))
    };
    assert!(!warns(table(2, 3000, 1.0)) && warns(table(2, 30, 10.0)));
}

fn with_details() -> Prepared {
    let dose =
        Vec::from_iter((0..60).map(|row| {
            if row == 3 { "77".into() } else { format!("{},5", 5 + row * 37 % 60 * 50) }
        }));
    let smokes = Column::labelled(
        "smokes",
        &[1.0, 2.0].repeat(30),
        &[(1.0, "never".into()), (2.0, "daily".into())],
    );
    let mut options = Preparation::default();
    (options.missing, options.missing_in) =
        (Some(Missing::Sample), [("dose".into(), vec!["77".into()])].into());
    Prepared::new(
        Frame::new([Column::text("dose", dose.iter().map(String::as_str)), smokes]).unwrap(),
        &options,
    )
    .unwrap()
}

#[test]
fn a_stored_table_still_knows_how_its_values_were_written() {
    let stored = Prepared::from_bytes(include_bytes!("../fixtures/version-3.table")).unwrap();
    assert!(stored.to_bytes() == with_details().to_bytes());
    let fit =
        hoppe_learn::learn(stored.to_frame().unwrap(), &Settings::default().with_iterations(20))
            .unwrap()
            .with_table(stored);
    let about_smoking = || Question::new("smokes");
    assert!(fit.query(&about_smoking().given("dose", "2.125")).is_err());
    assert_eq!(
        fit.query(&about_smoking().given_number("dose", 2.125)),
        fit.query(&about_smoking().given("dose", "2,125"))
    );
    assert!(
        fit.query(&about_smoking().given("dose", 77))
            .unwrap()
            .warnings
            .iter()
            .any(|text| text.contains("as missing"))
    );
    let [by_code, by_label] = ["2", "daily"]
        .map(|value| fit.query(&Question::new("dose").given("smokes", value)).unwrap());
    assert_eq!(by_code, by_label);
}
