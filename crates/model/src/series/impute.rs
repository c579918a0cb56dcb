//! One value for each missing cell of a series, which all its lagged copies then share.
//!
//! Each track is regressed on all the others at the same time and on all of them just before and after. A missing cell
//! takes after the observed row whose prediction is nearest: predictive mean matching.

use super::timeline::Timeline;
use super::tracks::Track;
use crate::gaussian::{add_scaled, dot};
use crate::square::Square;
use crate::{Dataset, Random};

/// It looks so many steps each way, or one step if there would be more columns than the second.
const REACH: isize = 2;
const MOST_COLUMNS: usize = 260;
/// Beyond so many columns, a track is regressed on its own neighbours in time alone.
const MOST_TOGETHER: usize = 400;
const RIDGE: f64 = 5.0;
const DONORS: usize = 30;

/// What is left of the tracks beside their baselines, with the states of the categorical variables.
#[derive(Debug, Clone)]
pub(super) struct Completed {
    pub deviations: Vec<Vec<f64>>,
    pub states: Vec<Vec<u16>>,
    /// By subject and track, the levels that have been taken out.
    pub levels: Vec<Vec<f64>>,
}

impl Completed {
    /// Takes out other levels.
    pub fn relevel(&mut self, timeline: &Timeline, levels: &[Vec<f64>]) {
        for (track, values) in self.deviations.iter_mut().enumerate() {
            for (value, &subject) in values.iter_mut().zip(&timeline.subjects) {
                *value += self.levels[subject][track] - levels[subject][track];
            }
        }
        self.levels = levels.into();
    }

    /// Redraws every missing value of these variables' `tracks`, which are in the order of the variables.
    pub fn redraw(
        &mut self,
        data: &Dataset,
        tracks: &[Track],
        timeline: &Timeline,
        random: &mut Random,
    ) {
        let reach = if tracks.len() * (2 * REACH as usize + 1) > MOST_COLUMNS { 1 } else { REACH };
        let width = 2 * reach as usize + 1;
        let all = Vec::from_iter(0..tracks.len());
        let is_joint = tracks.len() * width <= MOST_TOGETHER;
        for together in all.chunk_by(|&a, &b| is_joint || tracks[a].node == tracks[b].node) {
            let shifted = |values: &[f64], steps: isize| {
                Vec::from_iter(
                    timeline
                        .rows()
                        .map(|row| timeline.shifted(row, steps).map_or(0.0, |other| values[other])),
                )
            };
            let around = |values: &[f64]| {
                Vec::from_iter((-reach..=reach).map(|steps| shifted(values, steps)))
            };
            let mut columns =
                Vec::from_iter(together.iter().flat_map(|&track| around(&self.deviations[track])));
            let ridge =
                |a: usize, b: usize| if a == b { 1.0 + RIDGE / data.rows() as f64 } else { 1.0 };
            let precision = Square::from_fn(columns.len(), |a, b| {
                dot(&columns[a], &columns[b]) * ridge(a, b) + 1e-6 * f64::from(a == b)
            })
            .inverse()
            .0;
            for of_node in together.chunk_by(|&a, &b| tracks[a].node == tracks[b].node) {
                let node = tracks[of_node[0]].node;
                if data.gaps(node).is_empty() {
                    continue;
                }
                let places = Vec::from_iter(
                    of_node.iter().map(|track| (track - together[0]) * width + reach as usize),
                );
                let predictions = predict(&precision, &columns, &places);
                self.take_after_donors(data, (tracks, of_node), &predictions, random);
                for (&track, place) in of_node.iter().zip(places) {
                    columns.splice(
                        place - reach as usize..=place + reach as usize,
                        around(&self.deviations[track]),
                    );
                }
            }
        }
    }

    fn take_after_donors(
        &mut self,
        data: &Dataset,
        (tracks, of_node): (&[Track], &[usize]),
        predictions: &[Vec<f64>],
        random: &mut Random,
    ) {
        let node = tracks[of_node[0]].node;
        let (seen, is_continuous) =
            (Vec::from_iter(data.seen_rows(node)), data.measurement(node).is_some());
        let baseline = |track: usize, row: usize| {
            tracks[track].of_state(data, self.states[node][row]) - self.deviations[track][row]
        };
        let baselines = Vec::from_iter(of_node.iter().map(|&track| {
            Vec::from_iter(
                (0..data.rows()).map(|row| if is_continuous { 0.0 } else { baseline(track, row) }),
            )
        }));
        for row in data.gaps(node).iter().map(|&row| row as usize) {
            let distance = |donor: &usize| {
                let apart = |(predicted, baseline): (&Vec<f64>, &Vec<f64>)| {
                    predicted[row] + baseline[row] - predicted[*donor] - baseline[*donor]
                };
                predictions
                    .iter()
                    .zip(&baselines)
                    .map(apart)
                    .map(|apart| apart * apart)
                    .sum::<f64>()
            };
            let donors = (0..DONORS).map(|_| seen[random.below(seen.len())]);
            let donor = donors.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(row);
            self.states[node][row] = self.states[node][donor];
            for (at, &track) in of_node.iter().enumerate() {
                self.deviations[track][row] = match is_continuous {
                    true => {
                        predictions[at][row] + self.deviations[track][donor]
                            - predictions[at][donor]
                    }
                    false => {
                        tracks[track].of_state(data, self.states[node][row]) - baselines[at][row]
                    }
                };
            }
        }
    }
}

/// The regressions of the columns at some `places` on all the others.
fn predict(precision: &Square, columns: &[Vec<f64>], places: &[usize]) -> Vec<Vec<f64>> {
    let covariance = precision.part(places).inverse().0;
    let of = |at: usize| {
        let mut prediction = vec![0.0; columns[0].len()];
        for other in (0..columns.len()).filter(|other| !places.contains(other)) {
            let factor: f64 = places
                .iter()
                .zip(&covariance[at])
                .map(|(&place, entry)| entry * precision[place][other])
                .sum();
            add_scaled(&mut prediction, -factor, &columns[other]);
        }
        prediction
    };
    (0..places.len()).map(of).collect()
}
