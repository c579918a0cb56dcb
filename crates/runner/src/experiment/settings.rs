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

    pub fn words(&self, key: &str) -> Option<Vec<&str>> {
        self.get(key).map(words)
    }

    pub fn groups(&self, key: &str) -> Vec<Vec<&str>> {
        self.items(key).map(words).collect()
    }

    pub fn named_groups(&self, key: &str) -> Vec<(&str, Vec<&str>)> {
        self.get(key)
            .and_then(Value::as_object)
            .into_iter()
            .flatten()
            .map(|(name, group)| (name.as_str(), words(group)))
            .collect()
    }

    pub fn items(&self, key: &str) -> impl Iterator<Item = &Value> {
        self.get(key).and_then(Value::as_array).into_iter().flatten()
    }

    pub fn nested(&self, key: &str) -> Option<Self> {
        serde_json::from_value(self.get(key)?.clone()).ok()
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

fn words(value: &Value) -> Vec<&str> {
    value.as_array().into_iter().flatten().filter_map(Value::as_str).collect()
}

fn shown(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Number(number) => number.to_string().trim_end_matches(".0").into(),
        Value::Array(items) => items.iter().map(shown).collect::<Vec<_>>().join(
            if items.iter().any(|item| item.is_array() || item.is_object()) { ";" } else { "," },
        ),
        Value::Object(table) if table.len() == 1 && value["kind"].is_string() => {
            shown(&value["kind"])
        }
        Value::Object(table) if !value["beta1"].is_number() => table
            .iter()
            .map(|(name, item)| format!("{name}={}", shown(item)))
            .collect::<Vec<_>>()
            .join(";"),
        Value::Object(table) => table.values().map(shown).collect::<Vec<_>>().join(","),
        other => other.to_string(),
    }
}
