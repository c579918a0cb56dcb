//! Seeds come from settings, never from positions, so a larger grid changes no existing cell.

use serde_json::Value;
use sha2::{Digest, Sha256};

use super::{Section, Type, Values};

/// The seeds of one replicate of an experiment.
#[derive(Debug, Clone, Copy)]
pub struct Seeds {
    seed: u64,
    replicate: u32,
}

impl Seeds {
    /// Replicates count from 1.
    pub fn new(seed: u64, replicate: u32) -> Self {
        Self { seed, replicate }
    }

    /// A chain's, given the [`fingerprint`]s of its data, likelihood, prior, sampler and constraints.
    pub fn chain(&self, number: usize, fingerprints: &str) -> u64 {
        self.derive(&format!("chain {number}"), fingerprints)
    }

    /// One for any other purpose.
    pub fn derive(&self, purpose: &str, fingerprints: &str) -> u64 {
        let digest =
            Sha256::digest(format!("{purpose}\n{}\n{}\n{fingerprints}", self.seed, self.replicate));
        digest.iter().take(8).fold(0, |seed, &byte| seed << 8 | u64::from(byte))
    }
}

/// What a section's values add to a seed. Defaults are left out, so that a key added in a later
/// release changes no seed. So are paths: the same data give the same results wherever they are.
pub fn fingerprint(section: &Section, values: &Values) -> String {
    let mut lines = Vec::new();
    for key in section.keys().iter().filter(|key| key.is_seeded) {
        let Some(value) =
            values.get(key.name).filter(|&value| Some(value) != key.default_value().as_ref())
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
fn exact(value: &Value) -> String {
    match value {
        Value::Number(number) if number.is_f64() => {
            format!("{:x}", number.as_f64().unwrap_or_default().to_bits())
        }
        Value::Array(items) => items.iter().map(|item| exact(item) + ",").collect(),
        Value::Object(table) => {
            table.iter().map(|(name, item)| format!("{name}:{},", exact(item))).collect()
        }
        Value::Null | Value::Bool(_) | Value::Number(_) | Value::String(_) => value.to_string(),
    }
}
