//! An experiment's inputs, all read and checked before any chain starts.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use hoppe_model::{Dag, Dataset, Random};
use sha2::{Digest, Sha256};

use super::{NamedGraph, NetworkSource, read_table};
use crate::error::{Error, Result};
use crate::experiment::sections::AXES;
use crate::experiment::{Cell, Experiment, Settings, Type};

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
                None => Source::File(Arc::new(observe_file(data, folder)?)),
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
        warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
        Ok(Self { sources, checksums: checksums(experiment)?, warnings })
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

fn observe_file(settings: &Settings, folder: &Path) -> Result<Observed> {
    let data = read_table(&folder.join(settings.text("file").unwrap_or_default()))?;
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
