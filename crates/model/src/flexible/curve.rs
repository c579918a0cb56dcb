//! The smooth curves of one variable: a natural cubic spline, as columns that are uncorrelated with its line.

use crate::gaussian::{add_scaled, dot};

/// The shares of the cases below the outer knots, and below the inner ones. Those are in the order in which they
/// join, so that the first few columns give the smoothest curves.
const OUTER_KNOTS: [f64; 2] = [0.03, 0.97];
const INNER_KNOTS: [f64; 7] = [0.5, 0.25, 0.75, 0.12, 0.88, 0.38, 0.62];
/// The inner knots of a coarse curve, which can bend once or twice. A fine curve has them all.
const COARSE_KNOTS: usize = 3;
/// No one value counts for more than this share of the cases when knots are placed, or they would coincide.
const HEAVIEST_VALUE: f64 = 0.1;
/// The constant, the line, the value before any ranking, and a term for each inner knot.
const TERMS: usize = 3 + INNER_KNOTS.len();
/// The standard deviation of each term's column. All weights have the same prior, so this says that a rougher bend
/// is likely to be smaller.
const SIZES: [f64; TERMS] = [1.0, 1.0, 0.35, 0.35, 0.3, 0.25, 0.15, 0.15, 0.12, 0.12];
/// A term is left out if the earlier ones leave less than this share of its sum of squares.
const NEGLIGIBLE: f64 = 1e-9;

/// A distinct value of a variable.
#[derive(Debug, Clone, Copy)]
pub(super) struct Point {
    /// On the model's scale.
    pub scaled: f64,
    /// Standardised, if the model's scale is that of ranks, and otherwise 0. With this column a skewed cause can
    /// still have an exactly linear effect.
    pub plain: f64,
    pub cases: f64,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Curve {
    /// The curves are flat beyond the values that were seen.
    range: [f64; 2],
    outer: [f64; 2],
    inner: Vec<f64>,
    /// Each column, as weights of the terms.
    columns: Vec<[f64; TERMS]>,
    /// How many of the first columns make the coarse curve.
    pub coarse: usize,
}

impl Curve {
    /// The `points` ascend.
    pub fn new(points: &[Point]) -> Self {
        let [first, .., last] = points else { return Self::default() };
        let (outer, inner) = knots(points);
        let mut curve =
            Self { range: [first.scaled, last.scaled], outer, inner, ..Self::default() };
        let cases: f64 = points.iter().map(|point| point.cases).sum();
        let mut products = [[0.0; TERMS]; TERMS];
        for point in points {
            let terms = curve.terms(point.scaled, point.plain);
            for (row, term) in products.iter_mut().zip(terms) {
                add_scaled(row, term * point.cases / cases, &terms);
            }
        }
        let product =
            |a: &[f64; TERMS], b: &[f64; TERMS]| dot(a, &products.map(|row| dot(&row, b)));
        // Gram-Schmidt.
        let mut earlier: Vec<[f64; TERMS]> = Vec::new();
        for term in 0..TERMS {
            let mut column = std::array::from_fn(|at| f64::from(at == term));
            for other in &earlier {
                let shared = product(&column, other);
                add_scaled(&mut column, -shared, other);
            }
            let square = product(&column, &column);
            if square > NEGLIGIBLE * products[term][term] && earlier.len() < points.len() {
                let unit = column.map(|weight| weight / square.sqrt());
                earlier.push(unit);
                curve.columns.extend((term >= 2).then(|| unit.map(|weight| weight * SIZES[term])));
            }
            if term < 3 + COARSE_KNOTS {
                curve.coarse = curve.columns.len();
            }
        }
        curve
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    /// Writes as many of the first columns as `out` holds.
    #[inline]
    pub fn write(&self, scaled: f64, plain: impl FnOnce(f64) -> f64, out: &mut [f64]) {
        let inside = scaled.clamp(self.range[0], self.range[1]);
        let terms = self.terms(inside, plain(inside));
        out.iter_mut().zip(&self.columns).for_each(|(out, column)| *out = dot(column, &terms));
    }

    /// The truncated powers of Hastie, Tibshirani and Friedman's section 5.2.1.
    #[inline]
    fn terms(&self, scaled: f64, plain: f64) -> [f64; TERMS] {
        let [low, high] = self.outer;
        let cube = |knot: f64| {
            let beyond = (scaled - knot).max(0.0);
            beyond * beyond * beyond
        };
        let bend = |knot: f64| (cube(knot) - cube(high)) / (high - knot);
        let mut terms = [0.0; TERMS];
        terms[..3].copy_from_slice(&[1.0, scaled, plain]);
        terms[3..]
            .iter_mut()
            .zip(&self.inner)
            .for_each(|(term, &knot)| *term = bend(knot) - bend(low));
        terms
    }
}

/// Knots lie on values that were seen. With few of those, each is one, and the curve can take any shape.
fn knots(points: &[Point]) -> ([f64; 2], Vec<f64>) {
    let most = HEAVIEST_VALUE * points.iter().map(|point| point.cases).sum::<f64>();
    let is_short = points.len() <= INNER_KNOTS.len() + 2;
    let mut total = 0.0;
    let up_to = Vec::from_iter(points.iter().map(|point| {
        total += if is_short { 1.0 } else { point.cases.min(most) };
        total
    }));
    let at = |share: f64| up_to.partition_point(|&sum| sum < share * total).min(points.len() - 1);
    let [low, high] = OUTER_KNOTS.map(at);
    let mut inner = Vec::new();
    for place in INNER_KNOTS.map(at).into_iter().chain((low..high).filter(|_| is_short)) {
        inner.extend((low < place && place < high && !inner.contains(&place)).then_some(place));
    }
    (
        [low, high].map(|at| points[at].scaled),
        inner.into_iter().map(|at| points[at].scaled).collect(),
    )
}
