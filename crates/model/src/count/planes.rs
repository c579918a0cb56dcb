use crate::Variable;

/// 512 rows of one bit plane: a cache line, and an AVX-512 register.
#[derive(Debug, Clone, Copy, Default)]
#[repr(C, align(64))]
pub(super) struct Block(pub [u64; 8]);

/// Planes for more states would take more memory than the column, and count no faster.
const MOST_STATES: usize = 24;

/// For each state of each variable, the set of rows that have it.
#[derive(Debug, Clone)]
pub(crate) struct Planes {
    blocks: usize,
    all_rows: Vec<Block>,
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
            all_rows: pack(1, blocks, std::iter::repeat_n(0, rows)),
            by_variable: variables.iter().zip(columns).map(planes_of).collect(),
        }
    }

    /// The length of one plane.
    #[inline]
    pub fn blocks(&self) -> usize {
        self.blocks
    }

    #[inline]
    pub(super) fn all_rows(&self) -> &[Block] {
        &self.all_rows
    }

    #[inline]
    pub(super) fn of(&self, node: usize) -> &[Block] {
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
