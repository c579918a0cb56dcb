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

/// [`Outpoints::log_total`] in a small part of the time. Each sum's terms rise and then fall, so they are
/// added outwards from the largest, by their ratios, until they no longer count.
pub(super) fn quick_log_total(nodes: usize, weight: f64) -> f64 {
    const NEGLIGIBLE: f64 = 1e-16;
    let log_factorials = Vec::from_iter((0..=nodes).map(log_factorial));
    // For each size of a layer: the log weight of any parents there, and the share of it that has some.
    let by_size = (0..=nodes).map(|size| size as f64 * log1p(weight));
    let by_size = Vec::from_iter(by_size.map(|any| (any, -expm1(-any))));
    // As in `Outpoints`; and the ratio of each total to the one before it.
    let (mut totals, mut ratios) = (vec![Vec::new()], vec![Vec::new()]);
    for n in 1..=nodes {
        let total = |size: usize| {
            let (left, (any, some)) = (n - size, by_size[size]);
            let (totals, ratios): (&Vec<f64>, &Vec<f64>) = (&totals[left], &ratios[left]);
            let top = ratios.partition_point(|ratio| ratio * some > 1.0);
            let tail = |steps: &mut dyn Iterator<Item = f64>| {
                let terms = steps.scan(1.0, |term, step| {
                    *term *= step;
                    Some(*term).filter(|&term| term > NEGLIGIBLE)
                });
                terms.sum::<f64>()
            };
            let above = tail(&mut ratios[top..].iter().map(|ratio| ratio * some));
            let below = tail(&mut ratios[..top].iter().rev().map(|ratio| 1.0 / (ratio * some)));
            let choices = log_factorials[n] - log_factorials[size] - log_factorials[left];
            let largest = totals[top] + (top + 1) as f64 * log(some) + left as f64 * any;
            choices + largest + log1p(above + below)
        };
        let own: Vec<_> = (1..n).map(total).chain([0.0]).collect();
        ratios.push(own.windows(2).map(|pair| exp(pair[1] - pair[0])).collect());
        totals.push(own);
    }
    log_sum(totals[nodes].iter().copied())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_total_is_the_slow_one() {
        for nodes in (1..12).chain([20, 45, 130, 300]) {
            for weight in (0..6).map(|doublings| f64::from(1 << doublings) / nodes as f64) {
                let slow = Outpoints::new(nodes, weight).unwrap().log_total();
                let quick = quick_log_total(nodes, weight);
                assert!((quick - slow).abs() < 1e-8, "{quick} for {slow}: {nodes}, {weight}");
            }
        }
    }
}
