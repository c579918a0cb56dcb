//! A results folder, for programs that read one.

use std::path::{Path, PathBuf};

use hoppe_learn::Fit;
use hoppe_learn::keys::Values;

use crate::error::Result;
use crate::fits;
use crate::store::{Folder, Results};
use crate::summary::Summary;

/// What `hoppe run` or `hoppe learn` wrote. All is made from the finished chains' records, so the
/// inputs are not needed, and only [`ResultsFolder::write_summary`] changes the folder.
#[derive(Debug)]
pub struct ResultsFolder(Results);

impl ResultsFolder {
    /// Reads its manifest.
    pub fn open(path: impl Into<PathBuf>) -> Result<Self> {
        Results::open(Folder::new(path)).map(Self)
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        self.0.folder.root()
    }

    /// The number of cells. They count from 1.
    pub fn cells(&self) -> usize {
        self.0.experiment().grid.cells.len()
    }

    /// What the run warned of as it read its inputs.
    pub fn warnings(&self) -> &[String] {
        &self.0.manifest.warnings
    }

    /// The routine decisions that it took about them.
    pub fn notes(&self) -> &[String] {
        &self.0.manifest.notes
    }

    /// A cell's settings, each table under its name in an experiment file.
    pub fn settings(&self, cell: usize) -> Result<Vec<(&'static str, &Values)>> {
        let cell = self.0.experiment().grid.find(cell)?;
        Ok(cell.sections().map(|(section, values)| (section.name, values)).collect())
    }

    /// What a cell's finished chains say together.
    pub fn fit(&self, cell: usize) -> Result<Fit> {
        self.0.experiment().grid.find(cell)?;
        fits::load(&self.0, cell).map(|result| result.fit)
    }

    /// The same with the folder's copy of the table, which [effects](Fit::effect) and other questions need.
    pub fn fit_with_table(&self, cell: usize) -> Result<Fit> {
        self.0.experiment().grid.find(cell)?;
        crate::ask::fit_with_table(&self.0, cell, None).map(|result| result.fit)
    }

    /// The summary that ends a run, as Markdown.
    pub fn summary(&self) -> Result<String> {
        Ok(Summary::read(&self.0)?.text.markdown())
    }

    /// The report, as one HTML page. It shows `cells` in full; with none, the first comparison.
    pub fn report(&self, cells: &[usize]) -> Result<String> {
        Ok(Summary::read(&self.0)?.page(&self.0, cells)?.html)
    }

    /// Remakes every table but the traces, the summary and the report, as `hoppe summarize` does.
    pub fn write_summary(&self) -> Result<()> {
        crate::publish::publish(&self.0, None, &[]).map(drop)
    }
}
