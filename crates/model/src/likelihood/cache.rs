use crate::{FamilyScore, Gaps, Scorer};

/// What a cache starts with.
const FEWEST_BUCKETS: usize = 256;

/// The two halves of a key, and the score's bits. No key is 0.
type Entry = [u64; 3];

/// Mixes the two halves of a key, so that its low bits depend on all of them.
#[inline]
pub(super) fn hash(low: u64, high: u64) -> usize {
    let mixed = (low ^ high.rotate_left(29)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed ^ mixed >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93) >> 32) as usize
}

/// A scorer that remembers families, in a fixed amount of memory.
///
/// Keys are exact, so the cache's size changes the speed and never a score.
#[derive(Debug)]
pub struct FamilyCache<S = Scorer> {
    scorer: S,
    /// The newer entry of a bucket comes first. They double in number within the memory reserved,
    /// so that a small working set stays close together.
    buckets: Vec<[Entry; 2]>,
    most_buckets: usize,
    misses: usize,
    bits_per_node: u32,
    parents: Vec<usize>,
}

impl<S: FamilyScore> FamilyCache<S> {
    /// A cache of at most `bytes`, and less where there are few families.
    pub fn new(scorer: S, bytes: usize) -> Self {
        let nodes = scorer.nodes();
        let families = nodes.saturating_mul(1 << nodes.saturating_sub(1).min(30));
        let most_buckets = 1 << (bytes / size_of::<[Entry; 2]>()).min(families).max(1).ilog2();
        let mut buckets = Vec::with_capacity(most_buckets);
        buckets.resize(most_buckets.min(FEWEST_BUCKETS), [[0; 3]; 2]);
        Self {
            scorer,
            buckets,
            most_buckets,
            misses: 0,
            bits_per_node: nodes.max(1).ilog2() + 1,
            parents: Vec::with_capacity(nodes),
        }
    }

    /// The scorer, for families not worth remembering.
    pub fn scorer(&mut self) -> &mut S {
        &mut self.scorer
    }

    /// The scorer's missing values, if it has any.
    pub fn gaps(&self) -> Option<&dyn Gaps> {
        self.scorer.gaps()
    }

    /// The same, to be changed, so every score is forgotten.
    pub fn gaps_mut(&mut self) -> Option<&mut dyn Gaps> {
        let gaps = self.scorer.gaps_mut()?;
        self.buckets.fill([[0; 3]; 2]);
        self.misses = 0;
        Some(gaps)
    }

    /// The log likelihood of `child` given `parents`. Only the same order of parents is a hit.
    #[inline]
    pub fn family(&mut self, child: usize, parents: impl Iterator<Item = usize> + Clone) -> f64 {
        let (mut key, mut bits) = (child as u128 + 1, self.bits_per_node);
        for parent in parents.clone() {
            key = key << (self.bits_per_node & 63) | (parent as u128 + 1);
            bits += self.bits_per_node;
        }
        if bits > u128::BITS {
            return self.compute(child, parents);
        }
        let (low, high) = (key as u64, (key >> 64) as u64);
        let hash = hash(low, high);
        let [newer, older] = self.buckets[hash & (self.buckets.len() - 1)];
        if newer[0] == low && newer[1] == high {
            return f64::from_bits(newer[2]);
        }
        let score = if older[0] == low && older[1] == high {
            f64::from_bits(older[2])
        } else {
            self.note_miss();
            self.compute(child, parents)
        };
        let at = hash & (self.buckets.len() - 1);
        self.buckets[at] = [[low, high, score.to_bits()], newer];
        score
    }

    /// Doubling by a copy leaves every entry where it will be looked for.
    #[inline]
    fn note_miss(&mut self) {
        self.misses += 1;
        if self.misses > self.buckets.len() && self.buckets.len() < self.most_buckets {
            self.buckets.extend_from_within(..);
        }
    }

    #[inline(never)]
    fn compute(&mut self, child: usize, parents: impl Iterator<Item = usize>) -> f64 {
        self.parents.clear();
        self.parents.extend(parents);
        self.scorer.family(child, &self.parents)
    }
}
