//! Reading a chain's trace back, one group of rows at a time.

use std::fmt::Display;
use std::ops::Range;
use std::path::PathBuf;

use hoppe_tables::decode::Decoder;

use super::rows::Cells;
use super::traces::KEYS;
use super::{ChainId, Results, Rows};
use crate::error::{Error, Result};
use crate::panics::catch_panic;

const FOREIGN: &str = "its columns are not those that hoppe writes";

impl Results {
    /// Visits each row's iteration, log prior and log likelihood.
    pub fn read_trace(&self, id: ChainId, mut visit: impl FnMut(i64, [f64; 2])) -> Result<()> {
        self.read_rows("traces", id, &["log_prior", "log_likelihood"], |rows, part| {
            let [Cells::Long(iterations), Cells::Float(priors), Cells::Float(likelihoods)] =
                cells(rows, ["iteration", "log_prior", "log_likelihood"])?
            else {
                return None;
            };
            part.for_each(|row| visit(iterations[row], [priors[row], likelihoods[row]]));
            Some(())
        })
    }

    /// Visits each change's iteration, its edge, and whether it was added.
    pub fn read_changes(
        &self,
        id: ChainId,
        mut visit: impl FnMut(i64, [&str; 2], bool),
    ) -> Result<()> {
        self.read_rows("changes", id, &["from", "to", "added"], |rows, part| {
            let [Cells::Long(iterations), Cells::Flag(added)] =
                cells(rows, ["iteration", "added"])?
            else {
                return None;
            };
            let (from, to) = (rows.get("from")?, rows.get("to")?);
            for row in part {
                visit(iterations[row], [from.text(row)?, to.text(row)?], added[row]);
            }
            Some(())
        })
    }

    fn read_rows(
        &self,
        table: &str,
        id: ChainId,
        columns: &'static [&'static str],
        mut visit: impl FnMut(&Rows, Range<usize>) -> Option<()>,
    ) -> Result<()> {
        let shared = self.bundle_of(id).map(|bundle| bundle.table_file(table));
        let shared = shared.filter(|name| self.folder.has(name));
        for name in self.segment_files(table, id, 0).chain(shared) {
            let mut file = self.chain_rows(&name, Wanted::Around(columns))?;
            let foreign = file.source.failed(FOREIGN);
            file.visit(id, |rows, part| visit(rows, part).ok_or_else(|| foreign.clone()))?;
        }
        Ok(())
    }

    /// All the rows of a file, which must have the columns of `model`.
    pub(super) fn rows_like(&self, name: &str, model: &Rows) -> Result<ChainRows> {
        // A copy would get a checksum of its own, so an earlier verdict will not do.
        self.forget_verdict(name);
        self.chain_rows(name, Wanted::Like(model.emptied()))
    }

    fn chain_rows(&self, name: &str, wanted: Wanted) -> Result<ChainRows> {
        self.damage_in(name).map_or(Ok(()), |damage| Err(damage.error()))?;
        let source = Source { path: self.folder.root.join(name) };
        let file = source.guard(|| self.folder.open(name))?;
        let file = source.guard(|| Decoder::new(file))?;
        Ok(ChainRows { source, file, wanted, next_group: 0, held: None })
    }
}

fn cells<'a, const N: usize>(rows: &'a Rows, names: [&str; N]) -> Option<[&'a Cells; N]> {
    let found = names.iter().map(|name| Some(&rows.get(name)?.cells));
    found.collect::<Option<Vec<_>>>()?.try_into().ok()
}

/// A file of rows.
struct Source {
    path: PathBuf,
}

impl Source {
    /// The Parquet reader panics on some damaged files.
    fn guard<T, E: Display>(&self, read: impl FnOnce() -> Result<T, E>) -> Result<T> {
        catch_panic(read).map_err(|why| self.failed(why))?.map_err(|why| self.failed(why))
    }

    fn failed(&self, why: impl Display) -> Error {
        Error::reading(&self.path, why)
            .help("delete that file and run the experiment again, which remakes it")
    }
}

enum Wanted {
    /// The keys and these columns, of the groups that may hold the one chain that is visited.
    Around(&'static [&'static str]),
    /// Every column, and they must be these.
    Like(Rows),
}

/// A file of `traces` or `changes`, whose chains are in ascending order, read forwards.
pub(super) struct ChainRows {
    source: Source,
    file: Decoder,
    wanted: Wanted,
    next_group: usize,
    /// A group that may hold later chains too.
    held: Option<Rows>,
}

impl ChainRows {
    /// Passes over earlier chains, and visits the rows of this one.
    pub fn visit(
        &mut self,
        id: ChainId,
        mut visit: impl FnMut(&Rows, Range<usize>) -> Result<()>,
    ) -> Result<()> {
        while let Some(rows) =
            self.held.take().map_or_else(|| self.next(id), |rows| Ok(Some(rows)))?
        {
            let part = rows_of(&rows, id).ok_or_else(|| self.source.failed(FOREIGN))?;
            visit(&rows, part.clone())?;
            if part.end < rows.len() {
                self.held = Some(rows);
                break;
            }
        }
        Ok(())
    }

    fn next(&mut self, id: ChainId) -> Result<Option<Rows>> {
        let (wanted, keys) = (&self.wanted, [id.cell as i32, id.chain as i32]);
        let is_needed =
            |&at: &usize| matches!(wanted, Wanted::Like(_)) || self.file.may_hold(at, &keys);
        let Some(at) = (self.next_group..self.file.groups()).find(is_needed) else {
            return Ok(None);
        };
        self.next_group = at + 1;
        let is_wanted = |name: &str| match wanted {
            Wanted::Around(columns) => KEYS.contains(&name) || columns.contains(&name),
            Wanted::Like(_) => true,
        };
        let rows = self.source.guard(|| self.file.read(at, &is_wanted))?;
        let fits = |rows: &Rows| match wanted {
            Wanted::Around(_) => true,
            Wanted::Like(model) => rows.has_columns_of(model),
        };
        rows.filter(fits).map(Some).ok_or_else(|| self.source.failed(FOREIGN))
    }
}

/// Where the chain's rows are, or would be.
fn rows_of(rows: &Rows, id: ChainId) -> Option<Range<usize>> {
    let [Cells::Int(cells), Cells::Int(chains)] = cells(rows, ["cell", "chain"])? else {
        return None;
    };
    let narrow = |part: Range<usize>, (keys, key): (&Vec<i32>, usize)| {
        let (keys, key) = (&keys[part.clone()], key as i32);
        let start = keys.partition_point(|&other| other < key);
        part.start + start
            ..part.start + start + keys[start..].partition_point(|&other| other <= key)
    };
    Some([(cells, id.cell), (chains, id.chain)].into_iter().fold(0..rows.len(), narrow))
}
