//! An experiment's inputs, all read and checked before any chain starts.

use std::collections::{BTreeMap, HashSet};
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use hoppe_model::{Constraints, Dag, Dataset, GraphSource, Prior, Random, RandomTables, Variable};
use sha2::{Digest, Sha256};

use super::{NamedGraph, NetworkSource, Table, knowledge, prior_on};
use crate::error::{Error, Result};
use crate::experiment::sections::{AXES, prior, sampler};
use crate::experiment::{Cell, Experiment, Grid, Settings, Type};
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
    Prior(GraphSource, Vec<Variable>),
}

pub struct Inputs {
    /// One for each of the grid's data settings.
    sources: Vec<Source>,
    /// By data and constraints settings.
    constraints: BTreeMap<(usize, usize), Constraints>,
    /// By data and prior settings.
    priors: BTreeMap<(usize, usize), Prior>,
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
                None if data.get("graph_prior").is_some() => prior_source(data)?,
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
            priors: BTreeMap::new(),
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
        let prior_key = (cell.picks[0], cell.picks[Grid::PRIOR]);
        if !self.priors.contains_key(&prior_key) {
            let variables = self.variables(cell);
            let names: Vec<_> = variables.iter().map(|variable| variable.name.as_str()).collect();
            self.priors.insert(prior_key, prior_on(cell.prior(), &experiment.folder, &names)?);
        }
        let (required, prior) = (self.constraints[&key].required(), self.prior(cell));
        let sampler = sampler::build(cell.sampler()).sampler;
        sampler
            .check(prior, required.edge_count())
            .map_err(|why| Error::from(why).help("choose another sampler"))?;
        if required.edge_count() > 0
            && prior.on(required.nodes())?.log_density(required) == f64::NEG_INFINITY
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
        let sizes = self.sizes(experiment);
        let bytes = |cell: Cell| {
            let (nodes, mut options) =
                (self.constraints(&cell).required().nodes(), sampler::build(cell.sampler()));
            options.top = experiment.top();
            let (rows, data_sets) = match &self.sources[cell.picks[0]] {
                Source::File(observed) => (observed.data.rows(), 0),
                _ => (
                    cell.data().count("rows").unwrap_or_default() as usize,
                    experiment.grid.cells.len().min(2),
                ),
            };
            let at_once = match cell.runs_in_stages() {
                false => threads,
                // In a bundle, each thread has a cell to itself.
                true if cell.is_short(&sizes, experiment.chains) => threads * experiment.chains,
                true => experiment.chains,
            };
            let chains = at_once.min(experiment.total_chains());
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
            _ => (
                self.constraints[&(data, 0)].required().nodes(),
                settings.count("rows").unwrap_or_default() as usize,
            ),
        };
        self.sources.iter().zip(&experiment.grid.settings[0]).enumerate().map(size).collect()
    }

    pub fn prior(&self, cell: &Cell) -> &Prior {
        &self.priors[&(cell.picks[0], cell.picks[Grid::PRIOR])]
    }

    pub fn constraints(&self, cell: &Cell) -> &Constraints {
        &self.constraints[&(cell.picks[0], cell.constraints_pick())]
    }

    /// They are the same in every replicate.
    fn variables(&self, cell: &Cell) -> Vec<Variable> {
        match &self.sources[cell.picks[0]] {
            Source::File(observed) => observed.data.variables().into(),
            Source::Network(source) => source.draw(&mut Random::new(0)).variables().into(),
            Source::Prior(_, variables) => variables.clone(),
        }
    }

    /// The cell's data set, drawn now unless it is a file.
    pub fn observe(&self, experiment: &Experiment, cell: &Cell) -> Result<Arc<Observed>> {
        let (mut for_truth, mut for_rows) =
            (Random::new(experiment.network_seed(cell)), Random::new(experiment.data_seed(cell)));
        let rows = cell.data().count("rows").unwrap_or_default() as usize;
        let (data, truth) = match &self.sources[cell.picks[0]] {
            Source::File(observed) => return Ok(observed.clone()),
            Source::Network(source) => {
                let network = source.draw(&mut for_truth);
                (network.sample(rows, &mut for_rows)?, network.dag().clone())
            }
            Source::Prior(source, variables) => {
                let (dag, _) = source.draw(&mut for_truth);
                let tables = RandomTables::new(
                    cell.data().number("dirichlet").unwrap_or(1.0),
                    for_truth.bits(),
                )?;
                (tables.sample(variables.clone(), &dag, rows, &mut for_rows)?, dag)
            }
        };
        Ok(Arc::new(Observed { data: Arc::new(data), truth: Some(truth) }))
    }
}

fn prior_source(data: &Settings) -> Result<Source> {
    let (nodes, states) = (data.count("nodes").unwrap_or(1), data.count("states").unwrap_or(2));
    let source =
        prior::build(&data.nested("graph_prior").unwrap_or_default()).source(nodes as usize);
    let variables = (1..=nodes)
        .map(|node| Variable::new(format!("x{node}"), (0..states).map(|state| state.to_string())));
    Ok(Source::Prior(
        source.map_err(|why| Error::from(why).about("in `graph_prior`: ".into()))?,
        variables.collect(),
    ))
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
