//! What one parent does to its child's mean, with the other parents as they are in the table.

use std::cmp::Ordering;

use hoppe_model::inference::Local;
use serde::{Deserialize, Serialize};

use super::groups::{Groups, well_seen_states};
use super::outcome::{Outcome, Scaled, moments};
use crate::words::significant;

/// The rows over which the other parents are averaged for each draw of the parameters.
const ROWS_FOR_A_DRAW: usize = 16;
/// A continuous parent's curve has a point at each of these quantiles. The quartiles must be among them.
const QUANTILES: [f64; 15] =
    [0.02, 0.05, 0.1, 0.17, 0.25, 0.33, 0.42, 0.5, 0.58, 0.67, 0.75, 0.83, 0.9, 0.95, 0.98];
const ROWS_FOR_QUANTILES: usize = 20_000;
const QUARTILES: [usize; 2] = [4, 10];
/// A curve is a line if it strays from one by less than the first share of its height. It turns if it goes back by
/// more than the second.
const STRAYS: f64 = 0.1;
const GOES_BACK: f64 = 0.2;
/// An effect depends on another parent if its groups' effects have a standard deviation of this share of their root
/// mean square, and of this share of the child's.
const DIFFERS: [f64; 2] = [0.4, 0.1];
const GROUPS_OF_A_NUMBER: usize = 3;
const FEWEST_IN_A_GROUP: usize = 4;
const NORMAL_QUANTILE: f64 = 1.96;

/// How a child's mean goes with one parent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Shape {
    /// A straight line, or nearly.
    Line,
    /// A curve that rises all along, or falls.
    Curve,
    /// A curve that rises and falls, such as a U.
    Turns,
    /// The parent has groups with no order, or just two.
    Groups,
}

impl Shape {
    /// As `equations/` has it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Line => "line",
            Self::Curve => "curve",
            Self::Turns => "turns",
            Self::Groups => "groups",
        }
    }
}

/// The child's mean at one value of a parent.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CurvePoint {
    /// The parent's state, or its number as text.
    pub label: String,
    /// Its number, if it has one.
    pub value: Option<f64>,
    /// The child's mean, or the probability of [`ParentEffect::state`].
    pub mean: f64,
    /// The ends of a 95% interval for that, given the parents and the form of the family.
    pub interval: [f64; 2],
    /// The mean in each of [`ParentEffect::groups`].
    pub in_groups: Vec<f64>,
}

/// One parent's part in an [`Equation`](super::Equation). It is a cause's effect only if the link has an arrow.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ParentEffect {
    /// Its place in [`Fit::names`](crate::Fit::names).
    pub parent: usize,
    /// For a nominal child, the state whose probability is meant: the last of two, or else the one that moves most.
    pub state: Option<String>,
    /// The child's mean along the parent's range, or in its states.
    pub curve: Vec<CurvePoint>,
    /// That of the curve.
    pub shape: Shape,
    /// The two places in `curve` that are compared: a continuous parent's quartiles, an ordinal one's ends, or the
    /// lowest and highest points of groups or of a curve that turns.
    pub between: [usize; 2],
    /// What the mean gains from the first to the second.
    pub change: f64,
    /// The ends of a 95% interval for that.
    pub interval: [f64; 2],
    /// Another parent that changes the effect much, if there is one.
    pub depends_on: Option<usize>,
    /// That parent's groups, as conditions.
    pub groups: Vec<String>,
}

impl ParentEffect {
    /// The change for each unit of the parent, if the curve is a line.
    pub fn slope(&self) -> Option<f64> {
        let [from, to] = self.between.map(|at| self.curve[at].value);
        Some(self.change / (to? - from?)).filter(|_| self.shape == Shape::Line)
    }

    /// JSON has no other numbers.
    pub(super) fn is_finite(&self) -> bool {
        let of_points =
            self.curve.iter().flat_map(|point| point.interval.iter().chain(&point.in_groups));
        of_points.chain(&self.interval).all(|number| number.is_finite())
    }
}

/// A family, some draws of its parameters, and the rows that it is averaged over.
pub(super) struct Averaging<'a> {
    pub scaled: Scaled<'a>,
    pub local: &'a Local,
    pub draws: &'a [Local],
    /// The most rows over which the other parents are averaged.
    pub rows: usize,
    /// Any later nodes are hidden factors.
    pub measured: usize,
    /// Those of the child's numbers.
    pub variances: Vec<f64>,
}

impl Averaging<'_> {
    /// `None` unless the parent has two values among the rows.
    pub fn effect(&self, parent: usize) -> Option<ParentEffect> {
        let (&Self { scaled, local, .. }, child) = (self, self.local.child());
        let (outcome, mut all) =
            (scaled.outcome(child), scaled.rows(child, local.parents(), usize::MAX));
        let (grid, usual) = self.grid(parent, &all).filter(|grid| grid.0.len() > 1)?;
        // In this order an even sample has each group of the other parents in its true share.
        let mut others =
            Vec::from_iter(local.parents().iter().copied().filter(|&other| other != parent));
        others.sort_by_key(|&other| scaled.table.is_measured(other));
        all.sort_by(|&a, &b| {
            let orders = others
                .iter()
                .map(|&other| scaled.value(other, a).total_cmp(&scaled.value(other, b)));
            orders.fold(Ordering::Equal, Ordering::then)
        });
        let rows = self.spread_out(&all, if others.is_empty() { 1 } else { self.rows });
        // By point, row and number.
        let means = self.means(local, (parent, &grid), &rows, &outcome);
        let curve_of = |means: &[Vec<Vec<f64>>], number: usize, places: &[usize]| -> Vec<f64> {
            means
                .iter()
                .map(|rows| {
                    places.iter().map(|&at| rows[at][number]).sum::<f64>() / places.len() as f64
                })
                .collect()
        };
        let places = Vec::from_iter(0..rows.len());
        let height = |number: &usize| height(&curve_of(&means, *number, &places));
        let number = match outcome.width() {
            2 => 1,
            width => (0..width).max_by(|a, b| height(a).total_cmp(&height(b)))?,
        };
        let curve = curve_of(&means, number, &places);
        let (numbers, labels) = self.names(parent, &grid);
        let shape = usual.map_or(Shape::Groups, |_| shape(&curve, numbers.as_deref()));
        let between = usual.filter(|_| shape != Shape::Turns).unwrap_or_else(|| extremes(&curve));

        let few = self.spread_out(&all, ROWS_FOR_A_DRAW.min(rows.len()));
        let of_draw = |draw| {
            curve_of(
                &self.means(draw, (parent, &grid), &few, &outcome),
                number,
                &places[..few.len()],
            )
        };
        let drawn = Vec::from_iter(self.draws.iter().map(of_draw));
        let interval = |figure: &dyn Fn(&[f64]) -> f64| {
            let spread = moments(drawn.iter().map(|curve| (figure(curve), 1.0))).1.sqrt();
            [-NORMAL_QUANTILE, NORMAL_QUANTILE].map(|errors| figure(&curve) + errors * spread)
        };
        let split = |other: usize| {
            let groups = Groups::new(scaled, other, &rows, GROUPS_OF_A_NUMBER);
            let all = groups
                .members()
                .into_iter()
                .zip(groups.labels)
                .filter(|group| group.0.len() >= FEWEST_IN_A_GROUP);
            let curves = Vec::from_iter(all.map(|(places, label)| {
                (curve_of(&means, number, &places), places.len() as f64, label)
            }));
            (self.dependence(&curves, number), other, curves)
        };
        let split = others
            .into_iter()
            .filter(|&other| other < self.measured)
            .map(split)
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .filter(|best| best.0 > DIFFERS[0]);
        let (depends_on, groups) = split.map(|(_, other, groups)| (other, groups)).unzip();
        let (groups, is_a_probability) =
            (groups.unwrap_or_default(), matches!(outcome, Outcome::States(_)));
        let point = |(at, label): (usize, String)| CurvePoint {
            label,
            value: numbers.as_ref().map(|numbers| numbers[at]),
            mean: curve[at],
            interval: interval(&|curve| curve[at])
                .map(|end| if is_a_probability { end.clamp(0.0, 1.0) } else { end }),
            in_groups: groups.iter().map(|group| group.0[at]).collect(),
        };
        Some(ParentEffect {
            parent,
            state: is_a_probability
                .then(|| scaled.data().variables()[child].states[number].clone()),
            curve: labels.into_iter().enumerate().map(point).collect(),
            shape,
            between,
            change: curve[between[1]] - curve[between[0]],
            interval: interval(&|curve| curve[between[1]] - curve[between[0]]),
            depends_on,
            groups: groups.into_iter().map(|group| group.2).collect(),
        })
    }

    /// At `most` so many of the rows, each as often as its cases ask for.
    fn spread_out(&self, rows: &[usize], most: usize) -> Vec<usize> {
        let mut total = 0;
        let up_to = Vec::from_iter(rows.iter().map(|&row| {
            total += self.scaled.data().count(row) as usize;
            total
        }));
        let count = most.min(total);
        let case = |at: usize| (2 * at + 1) * total / (2 * count);
        (0..count).map(|at| rows[up_to.partition_point(|&sum| sum <= case(at))]).collect()
    }

    /// The parent's values, and the places that are usually compared if those have an order.
    fn grid(&self, parent: usize, rows: &[usize]) -> Option<(Vec<f64>, Option<[usize; 2]>)> {
        if !self.scaled.table.is_measured(parent) {
            let states = well_seen_states(self.scaled, parent, rows);
            let ends = (self.scaled.data().ranks(parent).is_some() && states.len() > 2)
                .then(|| [0, states.len() - 1]);
            return Some((states.into_iter().map(|state| state as f64).collect(), ends));
        }
        let mut sorted = Vec::from_iter(
            self.spread_out(rows, ROWS_FOR_QUANTILES)
                .into_iter()
                .map(|row| self.scaled.value(parent, row)),
        );
        sorted.sort_by(f64::total_cmp);
        let last = sorted.len().checked_sub(1)?;
        let quantiles = QUANTILES.map(|share| sorted[(share * last as f64).round() as usize]);
        let mut grid = quantiles.to_vec();
        grid.dedup();
        let [low, high] = QUARTILES.map(|at| grid.partition_point(|&value| value < quantiles[at]));
        let usual = if low < high { [low, high] } else { [0, grid.len() - 1] };
        Some((grid, Some(usual)))
    }

    /// The numbers of a grid's points, if they have any, and their labels.
    fn names(&self, parent: usize, grid: &[f64]) -> (Option<Vec<f64>>, Vec<String>) {
        let table = self.scaled.table;
        if table.is_measured(parent) {
            return (
                Some(grid.into()),
                grid.iter()
                    .map(|&value| table.date(parent, value).unwrap_or_else(|| significant(value)))
                    .collect(),
            );
        }
        let levels = table.data().ranks(parent).and_then(|_| table.reader(parent).levels());
        let states = &table.data().variables()[parent].states;
        (
            levels.map(|levels| grid.iter().map(|&state| levels[state as usize]).collect()),
            grid.iter().map(|&state| states[state as usize].clone()).collect(),
        )
    }

    fn means(
        &self,
        local: &Local,
        (parent, grid): (usize, &[f64]),
        rows: &[usize],
        outcome: &Outcome,
    ) -> Vec<Vec<Vec<f64>>> {
        let (units, mut values) =
            (self.scaled.units, vec![0.0; self.scaled.data().variables().len()]);
        let (grid, mut all) = (
            Vec::from_iter(grid.iter().map(|&value| units.scaled(parent, value))),
            vec![Vec::new(); grid.len()],
        );
        for &row in rows {
            self.scaled.write(local.parents(), row, &mut values);
            for (means, &value) in all.iter_mut().zip(&grid) {
                values[parent] = value;
                means.push(outcome.expected(local, &values, units));
            }
        }
        all
    }

    /// How far some groups' curves are from parallel, as a share of their heights. It is 0 if that is too little to
    /// matter to the child.
    fn dependence(&self, groups: &[(Vec<f64>, f64, String)], number: usize) -> f64 {
        let centres = Vec::from_iter(
            groups.iter().map(|group| moments(group.0.iter().map(|&mean| (mean, 1.0))).0),
        );
        let points = groups.first().map_or(0, |group| group.0.len());
        let at = |point: usize| {
            moments(
                groups
                    .iter()
                    .zip(&centres)
                    .map(|(group, centre)| (group.0[point] - centre, group.1)),
            )
        };
        let (shared, differing) = (0..points)
            .map(at)
            .fold((0.0, 0.0), |sums, (mean, variance)| (sums.0 + mean * mean, sums.1 + variance));
        let matters = differing > DIFFERS[1] * DIFFERS[1] * self.variances[number] * points as f64;
        if matters { (differing / (shared + differing)).sqrt() } else { 0.0 }
    }
}

/// The places of the lowest and the highest point, in their order.
fn extremes(curve: &[f64]) -> [usize; 2] {
    let mut places = Vec::from_iter(0..curve.len());
    places.sort_by(|&a, &b| curve[a].total_cmp(&curve[b]));
    let (lowest, highest) = (places[0], places[curve.len() - 1]);
    [lowest.min(highest), lowest.max(highest)]
}

fn height(curve: &[f64]) -> f64 {
    let [first, second] = extremes(curve);
    (curve[second] - curve[first]).abs()
}

/// Points without `numbers` are evenly spaced.
fn shape(curve: &[f64], numbers: Option<&[f64]>) -> Shape {
    let steps = || curve.windows(2).map(|pair| pair[1] - pair[0]);
    let goes_back = steps()
        .map(|step| step.max(0.0))
        .sum::<f64>()
        .min(steps().map(|step| (-step).max(0.0)).sum());
    let (last, place) =
        (curve.len() - 1, |at: usize| numbers.map_or(at as f64, |numbers| numbers[at]));
    let on_the_line = |at: usize| {
        curve[0] + (curve[last] - curve[0]) * (place(at) - place(0)) / (place(last) - place(0))
    };
    match (0..last).map(|at| (curve[at] - on_the_line(at)).abs()).fold(0.0, f64::max) {
        _ if goes_back > GOES_BACK * height(curve) => Shape::Turns,
        strays if strays > STRAYS * height(curve) => Shape::Curve,
        _ => Shape::Line,
    }
}
