//! Which skewed variables are better left in their own units, and which ordinal ones better left unordered.

use super::survey::Survey;
use crate::Dataset;
use crate::flexible::basis::{MOST_CONTRASTS, information};
use crate::flexible::fit::least_squares;
use crate::flexible::residuals::Residuals;
use crate::gaussian::Shape;

/// An order is judged by the variable's links with so many others.
const PARTNERS: usize = 3;
/// A trend may fall short of the full table by this share of its gain, and by this much for each parameter that it
/// saves. Chance alone gives a half.
const SHORTFALL: f64 = 0.1;
const FOR_A_PARAMETER: f64 = 1.0;
/// A normal model overrates levels that all but decide each other. It may do so by this share, and this much more.
const OVERSHOOT: [f64; 2] = [0.2, 2.0];

impl Survey<'_> {
    /// For a variable that has ranks here, and its `own` units in the same rows. It may be skewed only because its
    /// causes are, or act on it through curves. What counts is the noise that they leave.
    pub fn is_better_unranked(&self, own: &Dataset, node: usize) -> bool {
        let (rows, places) = self.rows(node, &self.explore(node, &[]).regression);
        let [plain, ranked] = [own, self.data].map(|data| {
            let values = data.measurement(node).unwrap_or_default();
            let origin = places.first().map_or(0.0, |&row| values[row]);
            let (_, residuals) = least_squares(
                &rows,
                &Vec::from_iter(places.iter().map(|&row| values[row] - origin)),
            );
            Shape::of(&Vec::from_iter(residuals.into_iter().zip(rows.cases.iter().copied())))
        });
        !plain.is_skewed() || plain.distance() < ranked.distance()
    }

    /// Whether a trend along an ordinal variable's levels describes its strongest links about as well as a parameter
    /// for each level does. Codes that only look like a scale fail this.
    pub fn keeps_its_order(&self, node: usize) -> bool {
        let levels = self.data.state_counts(node).iter().filter(|&&count| count > 0).count();
        if levels > MOST_CONTRASTS + 1 {
            return true;
        }
        let (mut trend, mut full, mut saved) = (0.0, 0.0, 0);
        for other in self.nearest(node, PARTNERS) {
            let is_counted = !self.codings[other].is_continuous();
            if is_counted && self.data.states(other) > 4 * MOST_CONTRASTS {
                continue;
            }
            trend += self.fit(node, other);
            full += if is_counted {
                information(self.data, node, other)
            } else {
                self.fit(other, node)
            };
            saved += (levels - 2) * if is_counted { self.data.states(other) - 1 } else { 1 };
        }
        full - trend <= SHORTFALL * full + FOR_A_PARAMETER * saved as f64
            && trend - full <= OVERSHOOT[0] * full + OVERSHOOT[1]
    }

    /// The gain in a normal log likelihood of one variable's main column, from all the columns of another.
    fn fit(&self, child: usize, parent: usize) -> f64 {
        let given = self.features.mains(parent).chain(self.features.curve(parent));
        let mut residuals = Residuals::default();
        residuals.start(&self.scatter, self.features.mains(child), f64::INFINITY);
        residuals.add_mains(&self.scatter, given);
        residuals.fit(&self.scatter)
    }
}
