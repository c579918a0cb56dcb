use std::collections::BTreeMap;

use hoppe_model::Beta;
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// One table of an experiment with one value for each key, checked against its section.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Settings(BTreeMap<String, Value>);

impl Settings {
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.0.get(key)
    }

    pub fn set(&mut self, key: &str, value: impl Into<Value>) {
        self.0.insert(key.into(), value.into());
    }

    pub fn remove(&mut self, key: &str) -> Option<Value> {
        self.0.remove(key)
    }

    pub fn kind(&self) -> &str {
        self.text("kind").unwrap_or_default()
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        self.get(key)?.as_str()
    }

    pub fn number(&self, key: &str) -> Option<f64> {
        self.get(key)?.as_f64()
    }

    pub fn count(&self, key: &str) -> Option<u64> {
        self.get(key)?.as_u64()
    }

    pub fn beta(&self, key: &str) -> Option<Beta> {
        let value = self.get(key)?;
        Some(Beta::new(value["beta1"].as_f64()?, value["beta2"].as_f64()?))
    }

    /// A value as it would be typed after a flag; empty if there is none.
    pub fn shown(&self, key: &str) -> String {
        self.get(key).map(shown).unwrap_or_default()
    }
}

fn shown(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Number(number) => number.to_string().trim_end_matches(".0").into(),
        Value::Array(items) => items.iter().map(shown).collect::<Vec<_>>().join(","),
        Value::Object(table) => table.values().map(shown).collect::<Vec<_>>().join(","),
        other => other.to_string(),
    }
}
