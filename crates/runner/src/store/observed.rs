//! The table that a cell's chains saw, so that questions can be answered when its file is gone.

use hoppe_learn::Prepared;
use hoppe_tables::text::{pack, unpack};

use super::Results;
use super::folder::DAMAGED;
use crate::error::Result;
use crate::experiment::{Cell, Data};

impl Results {
    /// Cells with the same data share a file, which never changes.
    pub fn keep_table(&self, cell: &Cell, table: impl FnOnce() -> Result<Vec<u8>>) -> Result<()> {
        match self.read_table(cell) {
            Ok(Some(_)) => Ok(()),
            Ok(None) | Err(_) => self.folder.write(self.table_file(cell), &pack(&table()?)),
        }
    }

    /// The folder's copy of a cell's table, before any likelihood has binned or scaled it. `None` if the run did not
    /// keep it.
    pub fn read_table(&self, cell: &Cell) -> Result<Option<Prepared>> {
        let restore = |bytes: &[u8]| Prepared::from_bytes(&unpack(bytes.into()).ok()?).ok();
        self.folder.read_state(&self.table_file(cell), |bytes| restore(bytes).ok_or(DAMAGED))
    }

    /// The file is named after the first cell with those data, since cells keep their numbers as a grid grows.
    fn table_file(&self, cell: &Cell) -> String {
        let first = self.experiment().grid.iter().find(|other| table_key(other) == table_key(cell));
        format!("state/tables/{}.table", first.map_or(cell.number, |other| other.number))
    }
}

/// Equal for cells with the same data. A file is the same in every replicate.
pub fn table_key(cell: &Cell) -> (usize, u32) {
    (cell.picks[0], if matches!(cell.data(), Data::File { .. }) { 1 } else { cell.replicate })
}
