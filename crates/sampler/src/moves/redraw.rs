//! Moves that draw whole parent sets from the shortlists.

use super::shortlist::Shortlist;
use super::{Mover, Walk};

/// Sets this far below the best one that fits are not offered: each would be drawn about once in
/// 8,000 times, and they are most of a shortlist.
const REACH: f32 = 9.0;
/// The shortlists do not know a layered prior, which may favour a set that they rank lower. So under one, a greedy
/// step tries this many sets.
const LAYERED_TRIES: usize = 16;

/// About `exp(x)`: exact at powers of 2 and straight between them. It is only a proposal's weight,
/// and the Hastings ratio uses the same value.
#[inline]
pub(super) fn rough_exp(x: f32) -> f32 {
    const ONE: f32 = (1 << 23) as f32;
    f32::from_bits(
        ((x.clamp(-80.0, 80.0) * (std::f32::consts::LOG2_E * ONE)) as i32 + (127 << 23)) as u32,
    )
}

/// A distribution over the sets of one node's shortlist that avoid some nodes and hold others, in proportion to
/// their tempered scores.
struct Offer {
    node: usize,
    /// The places from the best set that fits to the last within [`REACH`] of it.
    places: std::ops::Range<usize>,
    /// The key of that best set.
    best: f32,
    power: f32,
    total: f32,
    avoided: u64,
    needed: u64,
}

impl Offer {
    #[inline]
    fn chance(&self, key: f32) -> f64 {
        f64::from(rough_exp(self.power * (key - self.best))) / f64::from(self.total)
    }

    #[inline]
    fn holds(&self, shortlist: &Shortlist, place: usize) -> bool {
        self.places.contains(&place)
            && shortlist.masks[place] & (self.avoided | self.needed) == self.needed
    }
}

impl Walk<'_> {
    /// Proposes a listed parent set about as often as burn-in visited it, whatever the node has now.
    #[inline]
    pub(super) fn revisit(&mut self) -> bool {
        let Mover { proposals, shortlists, .. } = &*self.mover;
        let Some((node, place)) = proposals.listed_set(self.random) else { return false };
        let present = shortlists[node].find(self.state.parents(node));
        let Some(present) = present.filter(|&present| present != place) else { return false };
        let log_weights = &proposals.log_set_weights[node];
        let log_hastings = f64::from(log_weights[present]) - f64::from(log_weights[place]);
        self.take_listed(0, node, place);
        self.judge(1, log_hastings)
    }

    /// Draws new parents for a node by their scores, from the sets that hold none of its descendants.
    pub(super) fn redraw(&mut self, node: usize) -> bool {
        let avoided = self.descendants_mask(node);
        let Some(offer) = self.offer(node, avoided, 0) else { return false };
        let forward = self.draw_change(0, &offer);
        if self.mover.changes[0].parents == self.state.parents(node) {
            return false;
        }
        self.chance_of_present(&offer).is_some_and(|back| self.judge(1, libm::log(back / forward)))
    }

    /// Grzegorczyk and Husmeier's move: reverses an edge, and draws new parents for both its ends.
    /// The pair must be chosen without regard to the state.
    pub fn reverse_and_redraw(&mut self, pair: (usize, usize)) -> bool {
        let Some((from, to)) = self.state.edge_between(pair) else { return false };
        self.propose_redrawn(from, to).is_some_and(|log_hastings| self.judge(2, log_hastings))
    }

    /// Returns the log Hastings ratio, if there is a proposal and a way back from it.
    pub(super) fn propose_redrawn(&mut self, from: usize, to: usize) -> Option<f64> {
        let Mover { shortlists, descendants, .. } = &mut *self.mover;
        let to_as_parent = shortlists[from].sole_bit(to)?;
        let from_as_parent = shortlists[to].sole_bit(from);
        // Each end, with its descendants once both have lost their parents.
        self.state.find_descendants(from, to, &mut descendants[0]);
        self.state.find_descendants(to, from, &mut descendants[1]);
        let masks = |node: usize| descendants.each_ref().map(|below| shortlists[node].mask(below));
        let ([from_below, from_beside], [to_beside, to_below]) = (masks(from), masks(to));

        let offer = self.offer(from, from_below, to_as_parent)?;
        let mut ratio = 1.0 / self.draw_change(1, &offer);
        let offer = self.offer(to, to_below | to_beside, 0)?;
        ratio /= self.draw_change(0, &offer);
        for (node, avoided, needed) in
            [(to, to_below, from_as_parent), (from, from_below | from_beside, Some(0))]
        {
            let offer = needed.and_then(|needed| self.offer(node, avoided, needed));
            match offer.and_then(|offer| self.chance_of_present(&offer)) {
                Some(back) => ratio *= back,
                None if self.is_exact => return None,
                None => (),
            }
        }
        Some(libm::log(ratio))
    }

    /// Takes the best parents on a node's shortlist. The walk must be so cold that it accepts nothing worse.
    pub fn improve_parents(&mut self, node: usize) {
        let avoided = self.descendants_mask(node);
        let (reach, mut tries) =
            if self.tempering.layered > 0.0 { (REACH, LAYERED_TRIES) } else { (0.0, 1) };
        let floor = self.mover.shortlists.key(&self.mover.target, self.state, node) - reach;
        for place in 0..self.mover.shortlists[node].keys.len() {
            let shortlist = &self.mover.shortlists[node];
            if tries == 0 || shortlist.keys[place] <= floor {
                return;
            }
            if shortlist.masks[place] & avoided == 0 {
                tries -= 1;
                self.take_listed(0, node, place);
                self.judge(1, 0.0);
            }
        }
    }

    /// A node's descendants, as a mask for its shortlist.
    #[inline]
    fn descendants_mask(&mut self, node: usize) -> u64 {
        self.state.find_descendants(node, node, &mut self.mover.descendants[0]);
        self.mover.shortlists[node].mask(&self.mover.descendants[0])
    }

    /// `None` if no set fits. It leaves the running total of the weights for [`Walk::draw_change`].
    #[inline]
    fn offer(&mut self, node: usize, avoided: u64, needed: u64) -> Option<Offer> {
        let Shortlist { masks, keys, .. } = &self.mover.shortlists[node];
        let fits = |mask: &u64| mask & (avoided | needed) == needed;
        let first = masks.iter().position(fits).filter(|_| avoided & needed == 0)?;
        let (best, power) = (keys[first], self.tempering.likelihood as f32);
        let (floor, mut total, mut end) = (best - REACH / power, 0.0, first);
        for ((mask, &key), sum) in
            masks[first..].iter().zip(&keys[first..]).zip(&mut self.mover.cumulative)
        {
            if key < floor {
                break;
            }
            total +=
                f32::from_bits(rough_exp(power * (key - best)).to_bits() * u32::from(fits(mask)));
            *sum = total;
            end += 1;
        }
        Some(Offer { node, places: first..end, best, power, total, avoided, needed })
    }

    /// Makes a draw from the latest `offer` change number `which`, and returns its probability.
    #[inline]
    fn draw_change(&mut self, which: usize, offer: &Offer) -> f64 {
        let point = self.random.unit() * f64::from(offer.total);
        let sums = &self.mover.cumulative[..offer.places.len()];
        let place = offer.places.start + sums.partition_point(|&sum| f64::from(sum) < point);
        self.take_listed(which, offer.node, place);
        offer.chance(self.mover.shortlists[offer.node].keys[place])
    }

    /// The probability that `offer` would give its node the parents that it has. A search takes them as listed.
    #[inline]
    fn chance_of_present(&self, offer: &Offer) -> Option<f64> {
        let Mover { shortlists, target, .. } = &*self.mover;
        if !self.is_exact {
            return Some(offer.chance(shortlists.key(target, self.state, offer.node)));
        }
        let shortlist = &shortlists[offer.node];
        let place = shortlist.find(self.state.parents(offer.node));
        place
            .filter(|&place| offer.holds(shortlist, place))
            .map(|place| offer.chance(shortlist.keys[place]))
    }
}
