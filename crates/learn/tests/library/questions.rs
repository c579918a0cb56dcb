//! Answers, against the average over every DAG and against the networks that made the data.

use hoppe_learn::likelihoods::{Bdeu, CooperHerskovits, LikelihoodSettings};
use hoppe_learn::model::{Dag, Likelihood, Network, Random, Variable, all_dags};
use hoppe_learn::priors::Uniform;
use hoppe_learn::{
    Answer, Column, Control, Distribution, ErrorKind, Folds, Frame, Predictor, Question, Settings,
    learn, validate,
};

use super::garden;

const NAMES: [&str; 4] = ["a", "b", "c", "d"];

/// A graph from the uniform prior, with tables from Cooper and Herskovits's.
fn draw_network(dags: &[Dag], random: &mut Random) -> Network {
    let dag = dags[random.below(dags.len())].clone();
    let mut table = |node| {
        (0..1 << dag.parents(node).count())
            .flat_map(|_| {
                let chance = random.unit();
                [chance, 1.0 - chance]
            })
            .collect()
    };
    let tables = (0..4).map(&mut table).collect();
    Network::new(NAMES.map(|name| Variable::new(name, ["0", "1"])).into(), dag, tables).unwrap()
}

fn sample(network: &Network, rows: usize, random: &mut Random) -> Frame {
    let data = network.sample(rows, random).unwrap();
    let labels = |node| data.column(node).iter().map(|&state| ["0", "1"][usize::from(state)]);
    Frame::new((0..4).map(|node| Column::categories(NAMES[node], ["0", "1"], labels(node))))
        .unwrap()
}

/// That `a` is 1, given that `b` is 1, and with `c` set to 1 or left alone.
fn by_hand(network: &Network, sets_c: bool) -> f64 {
    let mut sums = [0.0; 2];
    for bits in (0..16).filter(|bits| bits & 2 != 0 && (!sets_c || bits & 4 != 0)) {
        let factor = |node: usize| {
            let family = network.dag().parents(node).chain([node]);
            network.table(node)[family.fold(0, |cell, member| 2 * cell + (bits >> member & 1))]
        };
        sums[bits & 1] += (0..4).filter(|&node| !sets_c || node != 2).map(factor).product::<f64>();
    }
    sums[1] / (sums[0] + sums[1])
}

fn question(sets_c: bool) -> Question {
    let question = Question::new("a").given("b", 1);
    if sets_c { question.setting("c", 1) } else { question }
}

/// The last state's probability or the mean, and its interval.
fn figures(answer: &Answer) -> [f64; 3] {
    match &answer.distribution {
        Distribution::Category { probability, low, high, .. } => {
            [probability, low, high].map(|values| values[values.len() - 1])
        }
        &Distribution::Measurement { mean, low, high, .. } => [mean, low, high],
        _ => unreachable!(),
    }
}

#[test]
fn answers_and_ancestors_are_the_average_over_all_dags() {
    let (dags, mut random) = (all_dags(4), Random::new(1));
    let models: [(LikelihoodSettings, _); 2] = [
        (Bdeu::default().into(), Likelihood::Bdeu { ess: 1.0 }),
        (CooperHerskovits::default().into(), Likelihood::CooperHerskovits { gamma: 1.0 }),
    ];
    for (rows, (settings, likelihood)) in
        [40, 100, 300, 1000].into_iter().zip(models.iter().cycle())
    {
        let frame = sample(&draw_network(&dags, &mut random), rows, &mut random);
        let settings =
            Settings::default().with_likelihood(settings.clone()).with_prior(Uniform::default());
        let fit = learn(frame, &settings.clone().with_iterations(5000)).unwrap();
        let table = fit.table().unwrap();
        let mut scorer = settings.likelihood.scores_of(table).unwrap().scorer();
        let mut score = |dag: &Dag| {
            (0..4).map(|node| scorer.family(node, &Vec::from_iter(dag.parents(node)))).sum()
        };
        let logs: Vec<f64> = dags.iter().map(&mut score).collect();
        let top = logs.iter().copied().fold(f64::MIN, f64::max);
        let sum = |of: &dyn Fn(&Dag) -> f64| {
            dags.iter().zip(&logs).map(|(dag, log)| (log - top).exp() * of(dag)).sum::<f64>()
        };
        let mean = |of: &dyn Fn(&Dag) -> f64| sum(of) / sum(&|_| 1.0);
        for sets_c in [false, true] {
            let exact = mean(&|dag| {
                by_hand(&Network::fit(table.data(), dag, *likelihood).unwrap(), sets_c)
            });
            let found = figures(&fit.query(&question(sets_c)).unwrap())[0];
            assert!((found - exact).abs() < 0.02, "{found} {exact}");
        }
        let (ancestors, relatives) = (fit.ancestors(), fit.relatives("a").unwrap());
        for (from, to) in (0..16).map(|pair| (pair / 4, pair % 4)).filter(|(from, to)| from != to) {
            let found = ancestors
                .iter()
                .find(|pair| (pair.from, pair.to) == (from, to))
                .map_or(0.0, |pair| pair.probability);
            assert!((found - mean(&|dag| dag.path(from, to).is_some().into())).abs() < 0.05);
            assert!(
                relatives
                    .iter()
                    .all(|relative| (relative.node, 0) != (from, to) || relative.cause == found)
            );
            assert!(
                relatives
                    .iter()
                    .all(|relative| (0, relative.node) != (from, to) || relative.effect == found)
            );
        }
    }
}

#[test]
fn intervals_cover_the_truth_on_data_from_the_model() {
    let (dags, mut random) = (all_dags(4), Random::new(2));
    let settings = Settings::default().with_prior(Uniform::default()).with_iterations(150);
    let mut covers = |at: usize| {
        let (network, sets_c) = (draw_network(&dags, &mut random), at % 2 == 1);
        let fit = learn(sample(&network, 80, &mut random), &settings).unwrap();
        let [_, low, high] = figures(&fit.query(&question(sets_c)).unwrap());
        (low..=high).contains(&by_hand(&network, sets_c))
    };
    let share = (0..150).filter(|&at| covers(at)).count() as f64 / 150.0;
    assert!((0.92..=0.98).contains(&share), "{share}");
}

/// `dose` depends on `group`, and `response` on both.
fn trial(rows: usize, seed: u64) -> Frame {
    let mut random = Random::new(seed);
    let mut normal = || (0..12).map(|_| random.unit()).sum::<f64>() - 6.0;
    let group: Vec<_> = (0..rows).map(|row| row % 2 == 0).collect();
    let dose: Vec<_> =
        group.iter().map(|&level| 50.0 + 10.0 * f64::from(level) + 5.0 * normal()).collect();
    let response =
        (0..rows).map(|row| 2.0 * dose[row] - 30.0 * f64::from(group[row]) + 4.0 * normal());
    let response = Column::numbers("response", Vec::from_iter(response));
    Frame::new([Column::flags("group", group), Column::numbers("dose", dose), response]).unwrap()
}

fn in_tiers() -> Settings {
    let mut settings = Settings::auto().with_iterations(200);
    settings.knowledge.tiers = ["group", "dose", "response"].map(|name| vec![name.into()]).into();
    settings
}

#[test]
fn setting_a_measurement_differs_from_seeing_it() {
    let fit = learn(trial(2000, 1), &in_tiers()).unwrap();
    let set = fit.query(&Question::new("response").setting("dose", 65)).unwrap();
    let [mean, low, high] = figures(&set);
    assert!(
        (mean - 115.0).abs() < 1.0 && low < 115.0 && 115.0 < high && high - low < 3.0,
        "{set:?}"
    );
    assert!(set.readings.is_empty() && set.assumptions.is_some());
    // Nearly all who have that dose are in the group: 1 / (1 + e^-4).
    let seen = fit.query(&Question::new("response").given("dose", 65)).unwrap();
    assert!((figures(&seen)[0] - 100.54).abs() < 0.6 && seen.assumptions.is_none(), "{seen:?}");
    let beyond = fit.query(&Question::new("response").given("dose", 650)).unwrap();
    assert!(beyond.warnings.iter().any(|warning| warning.contains("beyond the data")));
}

#[test]
fn intervals_cover_a_measurements_mean_and_new_cases() {
    let (mut means, mut cases) = (0, 0);
    for seed in 0..150 {
        let (fit, new) = (learn(trial(150, seed), &in_tiers()).unwrap(), trial(4, 1000 + seed));
        let question = Question::new("response").setting("dose", 60).given("group", true);
        let [_, low, high] = figures(&fit.query(&question).unwrap());
        means += usize::from((low..=high).contains(&90.0));
        for (row, found) in fit.predict(&new, "response").unwrap().rows.iter().enumerate() {
            cases += usize::from(
                (found[2]..=found[3]).contains(&new.columns()[2].label(row).parse().unwrap()),
            );
        }
    }
    assert!((138..=147).contains(&means) && (552..=588).contains(&cases), "{means} {cases}");
}

#[test]
fn equivalent_graphs_that_disagree_are_shown_even_if_they_are_never_drawn() {
    let rain = [true, true, false, false, false].repeat(200);
    let wet = [true, true, false, false, true].repeat(200);
    let frame = Frame::new([Column::flags("rain", rain), Column::flags("wet", wet)]).unwrap();
    let mut settings = Settings::auto().with_iterations(2000);
    for draws in [1000, 0] {
        settings.sampling.draws = draws;
        let answer = learn(frame.clone(), &settings)
            .unwrap()
            .query(&Question::new("wet").setting("rain", true))
            .unwrap();
        let chance = |words: &str| {
            answer.readings.iter().find(|reading| reading.condition == words).unwrap().values[1]
        };
        assert!(
            chance("rain is a cause of wet") > 0.99
                && (chance("rain is no cause of wet") - 0.6).abs() < 0.01
        );
        assert_eq!(answer.readings[1].share.is_some(), draws > 0);
    }
}

#[test]
fn a_row_is_predicted_as_it_would_be_asked_whatever_its_gaps() {
    let (fit, control) =
        (learn(garden(300), &Settings::auto().with_iterations(500)).unwrap(), Control::default());
    let predictor = Predictor::new(&fit, &control).unwrap();
    let (wet, hose) =
        ([Some("TRUE"), Some("false"), None, Some("damp")], [Some(true), None, None, Some(false)]);
    let new = Frame::new([
        Column::flags("hose", hose),
        Column::flags("rain", [true; 4]),
        Column::text("wet", wet),
    ]);
    let found = predictor.predict(&new.unwrap(), "rain", &control).unwrap();
    assert_eq!(found.columns, ["rain=false", "rain=true"]);
    let rain = || Question::new("rain");
    let asked = [
        rain().given("wet", true).given("hose", true),
        rain().given("wet", false),
        rain(),
        rain().given("hose", false),
    ];
    for (row, question) in found.rows.iter().zip(asked) {
        assert!(
            (row[1] - figures(&predictor.query(&question, &control).unwrap())[0]).abs() < 1e-12
        );
    }
    assert!(
        found.warnings.iter().any(|warning| warning.contains("`damp`"))
            && found.warnings.iter().any(|warning| warning.contains("`coin`"))
    );
}

#[test]
fn bad_evidence_is_refused_by_name() {
    let fit = learn(garden(100), &super::brief()).unwrap();
    let wet = || Question::new("wet");
    for (question, kind, words) in [
        (Question::new("wett"), ErrorKind::UnknownName, "is `wet`"),
        (wet().given("rain", "ture"), ErrorKind::BadEvidence, "nearest is `true`"),
        (wet().given("wet", true), ErrorKind::BadEvidence, "is the target"),
        (
            wet().given("rain", true).setting("rain", false),
            ErrorKind::BadEvidence,
            "two different values",
        ),
        (wet().setting("rain", ""), ErrorKind::BadEvidence, "missing value"),
    ] {
        let error = fit.query(&question).unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(words), "{error}");
    }
}

#[test]
fn held_out_losses_approach_the_entropy_and_never_see_their_own_rows() {
    let mut folds = Folds::default();
    folds.target = Some("wet".into());
    let run = |frame, folds: &Folds| {
        validate(frame, &Settings::auto().with_iterations(200), folds, Control::default()).unwrap()
    };
    let (found, entropy) =
        (run(garden(2000), &folds), |p: f64| -p * p.ln() - (1.0 - p) * (1.0 - p).ln());
    let [posterior, best, empty] = &found.scores[..] else { panic!() };
    let whole: f64 = [0.3, 0.4, 0.5, 0.1].map(entropy).iter().sum();
    let (row, target) = (posterior.row().unwrap(), posterior.target().unwrap());
    assert!(
        (row.mean - whole).abs() < 3.0 * row.error
            && (target.mean - entropy(0.1)).abs() < 3.0 * target.error
    );
    assert!(found.cases == 2000 && (0.01..0.02).contains(&target.error));
    assert!(best.beyond(posterior)[0].unwrap().mean.abs() < 0.01);
    assert!((empty.target().unwrap().mean - entropy(0.564)).abs() < 0.01);

    // A density is in the table's own units: that of a normal with the spread 4.
    folds.target = Some("response".into());
    let target = run(trial(1000, 1), &folds).scores[0].target().unwrap();
    assert!((target.mean - 2.805).abs() < 3.0 * target.error, "{target:?}");

    // Every state is new to the other folds, so learning from a held-out row would show.
    let labels: Vec<_> = (0..7).map(|row| row.to_string()).collect();
    let column = Column::categories("response", &labels, labels.iter().map(String::as_str));
    assert!(
        run(Frame::new([column]).unwrap(), &folds).scores[0].target().unwrap().mean > 7f64.ln()
    );
}

#[test]
fn a_measurement_that_the_model_does_not_suit_is_not_answered_in_silence() {
    let mut random = Random::new(1);
    let group: Vec<_> = (0..600).map(|row| row % 2 == 0).collect();
    let cost = group
        .iter()
        .map(|&is_costly| if is_costly { 100.0 * random.unit() } else { random.unit() });
    let frame =
        Frame::new([Column::numbers("cost", Vec::from_iter(cost)), Column::flags("group", group)]);
    let doubts = |frame: Frame, target: &str| {
        let fit = learn(frame, &Settings::auto().with_iterations(100)).unwrap();
        let answer = fit.query(&Question::new(target).given("group", false)).unwrap();
        answer
            .warnings
            .iter()
            .any(|warning| warning.contains("badly") && warning.contains("300 rows"))
    };
    assert!(doubts(frame.unwrap(), "cost") && !doubts(trial(600, 1), "response"));
}
