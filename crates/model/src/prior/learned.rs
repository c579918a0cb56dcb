//! The Minimal Hoppe-Beta prior, averaged over a grid of its own settings.
//!
//! The urn, the adjacent blocks and the distant blocks each depend on one setting, and the settings are
//! independent. So the average is a product of three short sums, and no setting need be sampled.

use libm::{exp, lgamma, log};

use crate::special::{log_factorial, log_rising, log_sum, top_and_sum};
use crate::{Beta, BlockCounts, BlockModel, Dag, Layering, Random};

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

/// A log for each of [`BETAS`].
type Logs = [f64; WIDTH];

/// A uniform prior over `alpha`, `adjacent` and `distant`, each on a grid.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct LearnedRates {}

/// Each setting's values, with their probabilities.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RatesPosterior {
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

    /// The settings' posterior, given draws of the graph on `nodes` nodes. `None` if there are none.
    pub fn posterior(
        &self,
        nodes: usize,
        graphs: impl IntoIterator<Item = Dag>,
    ) -> Option<RatesPosterior> {
        let (density, mut counts) = (LearnedDensity::new(nodes), BlockCounts::new(nodes));
        let (mut sums, mut draws) = ([[0.0; WIDTH]; 3], 0.0);
        for dag in graphs {
            counts.recount(&dag, Layering::minimal(&dag).as_slice());
            let (_, [adjacent, distant]) = density.parts(&counts);
            for (sums, logs) in
                sums.iter_mut().zip([&urns(nodes, counts.layers())[..], &adjacent, &distant])
            {
                let total = log_sum(logs.iter().copied());
                sums.iter_mut().zip(logs).for_each(|(sum, log)| *sum += exp(log - total));
            }
            draws += 1.0;
        }
        let [alpha, adjacent, distant] = sums.map(|sums| sums.map(|sum| sum / draws));
        (draws > 0.0).then(|| RatesPosterior {
            alpha: self.alphas().zip(alpha).collect(),
            adjacent: self.betas().zip(adjacent).collect(),
            distant: self.betas().zip(distant).collect(),
        })
    }

    pub(super) fn draw(&self, random: &mut Random) -> BlockModel {
        let alpha = ALPHAS[random.below(ALPHAS.len())];
        BlockModel::new(alpha, beta(BETAS[random.below(WIDTH)]), beta(BETAS[random.below(WIDTH)]))
    }
}

fn beta((beta1, beta2): (usize, usize)) -> Beta {
    Beta::new(beta1 as f64, beta2 as f64)
}

/// For each `alpha`, the factor of the urn that depends on it.
fn urns(nodes: usize, layers: usize) -> [f64; ALPHAS.len()] {
    ALPHAS.map(|alpha| layers as f64 * log(alpha) - log_rising(alpha, log(alpha), nodes as f64))
}

#[derive(Debug)]
pub(super) struct LearnedDensity {
    /// By number of layers: the urn's factors that do not depend on their sizes, and the grid's weights.
    by_layers: Vec<f64>,
    /// By size `m`: `ln (m - 1)!` and `ln m`.
    by_size: Vec<(f64, f64)>,
    /// By count: the log rising factorials of `beta1`, of `beta2` and of their sum.
    rising: Vec<[Logs; 3]>,
    /// By size: the term of a block without edges, as most distant ones are.
    empty: Vec<Logs>,
    log_gammas: Vec<f64>,
}

impl LearnedDensity {
    pub fn new(nodes: usize) -> Self {
        let (largest_block, grid) = (nodes * nodes / 4, (ALPHAS.len() * WIDTH * WIDTH) as f64);
        let by_layers =
            |layers| log_sum(urns(nodes, layers).into_iter()) - log_factorial(layers) - log(grid);
        let largest_beta = BETAS.iter().map(|(beta1, beta2)| beta1 + beta2).max().unwrap_or(0);
        let log_gammas =
            (0..=MOST_FACTORIALS.min(largest_block + largest_beta)).map(|n| lgamma(n as f64));
        let mut density = Self {
            by_layers: (0..=nodes).map(by_layers).collect(),
            by_size: (0..=nodes).map(|m| (log_factorial(m.max(1) - 1), log(m as f64))).collect(),
            rising: Vec::new(),
            empty: Vec::new(),
            log_gammas: log_gammas.collect(),
        };
        let counts = 0..=largest_block.min(LONGEST_TABLE);
        density.rising = counts.clone().map(|count| density.rising(count, count, count)).collect();
        density.empty = counts.map(|size| density.block(0, size)).collect();
        density
    }

    /// The log of all the factors that no setting touches, and each Beta's as `adjacent` and as `distant`.
    #[inline]
    fn parts(&self, counts: &BlockCounts) -> (f64, [Logs; 2]) {
        let sizes = counts.sizes();
        let mut rest = self.by_size[sizes[0] as usize].0 + counts.log_skeletons();
        let (mut adjacent, mut distant) = (Logs::default(), Logs::default());
        let add = |sums: &mut Logs, terms: &Logs| (0..WIDTH).for_each(|at| sums[at] += terms[at]);
        for upper in 1..sizes.len() {
            let (size, size_below, edges) =
                (sizes[upper] as usize, sizes[upper - 1] as usize, counts.edges_into(upper));
            rest += self.by_size[size].0 - size as f64 * self.by_size[size_below].1;
            for (&present, &lower_size) in edges[..upper - 1].iter().zip(sizes) {
                let (present, pairs) = (present as usize, lower_size as usize * size);
                match self.empty.get(pairs).filter(|_| present == 0) {
                    Some(terms) => add(&mut distant, terms),
                    None => add(&mut distant, &self.block(present, pairs - present)),
                }
            }
            let present = edges[upper - 1] as usize;
            add(&mut adjacent, &self.block(present - size, size * size_below - present));
        }
        (rest, [adjacent, distant])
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
        let (rest, [adjacent, distant]) = self.parts(counts);
        let ((top_a, sum_a), (top_b, sum_b)) = (top_and_sum(adjacent), top_and_sum(distant));
        self.by_layers[counts.layers()] + rest + top_a + top_b + log(sum_a * sum_b)
    }
}
