//! Reference edge probabilities on up to about 13 variables, computed without a Markov chain.
//!
//! If a prior's edge rates are fixed, a sum over the ordered partitions of the nodes gives exact, independent draws
//! from its posterior. That covers `uniform` and `sparse`. The layered priors integrate their rates out, so their
//! answers come from importance sampling, with a mixture of fixed-rate posteriors as the proposal.

use std::collections::HashMap;

use hoppe_model::{Dag, Random};
use hoppe_sampler::Target;
use libm::{exp, lgamma, log};

/// Each round of pilot draws adds one fixed-rate posterior to the proposal.
const PILOT_ROUNDS: usize = 3;
/// This bounds the memory, and changes no draw.
const MOST_REMEMBERED: usize = 50_000;

/// Bit sets, each with a weight.
type Terms = Vec<(usize, f64)>;

/// The answer, with the means to judge it.
pub struct Reference {
    /// The probability of each edge, at `from * nodes + to`.
    pub edges: Vec<f64>,
    /// Kish's effective sample size. An edge's standard error is about `0.5 / sqrt` of it, at most.
    pub effective_draws: f64,
}

/// A prior in which each node picks its parents independently, given the minimal layering.
#[derive(Clone, Copy)]
enum FixedRates {
    /// Every edge has this log weight.
    Sparse(f64),
    /// The Minimal Hoppe-Beta prior with known rates of adjacent and distant edges, and a weight for each layer.
    Layered { adjacent: f64, distant: f64, per_layer: f64 },
}

impl FixedRates {
    fn log_layer(self, size: u32) -> f64 {
        match self {
            Self::Sparse(_) => 0.0,
            Self::Layered { per_layer, .. } => log(per_layer) + lgamma(size.into()),
        }
    }

    /// The log weight of a node's parents: `near` of the `last` nodes in the layer just below its own, and `far` of
    /// the `earlier` ones. Above the first layer, a node needs a parent in the layer just below.
    fn log_parents(self, [near, last]: [u32; 2], [far, earlier]: [u32; 2]) -> f64 {
        let [near, last, far, earlier] = [near, last, far, earlier].map(f64::from);
        let bernoulli =
            |rate: f64, ones: f64, zeros: f64| ones * log(rate) + zeros * log(1.0 - rate);
        match self {
            _ if last == 0.0 => 0.0,
            _ if near == 0.0 => f64::NEG_INFINITY,
            Self::Sparse(log_weight) => log_weight * (near + far),
            Self::Layered { adjacent, distant, .. } => {
                log(near / last)
                    + bernoulli(adjacent, near - 1.0, last - near)
                    + bernoulli(distant, far, earlier - far)
            }
        }
    }
}

/// A graph as bit sets: its minimal layers from the first, and each node's parents.
struct Draw {
    layers: Vec<usize>,
    parents: Vec<usize>,
}

impl Draw {
    /// Each node's parents, with the nodes of all lower layers and those of the layer just below.
    fn families(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        let below = self.layers.iter().scan((0, 0), |(done, last), &layer| {
            let before = (layer, *done, *last);
            (*done, *last) = (*done | layer, layer);
            Some(before)
        });
        below.flat_map(move |(layer, done, last)| {
            members(layer).map(move |node| (self.parents[node], done, last))
        })
    }
}

fn members(set: usize) -> impl Iterator<Item = usize> + Clone {
    let sets = std::iter::successors(Some(set), |&left| Some(left & left.wrapping_sub(1)));
    sets.take_while(|&left| left != 0).map(|left| left.trailing_zeros() as usize)
}

fn subsets(set: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(set), move |&subset| (subset > 0).then(|| (subset - 1) & set))
}

/// Terms below a part in 10^13 of the largest are left out, which saves most of the exponentials.
fn log_total(terms: &[(usize, f64)]) -> f64 {
    let top = terms.iter().fold(f64::MIN, |top, term| top.max(term.1));
    top + log(terms.iter().filter(|term| term.1 > top - 30.0).map(|term| exp(term.1 - top)).sum())
}

/// The terms that matter, with the running total of their weights.
fn running_totals(terms: Vec<(usize, f64)>) -> Vec<(usize, f64)> {
    let (log_all, mut total) = (log_total(&terms), 0.0);
    let add = |(item, log_weight): (usize, f64)| {
        total += exp(log_weight - log_all);
        (item, total)
    };
    terms.into_iter().filter(|term| term.1 > log_all - 20.0).map(add).collect()
}

/// The posterior under one [`FixedRates`]. Its tables are indexed by the set of nodes that are `done`, and the
/// `last` layer among them.
struct FixedPosterior<'a> {
    /// The log likelihood by node, and then by set of parents.
    likelihood: &'a [Vec<f64>],
    rates: FixedRates,
    /// [`FixedRates::log_parents`], with four bits for each argument.
    log_parents: Vec<f64>,
    /// Each set's bits, read as digits in base 3.
    ternary: Vec<usize>,
    /// For each node, the log total of its parent sets if it is in the next layer.
    nodes: Vec<Vec<f64>>,
    /// The log total of all the layers that can follow.
    rest: Vec<f64>,
    /// The [`running_totals`] that draws have needed lately, by cell and node. `None` is for the next layer.
    remembered: HashMap<(usize, Option<usize>), Terms>,
}

impl<'a> FixedPosterior<'a> {
    fn new(likelihood: &'a [Vec<f64>], rates: FixedRates) -> Self {
        let (count, all) = (likelihood.len(), likelihood[0].len() - 1);
        let ternary = |set| members(set).map(|node| 3usize.pow(node as u32)).sum();
        let log_parents =
            |at: u32| rates.log_parents([at & 15, at >> 4 & 15], [at >> 8 & 15, at >> 12]);
        let cells = 3usize.pow(count as u32);
        let mut posterior = Self {
            likelihood,
            rates,
            log_parents: (0..1 << 16).map(log_parents).collect(),
            ternary: (0..=all).map(ternary).collect(),
            nodes: vec![vec![0.0; cells]; count],
            rest: vec![0.0; cells],
            remembered: HashMap::new(),
        };
        for done in (0..all).rev() {
            for last in subsets(done).filter(|&last| last > 0 || done == 0) {
                let cell = posterior.cell(done, last);
                for node in members(all & !done) {
                    posterior.nodes[node][cell] =
                        log_total(&posterior.parent_sets(node, done, last));
                }
                posterior.rest[cell] = log_total(&posterior.next_layers(done, last));
            }
        }
        posterior
    }

    fn cell(&self, done: usize, last: usize) -> usize {
        self.ternary[done] + self.ternary[last]
    }

    fn log_family(&self, parents: usize, done: usize, last: usize) -> f64 {
        let sizes = [done & !last, parents & !last, last, parents & last].map(usize::count_ones);
        self.log_parents[sizes.into_iter().fold(0, |at, size| at << 4 | size as usize)]
    }

    fn parent_sets(&self, node: usize, done: usize, last: usize) -> Vec<(usize, f64)> {
        let weight = |set| self.likelihood[node][set] + self.log_family(set, done, last);
        subsets(done).map(|set| (set, weight(set))).collect()
    }

    fn next_layers(&self, done: usize, last: usize) -> Vec<(usize, f64)> {
        let (left, cell) = ((self.ternary.len() - 1) & !done, self.cell(done, last));
        let by_size =
            Vec::from_iter((0..=left.count_ones()).map(|size| self.rates.log_layer(size)));
        let weight = |layer: usize| {
            members(layer).map(|node| self.nodes[node][cell]).sum::<f64>()
                + by_size[layer.count_ones() as usize]
                + self.rest[self.cell(done | layer, layer)]
        };
        subsets(left).filter(|&layer| layer > 0).map(|layer| (layer, weight(layer))).collect()
    }

    /// Draws the parents of `node`, or else the next layer.
    fn pick(
        &mut self,
        node: Option<usize>,
        done: usize,
        last: usize,
        random: &mut Random,
    ) -> usize {
        let key = (self.cell(done, last), node);
        if !self.remembered.contains_key(&key) {
            if self.remembered.len() == MOST_REMEMBERED {
                self.remembered.clear();
            }
            let terms = node.map_or_else(
                || self.next_layers(done, last),
                |node| self.parent_sets(node, done, last),
            );
            self.remembered.insert(key, running_totals(terms));
        }
        let totals = &self.remembered[&key];
        let point = random.unit() * totals[totals.len() - 1].1;
        totals[totals.partition_point(|term| term.1 < point)].0
    }

    fn draw(&mut self, random: &mut Random) -> Draw {
        let mut draw = Draw { layers: Vec::new(), parents: vec![0; self.nodes.len()] };
        let (mut done, mut last) = (0, 0);
        while done < self.ternary.len() - 1 {
            let layer = self.pick(None, done, last, random);
            for node in members(layer) {
                draw.parents[node] = self.pick(Some(node), done, last, random);
            }
            draw.layers.push(layer);
            (done, last) = (done | layer, layer);
        }
        draw
    }

    /// The log probability of a draw, less its log likelihood, which cancels in the importance weight.
    fn log_probability(&self, draw: &Draw) -> f64 {
        let layers = draw.layers.iter().map(|layer| self.rates.log_layer(layer.count_ones()));
        let families = draw.families().map(|(set, done, last)| self.log_family(set, done, last));
        layers.chain(families).sum::<f64>() - self.rest[0]
    }
}

fn dag_of(draw: &Draw) -> Dag {
    let edges = draw.parents.iter().enumerate();
    let edges = edges.flat_map(|(to, &set)| members(set).map(move |from| (from, to)));
    Dag::from_edges(draw.parents.len(), edges).unwrap()
}

/// Draws from an equal mixture of the `proposals`, with importance weights that sum to 1.
fn weighted_draws(
    target: &Target,
    proposals: &mut [FixedPosterior],
    count: usize,
    random: &mut Random,
) -> Vec<(Draw, f64)> {
    let draws = Vec::from_iter((0..count).map(|at| proposals[at % proposals.len()].draw(random)));
    let log_weight = |draw: &Draw| {
        let parts = proposals.iter().map(|proposal| proposal.log_probability(draw));
        target.prior().log_density(&dag_of(draw)) - log_total(&Vec::from_iter(parts.enumerate()))
    };
    let logs = Vec::from_iter(draws.iter().map(log_weight).enumerate());
    let total = log_total(&logs);
    draws.into_iter().zip(logs).map(|(draw, (_, log))| (draw, exp(log - total))).collect()
}

/// The fixed rates that fit weighted draws.
fn fitted(draws: &[(Draw, f64)]) -> FixedRates {
    // Edges and pairs of each kind, from a count that keeps a rate off 0 and 1.
    let (mut adjacent, mut distant, mut layers) = ([0.5, 1.0], [0.5, 1.0], 0.0);
    for (draw, weight) in draws {
        let size = |set: usize| weight * f64::from(set.count_ones());
        for (parents, done, last) in draw.families().filter(|family| family.2 > 0) {
            adjacent =
                [adjacent[0] + size(parents & last) - weight, adjacent[1] + size(last) - weight];
            distant = [distant[0] + size(parents & !last), distant[1] + size(done & !last)];
        }
        layers += weight * draw.layers.len() as f64;
    }
    let rate = |[edges, pairs]: [f64; 2]| edges / pairs;
    // The prior divides by the factorial of the number of layers, which is about this for each further one.
    FixedRates::Layered {
        adjacent: rate(adjacent),
        distant: rate(distant),
        per_layer: 1.0 / layers,
    }
}

/// The edge probabilities of a target without missing values or free classes, from so many draws.
pub fn reference(target: &Target, count: usize) -> Reference {
    let (nodes, mut scores, mut random) = (target.nodes(), target.scores(0), Random::new(1));
    assert!(nodes < 16 && !target.prior().has_free_classes());
    let mut families = |node: usize| {
        let family = |set: usize| match set >> node & 1 == 0
            && target.constraints().allows_family(node, members(set))
        {
            true => scores.family(node, members(set)),
            false => f64::NEG_INFINITY,
        };
        Vec::from_iter((0..1 << nodes).map(family))
    };
    let likelihood = Vec::from_iter((0..nodes).map(&mut families));
    let is_layered = target.prior().is_layered();
    let log_edge = if is_layered { -log(nodes as f64) } else { target.prior().log_family(0, &[1]) };
    let mut proposals = vec![FixedPosterior::new(&likelihood, FixedRates::Sparse(log_edge))];
    for _ in (0..PILOT_ROUNDS).filter(|_| is_layered) {
        let pilot = weighted_draws(target, &mut proposals, count / 20, &mut random);
        proposals.push(FixedPosterior::new(&likelihood, fitted(&pilot)));
    }
    let (mut edges, mut squares) = (vec![0.0; nodes * nodes], 0.0);
    for (draw, weight) in weighted_draws(target, &mut proposals, count, &mut random) {
        dag_of(&draw).edges().for_each(|(from, to)| edges[from * nodes + to] += weight);
        squares += weight * weight;
    }
    Reference { edges, effective_draws: 1.0 / squares }
}
