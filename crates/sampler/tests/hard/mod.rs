//! Targets that are hard to sample and whose answers are known. The tests and `examples/weigh.rs` share them.
#![allow(dead_code)]

pub mod reference;

use std::sync::Arc;

use hoppe_model::{
    Constraints, Dag, Dataset, FamilyScore, LearnedRates, Likelihood, Network, Prior, Random,
    ScoreSource, Variable, all_dags, log_sum,
};
use hoppe_sampler::{ChainRecord, Pooled, Target};
use reference::{Reference, reference};

pub const NAMES: [&str; 5] = ["near-copies", "two-modes", "blocks", "layers", "learned-rates"];

const BDEU: Likelihood = Likelihood::Bdeu { ess: 1.0 };
const BLOCKS: usize = 7;
const BLOCK_NODES: usize = 8;
const BLOCK_PRIOR: Prior = Prior::Sparse { edge_weight: Some(0.3) };

/// The target with one of the [`NAMES`].
pub fn target(name: &str) -> Arc<Target> {
    let mut rates = LearnedRates::default();
    rates.learn_density = true;
    Arc::new(match name {
        "near-copies" => binary(near_copies(1000), BDEU, &Prior::Sparse { edge_weight: None }),
        "two-modes" => two_modes(12).under(&Prior::Uniform),
        "blocks" => blocks(),
        "layers" => layered(150, &Prior::default()),
        "learned-rates" => layered(150, &Prior::LearnedRates(rates)),
        _ => panic!("there is no target `{name}`"),
    })
}

/// Its answer, from so many independent draws.
pub fn answer(name: &str, draws: usize) -> Reference {
    if name != "blocks" {
        return reference(&target(name), draws);
    }
    let nodes = BLOCKS * BLOCK_NODES;
    let mut edges = vec![0.0; nodes * nodes];
    for number in 0..BLOCKS {
        let part = reference(&binary(block(number), BDEU, &BLOCK_PRIOR), draws);
        for (at, probability) in part.edges.into_iter().enumerate() {
            let [from, to] =
                [at / BLOCK_NODES, at % BLOCK_NODES].map(|end| number * BLOCK_NODES + end);
            edges[from * nodes + to] = probability;
        }
    }
    Reference { edges, effective_draws: draws as f64 }
}

/// The stored [`answer`], which is the output of `weigh NAME reference 600000`.
pub fn stored_answer(name: &str) -> Vec<f64> {
    let path = format!("{}/tests/fixtures/hard/{name}.json", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(path).unwrap();
    let list = text.split(['[', ']']).nth(1).unwrap();
    list.split(',').map(|number| number.trim().parse().unwrap()).collect()
}

pub fn largest_difference(first: &[f64], second: &[f64]) -> f64 {
    assert_eq!(first.len(), second.len());
    first.iter().zip(second).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

/// Edge probabilities by the enumeration of all graphs, under a prior without free classes.
pub fn enumerated(target: &Target) -> Vec<f64> {
    let (nodes, dags, mut scores) =
        (target.nodes(), all_dags(target.nodes()), target.scores(1 << 20));
    let mut log_score = |dag: &Dag| {
        let families = (0..nodes).map(|node| scores.family(node, dag.parents(node)));
        target.prior().log_density(dag) + families.sum::<f64>()
    };
    let logs = Vec::from_iter(dags.iter().map(&mut log_score));
    let (log_total, mut edges) = (log_sum(logs.iter().copied()), vec![0.0; nodes * nodes]);
    for (dag, log) in dags.iter().zip(logs) {
        dag.edges().for_each(|(from, to)| edges[from * nodes + to] += libm::exp(log - log_total));
    }
    edges
}

/// What chains estimate, laid out as [`Reference::edges`] is.
pub fn estimate(records: &[ChainRecord], nodes: usize) -> Vec<f64> {
    let mut edges = vec![0.0; nodes * nodes];
    for edge in Pooled::new(records, 1).edges {
        edges[edge.from * nodes + edge.to] = edge.probability;
    }
    edges
}

fn binary(columns: Vec<Vec<u16>>, likelihood: Likelihood, prior: &Prior) -> Target {
    let variables = (0..columns.len()).map(|node| Variable::new(node.to_string(), ["0", "1"]));
    Target::new(Arc::new(Dataset::new(variables.collect(), columns).unwrap()), likelihood, prior)
        .unwrap()
}

/// A column that follows `rule` but for a share of `noise`.
fn noisy(rows: usize, noise: f64, random: &mut Random, rule: impl Fn(usize) -> u16) -> Vec<u16> {
    (0..rows).map(|row| rule(row) ^ u16::from(random.unit() < noise)).collect()
}

/// Three causes decide a variable, of which there are four near copies. Any copy can be the one that has the
/// three parents, and to trade that role two copies must exchange all their parents at once.
fn near_copies(rows: usize) -> Vec<Vec<u16>> {
    let random = &mut Random::new(1);
    let mut columns = Vec::from_iter((0..3).map(|_| noisy(rows, 0.5, random, |_| 0)));
    let majority = |row: usize| u16::from(columns.iter().map(|cause| cause[row]).sum::<u16>() > 1);
    let hidden = noisy(rows, 0.1, random, majority);
    columns.extend((0..4).map(|_| noisy(rows, 0.002, random, |row| hidden[row])));
    for cause in 0..3 {
        columns.push(noisy(rows, 0.15, random, |row| hidden[row] ^ columns[cause][row]));
    }
    columns
}

/// Each variable is a noisy function of two earlier ones, which may be the same.
fn block(number: usize) -> Vec<Vec<u16>> {
    let (rows, random) = (300, &mut Random::new(number as u64));
    let mut columns = Vec::from_iter((0..2).map(|_| noisy(rows, 0.4, random, |_| 0)));
    for node in 2..BLOCK_NODES {
        let [first, second] = [0, 1].map(|_| &columns[random.below(node)]);
        let noise = 0.02 + 0.2 * random.unit();
        let rule = |row: usize| {
            if node % 2 == 0 { first[row] | second[row] } else { 1 - (first[row] & second[row]) }
        };
        columns.push(noisy(rows, noise, random, rule));
    }
    columns
}

/// With edges between its blocks forbidden, the posterior on these 56 variables is the product of the blocks'.
fn blocks() -> Target {
    let nodes = BLOCKS * BLOCK_NODES;
    let mut constraints = Constraints::none(nodes);
    for (from, to) in (0..nodes * nodes).map(|at| (at / nodes, at % nodes)) {
        if from / BLOCK_NODES != to / BLOCK_NODES {
            constraints.forbid(from, to).unwrap();
        }
    }
    let columns = (0..BLOCKS).flat_map(block).collect();
    binary(columns, BDEU, &BLOCK_PRIOR).with_constraints(constraints).unwrap()
}

/// So few rows of `layered-12` that several layerings compete.
fn layered(rows: usize, prior: &Prior) -> Target {
    let random = &mut Random::new(3);
    let data = Network::layered_12(random).sample(rows, random).unwrap();
    Target::new(Arc::new(data), BDEU, prior).unwrap()
}

/// Two planted modes. In one, every node has the first node and its predecessor as parents. In the other, it has
/// the last node and its successor. Any graph between them lacks a family that is worth `COMPLETE`.
pub fn two_modes(nodes: usize) -> Planted {
    const COMPLETE: f64 = 40.0;
    const EACH_PARENT: f64 = -3.0;
    Planted::new(nodes, |nodes, child, parents| {
        let last = nodes - 1;
        let planted = [
            child.checked_sub(1).map(|before| [0, before]),
            (child < last).then_some([last, child + 1]),
        ];
        let worth = |ends: [usize; 2]| {
            [0.0, 0.25, 1.0][ends.iter().filter(|end| parents.contains(end)).count()] * COMPLETE
        };
        // The tilt keeps the modes from being equal by symmetry.
        let tilt = if child == 0 && !parents.is_empty() { 0.5 } else { 0.0 };
        planted.into_iter().flatten().map(worth).fold(0.0, f64::max)
            + EACH_PARENT * parents.len() as f64
            + tilt
    })
}

/// Family scores that come from a formula, and from no data.
#[derive(Debug, Clone, Copy)]
pub struct Planted {
    nodes: usize,
    family: fn(usize, usize, &[usize]) -> f64,
}

impl Planted {
    /// `family` takes the number of nodes, a child and its parents.
    pub fn new(nodes: usize, family: fn(usize, usize, &[usize]) -> f64) -> Self {
        Self { nodes, family }
    }

    pub fn under(self, prior: &Prior) -> Target {
        Target::of_scores(Arc::new(self), prior).unwrap()
    }
}

impl FamilyScore for Planted {
    fn nodes(&self) -> usize {
        self.nodes
    }

    fn family(&mut self, child: usize, parents: &[usize]) -> f64 {
        (self.family)(self.nodes, child, parents)
    }
}

impl ScoreSource for Planted {
    fn nodes(&self) -> usize {
        self.nodes
    }

    fn rows(&self) -> usize {
        1000
    }

    fn scorer(&self) -> Box<dyn FamilyScore> {
        Box::new(*self)
    }
}
