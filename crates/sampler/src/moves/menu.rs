//! For each node, a list of promising parent sets, grown around those that the chain meets.

use std::collections::BTreeMap;

use hoppe_model::FamilyCache;

use crate::codec::{Codec, Decoded, fields};
use crate::state::State;
use crate::{SamplerError, Target};

pub(super) const MOST_ENTRIES: usize = 4096;
/// Over all nodes, to bound the memory.
const MOST_IN_ALL: usize = 1 << 21;
const MOST_LISTED_PARENTS: usize = 7;
/// A parent is worth listing if adding it loses less than this.
const MARGIN: f64 = 7.0;
const MOST_EXTENSIONS: usize = 24;
/// The bit shared by all parents that come too late for one of their own.
const SHARED_BIT: u8 = 63;
const NO_BIT: u8 = 64;

/// A few parents, ascending.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub(crate) struct ParentSet {
    length: u16,
    nodes: [u16; MOST_LISTED_PARENTS],
}

impl ParentSet {
    #[inline]
    pub fn new(parents: &[usize]) -> Option<Self> {
        let mut set = Self { length: parents.len() as u16, ..Self::default() };
        set.nodes
            .get_mut(..parents.len())?
            .iter_mut()
            .zip(parents)
            .for_each(|(node, &parent)| *node = parent as u16);
        Some(set)
    }

    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.nodes[..self.length.into()].iter().map(|&node| node.into())
    }

    fn toggled(&self, parent: usize) -> Option<Self> {
        let mut parents: Vec<_> = self.iter().filter(|&other| other != parent).collect();
        if parents.len() == self.iter().len() {
            parents.insert(parents.partition_point(|&other| other < parent), parent);
        }
        Self::new(&parents)
    }
}

impl Codec for ParentSet {
    fn put(&self, out: &mut Vec<u8>) {
        self.iter().collect::<Vec<_>>().put(out);
    }

    fn take(bytes: &mut &[u8]) -> Decoded<Self> {
        Self::new(&Vec::take(bytes)?).ok_or(SamplerError::Damaged)
    }
}

#[derive(Debug, Clone, Copy)]
struct Known {
    family: f64,
    /// The most of its extensions that have been listed.
    extended: usize,
}
fields!(Known: family, extended);

/// One node's sets. Those added take part from the next [`Menus::publish`].
#[derive(Debug, Clone, Default)]
pub(crate) struct Menu {
    known: BTreeMap<ParentSet, Known>,
    /// Best first, and the three lists below in the same order.
    pub sets: Vec<ParentSet>,
    pub families: Vec<f64>,
    /// The score with a stand-in for the prior, less the best set's.
    pub keys: Vec<f32>,
    pub masks: Vec<u64>,
    pub top: f64,
    /// Each node's bit in the masks.
    bits: Vec<u8>,
}

impl Menu {
    #[inline]
    pub fn mask(&self, nodes: &[usize]) -> u64 {
        nodes.iter().fold(0, |mask, &node| mask | 1u64.unbounded_shl(self.bits[node].into()))
    }

    /// The bit that is set for exactly the sets that hold `node`, if there is one.
    #[inline]
    pub fn own_bit(&self, node: usize) -> Option<u64> {
        (self.bits[node] < SHARED_BIT).then(|| 1 << self.bits[node])
    }

    /// The place of `parents`, which have this key.
    #[inline]
    pub fn find(&self, parents: &[usize], key: f32) -> Option<usize> {
        let first = self.keys.partition_point(|&other| other > key);
        (first..self.keys.len())
            .take_while(|&at| self.keys[at] == key)
            .find(|&at| self.sets[at].iter().eq(parents.iter().copied()))
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Menus {
    menus: Vec<Menu>,
    room: usize,
}

impl std::ops::Index<usize> for Menus {
    type Output = Menu;

    #[inline]
    fn index(&self, node: usize) -> &Menu {
        &self.menus[node]
    }
}

impl Menus {
    pub fn new(target: &Target) -> Self {
        let nodes = target.nodes();
        let menu = |_| Menu { bits: vec![NO_BIT; nodes], ..Menu::default() };
        Self {
            menus: (0..nodes).map(menu).collect(),
            room: (MOST_IN_ALL / nodes).min(MOST_ENTRIES),
        }
    }

    pub fn save(&self, out: &mut Vec<u8>) {
        self.menus.iter().for_each(|menu| menu.known.put(out));
    }

    pub fn load(bytes: &mut &[u8], target: &Target) -> Decoded<Self> {
        let mut menus = Self::new(target);
        for menu in &mut menus.menus {
            menu.known = BTreeMap::take(bytes)?;
        }
        menus.publish(target);
        Ok(menus)
    }

    /// The key that a node's present family has, or would have.
    #[inline]
    pub fn key(&self, target: &Target, state: &State, node: usize) -> f32 {
        (target.stand_in_score(node, state.parents(node), state.family(node)) - self[node].top)
            as f32
    }

    pub fn add(&mut self, cache: &mut FamilyCache, node: usize, set: ParentSet) {
        let known = &mut self.menus[node].known;
        if known.len() < self.room {
            known
                .entry(set)
                .or_insert_with(|| Known { family: cache.family(node, set.iter()), extended: 0 });
        }
    }

    /// Starts afresh any menu that has no room left, so that it can follow the chain.
    pub fn clear_full(&mut self, target: &Target, cache: &mut FamilyCache) {
        for node in 0..self.menus.len() {
            if self.menus[node].known.len() >= self.room {
                self.menus[node].known.clear();
                self.menus[node].sets.clear();
                self.menus[node].masks.clear();
                self.begin(target, cache, node);
            }
        }
    }

    /// Lists the fewest parents that a node may have, and the best ways to add one.
    pub fn begin(&mut self, target: &Target, cache: &mut FamilyCache, node: usize) {
        if let Some(required) =
            ParentSet::new(&target.constraints.required().parents(node).collect::<Vec<_>>())
        {
            self.extend(target, cache, node, required, 2 * MOST_EXTENSIONS);
        }
    }

    /// Lists `set`, and the `most` best sets with one more parent, if they are allowed.
    fn extend(
        &mut self,
        target: &Target,
        cache: &mut FamilyCache,
        node: usize,
        set: ParentSet,
        most: usize,
    ) {
        if !target.constraints.allows_family(node, set.iter()) {
            return;
        }
        self.add(cache, node, set);
        let menu = &mut self.menus[node];
        let Some(known) = menu.known.get_mut(&set).filter(|known| known.extended < most) else {
            return;
        };
        known.extended = most;
        let mut parents: Vec<_> = set.iter().collect();
        let floor = target.stand_in_score(node, &parents, known.family)
            - if most < MOST_EXTENSIONS { 0.0 } else { MARGIN };
        let mut found = Vec::new();
        for other in (0..target.nodes())
            .filter(|&other| other != node && set.iter().len() < MOST_LISTED_PARENTS)
        {
            let Err(at) = parents.binary_search(&other) else { continue };
            parents.insert(at, other);
            if target.allows(node, &parents) {
                let family = cache.scorer().family(node, &parents);
                let score = target.stand_in_score(node, &parents, family);
                found.extend(
                    ParentSet::new(&parents)
                        .filter(|_| score > floor)
                        .map(|set| (score, set, family)),
                );
            }
            parents.remove(at);
        }
        found.sort_by(|a, b| b.0.total_cmp(&a.0));

        for (_, set, family) in found.into_iter().take(most.min(self.room - menu.known.len())) {
            menu.known.entry(set).or_insert(Known { family, extended: 0 });
        }
    }

    /// Lists what a node could want if one of its edges were removed, swapped or turned round.
    pub fn explore(
        &mut self,
        target: &Target,
        cache: &mut FamilyCache,
        state: &State,
        node: usize,
    ) {
        let Some(own) = ParentSet::new(state.parents(node)) else { return };
        let mut bases = vec![Some(own)];
        bases.extend(own.iter().map(|parent| own.toggled(parent)));
        let mut children = state.children(node).to_vec();
        children.sort_unstable();
        bases.extend(
            children.into_iter().flat_map(|child| [own.toggled(child), ParentSet::new(&[child])]),
        );
        bases
            .into_iter()
            .flatten()
            .for_each(|set| self.extend(target, cache, node, set, MOST_EXTENSIONS));
    }

    /// Follows up `count` of a node's sets that no state has led to, best first, skipping any with
    /// one of the `avoided` nodes. Parents that are good only together are found this way.
    pub fn deepen(
        &mut self,
        target: &Target,
        cache: &mut FamilyCache,
        node: usize,
        avoided: &[usize],
        count: usize,
    ) {
        let menu = &self.menus[node];
        let avoided = menu.mask(avoided);
        let fitting = menu
            .sets
            .iter()
            .zip(&menu.masks)
            .filter(|&(_, mask)| mask & avoided == 0)
            .map(|(&set, _)| set);
        let fresh: Vec<_> =
            fitting.filter(|set| menu.known[set].extended == 0).take(count).collect();
        fresh.into_iter().for_each(|set| self.extend(target, cache, node, set, 4));
    }

    pub fn publish(&mut self, target: &Target) {
        let mut parents = Vec::new();
        for (node, menu) in self
            .menus
            .iter_mut()
            .enumerate()
            .filter(|(_, menu)| menu.known.len() != menu.sets.len())
        {
            let scored = |(set, known): (&ParentSet, &Known)| {
                parents.clear();
                parents.extend(set.iter());
                (target.stand_in_score(node, &parents, known.family), *set, known.family)
            };
            let mut entries: Vec<_> = menu.known.iter().map(scored).collect();
            entries.sort_by(|a, b| b.0.total_cmp(&a.0));
            menu.top = entries[0].0;
            menu.keys = entries.iter().map(|entry| (entry.0 - menu.top) as f32).collect();
            menu.sets = entries.iter().map(|entry| entry.1).collect();
            menu.families = entries.iter().map(|entry| entry.2).collect();

            menu.bits.fill(NO_BIT);
            let mut next = 0;
            let mut bit = |parent: usize| {
                if menu.bits[parent] == NO_BIT {
                    (menu.bits[parent], next) = (next, SHARED_BIT.min(next + 1));
                }
                1 << menu.bits[parent]
            };
            menu.masks = menu
                .sets
                .iter()
                .map(|set| set.iter().fold(0, |mask, parent| mask | bit(parent)))
                .collect();
        }
    }
}
