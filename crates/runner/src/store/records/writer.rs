//! Adding chains to a bundle, whose files are replaced whole.
//!
//! The new files hold the chains that the old records vouch for, merged in order with the new ones.
//! So no row is ever doubled, and the bytes do not depend on how often the work was interrupted.

use std::collections::VecDeque;
use std::sync::Arc;

use super::Finished;
use super::bundled::{Records, RecordsWriter};
use crate::error::Result;
use crate::store::in_memory::NewFile;
use crate::store::reading::ChainRows;
use crate::store::traces::open_table;
use crate::store::{Bundle, CellFacts, ChainId, Lease, Results, TableWriter};

pub struct BundleWriter<'a> {
    results: &'a Results,
    lease: Arc<Lease>,
    records: RecordsWriter<'a>,
    /// Each with the rows of the file that it will replace.
    tables: Vec<(TableWriter, Option<ChainRows>)>,
    older: Option<Records<'a>>,
    /// The chains of `older` that are not copied yet.
    to_copy: VecDeque<ChainId>,
    checkpointed: Vec<ChainId>,
}

impl<'a> BundleWriter<'a> {
    pub fn new(results: &'a Results, lease: Arc<Lease>, bundle: &'a Bundle) -> Result<Self> {
        let mut older = Records::open(results, bundle)?;
        let to_copy = older.as_mut().map(Records::finished).transpose()?.unwrap_or_default();
        let mut tables = Vec::new();
        for (table, no_rows) in
            results.empty_segment().into_iter().flat_map(|segment| segment.into_tables(bundle.id()))
        {
            let name = bundle.table_file(table);
            let rows = older.as_ref().map(|_| results.rows_like(&name, &no_rows)).transpose()?;
            tables.push((open_table(&lease.folder, &name, &no_rows)?, rows));
        }
        Ok(Self {
            results,
            records: RecordsWriter::new(results, &lease, bundle)?,
            lease,
            tables,
            older,
            to_copy: to_copy.into(),
            checkpointed: Vec::new(),
        })
    }

    /// Chains must come in ascending order.
    pub fn add(&mut self, facts: &CellFacts, chain: Finished) -> Result<()> {
        self.copy_while(|id| id < chain.id)?;
        self.records.add(chain.id, facts, &chain.record)?;
        self.checkpointed.extend(chain.has_checkpoint.then_some(chain.id));
        let rows = chain.last_segment.into_iter().flat_map(|segment| segment.into_tables(chain.id));
        self.tables.iter_mut().zip(rows).try_for_each(|((table, _), (_, rows))| table.append(rows))
    }

    /// The records go last, as they mark the chains finished.
    pub fn publish(mut self) -> Result<()> {
        self.copy_while(|_| true)?;
        // Windows replaces no file that is open.
        let tables: Vec<_> = self.tables.into_iter().map(|(table, _)| table).collect();
        drop(self.older);
        let files = tables.into_iter().map(TableWriter::finish).chain([self.records.finish()]);
        files.collect::<Result<Vec<_>>>()?.into_iter().try_for_each(NewFile::publish)?;
        self.checkpointed
            .into_iter()
            .for_each(|id| self.results.discard_checkpoint(&self.lease, id));
        Ok(())
    }

    fn copy_while(&mut self, is_due: impl Fn(ChainId) -> bool) -> Result<()> {
        let Some(older) = &mut self.older else { return Ok(()) };
        while let Some(&id) = self.to_copy.front().filter(|&&id| is_due(id)) {
            self.to_copy.pop_front();
            self.records.copy(id, older)?;
            for (table, rows) in &mut self.tables {
                rows.iter_mut().try_for_each(|rows| {
                    rows.visit(id, |rows, part| table.append_part(rows, part))
                })?;
            }
        }
        Ok(())
    }
}
