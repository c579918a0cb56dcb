//! From a continuous variable's own units to those of the model, and back.

use crate::Dataset;
use crate::special::normal_quantile;

/// What is done to each continuous variable before it is scored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Scale {
    /// It keeps its units, on which the score then depends.
    None,
    /// It gets the variance 1.
    Standard,
    /// Each value becomes the normal quantile of its rank, and is then standardised.
    Normal,
    /// [`Scale::Normal`] for the columns that are clearly skewed or heavy-tailed, unless their relations are
    /// straighter as they are, and otherwise [`Scale::Standard`].
    NormalIfSkewed,
}

/// A value, and the cases that have it.
pub(crate) type Weighted = (f64, f64);

/// Beyond the values that were seen, normal scores go on as they did over this much at that end.
const TAIL: f64 = 1.0;
/// A thinned scale moves no normal score by more than this.
const THINNING_ERROR: f64 = 0.005;

/// A continuous variable's values in the rows in which it was seen.
pub(crate) fn seen(data: &Dataset, node: usize) -> Option<Vec<Weighted>> {
    let (values, rows) =
        (data.measurement(node)?, data.seen_rows(node).filter(|&row| data.count(row) > 0));
    Some(rows.map(|row| (values[row], data.count(row).into())).collect())
}

#[derive(Debug, Clone)]
pub(crate) struct Scaling {
    /// Each distinct value with its normal score, ascending. Empty if ranks are not used.
    scores: Vec<[f64; 2]>,
    mean: f64,
    spread: f64,
}

impl Scaling {
    /// Only [`Scale::Normal`] uses ranks.
    pub fn new(mut seen: Vec<Weighted>, scale: Scale) -> Self {
        let mut scores = Vec::new();
        if scale == Scale::Normal {
            seen.sort_by(|a, b| a.0.total_cmp(&b.0));
            let (cases, mut below) = (total(&seen, |_| 1.0), 0.0);
            for ties in seen.chunk_by_mut(|a, b| a.0 == b.0) {
                let tied = total(ties, |_| 1.0);
                let score = normal_quantile((below + tied / 2.0) / cases);
                scores.push([ties[0].0, score]);
                ties.iter_mut().for_each(|tie| tie.0 = score);
                below += tied;
            }
        }
        let (mean, variance) = mean_and_variance(&seen);
        let spread = if scale != Scale::None && variance > 0.0 { variance.sqrt() } else { 1.0 };
        Self { scores, mean, spread }
    }

    /// Without the values whose scores a straight line between the others gives well. A long table then has a few
    /// hundred, which are far quicker to search.
    pub fn thinned(mut self) -> Self {
        let Some(&(mut start)) = self.scores.first() else { return self };
        // The slopes from the `start` that pass near every value since.
        let (mut kept, mut slopes) = (vec![start], [0.0, f64::INFINITY]);
        for pair in self.scores.windows(2) {
            let slope = |from: [f64; 2], error: f64| {
                (pair[1][1] + error - from[1]) / (pair[1][0] - from[0])
            };
            if !(slopes[0]..=slopes[1]).contains(&slope(start, 0.0)) && pair[0] != start {
                (start, slopes) = (pair[0], [0.0, f64::INFINITY]);
                kept.push(start);
            }
            slopes = [
                slopes[0].max(slope(start, -THINNING_ERROR)),
                slopes[1].min(slope(start, THINNING_ERROR)),
            ];
        }
        kept.extend(self.scores[1..].last());
        self.scores = kept;
        self
    }

    pub fn uses_ranks(&self) -> bool {
        !self.scores.is_empty()
    }

    pub fn apply(&self, value: f64) -> f64 {
        (self.interpolate(value, 0) - self.mean) / self.spread
    }

    /// Under ranks, the scaled value that has this share of the cases below it.
    pub fn of_share(&self, share: f64) -> f64 {
        (normal_quantile(share) - self.mean) / self.spread
    }

    pub fn undo(&self, value: f64) -> f64 {
        let score = value * self.spread + self.mean;
        let (Some(first), Some(last)) = (self.scores.first(), self.scores.last()) else {
            return score;
        };
        let inside = score.clamp(first[1], last[1]);
        let nearest = self.interpolate(inside, 1);
        let slope =
            (nearest - self.interpolate(inside - TAIL.copysign(score - inside), 1)).abs() / TAIL;
        nearest + slope * (score - inside)
    }

    /// From one side of `scores` to the other, and no further than their ends.
    fn interpolate(&self, value: f64, side: usize) -> f64 {
        let at = self.scores.partition_point(|pair| pair[side] <= value);
        match (at.checked_sub(1).map(|below| self.scores[below]), self.scores.get(at)) {
            (Some(low), Some(high)) => {
                let share = (value - low[side]) / (high[side] - low[side]);
                low[1 - side] + share * (high[1 - side] - low[1 - side])
            }
            (Some(end), None) | (None, Some(&end)) => end[1 - side],
            (None, None) => value,
        }
    }
}

pub(super) fn total(seen: &[Weighted], term: impl Fn(f64) -> f64) -> f64 {
    seen.iter().map(|&(value, cases)| cases * term(value)).sum()
}

pub(crate) fn mean_and_variance(seen: &[Weighted]) -> (f64, f64) {
    let cases = total(seen, |_| 1.0);
    // From one of the values, so that a constant has no variance from rounding.
    let origin = seen.first().map_or(0.0, |first| first.0);
    let mean = origin + total(seen, |value| value - origin) / cases.max(1.0);
    (mean, total(seen, |value| (value - mean) * (value - mean)) / (cases - 1.0).max(1.0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Random;

    #[test]
    fn a_thinned_scale_is_short_and_gives_the_same_scores() {
        let mut random = Random::new(1);
        let shapes: [fn(f64) -> f64; 4] = [
            |z| libm::exp(3.0 * z),
            |z| z + 100.0 * z.signum(),
            |z| if z.abs() < 0.5 { 0.0 } else { z },
            |z| z.round(),
        ];
        for shape in shapes {
            let values = Vec::from_iter((0..20_000).map(|_| (shape(random.gaussian()), 1.0)));
            let whole = Scaling::new(values.clone(), Scale::Normal);
            let thinned = whole.clone().thinned();
            assert!(thinned.scores.len() < 400, "{}", thinned.scores.len());
            for (value, _) in values {
                let error = (thinned.apply(value) - whole.apply(value)).abs() * whole.spread;
                assert!(error <= 1.001 * THINNING_ERROR, "{value} {error}");
            }
        }
    }
}
