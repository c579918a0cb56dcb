//! Seeds come from settings, never from positions, so a larger grid changes no existing cell.

use sha2::{Digest, Sha256};

use super::sections::DATA;
use super::{Cell, Experiment, Section, Settings, Type};

impl Experiment {
    /// For a network's random parts. The rows are left out, so that sample sizes share a network.
    pub fn network_seed(&self, cell: &Cell) -> u64 {
        let mut settings = cell.data().clone();
        settings.remove("rows");
        self.derive("network", cell, &fingerprint(&DATA, &settings))
    }

    pub fn data_seed(&self, cell: &Cell) -> u64 {
        self.derive("data", cell, &fingerprint(&DATA, cell.data()))
    }

    pub fn chain_seed(&self, cell: &Cell, chain: usize) -> u64 {
        let settings: String =
            cell.sections().map(|(section, settings)| fingerprint(section, settings)).collect();
        self.derive(&format!("chain {chain}"), cell, &settings)
    }

    fn derive(&self, purpose: &str, cell: &Cell, settings: &str) -> u64 {
        let digest =
            Sha256::digest(format!("{purpose}\n{}\n{}\n{settings}", self.seed, cell.replicate));
        digest.iter().take(8).fold(0, |seed, &byte| seed << 8 | u64::from(byte))
    }
}

/// Defaults are left out, so that a key added in a later release changes no seed. So is all that
/// only says where a file is or how to read it: the same data give the same results.
fn fingerprint(section: &Section, settings: &Settings) -> String {
    if settings.get("file").is_some() {
        return String::new();
    }
    let mut lines = Vec::new();
    for key in section.keys {
        let Some(value) =
            settings.get(key.name).filter(|&value| Some(value) != key.default_value().as_ref())
        else {
            continue;
        };
        if !matches!(key.holds, Type::Path(built_in) if !built_in.iter().any(|name| value == name))
        {
            lines.push(format!("{}.{}={}\n", section.name, key.name, exact(value)));
        }
    }
    lines.sort();
    lines.concat()
}

/// Floats by their bits, since the way that a library prints them may change.
fn exact(value: &serde_json::Value) -> String {
    match value {
        serde_json::Value::Number(number) if number.is_f64() => {
            format!("{:x}", number.as_f64().unwrap_or_default().to_bits())
        }
        serde_json::Value::Array(items) => items.iter().map(|item| exact(item) + ",").collect(),
        serde_json::Value::Object(table) => {
            table.iter().map(|(name, item)| format!("{name}:{},", exact(item))).collect()
        }
        other => other.to_string(),
    }
}
