//! Settings as they were given.

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::error::{Error, ErrorKind, Result};

/// One table of an experiment, with one value for each key.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Values(BTreeMap<String, Value>);

impl Values {
    /// A key's value, if it has one.
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.0.get(key)
    }

    /// Gives a key a value, which its [`Type`](super::Type) should have accepted.
    pub fn set(&mut self, key: &str, value: impl Into<Value>) {
        self.0.insert(key.into(), value.into());
    }

    /// Takes a key's value away.
    pub fn remove(&mut self, key: &str) -> Option<Value> {
        self.0.remove(key)
    }

    /// The value of `kind`; empty if there is none.
    pub fn kind(&self) -> &str {
        self.get("kind").and_then(Value::as_str).unwrap_or_default()
    }

    /// A value as it would be typed after a flag; empty if there is none.
    pub fn shown(&self, key: &str) -> String {
        self.get(key).map(shown).unwrap_or_default()
    }

    /// The settings that `T` has fields for.
    pub fn typed<T: DeserializeOwned>(&self) -> Result<T> {
        serde_json::from_value(self.to_json()).map_err(|why| Error::new(ErrorKind::BadSetting, why))
    }

    pub(crate) fn to_json(&self) -> Value {
        Value::Object(self.0.clone().into_iter().collect())
    }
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
        Value::Null | Value::Bool(_) => value.to_string(),
    }
}

/// Named lists as a table that keeps their order.
pub(crate) mod named_groups {
    use serde::{Deserialize, Deserializer, Serializer, de};
    use serde_json::{Map, Value};

    type Groups = Vec<(String, Vec<String>)>;

    pub fn serialize<S: Serializer>(groups: &Groups, out: S) -> Result<S::Ok, S::Error> {
        out.collect_map(groups.iter().map(|(name, members)| (name, members)))
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<Groups, D::Error> {
        let group = |(name, members): (_, Value)| {
            Ok((name, Vec::deserialize(members).map_err(de::Error::custom)?))
        };
        Map::deserialize(from)?.into_iter().map(group).collect()
    }
}
