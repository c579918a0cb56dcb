//! A continuous variable's scale, its bounds and its curve.

use super::bounds::Bounds;
use super::curve::{Curve, Point};
use super::normal_scores::NormalScores;
use crate::Scale;
use crate::gaussian::{Scaling, Shape, Weighted, mean_and_variance};

/// Of a long column's distinct values, so many at each end stay as they are, and the rest form so many groups.
const KEPT_AT_AN_END: usize = 5000;
const GROUPS: usize = 10_000;

#[derive(Debug, Clone)]
pub(super) struct Continuous {
    pub scaling: Scaling,
    pub bounds: Bounds,
    pub curve: Curve,
    plain: Plain,
    /// On the model's scale, all that lies beyond the first of these is a pile, whose cases have the second.
    piles: [[f64; 2]; 2],
    /// For one that keeps its own scale, and is clearly not normal on that.
    pub normal_scores: Option<NormalScores>,
}

/// A variable's own values as a column.
#[derive(Debug, Clone, Copy)]
struct Plain {
    mean: f64,
    spread: f64,
    /// A lone value that lies further from the others than those span is drawn in to them. It would otherwise have
    /// this column to itself, and link any two variables that it occurs in.
    range: [f64; 2],
}

impl Plain {
    /// The distinct `values` ascend.
    fn of(values: &[Weighted]) -> Self {
        let mut range = [f64::NEG_INFINITY, f64::INFINITY];
        if let &[lowest, (low, _), .., (high, _), highest] = values {
            range[0] = if lowest.1 == 1.0 && low - lowest.0 > high - low { low } else { range[0] };
            range[1] =
                if highest.1 == 1.0 && highest.0 - high > high - low { high } else { range[1] };
        }
        let inside = values.iter().map(|&(value, cases)| (value.clamp(range[0], range[1]), cases));
        let (mean, variance) = mean_and_variance(&Vec::from_iter(inside));
        Self { mean, spread: variance.sqrt().max(f64::MIN_POSITIVE), range }
    }

    #[inline]
    fn column(self, value: f64) -> f64 {
        (value.clamp(self.range[0], self.range[1]) - self.mean) / self.spread
    }
}

/// The distinct `values` ascend. A group is at its commonest value, so that a tie keeps its own score.
fn grouped(values: Vec<Weighted>) -> Vec<Weighted> {
    if values.len() <= 2 * KEPT_AT_AN_END + GROUPS {
        return values;
    }
    let (low, rest) = values.split_at(KEPT_AT_AN_END);
    let (middle, high) = rest.split_at(rest.len() - KEPT_AT_AN_END);
    let merged = |group: &[Weighted]| {
        let commoner =
            |most: Weighted, &value: &Weighted| if value.1 > most.1 { value } else { most };
        (
            group.iter().fold(group[group.len() / 2], commoner).0,
            group.iter().map(|value| value.1).sum(),
        )
    };
    let groups = middle.chunks(middle.len().div_ceil(GROUPS)).map(merged);
    low.iter().copied().chain(groups).chain(high.iter().copied()).collect()
}

impl Continuous {
    pub fn new(mut values: Vec<Weighted>, scale: Scale) -> Self {
        values.sort_by(|a, b| a.0.total_cmp(&b.0));
        let tied = |ties: &[Weighted]| (ties[0].0, ties.iter().map(|tie| tie.1).sum());
        let values = Vec::from_iter(values.chunk_by(|a, b| a.0 == b.0).map(tied));
        let (bounds, plain) = (Bounds::of(&values), Plain::of(&values));
        let values = grouped(values);
        let is_ranked = scale == Scale::Normal
            || scale == Scale::NormalIfSkewed
                && (bounds.has_a_pile() || Shape::of(&values).is_skewed());
        let scaling =
            Scaling::new(values.clone(), if is_ranked { Scale::Normal } else { Scale::Standard })
                .thinned();
        let pile = |end: usize| {
            let (share, at) = (bounds.piles[end], scaling.apply(bounds.limits[end]));
            match share > 0.0 {
                true if is_ranked => [scaling.of_share([share, 1.0 - share][end]), at],
                true => [at, at],
                false => [[f64::NEG_INFINITY, f64::INFINITY][end], 0.0],
            }
        };
        let piles = [pile(0), pile(1)];
        let point = |&(value, cases): &Weighted| Point {
            scaled: scaling.apply(value),
            plain: if is_ranked { plain.column(value) } else { 0.0 },
            cases,
        };
        let curve = Curve::new(&Vec::from_iter(values.iter().map(point)));
        let scaled = values.iter().map(|&(value, cases)| (scaling.apply(value), cases));
        let normal_scores = (!is_ranked).then(|| NormalScores::of(scaled.collect())).flatten();
        Self { scaling, bounds, curve, plain, piles, normal_scores }
    }

    /// The same, for values that have been drawn beyond its piles.
    pub fn uncensored(&self) -> Self {
        Self { piles: [[f64::NEG_INFINITY, 0.0], [f64::INFINITY, 0.0]], ..self.clone() }
    }

    /// On the model's scale, what lies beyond these is observed only as a pile. They are infinite where there is none.
    pub fn censored_beyond(&self) -> [f64; 2] {
        self.piles.map(|pile| pile[0])
    }

    /// A value on the model's scale as it would be observed.
    #[inline]
    pub fn settled(&self, scaled: f64) -> f64 {
        match self.piles {
            [[edge, pile], _] if scaled <= edge => pile,
            [_, [edge, pile]] if scaled >= edge => pile,
            _ => scaled,
        }
    }

    /// A value in the variable's own units, and within its bounds.
    pub fn unscaled(&self, scaled: f64) -> f64 {
        let ([low, high], [below, above]) = (self.bounds.limits, self.censored_beyond());
        match scaled {
            _ if scaled <= below => low,
            _ if scaled >= above => high,
            _ => self.scaling.undo(scaled).clamp(low, high),
        }
    }

    #[inline]
    pub fn write_curve(&self, scaled: f64, out: &mut [f64]) {
        let plain = |scaled| match self.scaling.uses_ranks() {
            true => self.plain.column(self.scaling.undo(scaled)),
            false => 0.0,
        };
        self.curve.write(scaled, plain, out);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Random;

    #[test]
    fn a_long_column_gets_the_scores_that_all_its_values_would_give() {
        let mut random = Random::new(1);
        let tied = |z: f64| if z.abs() < 0.1 { 1.0 } else { libm::exp(z) };
        let values = Vec::from_iter((0..100_000).map(|_| (tied(random.gaussian()), 1.0)));
        let whole = Scaling::new(values.clone(), Scale::Normal);
        let short = Continuous::new(values.clone(), Scale::Normal).scaling;
        for (value, _) in values {
            assert!((short.apply(value) - whole.apply(value)).abs() < 0.01, "{value}");
        }
    }
}
