//! Traces, cut at fixed rows into one file a piece. A file's bytes then depend on its chain alone.

use std::sync::Arc;

use arrow_array::{ArrayRef, BooleanArray, Float64Array, Int32Array, Int64Array, RecordBatch};
use hoppe_sampler::Draw;
use parquet::file::properties::{EnabledStatistics, WriterProperties};

use super::{ChainId, Folder, TableWriter};
use crate::error::{Error, Result};

/// Consecutive rows of one chain's trace.
#[derive(Debug, Default)]
pub struct Segment {
    iteration: Vec<i64>,
    log_prior: Vec<f64>,
    log_likelihood: Vec<f64>,
    edges: Vec<i32>,
    layers: Vec<i32>,
    accepted: Vec<Option<bool>>,
}

impl Segment {
    pub const ROWS: usize = 1 << 15;

    pub fn new() -> Self {
        fn column<T>() -> Vec<T> {
            Vec::with_capacity(Segment::ROWS)
        }
        Self {
            iteration: column(),
            log_prior: column(),
            log_likelihood: column(),
            edges: column(),
            layers: column(),
            accepted: column(),
        }
    }

    pub fn rows(&self) -> usize {
        self.iteration.len()
    }

    #[inline]
    pub fn push(&mut self, draw: &Draw) {
        self.iteration.push(draw.iteration as i64);
        self.log_prior.push(draw.log_prior);
        self.log_likelihood.push(draw.log_likelihood);
        self.edges.push(draw.edges as i32);
        self.layers.push(draw.layers as i32);
        self.accepted.push(draw.accepted);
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

impl Folder {
    pub fn write_segment(&self, id: ChainId, segment: Segment) -> Result<()> {
        let first = segment.iteration.first().copied().unwrap_or_default();
        let name = format!("traces/{:07}-{:06}-{first:011}.parquet", id.cell, id.chain);
        // Snappy alone shrinks a trace's repeats. Readers skip files by the keys' statistics.
        let mut properties = WriterProperties::builder()
            .set_dictionary_enabled(false)
            .set_statistics_enabled(EnabledStatistics::None);
        for key in ["cell", "chain", "iteration"] {
            properties =
                properties.set_column_statistics_enabled(key.into(), EnabledStatistics::Chunk);
        }
        TableWriter::with_properties(self, &name, &segment.into_batch(id)?, properties)?.publish()
    }

    /// Readers refuse a folder without files, so a run without traces gets one with no rows.
    pub fn ensure_traces(&self) -> Result<()> {
        if std::fs::read_dir(self.root.join("traces")).is_ok_and(|mut files| files.next().is_some())
        {
            return Ok(());
        }
        self.write_segment(ChainId { cell: 0, chain: 0 }, Segment::default())
    }
}
