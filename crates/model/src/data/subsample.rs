//! A random part of the cases.

use super::Dataset;
use crate::{ModelError, Random};

impl Dataset {
    /// Says that rows depend on the others in their block, which goes by a number that each row has.
    pub(crate) fn with_blocks(self, of_rows: &[usize]) -> Self {
        let blocks = (0..of_rows.len())
            .filter(|&row| row == 0 || of_rows[row] != of_rows[row - 1])
            .collect();
        Self { blocks, ..self }
    }

    /// The runs of rows that depend on each other. There are none if the rows are independent.
    #[doc(hidden)]
    pub fn blocks(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        let ends = self.blocks.iter().copied().skip(1).chain([self.rows()]);
        self.blocks.iter().zip(ends).map(|(&start, end)| start..end)
    }

    /// So many of the cases, or all if there are fewer, drawn uniformly without replacement. A row that stands
    /// for several cases keeps those that are drawn. In a series, whole subjects or stretches of time are drawn.
    pub fn subsample(&self, cases: usize, random: &mut Random) -> Result<Self, ModelError> {
        if !self.blocks.is_empty() {
            let mut blocks = Vec::from_iter(self.blocks());
            random.shuffle(&mut blocks);
            let mut rows = Vec::from_iter(blocks.into_iter().flatten().take(cases));
            rows.sort_unstable();
            return self.in_rows(&rows);
        }
        let drawn = distinct_below(self.cases(), cases.min(self.cases()), random);
        let nodes = Vec::from_iter(0..self.variables.len());
        if !self.has_counts() {
            return Ok(self.pass_a_set(self.part(&nodes, &drawn)?, &drawn, random));
        }
        let (mut rows, mut counts, mut left, mut end) = (Vec::new(), Vec::new(), &drawn[..], 0);
        for row in 0..self.rows() {
            end += self.count(row) as usize;
            let taken = left.iter().take_while(|&&case| case < end).count();
            if taken > 0 {
                rows.push(row);
                counts.push(taken as u32);
                left = &left[taken..];
            }
        }
        self.part(&nodes, &rows)?.with_counts(counts)
    }
}

/// Ascending. The time goes with `count`, however large the `bound` is.
fn distinct_below(bound: usize, count: usize, random: &mut Random) -> Vec<usize> {
    if 2 * count > bound {
        let mut left_out = distinct_below(bound, bound - count, random).into_iter().peekable();
        return (0..bound).filter(|case| left_out.next_if_eq(case).is_none()).collect();
    }
    let mut drawn = Vec::with_capacity(count);
    while drawn.len() < count {
        drawn.extend((drawn.len()..count).map(|_| random.below(bound)));
        drawn.sort_unstable();
        drawn.dedup();
    }
    drawn
}
