//! Counting by AND and popcount, depth first through the parents' states.

use super::Counts;
use super::planes::{Block, Planes};
use super::simd::{Popcount, Simd, Work};
use crate::Dataset;

const MOST_PARENTS: usize = 12;

#[derive(Debug)]
pub(super) struct PlaneCounter {
    simd: Simd,
    /// For each depth, the rows that match the parents' states so far.
    matching: Vec<Block>,
}

impl PlaneCounter {
    pub fn new(data: &Dataset, simd: Simd) -> Self {
        Self { simd, matching: vec![Block::default(); MOST_PARENTS * data.planes().blocks()] }
    }

    #[inline]
    pub fn handles(data: &Dataset, child: usize, parents: &[usize]) -> bool {
        parents.len() <= MOST_PARENTS
            && parents.iter().chain([&child]).all(|&node| !data.planes().of(node).is_empty())
    }

    #[inline]
    pub fn count(
        &mut self,
        data: &Dataset,
        child: usize,
        parents: &[usize],
        counts: &mut impl Counts,
    ) {
        self.simd.run(Family {
            planes: data.planes(),
            child,
            parents,
            matching: &mut self.matching,
            counts,
        });
    }
}

struct Family<'a, C> {
    planes: &'a Planes,
    child: usize,
    parents: &'a [usize],
    matching: &'a mut [Block],
    counts: &'a mut C,
}

impl<C: Counts> Work for Family<'_, C> {
    #[inline(always)]
    fn run(self, popcount: impl Popcount) {
        let Self { planes, child, parents, matching, counts } = self;
        let (blocks, all_rows, child) = (planes.blocks(), planes.observed(child), planes.of(child));
        let Some((&last, outer)) = parents.split_last() else {
            return count_configurations(popcount, all_rows, all_rows, child, counts);
        };
        // A loop, not recursion, so that all of it is inlined into the caller's instruction set.
        let mut next_plane = [0; MOST_PARENTS];
        let mut depth = 0;
        loop {
            let (above, below) = matching.split_at_mut(depth * blocks);
            let rows = if depth == 0 { all_rows } else { &above[(depth - 1) * blocks..] };
            if depth == outer.len() {
                count_configurations(popcount, rows, planes.of(last), child, counts);
            } else if let Some(plane) =
                planes.of(outer[depth]).get(next_plane[depth]..next_plane[depth] + blocks)
            {
                next_plane[depth] += blocks;
                if intersect(rows, plane, below) {
                    depth += 1;
                    next_plane[depth] = 0;
                }
                continue;
            }
            if depth == 0 {
                return;
            }
            depth -= 1;
        }
    }
}

#[inline(always)]
fn and(a: &Block, b: &Block) -> Block {
    let mut both = *a;
    for word in 0..8 {
        both.0[word] &= b.0[word];
    }
    both
}

/// Stores `a AND b`, and says whether any row is left.
#[inline(always)]
fn intersect(a: &[Block], b: &[Block], both: &mut [Block]) -> bool {
    let mut any = [0; 8];
    for ((a, b), both) in a.iter().zip(b).zip(both) {
        *both = and(a, b);
        for (any, word) in any.iter_mut().zip(both.0) {
            *any |= word;
        }
    }
    any.iter().fold(0, |all, word| all | word) != 0
}

/// Counts, within `rows`, each state of the last parent against each state of the child.
#[inline(always)]
fn count_configurations(
    popcount: impl Popcount,
    rows: &[Block],
    parent: &[Block],
    child: &[Block],
    counts: &mut impl Counts,
) {
    let blocks = rows.len();
    let mut parent = parent;
    while let Some((state, later)) = parent.split_at_checked(blocks) {
        parent = later;
        // The child's last state is never counted: it has the rows that are left.
        let (total, mut left, mut rest) = match child.len() {
            length if length == blocks => count_cells::<0>(popcount, rows, state, child, counts),
            length if length == 2 * blocks => {
                count_cells::<1>(popcount, rows, state, child, counts)
            }
            length if length == 3 * blocks => {
                count_cells::<2>(popcount, rows, state, child, counts)
            }
            _ => count_cells::<3>(popcount, rows, state, child, counts),
        };
        while left > 0 && rest.len() > blocks {
            let (_, others, later) = count_cells::<1>(popcount, rows, state, rest, counts);
            (left, rest) = (left - (total - others), later);
        }
        counts.cell(left);
        counts.configuration(total);
    }
}

/// Counts the first `N` of the child's planes within `rows AND state`, in one pass. Returns the
/// size of that set, its rows in none of those planes, and the child's other planes.
#[inline(always)]
fn count_cells<'a, const N: usize>(
    popcount: impl Popcount,
    rows: &[Block],
    state: &[Block],
    child: &'a [Block],
    counts: &mut impl Counts,
) -> (u32, u32, &'a [Block]) {
    let blocks = rows.len();
    let state = &state[..blocks];
    let planes: [&[Block]; N] = std::array::from_fn(|at| &child[at * blocks..][..blocks]);
    let mut total = popcount.zero();
    let mut cells = [total; N];
    for block in 0..blocks {
        total = popcount.add(total, &rows[block], &state[block]);
        let both = and(&rows[block], &state[block]);
        for at in 0..N {
            cells[at] = popcount.add(cells[at], &both, &planes[at][block]);
        }
    }
    let total = popcount.total(total);
    let mut left = total;
    for cell in cells {
        let rows = popcount.total(cell);
        counts.cell(rows);
        left -= rows;
    }
    (total, left, &child[N * blocks..])
}
