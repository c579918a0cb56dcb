//! Traces, cut at fixed rows into one file a piece, so that no file depends on when a run stopped.

use std::sync::Arc;

use super::{ChainId, Changes, Folder, Results, Rows, Segment, TableWriter};
use crate::error::Result;

/// The first columns of `traces` and `changes`.
pub(super) const KEYS: [&str; 3] = ["cell", "chain", "iteration"];

const NOBODY: ChainId = ChainId { cell: 0, chain: 0 };

impl Results {
    /// A segment with the experiment's tables and no rows; `None` if it has no traces.
    pub(super) fn empty_segment(&self) -> Option<Segment> {
        let changes = self.experiment().output.changes.then(|| Changes::new(Arc::default()));
        (self.experiment().output.thin > 0).then(|| Segment::new(changes))
    }

    pub fn write_segment(&self, folder: &Folder, id: ChainId, segment: Segment) -> Result<()> {
        let first = segment.first_iteration();
        segment.into_tables(id).into_iter().try_for_each(|(table, rows)| {
            let mut file = open_table(folder, &segment_file(table, id, first), &rows)?;
            file.append(rows)?;
            file.publish()
        })
    }

    /// Removes the files that start after `iterations`. A timed chain that was killed may not get as
    /// far again. The last goes first, so that another interruption leaves no gap to hide the rest.
    pub fn truncate_trace(&self, folder: &Folder, id: ChainId, iterations: u64) -> Result<()> {
        let whole = iterations.checked_div(self.experiment().output.thin).unwrap_or(0)
            / Segment::ROWS as u64;
        let stale: Vec<_> = ["traces", "changes"]
            .into_iter()
            .flat_map(|table| self.segment_files(table, id, whole))
            .collect();
        stale.iter().rev().try_for_each(|name| folder.remove(name.as_ref()))
    }

    /// Readers refuse a folder without files, so while there is no trace there is one with no rows.
    pub fn ensure_traces(&self) -> Result<()> {
        if self.has_traces() {
            self.folder.discard(segment_file("traces", NOBODY, 0));
            return Ok(());
        }
        self.write_segment(&self.folder, NOBODY, Segment::default())
    }

    pub fn has_traces(&self) -> bool {
        self.folder.list("traces").any(|name| !name.ends_with(segment_file("traces", NOBODY, 0)))
    }

    /// A chain's own files in order, from segment `first`. Their names follow from `thin`, so no
    /// folder is listed.
    pub(super) fn segment_files(
        &self,
        table: &str,
        id: ChainId,
        first: u64,
    ) -> impl Iterator<Item = String> {
        let is_there = |name: &String| self.experiment().output.thin > 0 && self.folder.has(name);
        (first..).map(move |segment| self.segment_name(table, id, segment)).take_while(is_there)
    }

    pub(super) fn segment_name(&self, table: &str, id: ChainId, segment: u64) -> String {
        let first_iteration =
            (segment * Segment::ROWS as u64 + 1).saturating_mul(self.experiment().output.thin);
        segment_file(table, id, first_iteration)
    }
}

/// A file of `traces` or `changes`, with the columns of `model`.
pub(super) fn open_table(folder: &Folder, name: &str, model: &Rows) -> Result<TableWriter> {
    TableWriter::new(folder, name, model, &KEYS)
}

fn segment_file(table: &str, id: ChainId, first_iteration: u64) -> String {
    format!("{table}/{:07}-{:06}-{first_iteration:011}.parquet", id.cell, id.chain)
}
