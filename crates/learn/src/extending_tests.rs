//! The examples of docs/extending.md, each of which is one file and one line of a list, tried as a user would.

use hoppe_model::Random;

use crate::likelihoods::{Bge, ScoresOnly, Stepwise};
use crate::priors::FewParents;
use crate::samplers::Bagged;
use crate::{
    Column, Control, Distribution, ErrorKind, Fit, Folds, Frame, GapPosterior, Missing, Question,
    Settings, learn, validate,
};

/// `x` is -2, 0 or 2 and `y` is 100 + 10 |x|, each with a little noise, so they are uncorrelated. `noise` follows
/// nothing. `y` is missing in so many of the first rows.
fn u_shape(missing: usize) -> Frame {
    let mut random = Random::new(1);
    let centres = || [-2.0, 0.0, 2.0f64].into_iter().cycle().take(90);
    let x = Column::numbers("x", centres().map(|x| x + 0.2 * random.gaussian()));
    let y = centres().map(|x| 100.0 + 10.0 * x.abs() + random.gaussian());
    let y = Column::numbers("y", y.enumerate().map(|(row, y)| (row >= missing).then_some(y)));
    Frame::new([x, y, Column::numbers("noise", centres().map(|_| random.gaussian()))]).unwrap()
}

fn stepwise() -> Settings {
    let mut settings =
        Settings::default().with_likelihood(Stepwise::default()).with_iterations(100);
    (settings.preparation.missing, settings.sampling.chains) = (Some(Missing::Sample), 1);
    settings
}

/// The answer's mean, the width of that mean's interval, and the standard deviation of single cases.
fn answer(fit: &Fit, question: Question) -> (f64, f64, f64) {
    match fit.query(&question).unwrap().distribution {
        Distribution::Measurement { mean, low, high, spread, .. } => (mean, high - low, spread),
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_new_likelihood_answers_under_its_own_model() {
    for settings in [stepwise(), stepwise().with_sampler(Bagged::default())] {
        let fit = learn(u_shape(0), &settings).unwrap();
        for (x, y) in [("-2", 120.0), ("0", 100.0), ("2", 120.0)] {
            let (mean, width, _) = answer(&fit, Question::new("y").given("x", x));
            assert!((mean - y).abs() < 1.0 && (0.3..3.0).contains(&width), "{mean} {width}");
        }
        // Against the arrow, a high `y` leaves `x` at either end, and a low one in the middle.
        let spread = |y| answer(&fit, Question::new("x").given("y", y)).2;
        assert!(spread("120") > 2.0 && spread("100") < 0.8);

        let new = Frame::new([Column::numbers("x", [0.0, 2.0])]).unwrap();
        let rows = fit.predict(&new, "y").unwrap().rows;
        assert!((rows[0][0] - 100.0).abs() < 1.0 && (rows[1][0] - 120.0).abs() < 1.0, "{rows:?}");
    }
}

#[test]
fn a_new_likelihood_is_validated_as_itself() {
    let folds = Folds { count: 2, target: Some("y".into()) };
    let loss = |settings: Settings| {
        let found = validate(u_shape(0), &settings, &folds, Control::default()).unwrap();
        found.scores[0].target().unwrap().mean
    };
    assert!(loss(stepwise()) < loss(stepwise().with_likelihood(Bge::default())) - 1.0);
}

#[test]
fn a_new_likelihood_imputes_under_its_own_model() {
    let fit = learn(u_shape(2), &stepwise()).unwrap();
    let cells = fit.fill(0, 1).unwrap();
    assert_eq!(cells.len(), 2);
    for (cell, y) in cells.iter().zip([120.0, 100.0]) {
        let GapPosterior::Measurement { mean, spread } = cell.posterior else { panic!("{cell:?}") };
        assert!((mean - y).abs() < 1.5 && spread < 4.0, "{cell:?}");
    }
    assert!((answer(&fit, Question::new("y").given("x", "0")).0 - 100.0).abs() < 1.0);
}

#[test]
fn what_a_likelihood_leaves_out_is_an_error() {
    let settings = stepwise().with_likelihood(ScoresOnly::default());
    let fit = learn(u_shape(0), &settings).unwrap();
    let errors = [
        (fit.query(&Question::new("y")).err(), "no parameters"),
        (fit.predict(&u_shape(0), "y").err(), "no parameters"),
        (
            validate(u_shape(0), &settings, &Folds::default(), Control::default()).err(),
            "no parameters",
        ),
        (learn(u_shape(2), &settings).err(), "missing values"),
    ];
    for (error, words) in errors {
        let error = error.unwrap();
        assert!(
            error.kind() == ErrorKind::UnsuitedLikelihood && error.to_string().contains(words),
            "{error}"
        );
    }
}

#[test]
fn a_new_prior_weighs_the_graphs() {
    let edges = |crowding| {
        let fit = learn(u_shape(0), &stepwise().with_prior(FewParents { crowding })).unwrap();
        fit.best().unwrap().edges().len()
    };
    assert_eq!([edges(1.0), edges(1000.0)], [1, 0]);
}

#[test]
fn the_page_quotes_the_code_that_is_tried() {
    let page = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/extending.md");
    let page = std::fs::read_to_string(page).unwrap();
    let files = [include_str!("priors/few_parents.rs"), include_str!("likelihoods/stepwise.rs")];
    let quotes: Vec<_> =
        page.split("```rust\n").skip(1).flat_map(|rest| rest.split("```").next()).collect();
    assert!(!quotes.is_empty());
    for quote in quotes {
        assert!(files.iter().any(|file| file.contains(quote)), "{quote}");
    }
}
