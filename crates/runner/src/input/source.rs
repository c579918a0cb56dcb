//! An experiment's inputs, all read and checked before any chain starts.

use std::collections::{BTreeMap, HashSet};
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use hoppe_model::{Constraints, Dag, Dataset, Random, Variable};
use sha2::{Digest, Sha256};

use super::{NamedGraph, NetworkSource, Table, knowledge};
use crate::error::{Error, Result};
use crate::experiment::sections::{AXES, prior, sampler};
use crate::experiment::{Cell, Experiment, Settings, Type};
use crate::memory;

/// One data set.
pub struct Observed {
    pub data: Arc<Dataset>,
    pub truth: Option<Dag>,
}

impl Observed {
    pub fn names(&self) -> Vec<&str> {
        self.data.variables().iter().map(|variable| variable.name.as_str()).collect()
    }
}

enum Source {
    File(Arc<Observed>),
    Network(Arc<NetworkSource>),
}

pub struct Inputs {
    /// One for each of the grid's data settings.
    sources: Vec<Source>,
    /// By data and constraints settings.
    constraints: BTreeMap<(usize, usize), Constraints>,
    /// SHA-256, by the path as the experiment writes it.
    pub checksums: BTreeMap<String, String>,
    pub warnings: Vec<String>,
}

impl Inputs {
    pub fn read(experiment: &Experiment) -> Result<Self> {
        let (folder, mut warnings) = (&experiment.folder, Vec::new());
        let (mut sources, mut networks) = (Vec::new(), BTreeMap::new());
        for data in &experiment.grid.settings[0] {
            sources.push(match data.text("network") {
                None => Source::File(Arc::new(observe_file(data, folder, &mut warnings)?)),
                Some(name) => {
                    if !networks.contains_key(name) {
                        networks.insert(
                            name,
                            Arc::new(NetworkSource::open(name, folder, &mut warnings)?),
                        );
                    }
                    Source::Network(networks[name].clone())
                }
            });
        }
        let mut seen = HashSet::new();
        warnings.retain(|warning| seen.insert(warning.clone()));
        warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
        let mut inputs = Self {
            sources,
            constraints: BTreeMap::new(),
            checksums: checksums(experiment)?,
            warnings,
        };
        experiment
            .grid
            .iter()
            .filter(|cell| cell.replicate == 1)
            .try_for_each(|cell| inputs.check(experiment, &cell))?;
        Ok(inputs)
    }

    /// Compiles the cell's constraints, and makes sure that its chains could start.
    fn check(&mut self, experiment: &Experiment, cell: &Cell) -> Result<()> {
        let key = (cell.picks[0], cell.constraints_pick());
        if !self.constraints.contains_key(&key) {
            let variables = self.variables(cell);
            self.constraints.insert(
                key,
                knowledge::constraints(cell.constraints(), &experiment.folder, &variables)?,
            );
        }
        let required = self.constraints[&key].required();
        sampler::build(cell.sampler())
            .sampler
            .check(&prior::build(cell.prior()), required.edge_count())
            .map_err(|why| Error::from(why).help("choose another sampler"))?;
        if required.edge_count() > 0
            && prior::build(cell.prior()).on(required.nodes())?.log_density(required)
                == f64::NEG_INFINITY
        {
            let error = Error::input(format!(
                "`{}` gives the required edges, on their own, probability 0, so no chain could start",
                cell.prior().kind()
            ));
            return Err(error
                .help("use Betas without a 0 and the corrected formula, or require more edges"));
        }
        Ok(())
    }

    /// Refuses a run whose largest cell would not fit with `threads` chains at once.
    pub fn check_memory(&self, experiment: &Experiment, threads: usize) -> Result<()> {
        let bytes = |cell: Cell| {
            let (nodes, mut options) =
                (self.constraints(&cell).required().nodes(), sampler::build(cell.sampler()));
            options.top = experiment.top();
            let (rows, data_sets) = match &self.sources[cell.picks[0]] {
                Source::File(observed) => (observed.data.rows(), 0),
                Source::Network(_) => (
                    cell.data().count("rows").unwrap_or_default() as usize,
                    experiment.grid.cells.len().min(2),
                ),
            };
            let chains = if cell.runs_in_stages() {
                experiment.chains
            } else {
                threads.min(experiment.total_chains())
            };
            (3 * data_sets * nodes) as f64 * rows as f64
                + chains as f64 * options.bytes(nodes, rows)
        };
        let most = experiment
            .grid
            .iter()
            .filter(|cell| cell.replicate == 1)
            .map(bytes)
            .fold(0.0, f64::max);
        memory::require(
            most,
            "this run",
            "use fewer --threads, chains, variables or rows, a smaller `top`, or a larger machine",
        )
    }

    /// The variables and rows of each of the grid's data settings.
    pub fn sizes(&self, experiment: &Experiment) -> Vec<(usize, usize)> {
        let size = |(data, (source, settings)): (usize, (&Source, &Settings))| match source {
            Source::File(observed) => (observed.data.variables().len(), observed.data.rows()),
            Source::Network(_) => (
                self.constraints[&(data, 0)].required().nodes(),
                settings.count("rows").unwrap_or_default() as usize,
            ),
        };
        self.sources.iter().zip(&experiment.grid.settings[0]).enumerate().map(size).collect()
    }

    pub fn constraints(&self, cell: &Cell) -> &Constraints {
        &self.constraints[&(cell.picks[0], cell.constraints_pick())]
    }

    /// They are the same in every replicate.
    fn variables(&self, cell: &Cell) -> Vec<Variable> {
        match &self.sources[cell.picks[0]] {
            Source::File(observed) => observed.data.variables().into(),
            Source::Network(source) => source.draw(&mut Random::new(0)).variables().into(),
        }
    }

    /// The cell's data set, drawn now if it comes from a network.
    pub fn observe(&self, experiment: &Experiment, cell: &Cell) -> Result<Arc<Observed>> {
        match &self.sources[cell.picks[0]] {
            Source::File(observed) => Ok(observed.clone()),
            Source::Network(source) => {
                let network = source.draw(&mut Random::new(experiment.network_seed(cell)));
                let rows = cell.data().count("rows").unwrap_or_default() as usize;
                let data = network.sample(rows, &mut Random::new(experiment.data_seed(cell)))?;
                Ok(Arc::new(Observed { data: Arc::new(data), truth: Some(network.dag().clone()) }))
            }
        }
    }
}

fn observe_file(
    settings: &Settings,
    folder: &Path,
    warnings: &mut Vec<String>,
) -> Result<Observed> {
    let path = folder.join(settings.text("file").unwrap_or_default());
    let Table { data, notes } = Table::read(&path, settings)?;
    warnings.extend(
        notes.warnings.iter().map(|warning| {
            format!("{}: {warning}", path.file_name().unwrap_or_default().display())
        }),
    );
    let mut observed = Observed { data: Arc::new(data), truth: None };
    if let Some(truth) = settings.text("truth") {
        observed.truth =
            Some(NamedGraph::read(&folder.join(truth))?.on(&observed.names(), "the data")?);
    }
    Ok(observed)
}

fn checksums(experiment: &Experiment) -> Result<BTreeMap<String, String>> {
    let mut sums = BTreeMap::new();
    for (section, list) in AXES.iter().zip(&experiment.grid.settings) {
        for key in section.keys {
            let Type::Path(built_in) = key.holds else { continue };
            for name in list.iter().filter_map(|settings| settings.text(key.name)) {
                if !built_in.contains(&name) && !sums.contains_key(name) {
                    let path = experiment.folder.join(name);
                    sums.insert(
                        name.into(),
                        checksum(&path).map_err(|cause| Error::reading(&path, cause))?,
                    );
                }
            }
        }
    }
    Ok(sums)
}

fn checksum(path: &Path) -> std::io::Result<String> {
    let (mut file, mut hasher, mut buffer) = (File::open(path)?, Sha256::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect()),
            read => hasher.update(&buffer[..read]),
        }
    }
}
