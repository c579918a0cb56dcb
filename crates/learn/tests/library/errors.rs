use hoppe_learn::priors::{Ordered, Sparse};
use hoppe_learn::{Column, Error, ErrorKind, Frame, Missing, Settings, learn};

use crate::{brief, garden};

fn refusal(columns: Vec<Column>, change: impl FnOnce(&mut Settings)) -> Error {
    let mut settings = brief();
    change(&mut settings);
    Frame::new(columns).and_then(|frame| learn(frame, &settings)).unwrap_err()
}

fn place(error: &Error) -> (ErrorKind, Option<&str>, Option<usize>) {
    (error.kind(), error.column(), error.row())
}

#[test]
fn a_frame_needs_distinct_names_and_one_length() {
    let flags = |name, rows| Column::flags(name, vec![true; rows]);
    let error = refusal(vec![flags("a", 2), flags(" a", 2)], |_| ());
    assert_eq!(place(&error), (ErrorKind::BadName, Some("a"), None));
    let error = refusal(vec![flags("a", 2), flags("b", 3)], |_| ());
    assert_eq!(place(&error), (ErrorKind::UnequalLengths, Some("b"), None));
    assert_eq!(refusal(vec![flags("", 2)], |_| ()).kind(), ErrorKind::BadName);
    assert_eq!(refusal(vec![flags("a", 0)], |_| ()).kind(), ErrorKind::NoRows);
    assert_eq!(refusal(vec![], |_| ()).kind(), ErrorKind::NoRows);
}

#[test]
fn a_gap_is_named_by_column_and_row() {
    let columns =
        || vec![Column::flags("a", [true; 3]), Column::numbers("b", [1.0, f64::NAN, 2.0])];
    let error = refusal(columns(), |settings| settings.preparation.missing = Some(Missing::Error));
    assert_eq!(place(&error), (ErrorKind::MissingValue, Some("b"), Some(1)));
    assert!(error.to_string().starts_with("row 2: `b` is missing"), "{error}");

    let error = refusal(vec![Column::text("c", ["x", "NA", ""])], |_| ());
    assert_eq!(place(&error), (ErrorKind::TooManyGaps, Some("c"), None));
}

#[test]
fn rows_that_were_dropped_still_count_in_an_error() {
    let gaps = Column::flags("a", [None, Some(true), None, Some(false), Some(true)]);
    let dose = Column::categories("dose", ["low", "high"], ["low", "low", "low", "hihg", "high"]);
    let error = refusal(vec![gaps, dose], |_| ());
    assert_eq!(place(&error), (ErrorKind::UndeclaredState, Some("dose"), Some(3)));
}

#[test]
fn an_intervention_must_be_a_variable() {
    let columns = vec![Column::flags("a", [true, false]), Column::text("set", ["a", "z"])];
    let error =
        refusal(columns, |settings| settings.preparation.interventions = Some("set".into()));
    assert_eq!(place(&error), (ErrorKind::BadIntervention, Some("set"), Some(1)));
}

#[test]
fn knowledge_is_checked_against_the_names_and_itself() {
    let edge = |from: &str, to: &str| (from.to_string(), to.to_string());
    let refusal = |required: Vec<_>| {
        refusal(garden(9).columns().into(), |settings| settings.knowledge.required = required)
    };
    let error = refusal(vec![edge("rian", "wet")]);
    assert_eq!(place(&error), (ErrorKind::UnknownName, Some("rian"), None));
    assert!(error.help().unwrap().contains("`rain`"));
    let error = refusal(vec![edge("rain", "wet"), edge("wet", "rain")]);
    assert_eq!((error.kind(), error.key()), (ErrorKind::Contradiction, Some("required")));
}

#[test]
fn a_setting_out_of_range_is_named() {
    let sparse = |weight| {
        let mut sparse = Sparse::default();
        sparse.edge_weight = Some(weight);
        brief().with_prior(sparse)
    };
    let changed = |change: fn(&mut Settings)| {
        let mut settings = brief();
        change(&mut settings);
        settings
    };
    for (key, settings) in [
        ("edge_weight", sparse(-1.0)),
        ("edge_weight", sparse(f64::NAN)),
        ("iterations", brief().with_iterations(0)),
        ("seconds", brief().with_seconds(-1.0)),
        ("seconds", brief().with_seconds(f64::INFINITY)),
        ("chains", changed(|settings| settings.sampling.chains = 0)),
        ("top", changed(|settings| settings.sampling.top = 0)),
        ("bins", changed(|settings| settings.preparation.bins = 1)),
    ] {
        let error = learn(garden(9), &settings).unwrap_err();
        assert_eq!((error.kind(), error.key()), (ErrorKind::BadSetting, Some(key)), "{error}");
    }
    let error = learn(garden(9), &brief().with_prior(Ordered::default())).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::BadSetting);
}
