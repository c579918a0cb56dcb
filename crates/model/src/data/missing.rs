//! Cells that were not seen.

use super::Dataset;
use crate::error::require;
use crate::{ModelError, Random};

/// Each case with a missing value needs a row of its own, and more of them than this would not fit in memory.
const MOST_SPLIT_CASES: usize = 10_000_000;

impl Dataset {
    /// Says, for each variable, in which rows it was not seen. What those cells hold then means nothing, and only
    /// [`Incomplete`](crate::Incomplete) can score the data. Interventions and counts must be given first: a row with
    /// a missing value that stands for several cases is repeated at the end, once for each further one.
    pub fn with_gaps(mut self, mut gaps: Vec<Vec<u32>>) -> Result<Self, ModelError> {
        let fits = |rows: &Vec<u32>| {
            rows.is_sorted_by(|a, b| a < b)
                && rows.last().is_none_or(|&row| (row as usize) < self.rows())
        };
        require(gaps.len() == self.variables.len() && gaps.iter().all(fits), || {
            "each variable needs an ascending list of the rows with a gap".into()
        })?;
        for (node, rows) in gaps.iter_mut().enumerate() {
            rows.retain(|&row| self.count(row as usize) > 0);
            require(rows.iter().all(|&row| !self.was_set(node, row as usize)), || {
                format!("`{}` has a gap in a row in which it was set", self.variables[node].name)
            })?;
        }
        self.gaps = gaps;
        let mut shared: Vec<_> = self.gaps.iter().flatten().map(|&row| row as usize).collect();
        shared.retain(|&row| self.count(row) > 1);
        if shared.is_empty() {
            return Ok(self);
        }
        shared.sort_unstable();
        shared.dedup();
        let further = |&row: &usize| std::iter::repeat_n(row, self.count(row) as usize - 1);
        require(
            shared.iter().map(|row| further(row).len()).sum::<usize>() <= MOST_SPLIT_CASES,
            || format!("over {MOST_SPLIT_CASES} cases have a gap"),
        )?;
        let rows: Vec<_> = (0..self.rows()).chain(shared.iter().flat_map(further)).collect();
        let count =
            |row: &usize| if shared.binary_search(row).is_ok() { 1 } else { self.count(*row) };
        let nodes: Vec<_> = (0..self.variables.len()).collect();
        self.part(&nodes, &rows)?.with_counts(rows.iter().map(count).collect())
    }

    /// The same observations with each cell blanked by chance, unless it was set from outside.
    pub fn blanked(self, share: f64, random: &mut Random) -> Result<Self, ModelError> {
        let of = |node| {
            let rows =
                (0..self.rows()).filter(|&row| random.unit() < share && !self.was_set(node, row));
            rows.map(|row| row as u32).collect()
        };
        let gaps = (0..self.variables.len()).map(of).collect();
        self.with_gaps(gaps)
    }

    /// The rows in which a variable was not seen, ascending.
    pub fn gaps(&self, node: usize) -> &[u32] {
        &self.gaps[node]
    }

    /// Whether any cell was not seen.
    pub fn has_gaps(&self) -> bool {
        self.gaps.iter().any(|rows| !rows.is_empty())
    }

    /// The `(row, node)` of each missing value, ascending.
    pub fn missing_cells(&self) -> Vec<(usize, usize)> {
        let cells_of = |node| self.gaps(node).iter().map(move |&row| (row as usize, node));
        let mut cells: Vec<_> = (0..self.variables.len()).flat_map(cells_of).collect();
        cells.sort_unstable();
        cells
    }

    /// The number of missing cells.
    #[doc(hidden)]
    pub fn gap_count(&self) -> usize {
        self.gaps.iter().map(Vec::len).sum()
    }

    /// Whether a cell was not seen.
    #[inline]
    pub fn is_gap(&self, node: usize, row: usize) -> bool {
        self.gaps[node].binary_search(&(row as u32)).is_ok()
    }

    /// The rows in which a variable was seen.
    pub fn seen_rows(&self, node: usize) -> impl Iterator<Item = usize> {
        let mut gaps = self.gaps[node].iter().peekable();
        (0..self.rows()).filter(move |&row| gaps.next_if(|&&gap| gap as usize == row).is_none())
    }

    /// Some distinct variables, in the rows in which all of them were seen.
    pub fn complete_part(&self, nodes: &[usize]) -> Result<Self, ModelError> {
        let rows = self.complete_rows(nodes);
        let part = self.part(nodes, &rows)?;
        match self.has_counts() {
            true => part.with_counts(rows.iter().map(|&row| self.count(row)).collect()),
            false => Ok(part),
        }
    }

    pub(crate) fn complete_rows(&self, nodes: &[usize]) -> Vec<usize> {
        let mut is_complete = vec![true; self.rows()];
        nodes
            .iter()
            .flat_map(|&node| self.gaps(node))
            .for_each(|&row| is_complete[row as usize] = false);
        (0..self.rows()).filter(|&row| is_complete[row]).collect()
    }

    /// The same rows with other counts, less those that then have no case.
    #[doc(hidden)]
    pub fn recounted(&self, counts: &[u32]) -> Result<Self, ModelError> {
        let rows: Vec<_> = (0..self.rows()).filter(|&row| counts[row] > 0).collect();
        let part = self.part(&Vec::from_iter(0..self.variables.len()), &rows)?;
        match self.has_counts() {
            true => part.with_counts(rows.iter().map(|&row| counts[row]).collect()),
            false => Ok(part),
        }
    }

    /// Some distinct variables, in all the rows.
    #[doc(hidden)]
    pub fn narrowed(&self, nodes: &[usize]) -> Result<Self, ModelError> {
        let part = self.part(nodes, &Vec::from_iter(0..self.rows()))?;
        Ok(Self { counts: self.counts.clone(), cases: self.cases, ..part })
    }

    /// Some variables in some rows, each of which then counts as one case.
    pub(crate) fn part(&self, nodes: &[usize], rows: &[usize]) -> Result<Self, ModelError> {
        let column = |&node: &usize| rows.iter().map(|&row| self.columns[node][row]).collect();
        let set_in = |&row: &usize| nodes.iter().position(|&node| self.was_set(node, row));
        let variables = nodes.iter().map(|&node| self.variables[node].clone()).collect();
        let mut part = Self::new(variables, nodes.iter().map(column).collect())?
            .with_interventions(&rows.iter().map(set_in).collect::<Vec<_>>())?;
        for (at, &node) in nodes.iter().enumerate() {
            let values = |all: &[f64]| rows.iter().map(|&row| all[row]).collect();
            part.measurements[at] = self.measurement(node).map(values);
            part.stretches.extend(self.stretches.get(node));
            part.ranks[at].clone_from(&self.ranks[node]);
            let gaps = (0..).zip(rows).filter(|&(_, &row)| self.is_gap(node, row));
            part.gaps[at] = gaps.map(|(place, _)| place).collect();
        }
        Ok(part)
    }

    /// Treats whatever the missing cells hold as observed.
    pub(crate) fn into_complete(mut self) -> Self {
        self.gaps.fill(Vec::new());
        self
    }

    #[inline]
    pub(crate) fn set_state(&mut self, node: usize, row: usize, state: u16) {
        let old = std::mem::replace(&mut self.columns[node][row], state);
        self.planes.move_row(node, row, [old, state]);
        self.revisions[node] += u64::from(old != state);
    }

    /// Changes a continuous variable's number, and not its bin.
    #[inline]
    pub(crate) fn set_measurement(&mut self, node: usize, row: usize, value: f64) {
        if let Some(values) = &mut self.measurements[node] {
            std::sync::Arc::make_mut(values)[row] = value;
        }
    }

    /// A number that grows whenever imputation changes a state of one of these variables.
    #[inline]
    pub(crate) fn revision(&self, nodes: &[usize]) -> u64 {
        nodes.iter().map(|&node| self.revisions[node]).sum()
    }
}
