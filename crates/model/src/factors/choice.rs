//! How many factors a table has, and the best network with so many.
//!
//! EM stops at the nearest optimum, where a factor may only stand in for a cluster of links. So the best network with
//! each number is kept, and others are made from it by adding a factor, by taking one out, or by thinning its edges.

use super::linear::{LinearNetwork, Sums};
use crate::Random;
use crate::gaussian::{add_scaled, dot};
use crate::square::components;

/// The number is chosen as if there were no more cases than this. No real table is exactly linear, and with enough
/// rows any misfit would pay for a factor.
const MOST_CASES: f64 = 600.0;
/// The log prior odds against having any factor: this, and the second for each case. A curve in a shared parent looks
/// a little like one.
const FIRST_FACTOR_COST: [f64; 2] = [18.0, 0.02];
/// A factor must act on so many continuous or ordinal variables, with at least this weight. With three, a triangle
/// of links says the same.
pub(super) const FEWEST_CHILDREN: usize = 4;
const LEAST_WEIGHT: f64 = 0.2;
/// A variable that shares this much of a factor's variance may be that factor. It may then fit worse by so much for
/// each case, as it does if it was rounded to a five-point scale.
const LIKENESS_OF_A_HUB: f64 = 0.8;
const SLACK_OF_A_HUB: f64 = 0.03;
/// A batch may shift the record of a hub, and not what the hub does. Its children then need the batch as a parent
/// merely to undo that, and a factor in the hub's place always scores better. So with this likeness, given the other
/// factors, the hub is taken whatever the score.
const LIKENESS_OF_A_SHIFTED_HUB: f64 = 0.94;
/// Annealing starts with up to this cost of an edge for each case: that of a partial correlation of about a half. So
/// the factors have the first claim on what many columns share.
const FIRST_COST: f64 = 0.15;
/// A new factor is a mixture of so many more principal components than there can be factors.
const SPARE_COMPONENTS: usize = 4;
/// The networks that are tried: this over the number of columns, within limits.
const COLUMNS_IN_TRIALS: usize = 3000;
const TRIALS: [usize; 2] = [20, 120];
/// Only this share of them is tried if no factor has shown promise by then.
const FIRST_SHARE: f64 = 0.15;

#[derive(Debug)]
pub(super) struct Choice<'a> {
    sums: Sums<'a>,
    /// For each column, whether its variable is continuous or ordinal.
    is_graded: &'a [bool],
    components: Vec<Vec<f64>>,
    /// The best so far with each number of factors.
    best: Vec<Option<LinearNetwork>>,
    random: Random,
}

impl<'a> Choice<'a> {
    /// The network with the number of factors that is best, up to the `most`. `None` if that is 0.
    pub fn best(sums: Sums<'a>, is_graded: &'a [bool], most: usize) -> Option<LinearNetwork> {
        let most = most.min(is_graded.iter().filter(|&&is| is).count() / FEWEST_CHILDREN);
        let mut choice =
            Self::new(Sums { cases: sums.cases.min(MOST_CASES), ..sums }, is_graded, most);
        let mut leader = 0;
        for count in 0..=most {
            if count <= leader + 2 || count == most {
                choice.start(count);
                leader = choice.leader();
            }
        }
        let trials = choice.trials();
        for trial in 0..trials {
            if leader == 0 && trial as f64 > FIRST_SHARE * trials as f64 && !choice.has_promise() {
                break;
            }
            choice.try_near(leader.max(1) + trial % 2);
            leader = choice.leader();
        }
        let network = choice.best[leader].take()?;
        let network = choice.without_shifted_hubs(network);
        Some(choice.pruned(network)).filter(|network| network.factors > 0)
    }

    /// The best network with exactly so many.
    pub fn exactly(sums: Sums<'a>, count: usize) -> Option<LinearNetwork> {
        let mut choice = Self::new(sums, &[], count + 1);
        choice.start(count);
        (0..choice.trials()).for_each(|trial| choice.try_near(count + trial % 2));
        choice.best[count].take()
    }

    fn new(sums: Sums<'a>, is_graded: &'a [bool], most: usize) -> Self {
        let Sums { covariance, .. } = sums;
        let components =
            components(covariance.size, most + SPARE_COMPONENTS, |vector| covariance.times(vector));
        Self { sums, is_graded, components, best: vec![None; most + 1], random: Random::new(0) }
    }

    fn trials(&self) -> usize {
        (COLUMNS_IN_TRIALS / self.sums.covariance.size).clamp(TRIALS[0], TRIALS[1])
    }

    fn score(&self, network: &LinearNetwork) -> f64 {
        let cost = FIRST_FACTOR_COST[0] + FIRST_FACTOR_COST[1] * self.sums.cases;
        network.score(self.sums) - if network.factors > 0 { cost } else { 0.0 }
    }

    /// The number of factors of the best network so far.
    fn leader(&self) -> usize {
        let best =
            self.best.iter().flatten().max_by(|a, b| self.score(a).total_cmp(&self.score(b)));
        best.map_or(0, |network| network.factors)
    }

    /// Whether some network with factors is within their cost of the best without.
    fn has_promise(&self) -> bool {
        let scores =
            Vec::from_iter(self.best.iter().flatten().map(|network| network.score(self.sums)));
        scores[1..].iter().any(|&score| score > scores[0])
    }

    /// Tries so many of the principal components.
    fn start(&mut self, count: usize) {
        let empty = LinearNetwork::empty(self.sums.covariance);
        let network = self
            .components
            .iter()
            .take(count)
            .fold(empty, |network, weights| network.with(weights));
        let network = network.annealed(self.sums, FIRST_COST * self.sums.cases, &mut self.random);
        self.offer(network);
    }

    /// Tries a network with so many factors, made from a neighbour, and then one with a factor less.
    fn try_near(&mut self, count: usize) {
        let count = count.min(self.best.len() - 1);
        let is_kept = self.random.below(3) == 0;
        let origin = self.best[..count + usize::from(is_kept)].iter().flatten().next_back();
        let mut network =
            origin.cloned().unwrap_or_else(|| LinearNetwork::empty(self.sums.covariance));
        while network.factors < count {
            let mut weights = vec![0.0; self.sums.covariance.size];
            for component in self.components.iter().take(count + SPARE_COMPONENTS) {
                add_scaled(
                    &mut weights,
                    self.random.gaussian() / dot(component, component),
                    component,
                );
            }
            network = network.with(&weights);
        }
        let cost = FIRST_COST * self.sums.cases * self.random.unit();
        let network = network.annealed(self.sums, cost, &mut self.random);
        if count > 0 {
            let smaller = network.without(self.random.below(count));
            let smaller = smaller.annealed(self.sums, 0.0, &mut self.random);
            self.offer(smaller);
        }
        self.offer(network);
    }

    fn offer(&mut self, network: LinearNetwork) {
        let is_better = |choice: &Self, network: &LinearNetwork| {
            choice.best[network.factors]
                .as_ref()
                .is_none_or(|best| choice.score(network) > choice.score(best))
        };
        if !is_better(self, &network) {
            return;
        }
        let network = if self.is_graded.is_empty() { network } else { self.pruned(network) };
        if is_better(self, &network) {
            let count = network.factors;
            self.best[count] = Some(network);
        }
    }

    /// Each factor's number of children that count, with the factor; the smallest first.
    fn sizes(&self, network: &LinearNetwork) -> Vec<(usize, usize)> {
        let counts = |&(column, weight): &(usize, f64)| {
            self.is_graded[column] && weight.abs() >= LEAST_WEIGHT
        };
        let size =
            |factor: usize| (network.children(factor).into_iter().filter(counts).count(), factor);
        let mut sizes = Vec::from_iter((0..network.factors).map(size));
        sizes.sort_unstable();
        sizes
    }

    /// Takes out each factor that is too slight, or whose work a measured variable does about as well.
    fn pruned(&mut self, network: LinearNetwork) -> LinearNetwork {
        for (size, factor) in self.sizes(&network) {
            if size < FEWEST_CHILDREN || network.nearest(factor).1 >= LIKENESS_OF_A_HUB {
                let smaller = network.without(factor).settled(self.sums, &mut self.random);
                let slack = SLACK_OF_A_HUB * self.sums.cases;
                if size < FEWEST_CHILDREN
                    || smaller.score(self.sums) + slack >= network.score(self.sums)
                {
                    return self.pruned(smaller);
                }
            }
        }
        network
    }

    /// Takes out each factor that is only a hub, less what other factors do to that.
    fn without_shifted_hubs(&mut self, network: LinearNetwork) -> LinearNetwork {
        let is_a_hub = |&(_, factor): &(usize, usize)| {
            let (hub, likeness) = network.nearest(factor);
            likeness >= LIKENESS_OF_A_SHIFTED_HUB && network.factors_of(hub) > 1
        };
        let Some((_, factor)) = self.sizes(&network).into_iter().find(is_a_hub) else {
            return network;
        };
        let smaller = network.without(factor).settled(self.sums, &mut self.random);
        self.without_shifted_hubs(smaller)
    }
}
