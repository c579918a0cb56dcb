//! New values for a row's missing cells, given every family's parameters.

use super::coding::Coding;
use super::fit::{Law, normal_share};
use crate::Random;
use crate::special::log_sum;

/// A continuous value competes with so many draws from its own family, which lets it change modes.
const RIVALS: usize = 3;
/// It is then slice sampled, from an interval of so many of its family's standard deviations, in at most so many tries.
const SLICE_WIDTH: f64 = 4.0;
const MOST_TRIES: usize = 30;

/// One row, whose cells are redrawn in turn.
pub(super) struct Row<'a> {
    pub codings: &'a [Coding],
    /// Those of the variables that have a missing value, and of their children.
    pub laws: &'a [Option<Law>],
    pub values: Vec<f64>,
    pub room: Vec<f64>,
    pub chances: Vec<f64>,
}

impl Row<'_> {
    /// Leaves the distribution of a variable invariant, given all the others. Its `children` are those that were not
    /// set from outside in this row.
    pub fn redraw(&mut self, node: usize, children: &[usize], random: &mut Random) {
        let Some(law) = &self.laws[node] else { return };
        let present = self.values[node];
        self.values[node] =
            match (self.codings[node].continuous(), law.normal(&self.values, &mut self.room)) {
                (Some(coding), Some(own)) => {
                    let mut fresh = || coding.settled(own.mean + own.spread * random.gaussian());
                    if children.is_empty() {
                        self.values[node] = fresh();
                        return;
                    }
                    let rivals: [f64; RIVALS + 1] =
                        std::array::from_fn(|at| if at == 0 { present } else { fresh() });
                    let mut logs = rivals.map(|value| self.log_of_children(node, value, children));
                    let fits = logs;
                    let winner = pick(&mut logs, random);
                    if coding.bounds.has_a_pile() {
                        rivals[winner]
                    } else {
                        let level = fits[winner]
                            + own.log_density(rivals[winner])
                            + libm::log(1.0 - random.unit());
                        let is_inside = |value| {
                            own.log_density(value) + self.log_of_children(node, value, children)
                                >= level
                        };
                        slice(rivals[winner], SLICE_WIDTH * own.spread, is_inside, random)
                    }
                }
                _ => {
                    let mut logs = Vec::new();
                    law.chances(&self.values, &mut self.room, &mut logs);
                    for (state, log) in logs.iter_mut().enumerate() {
                        *log = libm::log(*log) + self.log_of_children(node, state as f64, children);
                    }
                    pick(&mut logs, random) as f64
                }
            };
    }

    fn log_of_children(&mut self, node: usize, value: f64, children: &[usize]) -> f64 {
        self.values[node] = value;
        children.iter().map(|&child| self.log_density(child)).sum()
    }

    fn log_density(&mut self, node: usize) -> f64 {
        let (Some(law), value) = (&self.laws[node], self.values[node]) else { return 0.0 };
        let Some((coding, normal)) =
            self.codings[node].continuous().zip(law.normal(&self.values, &mut self.room))
        else {
            law.chances(&self.values, &mut self.room, &mut self.chances);
            return libm::log(self.chances[value as usize]);
        };
        let log_tail =
            |distance: f64| libm::log(normal_share(distance / normal.spread).max(1e-300));
        match coding.censored_beyond() {
            [low, _] if value <= low => log_tail(low - normal.mean),
            [_, high] if value >= high => log_tail(normal.mean - high),
            _ => normal.log_density(value),
        }
    }
}

fn pick(logs: &mut [f64], random: &mut Random) -> usize {
    let total = log_sum(logs.iter().copied());
    logs.iter_mut().for_each(|log| *log = libm::exp(*log - total));
    random.weighted(logs)
}

/// Neal's (2003) shrinkage, from an interval that is placed at random round the `present` value.
fn slice(
    present: f64,
    width: f64,
    mut is_inside: impl FnMut(f64) -> bool,
    random: &mut Random,
) -> f64 {
    let low = present - width * random.unit();
    let mut ends = [low, low + width];
    for _ in 0..MOST_TRIES {
        let value = ends[0] + (ends[1] - ends[0]) * random.unit();
        if is_inside(value) {
            return value;
        }
        ends[usize::from(value > present)] = value;
    }
    present
}
