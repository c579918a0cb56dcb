//! The Minimal Hoppe-Beta prior, averaged over a grid of its own settings.
//!
//! The urn, the adjacent blocks and the distant blocks each depend on one setting, and the settings are
//! independent. So the average is a product of three short sums, and no setting need be sampled.
//!
//! That the graph has layers at all is learned too: it may instead be empty, or have a weight for each edge.

use libm::{exp, lgamma, log};

use super::outpoints::{Outpoints, quick_log_total};
use crate::special::{log_factorial, log_rising, log_sum, top_and_sum};
use crate::{Beta, BlockCounts, BlockModel, Dag, Layering, ModelError, Random};

/// On 50 variables these expect from 1.4 layers to 16.
const ALPHAS: [f64; 7] = [0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0];
/// Mean rates from 2/3 to 1/500 or so, each about 0.4 of the last. Larger graphs need the smallest.
const BETAS: [(usize, usize); WIDTH] =
    [(2, 1), (2, 5), (2, 14), (2, 34), (2, 80), (2, 190), (2, 430), (2, 1000)];
const WIDTH: usize = 8;
/// Blocks up to this size have their terms side by side, for all the Betas at once.
const LONGEST_TABLE: usize = 1 << 12;
/// Larger ones are few, and use plain log factorials: from a table up to here, and then computed.
const MOST_FACTORIALS: usize = 1 << 20;

/// The chance of no structure at all, as with an `alpha` of 0. With less, the strongest of many chance
/// associations in noise is too often more likely than not. It has no say between graphs with edges.
const NOTHING: f64 = 0.5;
/// The sparse prior's total takes cubic time, which would be felt beyond this size.
const MOST_UNLAYERED_NODES: usize = 1000;

/// A learned density is the mean over edge weights of 1, 2, 4 and so on over the number of nodes. The last
/// gives 20 nodes two thirds of all their edges, and hundreds of nodes about 16 parents each.
const DENSITIES: usize = 6;
/// Each weight is this much less likely than the last. A few variables say little about their density, and
/// equal chances would make any extra edge among them all but free.
const DENSER: f64 = 0.25;

/// A log for each of [`BETAS`].
type Logs = [f64; WIDTH];

/// A uniform prior over `alpha`, `adjacent` and `distant`, each on a grid.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct LearnedRates {
    /// The chance, given any structure, that it is that of the default `Sparse` prior and has no layers.
    /// Layers must then earn their place, and a deep, thin graph is not bent into a few. It is 0.9 by
    /// default and below 1, and counts as 0 on over 1,000 nodes.
    pub unlayered: f64,
    /// Whether the graphs without layers have a prior over their edge weight too. If not, any dense graph
    /// counts as layered, since only layers can explain its density. False by default.
    ///
    /// With it, nodes without an edge also stand outside the layers. In the first layer they would thin out
    /// its edges, so the prior would rather give each a parent. The density then sums to 1 only within 0.05.
    pub learn_density: bool,
}

impl Default for LearnedRates {
    fn default() -> Self {
        Self { unlayered: 0.9, learn_density: false }
    }
}

/// Each setting's values, with their probabilities given that the graph comes from layers.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RatesPosterior {
    /// The probability that it does.
    pub layered: f64,
    /// The urn's weight for a new layer.
    pub alpha: Vec<(f64, f64)>,
    /// The rate from a layer to the next.
    pub adjacent: Vec<(Beta, f64)>,
    /// The rate from a layer to any later one.
    pub distant: Vec<(Beta, f64)>,
}

impl LearnedRates {
    /// The values of `alpha`.
    pub fn alphas(&self) -> impl ExactSizeIterator<Item = f64> + Clone {
        ALPHAS.into_iter()
    }

    /// The values of `adjacent`, and those of `distant`.
    pub fn betas(&self) -> impl ExactSizeIterator<Item = Beta> + Clone {
        BETAS.into_iter().map(beta)
    }

    /// The chances of nothing, of a sparse graph without layers, and of layers.
    pub fn shares(&self, nodes: usize) -> [f64; 3] {
        let unlayered = if nodes > MOST_UNLAYERED_NODES { 0.0 } else { self.unlayered };
        [NOTHING, (1.0 - NOTHING) * unlayered, (1.0 - NOTHING) * (1.0 - unlayered)]
    }

    /// The settings' posterior, given draws of the graph on `nodes` nodes. `None` if there are none.
    pub fn posterior(
        &self,
        nodes: usize,
        graphs: impl IntoIterator<Item = Dag>,
    ) -> Option<RatesPosterior> {
        let mut graphs = graphs.into_iter().peekable();
        graphs.peek()?;
        let (density, mut counts) =
            (LearnedDensity::new(self, nodes).ok()?, BlockCounts::new(nodes));
        // For each draw: the log chance of layers, and each setting's log weights given them.
        let mut draws = Vec::new();
        for dag in graphs {
            counts.recount(&dag, Layering::minimal(&dag).as_slice());
            let parts @ Parts { rest, adjacent, distant, .. } = density.parts(&counts);
            let logs = [
                urns(nodes - density.outside(&counts), counts.layers()).to_vec(),
                adjacent.into(),
                distant.into(),
            ];
            let layered = rest + log_sum(adjacent.into_iter()) + log_sum(distant.into_iter());
            // An empty graph may have no node in layers. If all draws are such, they still give the settings.
            let layered = if rest.is_finite() { layered - density.mix(parts) } else { -1e3 };
            draws.push((layered, logs));
        }
        let layered = log_sum(draws.iter().map(|(layered, _)| *layered));
        let mut sums = [[0.0; WIDTH]; 3];
        for (log_layered, logs) in &draws {
            for (sums, logs) in sums.iter_mut().zip(logs) {
                let total = log_sum(logs.iter().copied());
                sums.iter_mut()
                    .zip(logs)
                    .for_each(|(sum, log)| *sum += exp(log - total + log_layered - layered));
            }
        }
        let [alpha, adjacent, distant] = sums;
        Some(RatesPosterior {
            layered: (exp(layered) / draws.len() as f64).min(1.0),
            alpha: self.alphas().zip(alpha).collect(),
            adjacent: self.betas().zip(adjacent).collect(),
            distant: self.betas().zip(distant).collect(),
        })
    }

    /// The edge weights of the graphs without layers, each with its chance. There are none if those graphs
    /// have no share.
    pub(super) fn edge_weights(&self, nodes: usize) -> Vec<(f64, f64)> {
        let count = if self.learn_density { DENSITIES } else { 1 };
        let odds = std::iter::successors(Some(1.0), |last| Some(last * DENSER)).take(count);
        let total: f64 = odds.clone().sum();
        let weights = (0..).map(|doublings| f64::from(1 << doublings) / nodes as f64);
        let all = odds.zip(weights).map(|(odds, weight)| (weight, odds / total));
        all.filter(|_| self.shares(nodes)[1] > 0.0).collect()
    }

    /// The log chance of a graph without layers by each of those weights: that of the empty graph, and
    /// what each edge adds.
    fn unlayered_terms(&self, nodes: usize) -> Result<Vec<(f64, f64)>, ModelError> {
        let (weights, share) = (self.edge_weights(nodes), self.shares(nodes)[1]);
        let term = |&(weight, chance): &(f64, f64)| {
            Ok(match self.learn_density {
                true => (log(share * chance) - quick_log_total(nodes, weight), log(weight)),
                false => {
                    (log(share) - Outpoints::new(nodes, weight)?.log_total(), -log(nodes as f64))
                }
            })
        };
        weights.iter().map(term).collect()
    }

    pub(super) fn draw(&self, random: &mut Random) -> BlockModel {
        let alpha = ALPHAS[random.below(ALPHAS.len())];
        BlockModel::new(alpha, beta(BETAS[random.below(WIDTH)]), beta(BETAS[random.below(WIDTH)]))
    }
}

/// The weight of so many nodes outside the layers, against none. These add up to as much as that has, and
/// about make up for the layered graphs with isolated nodes, which are no longer counted.
pub(super) fn outside_weight(count: usize) -> f64 {
    if count == 0 { 1.0 } else { 1.0 / (count * (count + 1)) as f64 }
}

fn beta((beta1, beta2): (usize, usize)) -> Beta {
    Beta::new(beta1 as f64, beta2 as f64)
}

/// For each `alpha`, the factor of the urn that depends on it.
fn urns(nodes: usize, layers: usize) -> [f64; ALPHAS.len()] {
    ALPHAS.map(|alpha| layers as f64 * log(alpha) - log_rising(alpha, log(alpha), nodes as f64))
}

/// The factors of a graph's density under layers.
#[derive(Clone, Copy)]
struct Parts {
    /// The log of all that the Betas do not touch.
    rest: f64,
    adjacent: Logs,
    distant: Logs,
    edges: usize,
}

#[derive(Debug)]
pub(super) struct LearnedDensity {
    /// By number of edges, up to [`LONGEST_TABLE`]: a graph's log mass apart from layers.
    by_edges: Vec<f64>,
    unlayered_terms: Vec<(f64, f64)>,
    /// By number of layers: the urn's factors that do not depend on their sizes, and the grid's weights.
    by_layers: Vec<f64>,
    /// By number of nodes outside the layers: the log weight of such a set with the grid's, and the urn's
    /// factor for each `alpha` without its layers. Empty if all nodes are in layers.
    by_outside: Vec<(f64, [f64; ALPHAS.len()])>,
    log_alphas: [f64; ALPHAS.len()],
    /// By size `m`: `ln (m - 1)!` and `ln m`.
    by_size: Vec<(f64, f64)>,
    /// By count: the log rising factorials of `beta1`, of `beta2` and of their sum.
    rising: Vec<[Logs; 3]>,
    /// By size: the term of a block without edges, as most distant ones are.
    empty: Vec<Logs>,
    log_gammas: Vec<f64>,
}

impl LearnedDensity {
    pub fn new(rates: &LearnedRates, nodes: usize) -> Result<Self, ModelError> {
        let [nothing, _, layered] = rates.shares(nodes);
        let (largest_block, grid) = (nodes * nodes / 4, (ALPHAS.len() * WIDTH * WIDTH) as f64);
        let by_layers = |layers| {
            log_sum(urns(nodes, layers).into_iter()) - log_factorial(layers) + log(layered / grid)
        };
        let by_outside = |count: usize| {
            let sets = log_factorial(nodes) - log_factorial(count) - log_factorial(nodes - count);
            (log(outside_weight(count) * layered / grid) - sets, urns(nodes - count, 0))
        };
        let largest_beta = BETAS.iter().map(|(beta1, beta2)| beta1 + beta2).max().unwrap_or(0);
        let log_gammas =
            (0..=MOST_FACTORIALS.min(largest_block + largest_beta)).map(|n| lgamma(n as f64));
        let mut density = Self {
            by_edges: Vec::new(),
            unlayered_terms: rates.unlayered_terms(nodes)?,
            by_layers: (0..=nodes).map(by_layers).collect(),
            by_outside: (0..=nodes).filter(|_| rates.learn_density).map(by_outside).collect(),
            log_alphas: ALPHAS.map(log),
            by_size: (0..=nodes).map(|m| (log_factorial(m.max(1) - 1), log(m as f64))).collect(),
            rising: Vec::new(),
            empty: Vec::new(),
            log_gammas: log_gammas.collect(),
        };
        let counts = 0..=largest_block.min(LONGEST_TABLE);
        density.rising = counts.clone().map(|count| density.rising(count, count, count)).collect();
        density.empty = counts.map(|size| density.block(0, size)).collect();
        let edges = 0..=(nodes * nodes / 2).min(LONGEST_TABLE);
        density.by_edges = edges.map(|edges| density.log_unlayered(edges)).collect();
        density.by_edges[0] = log(nothing + exp(density.by_edges[0]));
        Ok(density)
    }

    fn log_unlayered(&self, edges: usize) -> f64 {
        log_sum(self.unlayered_terms.iter().map(|(empty, each)| empty + edges as f64 * each))
    }

    #[inline]
    fn outside(&self, counts: &BlockCounts) -> usize {
        if self.by_outside.is_empty() { 0 } else { counts.isolated() }
    }

    /// The urn's factors that do not depend on the layers' sizes, and the grid's weights.
    #[inline]
    fn log_urn(&self, layers: usize, outside: usize) -> f64 {
        if outside == 0 {
            return self.by_layers[layers];
        }
        let (weight, urns) = self.by_outside[outside];
        let (top, sum) = top_and_sum::<{ ALPHAS.len() }>(std::array::from_fn(|at| {
            urns[at] + layers as f64 * self.log_alphas[at]
        }));
        let (log_smaller_orders, log_layers) = self.by_size[layers];
        weight + top + log(sum) - log_smaller_orders - log_layers
    }

    #[inline]
    fn parts(&self, counts: &BlockCounts) -> Parts {
        let (layers, outside) = (counts.layers(), self.outside(counts));
        let size_of =
            |layer: usize| counts.sizes()[layer] as usize - if layer == 0 { outside } else { 0 };
        let mut rest = match size_of(0) {
            0 => f64::NEG_INFINITY,
            first => self.log_urn(layers, outside) + self.by_size[first].0 + counts.log_skeletons(),
        };
        let mut all_edges = 0;
        let (mut adjacent, mut distant) = (Logs::default(), Logs::default());
        let add = |sums: &mut Logs, terms: &Logs| (0..WIDTH).for_each(|at| sums[at] += terms[at]);
        for upper in 1..layers {
            let (size, size_below, edges) =
                (size_of(upper), size_of(upper - 1), counts.edges_into(upper));
            rest += self.by_size[size].0 - size as f64 * self.by_size[size_below].1;
            for (lower, &present) in edges[..upper - 1].iter().enumerate() {
                let (present, pairs) = (present as usize, size_of(lower) * size);
                all_edges += present;
                match self.empty.get(pairs).filter(|_| present == 0) {
                    Some(terms) => add(&mut distant, terms),
                    None => add(&mut distant, &self.block(present, pairs - present)),
                }
            }
            let present = edges[upper - 1] as usize;
            all_edges += present;
            add(&mut adjacent, &self.block(present - size, size * size_below - present));
        }
        Parts { rest, adjacent, distant, edges: all_edges }
    }

    #[inline(always)]
    fn block(&self, present: usize, absent: usize) -> Logs {
        let combine =
            |a: &Logs, b: &Logs, both: &Logs| std::array::from_fn(|at| a[at] + b[at] - both[at]);
        match self.rising.get(..=present + absent) {
            Some(rising) => {
                combine(&rising[present][0], &rising[absent][1], &rising[present + absent][2])
            }
            None => {
                let [a, b, both] = self.rising(present, absent, present + absent);
                combine(&a, &b, &both)
            }
        }
    }

    #[inline(never)]
    fn rising(&self, present: usize, absent: usize, both: usize) -> [Logs; 3] {
        let log_gamma =
            |n: usize| self.log_gammas.get(n).copied().unwrap_or_else(|| lgamma(n as f64));
        let rising = |base: usize, count: usize| log_gamma(base + count) - log_gamma(base);
        [
            BETAS.map(|(beta1, _)| rising(beta1, present)),
            BETAS.map(|(_, beta2)| rising(beta2, absent)),
            BETAS.map(|(beta1, beta2)| rising(beta1 + beta2, both)),
        ]
    }

    pub fn log_density(&self, counts: &BlockCounts) -> f64 {
        self.mix(self.parts(counts))
    }

    #[inline]
    fn mix(&self, Parts { rest, adjacent, distant, edges }: Parts) -> f64 {
        let ((top_a, sum_a), (top_b, sum_b)) = (top_and_sum(adjacent), top_and_sum(distant));
        let unlayered = self.by_edges.get(edges).copied();
        let unlayered = unlayered.unwrap_or_else(|| self.log_unlayered(edges));
        let (top, sum) = top_and_sum([unlayered, rest + top_a + top_b + log(sum_a * sum_b)]);
        top + log(sum)
    }
}
