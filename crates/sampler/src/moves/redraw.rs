//! Moves that draw whole parent sets from the menus, in proportion to their scores.

use hoppe_model::Random;

use super::menu::Menu;
use super::{Heat, Mover};
use crate::state::State;

/// Sets this far below the best one that fits are not offered.
const REACH: f32 = 9.0;

/// The part of a menu that avoids some nodes and holds others.
struct Offer {
    first: usize,
    length: usize,
    best: f32,
    power: f32,
    total: f32,
    avoided: u64,
    needed: u64,
}

/// About `exp(x)`: exact at powers of 2 and straight between them. It is only a proposal's weight,
/// and the Hastings ratio uses the same value.
#[inline]
fn rough_exp(x: f32) -> f32 {
    const ONE: f32 = (1 << 23) as f32;
    f32::from_bits(
        ((x.clamp(-80.0, 80.0) * (std::f32::consts::LOG2_E * ONE)) as i32 + (127 << 23)) as u32,
    )
}

impl Offer {
    /// Leaves the running total of the weights in `cumulative`.
    #[inline]
    fn new(
        menu: &Menu,
        avoided: u64,
        needed: u64,
        heat: &Heat,
        cumulative: &mut [f32],
    ) -> Option<Self> {
        let fits = |mask: &u64| mask & (avoided | needed) == needed;
        let first = menu.masks.iter().position(fits).filter(|_| avoided & needed == 0)?;
        let (best, power) = (menu.keys[first], heat.likelihood as f32);
        let floor = best - REACH / power;
        let (mut total, mut length) = (0.0, 0);
        for ((mask, &key), sum) in
            menu.masks[first..].iter().zip(&menu.keys[first..]).zip(cumulative)
        {
            if key < floor {
                break;
            }
            total +=
                f32::from_bits(rough_exp(power * (key - best)).to_bits() * u32::from(fits(mask)));
            *sum = total;
            length += 1;
        }
        Some(Self { first, length, best, power, total, avoided, needed })
    }

    #[inline]
    fn draw(&self, cumulative: &[f32], random: &mut Random) -> usize {
        let point = random.unit() * f64::from(self.total);
        self.first + cumulative[..self.length].partition_point(|&sum| f64::from(sum) < point)
    }

    #[inline]
    fn chance(&self, key: f32) -> f64 {
        f64::from(rough_exp(self.power * (key - self.best))) / f64::from(self.total)
    }

    #[inline]
    fn holds(&self, menu: &Menu, at: usize) -> bool {
        at < self.first + self.length
            && menu.masks[at] & (self.avoided | self.needed) == self.needed
    }
}

impl Mover {
    /// Draws new parents for a node from among those that are not its descendants.
    pub fn redraw(
        &mut self,
        node: usize,
        state: &mut State,
        heat: &Heat,
        random: &mut Random,
    ) -> bool {
        state.find_descendants(node, node, &mut self.descendants[0]);
        let menu = &self.menus[node];
        let Some(offer) =
            Offer::new(menu, menu.mask(&self.descendants[0]), 0, heat, &mut self.cumulative)
        else {
            return false;
        };
        let forward = self.draw_into(0, node, &offer, random);
        if self.changes[0].parents == state.parents(node) {
            return false;
        }
        let Some(back) = self.chance_of_present(node, &offer, state) else { return false };
        self.judge(1, libm::log(back / forward), state, heat, random)
    }

    /// Grzegorczyk and Husmeier's move: turns an edge round, and draws new parents for both its ends.
    /// The pair must be chosen without regard to the state.
    pub fn reverse_and_redraw(
        &mut self,
        pair: (usize, usize),
        state: &mut State,
        heat: &Heat,
        random: &mut Random,
    ) -> bool {
        let Some((from, to)) = state.edge_between(pair) else { return false };
        let log_hastings = self.propose_redrawn(from, to, state, heat, random);
        log_hastings.is_some_and(|log_hastings| self.judge(2, log_hastings, state, heat, random))
    }

    /// Returns the log Hastings ratio, if there is a proposal and a way back from it.
    pub(super) fn propose_redrawn(
        &mut self,
        from: usize,
        to: usize,
        state: &mut State,
        heat: &Heat,
        random: &mut Random,
    ) -> Option<f64> {
        let (to_as_parent, from_as_parent) =
            (self.menus[from].own_bit(to)?, self.menus[to].own_bit(from));
        // Each end, with its descendants once both have lost their parents.
        let [below_from, below_to] = &mut self.descendants;
        state.find_descendants(from, to, below_from);
        state.find_descendants(to, from, below_to);
        let masks = |node: usize| {
            [&self.descendants[0], &self.descendants[1]].map(|below| self.menus[node].mask(below))
        };
        let ([from_own, from_other], [to_other, to_own]) = (masks(from), masks(to));

        let mut ratio = 1.0;
        for (which, node, avoided, needed) in
            [(1, from, from_own, to_as_parent), (0, to, to_own | to_other, 0)]
        {
            let offer = Offer::new(&self.menus[node], avoided, needed, heat, &mut self.cumulative)?;
            ratio /= self.draw_into(which, node, &offer, random);
        }
        for (node, avoided, needed) in
            [(to, to_own, from_as_parent), (from, from_own | from_other, Some(0))]
        {
            let offer = needed.and_then(|needed| {
                Offer::new(&self.menus[node], avoided, needed, heat, &mut self.cumulative)
            });
            match offer.and_then(|offer| self.chance_of_present(node, &offer, state)) {
                Some(back) => ratio *= back,
                None if self.is_exact => return None,
                None => (),
            }
        }
        Some(libm::log(ratio))
    }

    /// Takes the best parents on a node's menu. `frozen` must accept only what is no worse.
    pub fn improve_parents(
        &mut self,
        node: usize,
        state: &mut State,
        frozen: &Heat,
        random: &mut Random,
    ) {
        state.find_descendants(node, node, &mut self.descendants[0]);
        let avoided = self.menus[node].mask(&self.descendants[0]);
        // The menus do not know a layered prior, which may favour a set that they rank lower.
        let (reach, mut tries) = if frozen.layered > 0.0 { (REACH, 16) } else { (0.0, 1) };
        let floor = self.menus.key(&self.target, state, node) - reach;
        for at in 0..self.menus[node].keys.len() {
            if tries == 0 || self.menus[node].keys[at] <= floor {
                return;
            }
            if self.menus[node].masks[at] & avoided == 0 {
                tries -= 1;
                self.order(0, node, at);
                self.judge(1, 0.0, state, frozen, random);
            }
        }
    }

    /// Makes a draw from `offer` the change `which`, and returns its probability.
    #[inline]
    fn draw_into(&mut self, which: usize, node: usize, offer: &Offer, random: &mut Random) -> f64 {
        let at = offer.draw(&self.cumulative, random);
        self.order(which, node, at);
        offer.chance(self.menus[node].keys[at])
    }

    /// Makes a menu's entry the change `which`.
    #[inline]
    pub(super) fn order(&mut self, which: usize, node: usize, at: usize) {
        let (menu, change) = (&self.menus[node], &mut self.changes[which]);
        (change.child, change.family) = (node, menu.families[at]);
        change.parents.clear();
        change.parents.extend(menu.sets[at].iter());
    }

    /// The probability that `offer` would give a node the parents that it has.
    #[inline]
    fn chance_of_present(&self, node: usize, offer: &Offer, state: &State) -> Option<f64> {
        let (menu, key) = (&self.menus[node], self.menus.key(&self.target, state, node));
        let is_offered =
            || menu.find(state.parents(node), key).is_some_and(|at| offer.holds(menu, at));
        (!self.is_exact || is_offered()).then(|| offer.chance(key))
    }
}
