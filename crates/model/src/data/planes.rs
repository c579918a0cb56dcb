//! Columns as bit planes.

use super::Variable;

/// 512 rows of one bit plane: a cache line, and an AVX-512 register.
#[derive(Debug, Clone, Copy, Default)]
#[repr(C, align(64))]
pub(crate) struct Block(pub [u64; 8]);

/// Planes for more states would take more memory than the column, and count no faster.
const MOST_STATES: usize = 24;

/// For each state of each variable, the set of rows that have it.
#[derive(Debug, Clone)]
pub(crate) struct Planes {
    blocks: usize,
    all_rows: Vec<Block>,
    /// For each variable that was ever set from outside, the rows in which it was not.
    observed: Vec<Option<Vec<Block>>>,
    /// A variable's planes, one after the other; empty if it has too many states.
    by_variable: Vec<Vec<Block>>,
}

impl Planes {
    pub fn new(variables: &[Variable], columns: &[Vec<u16>]) -> Self {
        let rows = columns[0].len();
        let blocks = rows.div_ceil(512).max(1);
        let planes_of = |(variable, column): (&Variable, &Vec<u16>)| match variable.states.len() {
            states @ ..=MOST_STATES => {
                pack(states, blocks, column.iter().map(|&state| state.into()))
            }
            _ => Vec::new(),
        };
        Self {
            blocks,
            observed: vec![None; variables.len()],
            all_rows: pack(1, blocks, std::iter::repeat_n(0, rows)),
            by_variable: variables.iter().zip(columns).map(planes_of).collect(),
        }
    }

    /// The length of one plane.
    #[inline]
    pub fn blocks(&self) -> usize {
        self.blocks
    }

    pub fn set_interventions(&mut self, set: &[Option<usize>]) {
        self.observed.fill(None);
        for (row, node) in set.iter().enumerate().filter_map(|(row, node)| Some((row, (*node)?))) {
            self.observed[node].get_or_insert_with(|| self.all_rows.clone())[row / 512].0
                [row / 64 % 8] &= !(1 << (row % 64));
        }
    }

    /// Takes a row from one state to another.
    #[inline]
    pub fn move_row(&mut self, node: usize, row: usize, states: [u16; 2]) {
        for state in states {
            if let Some(block) =
                self.by_variable[node].get_mut(usize::from(state) * self.blocks + row / 512)
            {
                block.0[row / 64 % 8] ^= 1 << (row % 64);
            }
        }
    }

    /// The rows that count for a node's own family.
    #[inline]
    pub fn observed(&self, node: usize) -> &[Block] {
        self.observed[node].as_deref().unwrap_or(&self.all_rows)
    }

    #[inline]
    pub fn is_observed(&self, node: usize, row: usize) -> bool {
        self.observed[node]
            .as_ref()
            .is_none_or(|rows| rows[row / 512].0[row / 64 % 8] >> (row % 64) & 1 == 1)
    }

    #[inline]
    pub fn has_interventions(&self, node: usize) -> bool {
        self.observed[node].is_some()
    }

    /// The rows of the child's own family with each pair of states, in order of the parent's. It is empty unless both
    /// have planes.
    pub fn pairs(&self, child: usize, parent: usize) -> impl Iterator<Item = u32> {
        let planes = |node: usize| self.of(node).chunks(self.blocks);
        let shared = |((a, b), c): ((&Block, &Block), &Block)| {
            (0..8).map(|word| (a.0[word] & b.0[word] & c.0[word]).count_ones()).sum::<u32>()
        };
        planes(parent).flat_map(move |theirs| {
            planes(child).map(move |ours| {
                ours.iter().zip(theirs).zip(self.observed(child)).map(shared).sum()
            })
        })
    }

    #[inline]
    pub fn of(&self, node: usize) -> &[Block] {
        &self.by_variable[node]
    }
}

fn pack(planes: usize, blocks: usize, plane_of_row: impl Iterator<Item = usize>) -> Vec<Block> {
    let mut packed = vec![Block::default(); planes * blocks];
    for (row, plane) in plane_of_row.enumerate() {
        packed[plane * blocks + row / 512].0[row / 64 % 8] |= 1 << (row % 64);
    }
    packed
}
