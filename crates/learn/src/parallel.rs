//! Work on each of some items, on the current rayon pool.

use rayon::prelude::*;

/// The results are in the items' order. Each item is a task of its own, since their costs differ widely.
pub fn map<T: Send, U: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> U + Sync,
) -> Vec<U> {
    Vec::from_iter(items).into_par_iter().with_max_len(1).map(&work).collect()
}

/// [`map`] for work that can fail. All of it is done, and the first item's error is returned.
pub fn try_map<T: Send, U: Send, E: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> Result<U, E> + Sync,
) -> Result<Vec<U>, E> {
    map(items, work).into_iter().collect()
}
