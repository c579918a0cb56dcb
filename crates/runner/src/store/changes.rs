//! The edges added and removed from one traced iteration to the next.

use std::sync::Arc;

use hoppe_model::Dag;

use super::Column::{Flag, Int, Long, Text};
use super::{ChainId, Rows};

/// The changes within one segment of a trace. A chain's first rows add the edges of its first graph.
#[derive(Debug, Clone)]
pub struct Changes {
    pub names: Arc<[String]>,
    /// The graph of the last traced iteration.
    last: Dag,
    /// The iteration, the edge, and whether it was added.
    rows: Vec<(u64, (u32, u32), bool)>,
}

impl Changes {
    pub fn new(names: Arc<[String]>) -> Self {
        Self { last: Dag::empty(names.len()), names, rows: Vec::new() }
    }

    pub fn push(&mut self, iteration: u64, dag: &Dag) {
        let start = self.rows.len();
        for (before, after, added) in [(dag, &self.last, false), (&self.last, dag, true)] {
            let new = after.edges().filter(|&(from, to)| !before.has_edge(from, to));
            self.rows.extend(new.map(|(from, to)| (iteration, (from as u32, to as u32), added)));
        }
        self.rows[start..].iter().for_each(|&(_, (from, to), added)| {
            self.last.set_edge_unchecked(from as usize, to as usize, added)
        });
    }

    /// No rows, and the same graph to go on from.
    pub(super) fn successor(&self) -> Self {
        Self { names: self.names.clone(), last: self.last.clone(), rows: Vec::new() }
    }

    /// For a checkpoint: the nodes, and then two lists of rows, the first of which builds the last graph.
    pub(super) fn put(&self, out: &mut Vec<u8>) {
        let last: Vec<_> =
            self.last.edges().map(|(from, to)| (0, (from as u32, to as u32), true)).collect();
        out.extend((self.last.nodes() as u32).to_le_bytes());
        for rows in [&last, &self.rows] {
            out.extend((rows.len() as u64).to_le_bytes());
            for &(iteration, (from, to), added) in rows {
                out.extend(
                    iteration
                        .to_le_bytes()
                        .into_iter()
                        .chain(from.to_le_bytes())
                        .chain(to.to_le_bytes())
                        .chain([added.into()]),
                );
            }
        }
    }

    /// The names are not saved, and must be given again.
    pub(super) fn take(bytes: &mut &[u8]) -> Option<Self> {
        let nodes = u32::from_le_bytes(next(bytes)?) as usize;
        let row = |bytes: &mut &[u8]| {
            Some((
                u64::from_le_bytes(next(bytes)?),
                (u32::from_le_bytes(next(bytes)?), u32::from_le_bytes(next(bytes)?)),
                next(bytes)? == [1],
            ))
        };
        let mut list = || {
            (0..u64::from_le_bytes(next(bytes)?)).map(|_| row(bytes)).collect::<Option<Vec<_>>>()
        };
        let last = Dag::from_edges(
            nodes,
            list()?.into_iter().map(|(_, (from, to), _)| (from as usize, to as usize)),
        )
        .ok()?;
        Some(Self { names: Arc::default(), last, rows: list()? })
    }

    pub(super) fn rows(&self, id: ChainId) -> Rows {
        let mut rows = Rows::new(&[
            ("cell", Int),
            ("chain", Int),
            ("iteration", Long),
            ("from", Text),
            ("to", Text),
            ("added", Flag),
        ]);
        for &(iteration, (from, to), added) in &self.rows {
            let [from, to] = [from, to].map(|node| self.names[node as usize].as_str().into());
            rows.push(&[id.cell.into(), id.chain.into(), iteration.into(), from, to, added.into()]);
        }
        rows
    }
}

pub(super) fn next<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    bytes.split_off(..N)?.try_into().ok()
}
