//! The density of both Hoppe-Beta priors, from block counts and log-gamma tables.

use libm::{lgamma, log};

use crate::special::{log_factorial, log_rising};
use crate::{Beta, BlockCounts, BlockModel, Formula};

const LONGEST_TABLE: usize = 1 << 16;

/// A log density, with the factors that are 0 counted apart, so that a sampler can tell how far a
/// state is from being possible.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct BlockScore {
    /// The log of all other factors.
    pub log_rest: f64,
    /// The edges, present or absent, that the prior rules out.
    pub violations: usize,
}

impl BlockScore {
    /// The log density.
    #[inline]
    pub fn log_density(&self) -> f64 {
        if self.violations == 0 { self.log_rest } else { f64::NEG_INFINITY }
    }
}

/// The factor of a prior that depends on the layers.
#[derive(Debug, Clone)]
pub struct BlockDensity {
    model: BlockModel,
    /// `None` for free classes.
    formula: Option<Formula>,
    /// By number of layers: the urn's factors that do not depend on their sizes.
    by_layers: Vec<f64>,
    /// By size `m`: `ln (m - 1)!` and `ln m`.
    by_size: Vec<(f64, f64)>,
    adjacent: BlockTable,
    distant: BlockTable,
    /// In the order of the model's.
    pairs: Vec<BlockTable>,
}

impl BlockDensity {
    pub(super) fn new(model: &BlockModel, formula: Option<Formula>, nodes: usize) -> Self {
        let log_alpha = log(model.alpha);
        let log_normaliser = log_rising(model.alpha, log_alpha, nodes as f64);
        let length = (nodes * nodes / 4 + 1).min(LONGEST_TABLE);
        Self {
            model: model.clone(),
            formula,
            by_layers: (0..=nodes)
                .map(|k| k as f64 * log_alpha - log_normaliser - log_factorial(k))
                .collect(),
            by_size: (0..=nodes).map(|m| (log_factorial(m.max(1) - 1), log(m as f64))).collect(),
            adjacent: BlockTable::new(model.adjacent, length),
            distant: BlockTable::new(model.distant, length),
            pairs: model.pairs.iter().map(|&(_, beta)| BlockTable::new(beta, length)).collect(),
        }
    }

    /// The parameters.
    pub fn model(&self) -> &BlockModel {
        &self.model
    }

    /// Whether the layers are free classes, and not the minimal layering.
    #[inline]
    pub fn has_free_classes(&self) -> bool {
        self.formula.is_none()
    }

    /// The density of the counted graph; 0 if free classes skip a layer.
    #[inline]
    pub fn score(&self, counts: &BlockCounts) -> BlockScore {
        let sizes = counts.sizes();
        if self.has_free_classes() && sizes.contains(&0) {
            return BlockScore { log_rest: f64::NEG_INFINITY, violations: 0 };
        }
        let log_rest = self.by_layers[sizes.len()] + self.by_size[sizes[0] as usize].0;
        let mut score = BlockScore { log_rest, violations: 0 };
        for upper in 1..sizes.len() {
            let (size, size_below) = (sizes[upper] as usize, sizes[upper - 1] as usize);
            let edges = counts.edges_into(upper);
            score.log_rest += self.by_size[size].0;
            for (lower, (&present, &lower_size)) in edges[..upper - 1].iter().zip(sizes).enumerate()
            {
                self.table(lower, upper).add(
                    &mut score,
                    present as usize,
                    lower_size as usize * size - present as usize,
                );
            }
            let present = edges[upper - 1] as usize;
            let absent = size * size_below - present;
            let adjacent = self.table(upper - 1, upper);
            match self.formula {
                None => adjacent.add(&mut score, present, absent),
                Some(Formula::Corrected) => {
                    adjacent.add(&mut score, present - size, absent);
                    score.log_rest -= size as f64 * self.by_size[size_below].1;
                }
                Some(Formula::Printed) => {
                    adjacent.add_printed(&mut score, present, size_below, absent)
                }
            }
        }
        if self.formula == Some(Formula::Corrected) {
            score.log_rest += counts.log_skeletons();
        }
        score
    }

    /// The density of free classes of these `sizes`. `pairs` gives the edges present and absent from
    /// a class to a higher one, which need not be all the pairs between them.
    pub fn score_classes(
        &self,
        sizes: &[usize],
        pairs: impl Fn(usize, usize) -> (usize, usize),
    ) -> BlockScore {
        let mut score = BlockScore { log_rest: self.by_layers[sizes.len()], violations: 0 };
        for (upper, &size) in sizes.iter().enumerate() {
            score.log_rest += self.by_size[size].0;
            for lower in 0..upper {
                let (present, absent) = pairs(lower, upper);
                self.table(lower, upper).add(&mut score, present, absent);
            }
        }
        score
    }

    #[inline]
    fn table(&self, lower: usize, upper: usize) -> &BlockTable {
        let own = self.model.pairs.iter().position(|&(pair, _)| pair == (lower, upper));
        own.map_or(if upper == lower + 1 { &self.adjacent } else { &self.distant }, |at| {
            &self.pairs[at]
        })
    }
}

/// `ln B(beta1 + present, beta2 + absent) - ln B(beta1, beta2)`.
#[derive(Debug, Clone)]
struct BlockTable {
    beta: Beta,
    /// By count: the log rising factorials of `beta1`, `beta2` and their sum. Empty if either is 0.
    rising: Vec<[f64; 3]>,
}

impl BlockTable {
    fn new(beta: Beta, length: usize) -> Self {
        let length = if beta.beta1 == 0.0 || beta.beta2 == 0.0 { 0 } else { length };
        let bases = [beta.beta1, beta.beta2, beta.beta1 + beta.beta2];
        Self {
            beta,
            rising: (0..length).map(|count| bases.map(|base| rising(base, count))).collect(),
        }
    }

    #[inline]
    fn add(&self, score: &mut BlockScore, present: usize, absent: usize) {
        match self.rising.get(..=present + absent) {
            Some(rising) => {
                score.log_rest +=
                    rising[present][0] + rising[absent][1] - rising[present + absent][2]
            }
            None => self.add_untabled(score, present, absent),
        }
    }

    #[inline(never)]
    fn add_untabled(&self, score: &mut BlockScore, present: usize, absent: usize) {
        let Beta { beta1, beta2 } = self.beta;
        if beta1 == 0.0 {
            score.violations += present;
        } else if beta2 == 0.0 {
            score.violations += absent;
        } else {
            score.log_rest += rising(beta1, present) + rising(beta2, absent)
                - rising(beta1 + beta2, present + absent);
        }
    }

    /// The printed formula subtracts the lower layer's size, which can leave a negative count.
    fn add_printed(
        &self,
        score: &mut BlockScore,
        present: usize,
        subtracted: usize,
        absent: usize,
    ) {
        if present >= subtracted {
            return self.add(score, present - subtracted, absent);
        }
        let Beta { beta1, beta2 } = self.beta;
        let first = beta1 - (subtracted - present) as f64;
        if first <= 0.0 {
            score.violations += 1 + (-first) as usize;
        } else if beta2 == 0.0 {
            score.violations += absent;
        } else {
            let log_beta = |a: f64, b: f64| lgamma(a) + lgamma(b) - lgamma(a + b);
            score.log_rest += log_beta(first, beta2 + absent as f64) - log_beta(beta1, beta2);
        }
    }
}

fn rising(base: f64, count: usize) -> f64 {
    log_rising(base, log(base), count as f64)
}
