//! Exact draws with a weight for each edge, by Kuipers and Moffa's (2015) recursion on the nodes
//! without parents. With weight 1 they are uniform.

use libm::{exp, expm1, log, log1p};

use crate::error::require;
use crate::special::{log_factorial, log_sum};
use crate::{Dag, ModelError, Random};

/// The tables take cubic time.
const MOST_NODES: usize = 2000;
/// With weights of 1 or more, a wider layer has a probability below 1e-300.
const WIDEST_DENSE_LAYER: usize = 48;

#[derive(Debug, Clone)]
pub(super) struct Outpoints {
    weight: f64,
    /// At `[n][k - 1]`: the log of the total weight of the DAGs on `n` nodes with `k` in layer 0.
    totals: Vec<Vec<f64>>,
}

impl Outpoints {
    pub fn new(nodes: usize, weight: f64) -> Result<Self, ModelError> {
        require(nodes <= MOST_NODES, || {
            format!("exact draws from this prior are for at most {MOST_NODES} nodes")
        })?;
        let mut outpoints = Self { weight, totals: vec![Vec::new()] };
        for n in 1..=nodes {
            let widest = if weight >= 1.0 { n.min(WIDEST_DENSE_LAYER) } else { n };
            let choices = |k| log_factorial(n) - log_factorial(k) - log_factorial(n - k);
            let totals = (1..=widest)
                .map(|k| {
                    if k == n { 0.0 } else { choices(k) + log_sum(outpoints.next_layer(k, n - k)) }
                })
                .collect();
            outpoints.totals.push(totals);
        }
        Ok(outpoints)
    }

    /// Above a layer of `size`, with `left` nodes to come: the log weight of each size of the next.
    /// Its nodes need a parent in this layer, and later nodes may have any.
    fn next_layer(&self, size: usize, left: usize) -> impl Iterator<Item = f64> + Clone {
        let any = size as f64 * log1p(self.weight);
        let some = any + log(-expm1(-any));
        self.totals[left]
            .iter()
            .zip(1..)
            .map(move |(total, next)| total + next as f64 * some + (left - next) as f64 * any)
    }

    pub fn log_total(&self) -> f64 {
        log_sum(self.totals[self.totals.len() - 1].iter().copied())
    }

    /// Cuts `order` into layers, and draws their edges.
    pub fn connect(&self, order: &[usize], dag: &mut Dag, random: &mut Random) {
        let chance = self.weight / (1.0 + self.weight);
        let (mut below, mut start) = (0, 0);
        while start < order.len() {
            let left = order.len() - start;
            let logs: Vec<_> = if start == 0 {
                self.totals[left].clone()
            } else {
                self.next_layer(start - below, left).collect()
            };
            let total = log_sum(logs.iter().copied());
            let end = start
                + 1
                + random.weighted(&logs.iter().map(|log| exp(log - total)).collect::<Vec<_>>());
            // Given that there is one, the first parent in the layer below is geometric.
            let firsts: Vec<_> = (0..start - below)
                .map(|skipped| exp(-(skipped as f64) * log1p(self.weight)))
                .collect();
            for &to in order[start..end].iter().filter(|_| start > 0) {
                let first = below + random.weighted(&firsts);
                dag.set_edge_unchecked(order[first], to, true);
                order[..below]
                    .iter()
                    .chain(&order[first + 1..start])
                    .for_each(|&from| dag.set_edge_unchecked(from, to, random.unit() < chance));
            }
            (below, start) = (start, end);
        }
    }
}
