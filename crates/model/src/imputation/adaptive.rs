//! Imputation under the score of [`AdaptiveScores`](crate::AdaptiveScores).
//!
//! That score has no conjugate form, so new values are drawn under BDeu, by moves that are reversible there. A
//! Metropolis-Hastings step then accepts each change by the ratio of the two likelihoods, as in
//! the surrogate transition method, which makes the draws exact.
//!
//! The score is a sum of logs of mixtures over the equivalent sample sizes. Moving one row multiplies each term of a
//! mixture by a ratio of two counts, so it is enough to keep the counts and each mixture's present weights.

use super::counts::FamilyCounts;
use crate::likelihood::{AdaptiveFamilies, SIZES};
use crate::{Dataset, Likelihood};

/// The likelihood under which values are proposed. Its size is the geometric mean of [`SIZES`].
pub(super) const SURROGATE: Likelihood = Likelihood::Bdeu { ess: 8.0 };

/// One number for each of [`SIZES`].
type BySize = [f64; SIZES.len()];

/// What one family's adaptive score needs in order to follow changes in single rows.
#[derive(Debug)]
pub(super) struct AdaptiveCounts {
    child: usize,
    /// The family's own counts, and then the counts without each parent in turn. Table `t` holds the joint counts
    /// of two sets of variables: set `2 t` has the child, and set `2 t + 1` lacks it.
    tables: Vec<FamilyCounts>,
    /// For each set: its variables, ascending, and the share of a sample size that each of its cells gets.
    sets: Vec<(Vec<usize>, f64)>,
    splits: Vec<Split>,
    /// For each set, the factors by which the proposed change multiplies its BDeu likelihoods.
    ratios: Vec<BySize>,
}

/// One term of the score, in which a set is split into its last variable and the rest.
#[derive(Debug)]
struct Split {
    whole: usize,
    rest: usize,
    /// What the term is multiplied by.
    power: f64,
    /// The posterior weights of the sizes: for the rest, and for the last variable given the rest.
    weights: [BySize; 2],
}

impl AdaptiveCounts {
    pub fn new(data: &Dataset, child: usize, parents: &[usize]) -> Self {
        let without = |&left_out: &usize| {
            parents.iter().copied().filter(|&parent| parent != left_out).collect()
        };
        let parent_sets: Vec<Vec<_>> =
            [parents.into()].into_iter().chain(parents.iter().map(without)).collect();
        let set = |mut nodes: Vec<usize>| {
            nodes.sort_unstable();
            let cells: f64 = nodes.iter().map(|&node| data.states(node) as f64).product();
            (nodes, (1.0 / cells).max(1e-100))
        };
        let sets = parent_sets
            .iter()
            .flat_map(|parents| [[&parents[..], &[child]].concat(), parents.clone()]);
        let sets: Vec<_> = sets.map(set).collect();
        let split = |whole, rest, power| Split { whole, rest, power, weights: Default::default() };
        let count = parents.len() as f64;
        let mut splits = vec![split(0, 1, 1.0 / (count + 1.0))];
        for table in 1..parent_sets.len() {
            splits.extend([
                split(0, 2 * table, 1.0 / (count + 1.0)),
                split(1, 2 * table + 1, -1.0 / count),
            ]);
        }
        let counts = |parents: &Vec<usize>| FamilyCounts::new(data, child, parents, SURROGATE);
        let tables = parent_sets.iter().map(counts).collect();
        Self { child, tables, ratios: vec![Default::default(); sets.len()], sets, splits }
    }

    /// Ascending.
    pub fn parents(&self) -> &[usize] {
        &self.sets[1].0
    }

    /// Computes the weights afresh. Doing so before each pass keeps rounding errors from outlasting one, so a chain
    /// does not depend on where it was resumed.
    pub fn reset_weights(&mut self, data: &Dataset, scores: &mut AdaptiveFamilies) {
        for split in &mut self.splits {
            let (whole, rest) = (&self.sets[split.whole].0, &self.sets[split.rest].0);
            split.weights = scores.size_weights(data, [whole, rest], self.child);
        }
    }

    /// The log of the factor by which a change multiplies the adaptive likelihood, less the same for the surrogate.
    /// `data` has the row's new values, while the counts still have the old `(node, state)` pairs.
    pub fn propose(&mut self, data: &Dataset, row: usize, old: &[(usize, u16)]) -> f64 {
        let mut surrogate = 1.0;
        for (at, table) in self.tables.iter_mut().enumerate() {
            let counts = table.counts_around_change(data, row, old);
            for (set, [new, old]) in (2 * at..).zip(counts) {
                let share = self.sets[set].1;
                self.ratios[set] = SIZES.map(|size| (new + size * share) / (old + size * share));
            }
            if at == 0 {
                surrogate = table.likelihood_ratio(counts);
            }
        }
        // Each of the two powers gets one log, unless a product grows too large for that.
        let (mut products, mut log) = ([1.0; 2], -libm::log(surrogate));
        for split in &self.splits {
            let product = &mut products[usize::from(split.power < 0.0)];
            *product *= split.reweighted(&self.ratios).map(total).iter().product::<f64>();
            if !(1e-100..1e100).contains(product) {
                log += split.power * libm::log(std::mem::replace(product, 1.0));
            }
        }
        let last = &self.splits[self.splits.len() - 1];
        log + self.splits[0].power * libm::log(products[0]) + last.power * libm::log(products[1])
    }

    /// Makes the change that was last proposed.
    pub fn accept(&mut self) {
        self.tables.iter_mut().for_each(FamilyCounts::make_change);
        for split in &mut self.splits {
            split.weights = split.reweighted(&self.ratios).map(|weights| {
                let scale = 1.0 / total(weights);
                weights.map(|weight| weight * scale)
            });
        }
    }
}

impl Split {
    /// Each mixture's terms after the change, as shares of its sum before.
    #[inline]
    fn reweighted(&self, ratios: &[BySize]) -> [BySize; 2] {
        let (whole, rest) = (&ratios[self.whole], &ratios[self.rest]);
        [
            std::array::from_fn(|size| self.weights[0][size] * rest[size]),
            std::array::from_fn(|size| self.weights[1][size] * whole[size] / rest[size]),
        ]
    }
}

#[inline]
fn total(terms: BySize) -> f64 {
    terms.into_iter().sum()
}
