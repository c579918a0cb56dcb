//! Distributions over the orders of a few nodes, which are numbered from 0 and gathered in bit sets.

use hoppe_model::Random;

/// The tables double with each further node.
pub(crate) const MOST_MEMBERS: usize = 10;
/// The log weight of what cannot be. Sums of it stay finite.
const NEVER: f32 = -1e30;

pub(super) type Members = u16;

/// For each node, those that come before it.
pub(super) type Order = [Members; MOST_MEMBERS];

fn each(mut members: Members) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let first = (members != 0).then(|| members.trailing_zeros() as usize);
        members &= members.wrapping_sub(1);
        first
    })
}

/// `ln(exp(a) + exp(b))` within 0.05, in a form that vectorises.
///
/// The true value exceeds the larger term by `ln(1 + exp(-d))`, where `d` is their distance. That is replaced by a
/// parabola that falls to 0 at `d = WIDTH`, and whose two constants were fitted to it.
#[inline(always)]
fn rough_log_sum(a: f32, b: f32) -> f32 {
    const WIDTH: f32 = 3.6;
    const CURVATURE: f32 = 0.051;
    let (high, low) = if a > b { (a, b) } else { (b, a) };
    let near = WIDTH + (low - high);
    let near = if near > 0.0 { near } else { 0.0 };
    high + CURVATURE * near * near
}

/// An order weighs the product, over the nodes, of all the choices whose needs come before the node. The sums
/// are rough, but each draw's probability is exact.
#[derive(Debug)]
pub(super) struct WeighedOrders {
    count: usize,
    /// For each node and each set of the others: the log weight of its choices there.
    choices: Vec<f32>,
    /// For each set: the log weight of all its orders.
    totals: Vec<f32>,
}

/// A set's place in the table of a node that it lacks.
#[inline(always)]
fn without(node: usize, set: usize) -> usize {
    set >> (node + 1) << node | set & ((1 << node) - 1)
}

impl WeighedOrders {
    pub fn new(most: usize) -> Self {
        let (choices, totals) = (Vec::with_capacity(most << most), Vec::with_capacity(1 << most));
        Self { count: 0, choices, totals }
    }

    /// `choices` gives a node's, each with its needs and its log weight.
    pub fn weigh<C>(&mut self, count: usize, choices: impl Fn(usize) -> C)
    where
        C: Iterator<Item = (Members, f32)>,
    {
        let half = 1 << (count - 1);
        self.count = count;
        self.choices.clear();
        self.choices.resize(count * half, NEVER);
        for (node, table) in self.choices.chunks_exact_mut(half).enumerate() {
            let mut needed = 0;
            for (needs, weight) in choices(node) {
                let at = without(node, needs.into());
                table[at] = rough_log_sum(table[at], weight);
                needed |= at;
            }
            sum_over_subsets(table, needed);
        }
        self.totals.clear();
        self.totals.resize(2 * half, NEVER);
        self.totals[0] = 0.0;
        // Once a run of sets is complete, it passes its weight on to the same sets with the next node added.
        for end in 1..2 * half {
            let node = end.trailing_zeros() as usize;
            let (start, length) = (end - (1 << node), 1 << node);
            let (done, next) = self.totals[start..end + length].split_at_mut(length);
            let choices = &self.choices[node * half + without(node, start)..][..length];
            for ((total, done), choice) in next.iter_mut().zip(done).zip(choices) {
                *total = rough_log_sum(*total, *done + choice);
            }
        }
    }

    /// The log weights of each of a set coming last in it, less the largest.
    #[inline]
    fn lasts(&self, set: Members) -> [f32; MOST_MEMBERS] {
        let (mut logs, mut top) = ([NEVER; MOST_MEMBERS], f32::MIN);
        for node in each(set) {
            let rest = usize::from(set) ^ 1 << node;
            logs[node] =
                self.totals[rest] + self.choices[(node << (self.count - 1)) + without(node, rest)];
            top = top.max(logs[node]);
        }
        logs.map(|log| log - top)
    }

    pub fn draw(&self, random: &mut Random) -> Order {
        let (mut order, mut left) = (Order::default(), all(self.count));
        while left != 0 {
            let logs = self.lasts(left);
            let last = pick(left, logs.map(rough_weight), random);
            left ^= 1 << last;
            order[last] = left;
        }
        order
    }

    pub fn log_chance(&self, order: &Order) -> f64 {
        let step = |node: usize| {
            let set = order[node] | 1 << node;
            let logs = self.lasts(set);
            let total: f32 = each(set).map(|other| rough_weight(logs[other])).sum();
            log_rough_weight(logs[node]) - libm::log(total.into())
        };
        (0..self.count).map(step).sum()
    }
}

/// Below this a weight is as good as never drawn, and would not be told from 0 in a sum.
const FAINT: f32 = -40.0;

#[inline(always)]
pub(super) fn rough_weight(log: f32) -> f32 {
    if log < FAINT { 0.0 } else { crate::moves::redraw::rough_exp(log) }
}

/// It goes on below [`FAINT`], so that a chain can leave a state that it would never enter.
#[inline]
pub(super) fn log_rough_weight(log: f32) -> f64 {
    if log < FAINT { log.into() } else { libm::log(rough_weight(log).into()) }
}

/// Entries whose place has a bit outside `needed` must be empty.
fn sum_over_subsets(table: &mut [f32], needed: usize) {
    for bit in 0..table.len().ilog2() {
        let length = 1 << bit;
        // Runs that are still empty stay so.
        let above = needed & !(2 * length - 1);
        let mut start = 0;
        loop {
            let (low, high) = table[start..start + 2 * length].split_at_mut(length);
            if needed & length == 0 {
                high.copy_from_slice(low);
            } else {
                high.iter_mut().zip(low).for_each(|(high, low)| *high = rough_log_sum(*high, *low));
            }
            start = start.wrapping_sub(above) & above;
            if start == 0 {
                break;
            }
        }
    }
}

fn all(count: usize) -> Members {
    (1 << count) - 1
}

#[inline]
fn pick(among: Members, weights: [f32; MOST_MEMBERS], random: &mut Random) -> usize {
    let place = random.pick(each(among).map(|node| weights[node].into()));
    each(among).nth(place.unwrap_or(0)).unwrap_or(0)
}

/// The orders that give every node its needs. Each next node is drawn in proportion to those that wait for
/// it, which makes all the orders of a forest equally likely, and those of other graphs nearly so.
pub(super) struct FittingOrders {
    needs: Order,
    weights: [f32; MOST_MEMBERS],
    count: usize,
}

impl FittingOrders {
    pub fn new(count: usize, mut needs: Order) -> Self {
        for via in 0..count {
            let further = needs[via];
            needs.iter_mut().for_each(|needed| *needed |= further * (*needed >> via & 1));
        }
        let waiting = |node: usize| needs.iter().map(|needed| needed >> node & 1).sum::<Members>();
        Self { needs, weights: std::array::from_fn(|node| f32::from(1 + waiting(node))), count }
    }

    #[inline]
    fn ready(&self, placed: Members) -> Members {
        let ready =
            (0..self.count).map(|node| Members::from(self.needs[node] & !placed == 0) << node);
        ready.sum::<Members>() & !placed
    }

    pub fn draw(&self, random: &mut Random) -> Order {
        let (mut order, mut placed) = (Order::default(), 0);
        for _ in 0..self.count {
            let next = pick(self.ready(placed), self.weights, random);
            order[next] = placed;
            placed |= 1 << next;
        }
        order
    }

    pub fn log_chance(&self, order: &Order) -> f64 {
        let total = |placed| each(self.ready(placed)).map(|node| self.weights[node]).sum::<f32>();
        let step = |node: usize| f64::from(self.weights[node]) / f64::from(total(order[node]));
        libm::log((0..self.count).map(step).product())
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    const DRAWS: usize = 40_000;

    /// Each order drawn, with its share of the draws, which must be the chance that is claimed for it.
    fn shares(
        draw: impl Fn(&mut Random) -> Order,
        log_chance: impl Fn(&Order) -> f64,
    ) -> BTreeMap<Order, f64> {
        let (mut random, mut shares) = (Random::new(1), BTreeMap::new());
        (0..DRAWS)
            .for_each(|_| *shares.entry(draw(&mut random)).or_default() += 1.0 / DRAWS as f64);
        for (order, share) in &shares {
            let chance = log_chance(order).exp();
            assert!(
                (share - chance).abs() < 4.5 * (chance / DRAWS as f64).sqrt(),
                "{share} for {chance}"
            );
        }
        shares
    }

    #[test]
    fn orders_are_drawn_about_as_the_plain_sums_weigh_them() {
        let mut random = Random::new(2);
        let mut choices = |node: usize| {
            let some = |_| (random.below(32) as Members & !(1 << node), 3.0 * random.unit() as f32);
            (0..4).map(some).chain([(0, 0.0)]).collect::<Vec<_>>()
        };
        let choices: Vec<_> = (0..5).map(&mut choices).collect();
        let mut orders = WeighedOrders::new(5);
        orders.weigh(5, |node| choices[node].iter().copied());
        let shares = shares(|random| orders.draw(random), |order| orders.log_chance(order));
        assert_eq!(shares.len(), 120);
        let weight = |order: &Order| {
            let fitting = |node: usize| {
                choices[node].iter().filter(move |(needs, _)| needs & !order[node] == 0)
            };
            (0..5)
                .map(|node| fitting(node).map(|(_, log)| f64::from(log.exp())).sum::<f64>())
                .product::<f64>()
        };
        let total: f64 = shares.keys().map(weight).sum();
        assert!(
            shares
                .keys()
                .all(|order| (orders.log_chance(order) - (weight(order) / total).ln()).abs() < 0.3)
        );
    }

    #[test]
    fn the_rough_sum_is_near_the_true_one() {
        for distance in (0..200).map(|step| step as f32 / 20.0) {
            assert!(
                (rough_log_sum(-distance, 0.0) - (-distance).exp().ln_1p()).abs() < 0.05,
                "{distance}"
            );
        }
    }

    #[test]
    fn every_order_that_fits_is_drawn_and_no_other() {
        // 0 comes before 1 and 2, and both of those before 3. 4 is free.
        let mut needs = Order::default();
        needs[..4].copy_from_slice(&[0, 0b1, 0b1, 0b110]);
        let fitting = FittingOrders::new(5, needs);
        let shares = shares(|random| fitting.draw(random), |order| fitting.log_chance(order));
        assert_eq!(shares.len(), 2 * 5);
        assert!(
            shares
                .keys()
                .all(|order| order.iter().zip(needs).all(|(before, needs)| needs & !before == 0))
        );
    }
}
