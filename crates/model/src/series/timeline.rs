//! Whose each row is, and when.

use std::ops::Range;

/// A lone series is cut into about so many blocks, of no fewer rows than the second. With fewer subjects than the last,
/// so is each of theirs.
const BLOCKS: usize = 25;
const SHORTEST_BLOCK: usize = 8;
const FEWEST_SUBJECTS: usize = 10;

/// The rows ascend by subject, and then by time.
#[derive(Debug, Clone, PartialEq)]
pub struct Timeline {
    /// Each row's subject, numbered from 0 without a hole.
    pub subjects: Vec<usize>,
    /// Its time, in usual steps.
    pub times: Vec<f64>,
    /// How many rows lead up to it without a break.
    pub depths: Vec<usize>,
}

impl Timeline {
    /// All of them.
    pub fn rows(&self) -> Range<usize> {
        0..self.subjects.len()
    }

    /// Each subject's rows.
    pub fn spans(&self) -> Vec<Range<usize>> {
        let mut end = 0;
        let span = |rows: &[usize]| {
            end += rows.len();
            end - rows.len()..end
        };
        self.subjects.chunk_by(|a, b| a == b).map(span).collect()
    }

    /// Whether there are several subjects.
    pub fn is_a_panel(&self) -> bool {
        self.subjects.last().is_some_and(|&last| last > 0)
    }

    /// The rows that have so many earlier ones.
    pub fn rows_with(&self, lags: usize) -> Vec<usize> {
        self.rows().filter(|&row| self.depths[row] >= lags).collect()
    }

    /// The row so many steps later or earlier, if nothing breaks in between.
    pub fn shifted(&self, row: usize, steps: isize) -> Option<usize> {
        let other = row.checked_add_signed(steps).filter(|&other| other < self.depths.len())?;
        (self.depths[row.max(other)] >= steps.unsigned_abs()).then_some(other)
    }

    /// A number for each row, which is the same within a subject or a stretch of time.
    pub fn blocks(&self) -> Vec<usize> {
        let (spans, rows) = (self.spans(), self.subjects.len());
        let length =
            if spans.len() < FEWEST_SUBJECTS { (rows / BLOCKS).max(SHORTEST_BLOCK) } else { rows };
        self.rows().map(|row| row - (row - spans[self.subjects[row]].start) % length).collect()
    }

    /// Takes each subject's mean from its rows among these, to which the values belong.
    pub(super) fn centre(&self, rows: &[usize], values: &mut [f64]) {
        let mut rest = values;
        for of_subject in rows.chunk_by(|&a, &b| self.subjects[a] == self.subjects[b]) {
            let values = rest.split_off_mut(..of_subject.len()).unwrap_or_default();
            let mean = values.iter().sum::<f64>() / values.len() as f64;
            values.iter_mut().for_each(|value| *value -= mean);
        }
    }
}
