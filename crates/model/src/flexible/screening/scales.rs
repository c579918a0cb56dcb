//! Which skewed variables are better left in their own units, and which ordinal ones better left unordered.

use super::survey::Survey;
use crate::Dataset;
use crate::flexible::basis::{MOST_CONTRASTS, information};
use crate::flexible::features::{Features, Term};
use crate::flexible::fit::least_squares;
use crate::flexible::residuals::Residuals;
use crate::gaussian::Shape;

/// An order is judged by the variable's links with so many others, if they are clear: if the full table gains more than
/// this for each of its parameters, and the second besides.
const PARTNERS: usize = 3;
const CLEAR_LINK: [f64; 2] = [1.0, 6.0];
/// A trend may miss the full table's gain by this share of it, and by so many standard deviations of chance. It falls
/// short where the levels act in no order, and a normal model overshoots where they all but decide each other.
const MISS: f64 = 0.06;
const BY_CHANCE: f64 = 3.0;
/// Where at least so many orders are judged and most fail, the table's numbers are codes, and the others passed by
/// luck.
const FEWEST_FOR_A_VERDICT: usize = 5;

impl Survey<'_> {
    /// For a variable that has ranks here, and its `own` units in the same rows. It may be skewed only because its
    /// causes are, or act on it through curves. What counts is the noise that they leave.
    pub fn is_better_unranked(&self, own: &Dataset, node: usize) -> bool {
        // A relation that is straight between ranks may be a curve in the variable's own units.
        let neighbours = self.explore(node, &[]).regression;
        let terms = neighbours.nodes().map(Term::Coarse);
        let (rows, places) = self.rows(node, &Features::new(self.codings, [], terms));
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

    /// For each variable, whether it is ordinal and its order is to be used.
    pub fn orders_to_keep(&self) -> Vec<bool> {
        let is_ordinal = |node: usize| self.codings[node].is_ordinal();
        let verdicts = Vec::from_iter(
            (0..self.codings.len())
                .map(|node| is_ordinal(node).then(|| self.has_trends(node)).flatten()),
        );
        let (judged, passed) = (
            verdicts.iter().flatten().count(),
            verdicts.iter().flatten().filter(|&&passed| passed).count(),
        );
        let are_codes = judged >= FEWEST_FOR_A_VERDICT && 2 * passed <= judged;
        (0..self.codings.len())
            .map(|node| {
                is_ordinal(node)
                    && (self.has_many_levels(node) || !are_codes && verdicts[node] != Some(false))
            })
            .collect()
    }

    /// Too many for a parameter each.
    fn has_many_levels(&self, node: usize) -> bool {
        self.levels(node) > MOST_CONTRASTS + 1
    }

    fn levels(&self, node: usize) -> usize {
        self.data.state_counts(node).iter().filter(|&&count| count > 0).count()
    }

    /// Whether a trend along an ordinal variable's levels describes its strongest links about as well as a parameter
    /// for each level does. `None` if it has no clear link.
    fn has_trends(&self, node: usize) -> Option<bool> {
        let (mut missed, mut whole, mut saved) = (0.0, 0.0, 0.0);
        for other in
            self.nearest(node, PARTNERS).into_iter().filter(|_| !self.has_many_levels(node))
        {
            let (full, columns) = match self.codings[other].is_continuous() {
                true => (self.fit(other, node), 1),
                false if self.data.states(other) > 4 * MOST_CONTRASTS => continue,
                false => {
                    (information(self.data, node, other), self.levels(other).saturating_sub(1))
                }
            };
            let parameters = |levels: usize| (levels * columns) as f64;
            if full
                > CLEAR_LINK[0] * parameters(self.levels(node).saturating_sub(1)) + CLEAR_LINK[1]
            {
                // Each further parameter gains a half by chance.
                let further = parameters(self.levels(node).saturating_sub(2));
                let shortfall = full - self.fit(node, other);
                // A continuous partner's curve can mimic the levels, which says nothing against their order.
                let overshoot = if self.codings[other].is_continuous() { 0.0 } else { -shortfall };
                missed += (shortfall - further / 2.0).max(overshoot).max(0.0);
                (whole, saved) = (whole + full, saved + further);
            }
        }
        (whole > 0.0).then(|| missed <= MISS * whole + BY_CHANCE * (saved / 2.0).sqrt())
    }

    /// The gain in a normal log likelihood of one variable's main column, from all the columns of another.
    fn fit(&self, child: usize, parent: usize) -> f64 {
        // A missing value that counted as its mean would weaken the trend, and not the full table.
        if [child, parent].iter().any(|&node| !self.data.gaps(node).is_empty()) {
            let Ok(pair) = self.data.complete_part(&[child, parent]) else { return 0.0 };
            let codings = [child, parent].map(|node| self.codings[node].clone());
            let is_fine = self.features.curve(parent).len() > codings[1].curves()[0];
            return Survey::new(
                &codings,
                &pair,
                [if is_fine { Term::Fine(1) } else { Term::Coarse(1) }],
            )
            .fit(0, 1);
        }
        let given = self.features.mains(parent).chain(self.features.curve(parent));
        let mut residuals = Residuals::default();
        residuals.start(self.moments.of(child), self.features.mains(child), f64::INFINITY);
        residuals.add_mains(self.moments.of(child), given);
        residuals.fit(self.moments.of(child))
    }
}
