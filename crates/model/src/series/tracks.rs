//! A table's variables as standardised columns of numbers, for the linear models that prepare a series.

use super::timeline::Timeline;
use crate::Dataset;

/// A nominal variable has a track for each of so many states, after its commonest.
const MOST_STATES: usize = 4;
/// Logs are taken if they raise the log likelihood of the steps by this much in all, and by the second for each.
const GAIN_OF_LOGS: [f64; 2] = [10.0, 0.03];

/// One column. A continuous or an ordinal variable has one, and a nominal variable several.
#[derive(Debug, Clone)]
pub(super) struct Track {
    pub node: usize,
    /// The state that it indicates, of a nominal variable.
    pub state: Option<u16>,
    /// Whether it is the log of a continuous variable, whose baseline is then a factor.
    pub is_logged: bool,
    /// The mean and the standard deviation that were taken out.
    pub centre: f64,
    pub unit: f64,
    /// A missing value is made up from its neighbours in time, until it is imputed.
    pub values: Vec<f64>,
}

impl Track {
    pub fn all(data: &Dataset, timeline: &Timeline, node: usize) -> Vec<Self> {
        let counts = data.state_counts(node);
        let mut states = Vec::from_iter((0..counts.len()).filter(|&state| counts[state] > 0));
        states.sort_by_key(|&state| std::cmp::Reverse(counts[state]));
        let states = match data.measurement(node).is_some() || data.ranks(node).is_some() {
            true => vec![None],
            false => states
                .into_iter()
                .skip(1)
                .take(MOST_STATES)
                .map(|state| Some(state as u16))
                .collect(),
        };
        states.into_iter().filter_map(|state| Self::new(data, timeline, node, state)).collect()
    }

    /// `None` for a constant.
    fn new(data: &Dataset, timeline: &Timeline, node: usize, state: Option<u16>) -> Option<Self> {
        let mut track = Self {
            node,
            state,
            is_logged: moves_in_proportion(data, timeline, node),
            centre: 0.0,
            unit: 1.0,
            values: vec![f64::NAN; data.rows()],
        };
        let seen = Vec::from_iter(data.seen_rows(node).map(|row| track.value_in(data, row)));
        track.centre = seen.iter().sum::<f64>() / seen.len() as f64;
        let squares: f64 =
            seen.iter().map(|value| (value - track.centre) * (value - track.centre)).sum();
        track.unit = Some((squares / seen.len() as f64).sqrt())
            .filter(|&unit| unit > 1e-12 * track.centre.abs())?;
        for (row, value) in data.seen_rows(node).zip(seen) {
            track.values[row] = (value - track.centre) / track.unit;
        }
        timeline.spans().into_iter().for_each(|span| interpolate(&mut track.values[span]));
        Some(track)
    }

    /// A continuous variable's value in its own units.
    pub fn restored(&self, value: f64) -> f64 {
        let value = self.centre + self.unit * value;
        if self.is_logged { libm::exp(value) } else { value }
    }

    /// That of a state, in the track's own scale.
    pub fn of_state(&self, data: &Dataset, state: u16) -> f64 {
        let value = match (self.state, data.ranks(self.node)) {
            (None, Some(ranks)) => ranks[usize::from(state)].into(),
            (indicated, _) => f64::from(indicated == Some(state)),
        };
        (value - self.centre) / self.unit
    }

    fn value_in(&self, data: &Dataset, row: usize) -> f64 {
        data.measurement(self.node).map_or_else(
            || self.of_state(data, data.column(self.node)[row]),
            |values| if self.is_logged { libm::log(values[row]) } else { values[row] },
        )
    }
}

/// Joins the known values by straight lines, and goes on level beyond them. With none, all are 0.
fn interpolate(values: &mut [f64]) {
    let known = Vec::from_iter((0..values.len()).filter(|&at| !values[at].is_nan()));
    let (Some(&first), Some(&last)) = (known.first(), known.last()) else {
        return values.fill(0.0);
    };
    let ends = [values[first], values[last]];
    values[..first].fill(ends[0]);
    values[last..].fill(ends[1]);
    for pair in known.windows(2) {
        let slope = (values[pair[1]] - values[pair[0]]) / (pair[1] - pair[0]) as f64;
        (pair[0] + 1..pair[1]).for_each(|at| values[at] = values[at - 1] + slope);
    }
}

/// Whether a positive variable's steps are likelier to be normal on the scale of logs, as Box and Cox (1964) would ask.
fn moves_in_proportion(data: &Dataset, timeline: &Timeline, node: usize) -> bool {
    let (Some(values), seen) = (data.measurement(node), Vec::from_iter(data.seen_rows(node)))
    else {
        return false;
    };
    let pairs = || {
        seen.windows(2)
            .filter(|pair| timeline.subjects[pair[0]] == timeline.subjects[pair[1]])
            .map(|pair| [values[pair[0]], values[pair[1]]])
    };
    let sum = |term: &dyn Fn([f64; 2]) -> f64| pairs().map(term).sum::<f64>();
    let squares = |scale: fn(f64) -> f64| {
        sum(&|[before, after]| (scale(after) - scale(before)) * (scale(after) - scale(before)))
    };
    let count = pairs().count() as f64;
    let gain = || {
        0.5 * count * libm::log(squares(|value| value) / squares(libm::log))
            - sum(&|[before, after]| 0.5 * libm::log(before * after))
    };
    seen.iter().all(|&row| values[row] > 0.0)
        && gain() > GAIN_OF_LOGS[0].max(GAIN_OF_LOGS[1] * count)
}
