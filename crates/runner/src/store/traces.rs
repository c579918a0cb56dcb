//! Traces, cut at fixed rows into one file a piece, so that no file depends on when a run stopped.

use std::path::PathBuf;
use std::sync::Arc;

use arrow_array::{ArrayRef, BooleanArray, Float64Array, Int32Array, Int64Array, RecordBatch};
use hoppe_model::Dag;
use hoppe_sampler::Draw;
use parquet::file::properties::{EnabledStatistics, WriterProperties};

use super::reading::KEYS;
use super::{ChainId, Changes, Folder, Results, TableWriter};
use crate::error::{Error, Result};

/// Consecutive rows of one chain's trace.
#[derive(Debug, Clone, Default)]
pub struct Segment {
    iteration: Vec<i64>,
    log_prior: Vec<f64>,
    log_likelihood: Vec<f64>,
    edges: Vec<i32>,
    layers: Vec<i32>,
    accepted: Vec<Option<bool>>,
    pub changes: Option<Changes>,
}

impl Segment {
    pub const ROWS: usize = 1 << 15;

    /// It starts small, as a short chain needs little.
    pub fn new(changes: Option<Changes>) -> Self {
        Self { changes, ..Self::default() }
    }

    /// Hands over the rows so far, and goes on with room for as many.
    pub fn cut(&mut self) -> Self {
        let rows = self.rows();
        let next = Self {
            iteration: Vec::with_capacity(rows),
            log_prior: Vec::with_capacity(rows),
            log_likelihood: Vec::with_capacity(rows),
            edges: Vec::with_capacity(rows),
            layers: Vec::with_capacity(rows),
            accepted: Vec::with_capacity(rows),
            changes: self.changes.as_ref().map(Changes::successor),
        };
        std::mem::replace(self, next)
    }

    pub fn rows(&self) -> usize {
        self.iteration.len()
    }

    #[inline]
    pub fn push(&mut self, draw: &Draw, dag: &Dag) {
        if let Some(changes) = &mut self.changes {
            changes.push(draw.iteration, dag);
        }
        self.iteration.push(draw.iteration as i64);
        self.log_prior.push(draw.log_prior);
        self.log_likelihood.push(draw.log_likelihood);
        self.edges.push(draw.edges as i32);
        self.layers.push(draw.layers as i32);
        self.accepted.push(draw.accepted);
    }

    /// For a checkpoint: the number of rows, then each row's fields, little-endian, then any changes.
    pub(super) fn put(&self, out: &mut Vec<u8>) {
        out.extend((self.rows() as u32).to_le_bytes());
        for row in 0..self.rows() {
            out.extend(
                [
                    self.iteration[row].to_le_bytes(),
                    self.log_prior[row].to_le_bytes(),
                    self.log_likelihood[row].to_le_bytes(),
                ]
                .as_flattened(),
            );
            out.extend(
                [self.edges[row].to_le_bytes(), self.layers[row].to_le_bytes()].as_flattened(),
            );
            out.push(self.accepted[row].map_or(2, u8::from));
        }
        out.push(self.changes.is_some().into());
        self.changes.iter().for_each(|changes| changes.put(out));
    }

    pub(super) fn take(bytes: &mut &[u8]) -> Option<Self> {
        let mut segment = Self::new(None);
        for _ in 0..u32::from_le_bytes(next(bytes)?) {
            segment.iteration.push(i64::from_le_bytes(next(bytes)?));
            segment.log_prior.push(f64::from_le_bytes(next(bytes)?));
            segment.log_likelihood.push(f64::from_le_bytes(next(bytes)?));
            segment.edges.push(i32::from_le_bytes(next(bytes)?));
            segment.layers.push(i32::from_le_bytes(next(bytes)?));
            segment
                .accepted
                .push(next(bytes).map(|[accepted]| (accepted < 2).then_some(accepted == 1))?);
        }
        if next(bytes)? == [1] {
            segment.changes = Some(Changes::take(bytes)?);
        }
        Some(segment)
    }

    fn into_batch(self, id: ChainId) -> Result<RecordBatch> {
        let rows = self.rows();
        let log_score = Float64Array::from_iter_values(
            self.log_prior.iter().zip(&self.log_likelihood).map(|(a, b)| a + b),
        );
        let columns: [(&str, ArrayRef); 9] = [
            ("cell", Arc::new(Int32Array::from_value(id.cell as i32, rows))),
            ("chain", Arc::new(Int32Array::from_value(id.chain as i32, rows))),
            ("iteration", Arc::new(Int64Array::from(self.iteration))),
            ("log_prior", Arc::new(Float64Array::from(self.log_prior))),
            ("log_likelihood", Arc::new(Float64Array::from(self.log_likelihood))),
            ("log_score", Arc::new(log_score)),
            ("edges", Arc::new(Int32Array::from(self.edges))),
            ("layers", Arc::new(Int32Array::from(self.layers))),
            ("accepted", Arc::new(BooleanArray::from(self.accepted))),
        ];
        RecordBatch::try_from_iter_with_nullable(
            columns.map(|(name, column)| (name, column, name == "accepted")),
        )
        .map_err(Error::failure)
    }
}

impl Results {
    /// A segment with the experiment's tables and no rows; `None` if it has no traces.
    pub(super) fn empty_segment(&self) -> Option<Segment> {
        let changes = self.experiment().has_changes().then(|| Changes::new(Arc::default()));
        (self.experiment().thin() > 0).then(|| Segment::new(changes))
    }

    pub fn write_segment(&self, id: ChainId, segment: Segment) -> Result<()> {
        let first = segment.iteration.first().copied().unwrap_or_default() as u64;
        batches(Some(segment), id)?.iter().try_for_each(|(table, rows)| {
            open_table(&self.folder, &segment_file(table, id, first), rows)?.publish()
        })
    }

    /// Removes the files that start after `iterations`. A timed chain that was killed may not get as
    /// far again. The last goes first, so that another interruption leaves no gap to hide the rest.
    pub fn truncate_trace(&self, id: ChainId, iterations: u64) -> Result<()> {
        let whole =
            iterations.checked_div(self.experiment().thin()).unwrap_or(0) / Segment::ROWS as u64;
        let stale: Vec<_> = ["traces", "changes"]
            .into_iter()
            .flat_map(|table| self.segment_files(table, id, whole))
            .collect();
        stale.iter().rev().try_for_each(|path| {
            std::fs::remove_file(path).map_err(|cause| Error::writing(path, cause))
        })
    }

    /// Readers refuse a folder without files, so while there is no trace there is one with no rows.
    pub fn ensure_traces(&self) -> Result<()> {
        let nobody = ChainId { cell: 0, chain: 0 };
        let mut files =
            std::fs::read_dir(self.folder.root.join("traces")).into_iter().flatten().flatten();
        if files.any(|file| !file.path().ends_with(segment_file("traces", nobody, 0))) {
            self.folder.discard(segment_file("traces", nobody, 0));
            return Ok(());
        }
        self.write_segment(nobody, Segment::default())
    }

    /// A chain's own files in order, from segment `first`. Their names follow from `thin`, so no
    /// folder is listed.
    pub(super) fn segment_files(
        &self,
        table: &str,
        id: ChainId,
        first: u64,
    ) -> impl Iterator<Item = PathBuf> {
        let thin = self.experiment().thin();
        let path = move |segment: u64| {
            let first_iteration = (segment * Segment::ROWS as u64 + 1).saturating_mul(thin);
            self.folder.root.join(segment_file(table, id, first_iteration))
        };
        (first..).map(path).take_while(move |path| thin > 0 && path.exists())
    }
}

/// A segment's rows in each table that it adds to.
pub(super) fn batches(
    segment: Option<Segment>,
    id: ChainId,
) -> Result<Vec<(&'static str, RecordBatch)>> {
    let Some(segment) = segment else { return Ok(Vec::new()) };
    let changes = segment.changes.as_ref().map(|changes| changes.batch(id)).transpose()?;
    let traces = ("traces", segment.into_batch(id)?);
    Ok(changes.map(|rows| ("changes", rows)).into_iter().chain([traces]).collect())
}

/// A file of `traces` or `changes`.
pub(super) fn open_table(folder: &Folder, name: &str, first: &RecordBatch) -> Result<TableWriter> {
    // Snappy alone shrinks repeated numbers. Readers skip row groups by the keys' statistics.
    let mut properties = WriterProperties::builder()
        .set_dictionary_enabled(false)
        .set_statistics_enabled(EnabledStatistics::None);
    for key in KEYS {
        properties = properties.set_column_statistics_enabled(key.into(), EnabledStatistics::Chunk);
    }
    for names in ["from", "to"] {
        properties = properties.set_column_dictionary_enabled(names.into(), true);
    }
    TableWriter::with_properties(folder, name, first, properties)
}

fn segment_file(table: &str, id: ChainId, first_iteration: u64) -> String {
    format!("{table}/{:07}-{:06}-{first_iteration:011}.parquet", id.cell, id.chain)
}

pub(super) fn next<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    bytes.split_off(..N)?.try_into().ok()
}
