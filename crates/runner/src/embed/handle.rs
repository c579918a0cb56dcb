//! The results that an object in Python or R stands for.

use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use hoppe_learn::{Control, Predictor};
use hoppe_report::cell::CellResult;

use crate::error::Result;
use crate::store::{Folder, InMemory, Results};
use crate::{ask, fits, publish};

/// A fit in memory, or a results folder on a disk.
#[derive(Debug)]
pub struct Handle {
    pub(super) folder: Folder,
    /// The pooled fit, if there is one cell and it is in memory. A folder on a disk may change, and so is read afresh
    /// for each call.
    fit: OnceLock<Arc<CellResult>>,
    /// The latest predictor, with its cell's number. It is kept because imputing missing values takes a second.
    predictor: Mutex<Option<(usize, Arc<Predictor>)>>,
}

impl Handle {
    /// The folder need not exist until something is learned into it.
    pub fn on_disk(path: PathBuf) -> Arc<Self> {
        Self::new(Folder::new(path))
    }

    /// Restores a fit from what [`Handle::files`] gave, or from any results folder's files. With no files, it is
    /// ready to be learned into.
    pub fn in_memory(named: impl IntoIterator<Item = (String, Arc<[u8]>)>) -> Arc<Self> {
        let (files, named) =
            (InMemory::default(), named.into_iter().map(|(name, bytes)| (name.into(), bytes)));
        // Saving must never write outside the folder.
        let is_inside =
            |name: &PathBuf| name.components().all(|part| matches!(part, Component::Normal(_)));
        files.files().extend(named.filter(|(name, _)| is_inside(name)));
        Self::new(Folder::in_memory(files))
    }

    fn new(folder: Folder) -> Arc<Self> {
        Arc::new(Self { folder, fit: OnceLock::new(), predictor: Mutex::default() })
    }

    /// All that a fit in memory needs to be restored, in the formats of a results folder.
    pub fn files(&self) -> Vec<(String, Arc<[u8]>)> {
        let named =
            |(name, bytes): (&PathBuf, &Arc<[u8]>)| (name.to_string_lossy().into(), bytes.clone());
        let files = self.folder.memory().map(InMemory::files);
        files.iter().flat_map(|files| files.iter()).map(named).collect()
    }

    pub(super) fn open(&self) -> Result<Results> {
        Results::open(self.folder.clone())
    }

    /// Writes a fit in memory as the folder that `hoppe learn` would have left.
    pub(super) fn save(&self, path: &Path) -> Result<()> {
        let folder = Folder::new(path);
        self.files().iter().try_for_each(|(name, bytes)| folder.write(name, bytes))?;
        if !folder.has("report.html") {
            publish::publish(&Results::open(folder)?, None, &[])?;
        }
        Ok(())
    }

    pub(super) fn keep(&self, fit: CellResult) -> Arc<CellResult> {
        self.fit.get_or_init(|| fit.into()).clone()
    }

    pub(super) fn fit(&self, results: &Results, cell: usize) -> Result<Arc<CellResult>> {
        match self.keeps_its_fit(results) {
            true => self.fit_with_table(results, cell),
            false => fits::load(results, cell).map(Arc::new),
        }
    }

    pub(super) fn fit_with_table(&self, results: &Results, cell: usize) -> Result<Arc<CellResult>> {
        if let Some(fit) = self.fit.get() {
            return Ok(fit.clone());
        }
        let fit = ask::fit_with_table(results, cell, None)?;
        Ok(if self.keeps_its_fit(results) { self.keep(fit) } else { fit.into() })
    }

    fn keeps_its_fit(&self, results: &Results) -> bool {
        self.folder.is_in_memory() && results.experiment().grid.cells.len() == 1
    }

    pub(super) fn predictor(
        &self,
        cell: Option<usize>,
        control: &Control,
    ) -> Result<Arc<Predictor>> {
        let latest = || self.predictor.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, predictor)) =
            latest().as_ref().filter(|(number, _)| *number == cell.unwrap_or(1))
        {
            return Ok(predictor.clone());
        }
        let (results, _beat) = (self.open()?, crate::heartbeat::of("fitting the networks"));
        let fit = self.fit_with_table(&results, ask::cell_asked(&results, cell)?)?;
        let predictor = Arc::new(ask::predictor_of(&self.folder, &fit, control)?);
        *latest() = Some((fit.number, predictor.clone()));
        Ok(predictor)
    }
}
