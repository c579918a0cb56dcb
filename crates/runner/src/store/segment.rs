//! A piece of a chain's trace, in memory.

use hoppe_model::Dag;
use hoppe_sampler::Draw;

use super::changes::next;
use super::rows::{Cells, Series};
use super::{ChainId, Changes, Rows};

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
    /// About a megabyte, so that files are few and a checkpoint stays small. Stored folders rest on it.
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

    pub(super) fn first_iteration(&self) -> u64 {
        self.iteration.first().copied().unwrap_or_default() as u64
    }

    /// The segment as rows of `traces`, and of `changes` if those are kept.
    pub(super) fn into_tables(self, id: ChainId) -> Vec<(&'static str, Rows)> {
        let (rows, changes) =
            (self.rows(), self.changes.map(|changes| ("changes", changes.rows(id))));
        let log_score =
            self.log_prior.iter().zip(&self.log_likelihood).map(|(a, b)| a + b).collect();
        let accepted = Series {
            name: "accepted".into(),
            cells: Cells::Flag(
                self.accepted.iter().map(|&accepted| accepted == Some(true)).collect(),
            ),
            present: Some(self.accepted.iter().map(Option::is_some).collect()),
        };
        let traces = vec![
            Series::required("cell", Cells::Int(vec![id.cell as i32; rows])),
            Series::required("chain", Cells::Int(vec![id.chain as i32; rows])),
            Series::required("iteration", Cells::Long(self.iteration)),
            Series::required("log_prior", Cells::Float(self.log_prior)),
            Series::required("log_likelihood", Cells::Float(self.log_likelihood)),
            Series::required("log_score", Cells::Float(log_score)),
            Series::required("edges", Cells::Int(self.edges)),
            Series::required("layers", Cells::Int(self.layers)),
            accepted,
        ];
        changes.into_iter().chain([("traces", Rows(traces))]).collect()
    }
}
