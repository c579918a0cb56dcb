//! Series and panels with a known graph.

use crate::{Dag, Layering, Random};

/// The share of the edges that stay within a step, where there are lags.
const SAME_STEP: f64 = 0.3;
/// The sizes of an edge's weight, and of a variable's on its own last value.
const WEIGHTS: [f64; 2] = [0.2, 0.5];
const PERSISTENCE: [f64; 2] = [0.3, 0.8];
const WARM_UP: usize = 100;
/// The standard deviation of each of a level's two parts: its variable's own, and the one that they all share.
const LEVELS: f64 = 2.0;

/// Its variable, lag and weight.
type Parent = (usize, usize, f64);

/// A vector autoregression. Since its graph has no loop but each variable's own, it is always stable.
#[derive(Debug, Clone)]
pub struct Autoregression {
    /// Each variable after its parents.
    families: Vec<(usize, Vec<Parent>)>,
    lags: usize,
    is_bent: bool,
}

impl Autoregression {
    /// Each edge gets a random lag of at most `lags`, and with any, each variable follows its own last value. If it
    /// `is_bent`, other variables act through a wave.
    pub fn new(dag: &Dag, lags: usize, is_bent: bool, random: &mut Random) -> Self {
        let between =
            |[low, high]: [f64; 2], random: &mut Random| low + (high - low) * random.unit();
        let family = |child: usize| {
            let mut parents =
                Vec::from_iter((lags > 0).then(|| (child, 1, between(PERSISTENCE, random))));
            for parent in dag.parents(child) {
                let lag =
                    if lags == 0 || random.unit() < SAME_STEP { 0 } else { 1 + random.below(lags) };
                parents.push((
                    parent,
                    lag,
                    between(WEIGHTS, random) * if random.unit() < 0.5 { -1.0 } else { 1.0 },
                ));
            }
            (child, parents)
        };
        let layers = Layering::minimal(dag);
        let mut order = Vec::from_iter(0..dag.nodes());
        order.sort_by_key(|&node| layers.as_slice()[node]);
        Self { families: order.into_iter().map(family).collect(), lags, is_bent }
    }

    /// Each `(from, lag, to)`.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        self.families.iter().flat_map(|(child, parents)| {
            parents.iter().map(move |&(parent, lag, _)| (parent, lag, *child))
        })
    }

    /// So many rows, shared evenly by the `subjects`. Each has its subject and its step, from 1, and then its values.
    /// Several subjects differ in their levels.
    pub fn rows<'a>(
        &'a self,
        rows: usize,
        subjects: usize,
        random: &'a mut Random,
    ) -> impl Iterator<Item = ([usize; 2], Vec<f64>)> {
        let nodes = self.families.len();
        let loadings = Vec::from_iter((0..nodes).map(|_| random.gaussian()));
        let (mut past, mut levels) = (vec![vec![0.0; nodes]; self.lags + 1], vec![0.0; nodes]);
        let places = (0..subjects).flat_map(move |subject| {
            (0..(rows + subjects - 1 - subject) / subjects).map(move |step| (subject, step))
        });
        places.map(move |(subject, step)| {
            if step == 0 && subjects > 1 {
                let shared = random.gaussian();
                levels = loadings
                    .iter()
                    .map(|loading| LEVELS * (loading * shared + random.gaussian()))
                    .collect();
            }
            (0..if step == 0 { WARM_UP } else { 1 }).for_each(|_| self.advance(&mut past, random));
            (
                [subject + 1, step + 1],
                past[0].iter().zip(&levels).map(|(value, level)| value + level).collect(),
            )
        })
    }

    /// The `past` has the latest step first.
    fn advance(&self, past: &mut [Vec<f64>], random: &mut Random) {
        past.rotate_right(1);
        for (child, parents) in &self.families {
            let part = |&(parent, lag, weight): &(usize, usize, f64)| {
                let value = past[lag][parent];
                weight
                    * if self.is_bent && parent != *child { 3.0 * libm::cos(value) } else { value }
            };
            past[0][*child] = parents.iter().map(part).sum::<f64>() + random.gaussian();
        }
    }
}
