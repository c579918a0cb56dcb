//! The few parent sets of a node that decide which orders are good.

use super::ParentSet;

/// A set of core parents is kept if no part of it is better by more than this.
const MARGIN: f32 = 4.0;
/// Each is looked at whenever its node is reordered.
pub(crate) const MOST_CORES: usize = 1024;

/// A core parent is a member of some set that scores higher than all its listed subsets.
#[derive(Debug, Clone, Default)]
pub(crate) struct Cores {
    /// Sets of core parents with their keys, best first.
    pub sets: Vec<(ParentSet, f32)>,
    /// Those of the best sets first.
    pub parents: Vec<usize>,
}

impl Cores {
    /// From a shortlist, best first.
    pub fn new(sets: &[ParentSet], keys: &[f32]) -> Self {
        let mut unbeaten: Vec<(u64, usize)> = Vec::new();
        let (mut close, mut parents) = (Vec::new(), Vec::new());
        for (at, set) in sets.iter().enumerate() {
            let sketch = set.iter().fold(0, |sketch, parent| sketch | 1 << (parent % 64));
            let best_part = unbeaten
                .iter()
                .copied()
                .find(|&(bits, part)| bits & !sketch == 0 && sets[part].is_within(set));
            match best_part {
                Some((_, part)) if keys[part] > keys[at] + MARGIN => continue,
                Some(_) => (),
                None => {
                    unbeaten.push((sketch, at));
                    for parent in set.iter() {
                        parents.extend((!parents.contains(&parent)).then_some(parent));
                    }
                }
            }
            close.push((*set, keys[at], best_part.is_none()));
        }
        close.retain(|(set, ..)| set.iter().all(|parent| parents.contains(&parent)));
        let is_crowded = close.len() > MOST_CORES;
        close.retain(|&(.., is_unbeaten)| is_unbeaten || !is_crowded);
        close.truncate(MOST_CORES);
        Self { sets: close.into_iter().map(|(set, key, _)| (set, key)).collect(), parents }
    }

    #[inline]
    pub fn may_hold(&self, parent: usize) -> bool {
        self.parents.contains(&parent)
    }
}
