//! For each node, a list of promising parent sets, grown around those that the chain meets.

mod cores;
mod grow;
mod hints;
mod set;

use std::collections::BTreeMap;

use crate::codec::{Codec, Decoded, fields};
use crate::state::State;
use crate::{Scores, Target};
pub(crate) use cores::{Cores, MOST_CORES};
pub(crate) use hints::Hint;
pub(crate) use set::ParentSet;

/// For one node. A redraw scans them, and a place must fit 16 bits.
pub(super) const MOST_ENTRIES: usize = 4096;
/// Over all nodes, to bound the memory.
const MOST_IN_ALL: usize = 1 << 21;

/// The bit shared by all parents that come too late for one of their own.
const SHARED_BIT: u8 = 63;
const NO_BIT: u8 = 64;
const NO_PLACE: u16 = u16::MAX;

#[derive(Debug, Clone, Copy)]
struct Known {
    /// Its score when it was listed, which only ranks it.
    family: f64,
    /// How many of the near nodes it was tried with.
    tried: usize,
    is_published: bool,
}
fields!(Known: family, tried, is_published);

impl Known {
    fn new(family: f64) -> Self {
        Self { family, tried: 0, is_published: false }
    }
}

/// One node's sets. Those added take part from the next [`Shortlists::publish`].
#[derive(Debug, Clone, Default)]
pub(crate) struct Shortlist {
    known: BTreeMap<ParentSet, Known>,
    /// The nodes that it may well want as parents, in the order of their finding.
    near: Vec<usize>,
    /// Best first, and the two lists below in the same order.
    pub sets: Vec<ParentSet>,
    /// The score with a stand-in for the prior, less the best set's.
    pub keys: Vec<f32>,
    /// Each set's parents as bits, for testing many sets against some nodes at once.
    pub masks: Vec<u64>,
    /// The best set's score.
    top: f64,
    pub cores: Cores,
    /// Each node's bit in the masks.
    bits: Vec<u8>,
    /// A hash table of places in `sets`, at most half full.
    places: Vec<u16>,
}

impl Shortlist {
    #[inline]
    pub fn mask(&self, nodes: &[usize]) -> u64 {
        nodes.iter().fold(0, |mask, &node| mask | 1u64.unbounded_shl(self.bits[node].into()))
    }

    /// The bit that is set for exactly the sets that hold `node`, if there is one.
    #[inline]
    pub fn sole_bit(&self, node: usize) -> Option<u64> {
        (self.bits[node] < SHARED_BIT).then(|| 1 << self.bits[node])
    }

    /// Whether any set holds `node`.
    #[inline]
    pub fn has_met(&self, node: usize) -> bool {
        self.bits[node] != NO_BIT
    }

    /// The place of `parents`, if they are listed.
    #[inline]
    pub fn find(&self, parents: &[usize]) -> Option<usize> {
        let (set, last) = (ParentSet::new(parents)?, self.places.len().checked_sub(1)?);
        let mut slot = set.hash() & last;
        loop {
            let place = usize::from(self.places[slot]);
            if *self.sets.get(place)? == set {
                return Some(place);
            }
            slot = (slot + 1) & last;
        }
    }

    /// Remakes every table from the published sets.
    fn rank(&mut self, target: &Target, node: usize) {
        let mut parents = Vec::new();
        let scored = |(set, known): (&ParentSet, &Known)| {
            parents.clear();
            parents.extend(set.iter());
            (target.stand_in_score(node, &parents, known.family), *set)
        };
        let mut entries =
            Vec::from_iter(self.known.iter().filter(|(_, known)| known.is_published).map(scored));
        entries.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.top = entries.first().map_or(0.0, |best| best.0);
        self.keys = entries.iter().map(|entry| (entry.0 - self.top) as f32).collect();
        self.sets = entries.iter().map(|entry| entry.1).collect();
        self.cores = Cores::new(&self.sets, &self.keys);
        self.index_sets();
        self.assign_bits();
    }

    fn assign_bits(&mut self) {
        self.bits.fill(NO_BIT);
        let mut next = 0;
        let mut bit = |parent: usize| {
            if self.bits[parent] == NO_BIT {
                (self.bits[parent], next) = (next, SHARED_BIT.min(next + 1));
            }
            1 << self.bits[parent]
        };
        // Core parents have the first claim to bits of their own.
        self.cores.parents.iter().for_each(|&parent| _ = bit(parent));
        self.masks = self
            .sets
            .iter()
            .map(|set| set.iter().fold(0, |mask, parent| mask | bit(parent)))
            .collect();
    }

    fn index_sets(&mut self) {
        self.places = vec![NO_PLACE; (2 * self.sets.len()).next_power_of_two()];
        let last = self.places.len() - 1;
        for (place, set) in self.sets.iter().enumerate() {
            let mut slot = set.hash() & last;
            while self.places[slot] != NO_PLACE {
                slot = (slot + 1) & last;
            }
            self.places[slot] = place as u16;
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Shortlists {
    shortlists: Vec<Shortlist>,
    room: usize,
    /// A measure of the time spent on growing: the number of parents in all the families that were scored.
    work: usize,
    /// Whether only near nodes are tried as parents.
    stays_near: bool,
}

impl std::ops::Index<usize> for Shortlists {
    type Output = Shortlist;

    #[inline]
    fn index(&self, node: usize) -> &Shortlist {
        &self.shortlists[node]
    }
}

impl Shortlists {
    pub fn new(target: &Target) -> Self {
        let nodes = target.nodes();
        let shortlist = |_| Shortlist { bits: vec![NO_BIT; nodes], ..Shortlist::default() };
        Self {
            shortlists: (0..nodes).map(shortlist).collect(),
            work: 0,
            stays_near: false,
            room: (MOST_IN_ALL / nodes).min(MOST_ENTRIES),
        }
    }

    pub fn save(&self, out: &mut Vec<u8>) {
        for shortlist in &self.shortlists {
            shortlist.known.put(out);
            shortlist.near.put(out);
        }
    }

    pub fn load(bytes: &mut &[u8], target: &Target) -> Decoded<Self> {
        let mut shortlists = Self::new(target);
        for (node, shortlist) in shortlists.shortlists.iter_mut().enumerate() {
            (shortlist.known, shortlist.near) = Codec::take(bytes)?;
            shortlist.rank(target, node);
        }
        Ok(shortlists)
    }

    /// The key that a node's present family would get now. Only an optimiser may steer by it.
    #[inline]
    pub fn key(&self, target: &Target, state: &State, node: usize) -> f32 {
        (target.stand_in_score(node, state.parents(node), state.family(node)) - self[node].top)
            as f32
    }

    pub fn add(&mut self, cache: &mut Scores, node: usize, set: ParentSet) {
        let known = &mut self.shortlists[node].known;
        if known.len() < self.room {
            known.entry(set).or_insert_with(|| Known::new(cache.family(node, set.iter())));
        }
    }

    /// Lets the sets that were added take part in moves.
    pub fn publish(&mut self, target: &Target) {
        for (node, shortlist) in self.shortlists.iter_mut().enumerate() {
            if shortlist.known.len() != shortlist.sets.len() {
                shortlist.known.values_mut().for_each(|known| known.is_published = true);
                shortlist.rank(target, node);
            }
        }
    }
}
