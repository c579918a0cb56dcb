//! The seeds of a cell's truth, its data and its chains.

use hoppe_learn::keys::{Section, Seeds, Values, fingerprint};

use super::sections::DATA;
use super::{Cell, Data, Experiment};

impl Experiment {
    /// For a network's random parts. All numbers of rows, and all shares of missing values, have the same network.
    pub fn network_seed(&self, cell: &Cell) -> u64 {
        let mut values = cell.values(0).clone();
        values.remove("rows");
        values.remove("gaps");
        self.seeds(cell).derive("network", &own_part(cell, &DATA, &values))
    }

    /// Every share of missing values is cut from the same rows.
    pub fn data_seed(&self, cell: &Cell) -> u64 {
        let mut values = cell.values(0).clone();
        values.remove("gaps");
        self.seeds(cell).derive("data", &own_part(cell, &DATA, &values))
    }

    pub fn chain_seed(&self, cell: &Cell, chain: usize) -> u64 {
        self.seeds(cell).chain(chain, &self.fingerprints(cell))
    }

    /// What a cell's settings add to its chains' seeds.
    pub fn fingerprints(&self, cell: &Cell) -> String {
        cell.sections().map(|(section, values)| own_part(cell, section, values)).collect()
    }

    fn seeds(&self, cell: &Cell) -> Seeds {
        Seeds::new(self.seed, cell.replicate)
    }
}

/// How a file is read adds nothing, so the same data give the same results, from a file or in memory.
fn own_part(cell: &Cell, section: &Section, values: &Values) -> String {
    match cell.data() {
        Data::File { .. } if section.name == DATA.name => String::new(),
        Data::File { .. } | Data::Network { .. } | Data::Prior { .. } => {
            fingerprint(section, values)
        }
    }
}
