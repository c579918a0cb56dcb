//! The parts of a series against slow references.

use std::sync::Arc;

use super::levels::Levels;
use super::*;
use crate::{FlexibleModel, Scale, ScoreSource, Variable};

fn timeline(subjects: usize, steps: usize) -> Timeline {
    let rows = 0..subjects * steps;
    Timeline {
        subjects: rows.clone().map(|row| row / steps).collect(),
        times: rows.clone().map(|row| (row % steps) as f64).collect(),
        depths: rows.map(|row| row % steps).collect(),
    }
}

#[test]
fn levels_are_those_of_generalised_least_squares() {
    let (mut random, mut values, rate) = (Random::new(1), Vec::new(), 0.6f64);
    for subject in 0..4000 {
        let mut value = random.gaussian() / (1.0 - rate * rate).sqrt();
        for _ in 0..6 {
            values.push(f64::from(subject) + value);
            value = rate * value + random.gaussian();
        }
    }
    let levels = Levels::fit(&[&values], &timeline(4000, 6), 1);
    // Under that autoregression the two end rows count 1, and the others 1 less the rate.
    let weights = [1.0, 0.4, 0.4, 0.4, 0.4, 1.0];
    let mut squares = 0.0;
    for (subject, rows) in values.chunks(6).enumerate() {
        let mean = levels.of(subject, None)[0];
        assert!((mean - crate::gaussian::dot(rows, &weights) / 3.6).abs() < 0.08, "{subject}");
        squares += (levels.of(subject, Some(&mut random))[0] - mean).powi(2) / 4000.0;
    }
    assert!((squares * 0.4 * 3.6 - 1.0).abs() < 0.15, "{squares}");
}

/// The first variable is fixed for each subject.
fn panel() -> Series {
    let mut random = Random::new(2);
    let variables = (0..4).map(|node| Variable::new(node.to_string(), ["low", "high"])).collect();
    let mut data = Dataset::new(variables, vec![vec![0; 300]; 4]).unwrap();
    for node in 0..4 {
        let values = (0..300)
            .map(|row| f64::from(row / 10) + if node > 0 { random.gaussian() } else { 0.0 });
        data = data.with_measurement(node, values.map(|value| value - 15.0).collect()).unwrap();
    }
    Series::new(data, timeline(30, 10), Some(1))
}

#[test]
fn a_subsample_has_whole_subjects() {
    let series = panel();
    let names = Vec::from_iter((0..7).map(|node| node.to_string()));
    let part = series.within(0, &names, false).unwrap().subsample(90, &mut Random::new(3)).unwrap();
    let subjects =
        Vec::from_iter(part.measurement(0).unwrap().chunk_by(|a, b| a == b).map(<[f64]>::len));
    assert_eq!(subjects, [9; 10]);
}

#[test]
fn the_quick_scores_of_further_parents_are_the_slow_ones() {
    let (series, names) = (panel(), Vec::from_iter((0..7).map(|node| node.to_string())));
    let source =
        |data: Dataset| FlexibleModel::new(&data, Scale::Standard).unwrap().scores().unwrap();
    let scores = SeriesScores {
        within: vec![source(series.within(0, &names, false).unwrap())],
        between: series.between().map(|data| source(data.unwrap())),
        is_fixed: Arc::from(&series.is_fixed[..]),
        weight: series.weight(),
    };
    let (mut scorer, mut quick) = (scores.scorer(), [0.0; 7]);
    assert!(scorer.extensions(1, &[4], &mut quick));
    for other in [0, 2, 3, 5, 6] {
        assert!((quick[other] - scorer.family(1, &[4, other])).abs() < 1e-6, "{other}");
    }
    // Its level is the fixed variable, which only the 30 subjects show.
    assert!((40.0..90.0).contains(&(quick[0] - scorer.family(1, &[4]))));
}
