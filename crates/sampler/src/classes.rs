//! Ordered classes for the nodes of an observed graph, under the Hoppe-Beta prior (Kemp et al., 2004).

use hoppe_model::{BlockDensity, BlockModel, BlockScore, Dag, Layering, Prior, Random};

use crate::SamplerError;
use crate::state::slots;

/// One from the lowest classes, one from the highest, and two from between.
const CHAINS: usize = 4;
/// What a state pays for each pair that a rate of 0 or 1 rules out, on its way to one that is possible.
const VIOLATION_COST: f64 = 12.0;

/// The posterior over ordered classes, from four Gibbs chains with different starts.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Classes {
    /// The most probable classification found: each node's class, from 0.
    pub best: Vec<usize>,
    /// Its log probability jointly with the observed part of the graph.
    pub best_log_joint: f64,
    /// For each node, the probability of each class.
    pub probabilities: Vec<Vec<f64>>,
    /// For each two nodes, the probability that they share a class.
    pub together: Vec<Vec<f64>>,
    /// The largest difference between two chains in one of `probabilities`.
    pub max_gap: f64,
}

impl Classes {
    /// `unobserved` are the `(from, to)` pairs of which it is not known whether they are an edge.
    /// Each chain draws every node's class `sweeps` times, after a quarter as many for burn-in.
    pub fn find(
        dag: &Dag,
        unobserved: &[(usize, usize)],
        model: &BlockModel,
        sweeps: usize,
        seed: u64,
    ) -> Result<Self, SamplerError> {
        let nodes = dag.nodes();
        let refused = |why: &str| SamplerError::Refused(why.into());
        if unobserved.iter().any(|&(from, to)| from.max(to) >= nodes || dag.has_edge(from, to)) {
            return Err(refused(
                "an unobserved pair must be two nodes of the graph that are not an edge",
            ));
        }
        let density = Prior::HoppeBeta(model.clone()).on(nodes)?;
        let blocks = density.blocks().ok_or_else(|| refused("the prior has no classes"))?;
        let mut unobserved: Vec<_> =
            unobserved.iter().copied().filter(|(from, to)| from != to).collect();
        unobserved.sort_unstable();
        unobserved.dedup();
        let pairs = [dag.edges().collect(), unobserved];

        let (mut random, mut best) = (Random::new(seed), (f64::NEG_INFINITY, Vec::new()));
        let (mut by_chain, mut together, mut draws) =
            (Vec::new(), vec![vec![0.0; nodes]; nodes], 0.0);
        for start in 0..CHAINS {
            let mut chain =
                ClassChain::new(blocks, &pairs, starting_classes(dag, start, &mut random));
            let (mut counts, mut own_draws) = (vec![Vec::new(); nodes], 0.0f64);
            for sweep in 0..sweeps + sweeps / 4 {
                let score = chain.sweep(&mut random).log_density();
                if score > best.0 {
                    best = (score, chain.class.clone());
                }
                if sweep >= sweeps / 4 && score > f64::NEG_INFINITY {
                    own_draws += 1.0;
                    chain.tally(&mut counts, &mut together);
                }
            }
            draws += own_draws;
            by_chain.push((counts, own_draws));
        }
        if draws == 0.0 {
            return Err(refused("no classes were found under which these Betas allow the graph"));
        }

        let classes =
            by_chain.iter().flat_map(|(counts, _)| counts).map(Vec::len).max().unwrap_or(0);
        let (mut probabilities, mut max_gap) = (vec![vec![0.0; classes]; nodes], 0.0f64);
        for (node, class) in
            (0..nodes).flat_map(|node| (0..classes).map(move |class| (node, class)))
        {
            let counts = by_chain.iter().map(|(counts, draws)| {
                (counts[node].get(class).copied().unwrap_or(0.0), draws.max(1.0))
            });
            probabilities[node][class] =
                counts.clone().map(|(count, _)| count).sum::<f64>() / draws;
            let shares = counts.map(|(count, draws): (f64, f64)| count / draws);
            max_gap = max_gap.max(shares.clone().fold(0.0, f64::max) - shares.fold(1.0, f64::min));
        }
        together.iter_mut().flatten().for_each(|count| *count /= draws);
        Ok(Self { best: best.1, best_log_joint: best.0, probabilities, together, max_gap })
    }
}

/// Every node as low as it can be, as high as it can be, or at random between the two.
fn starting_classes(dag: &Dag, start: usize, random: &mut Random) -> Vec<usize> {
    let lowest = Layering::minimal(dag);
    let mut class = vec![lowest.layers() - 1; dag.nodes()];
    for node in lowest.order().into_iter().rev() {
        let (floor, ceiling) = (lowest.as_slice()[node], class[node]);
        class[node] = [floor, ceiling]
            .get(start)
            .copied()
            .unwrap_or_else(|| floor + random.below(ceiling - floor + 1));
        dag.parents(node).for_each(|parent| class[parent] = class[parent].min(class[node] - 1));
    }
    class
}

/// Edges, and unobserved pairs.
type Both<T> = [T; 2];

struct ClassChain<'a> {
    blocks: &'a BlockDensity,
    /// For each node, the pairs that it starts and those that it ends, by their other node.
    outward: Both<Vec<Vec<usize>>>,
    inward: Both<Vec<Vec<usize>>>,
    class: Vec<usize>,
    sizes: Vec<usize>,
    /// From each class to each.
    counts: Vec<Vec<Both<usize>>>,
}

impl<'a> ClassChain<'a> {
    fn new(blocks: &'a BlockDensity, pairs: &Both<Vec<(usize, usize)>>, class: Vec<usize>) -> Self {
        let (nodes, classes) = (class.len(), class.iter().max().map_or(0, |top| top + 1));
        let lists = || [0; 2].map(|_| vec![Vec::new(); nodes]);
        let mut chain = Self {
            blocks,
            outward: lists(),
            inward: lists(),
            class,
            sizes: vec![0; classes],
            counts: vec![vec![[0; 2]; classes]; classes],
        };
        chain.class.iter().for_each(|&class| chain.sizes[class] += 1);
        for (kind, &(from, to)) in pairs
            .iter()
            .enumerate()
            .flat_map(|(kind, pairs)| pairs.iter().map(move |pair| (kind, pair)))
        {
            chain.outward[kind][from].push(to);
            chain.inward[kind][to].push(from);
            chain.counts[chain.class[from]][chain.class[to]][kind] += 1;
        }
        chain
    }

    fn sweep(&mut self, random: &mut Random) -> BlockScore {
        let mut weights = Vec::new();
        for node in 0..self.class.len() {
            self.take_out(node);
            let first = self.inward[0][node]
                .iter()
                .map(|&parent| slots::joining(self.class[parent]) + 1)
                .max()
                .unwrap_or(0);
            let end = self.outward[0][node]
                .iter()
                .map(|&child| slots::joining(self.class[child]))
                .min()
                .unwrap_or(slots::joining(self.sizes.len()));
            weights.clear();
            for slot in first..end {
                self.put_in(node, slot);
                let score = self.score();
                weights.push(score.log_rest - VIOLATION_COST * score.violations as f64);
                self.take_out(node);
            }
            let top = weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            weights.iter_mut().for_each(|weight| *weight = libm::exp(*weight - top));
            self.put_in(node, first + random.weighted(&weights));
        }
        self.score()
    }

    fn score(&self) -> BlockScore {
        self.blocks.score_classes(&self.sizes, |lower, upper| {
            let [edges, unobserved] = self.counts[lower][upper];
            (edges, self.sizes[lower] * self.sizes[upper] - edges - unobserved)
        })
    }

    fn take_out(&mut self, node: usize) {
        let node_class = self.class[node];
        self.count(node, -1);
        if self.sizes[node_class] == 0 {
            self.sizes.remove(node_class);
            self.counts.remove(node_class);
            for row in &mut self.counts {
                row.remove(node_class);
            }
            self.class.iter_mut().for_each(|class| *class -= usize::from(*class > node_class));
        }
    }

    fn put_in(&mut self, node: usize, slot: usize) {
        slots::put_in(&mut self.class, node, slot);
        let node_class = self.class[node];
        if slot == slots::opening(node_class) {
            self.sizes.insert(node_class, 0);
            self.counts.iter_mut().for_each(|row| row.insert(node_class, [0; 2]));
            self.counts.insert(node_class, vec![[0; 2]; self.sizes.len()]);
        }
        self.count(node, 1);
    }

    fn count(&mut self, node: usize, change: isize) {
        let (node_class, add) =
            (self.class[node], |count: &mut usize| *count = count.wrapping_add_signed(change));
        add(&mut self.sizes[node_class]);
        for kind in 0..2 {
            self.outward[kind][node]
                .iter()
                .for_each(|&to| add(&mut self.counts[node_class][self.class[to]][kind]));
            self.inward[kind][node]
                .iter()
                .for_each(|&from| add(&mut self.counts[self.class[from]][node_class][kind]));
        }
    }

    fn tally(&self, counts: &mut [Vec<f64>], together: &mut [Vec<f64>]) {
        for ((counts, row), &node_class) in counts.iter_mut().zip(together).zip(&self.class) {
            counts.resize(counts.len().max(node_class + 1), 0.0);
            counts[node_class] += 1.0;
            row.iter_mut()
                .zip(&self.class)
                .for_each(|(count, &other)| *count += f64::from(other == node_class));
        }
    }
}
