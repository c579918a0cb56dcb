//! What a key may hold.

use serde_json::{Value, json};

use super::Values;
use crate::error::{Error, Result};
use crate::words::{listed, nearest};

/// A table of an experiment file.
#[derive(Debug)]
pub struct Section {
    /// What the table is called.
    pub name: &'static str,
    keys: fn() -> &'static [Key],
    check: fn(&Values) -> Result<()>,
}

/// One setting.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Key {
    /// As an experiment file has it.
    pub name: &'static str,
    /// What it may hold.
    pub holds: Type,
    /// What it means, in a line.
    pub help: &'static str,
    /// As it would be typed after a flag.
    pub default: Option<&'static str>,
    /// The values of `kind` that it goes with; empty for all.
    pub kinds: &'static [&'static str],
    /// Whether its value goes into the chains' seeds.
    pub(crate) is_seeded: bool,
}

/// What a key may hold.
#[derive(Debug, Clone, Copy)]
pub enum Type {
    /// A whole number between these two.
    Count(u64, u64),
    /// A number above 0.
    Positive,
    /// From 0 to 1.
    Share,
    /// The two parameters of a Beta.
    Beta,
    /// One of these words.
    Choice(&'static [&'static str]),
    /// Any text.
    Text,
    /// A file, or one of these built-in names.
    Path(&'static [&'static str]),
    /// A list of names or labels.
    Words,
    /// A list of such lists.
    Groups,
    /// Such lists, each under a name.
    NamedGroups,
    /// `NamedGroups`, or a number of states for every variable.
    States,
    /// A list of numbers.
    Numbers,
    /// Betas, each for a pair of layers.
    Pairs,
    /// One table of another section, or just its kind.
    Nested(&'static Section),
    /// True or false.
    Flag,
}

impl Section {
    /// `check` makes sure that complete values fit together.
    pub const fn new(
        name: &'static str,
        keys: fn() -> &'static [Key],
        check: fn(&Values) -> Result<()>,
    ) -> Self {
        Self { name, keys, check }
    }

    /// All its keys.
    pub fn keys(&self) -> &'static [Key] {
        (self.keys)()
    }

    /// The key of that name.
    pub fn key(&self, name: &str) -> Option<&'static Key> {
        self.keys().iter().find(|key| key.name == name)
    }

    /// A key's name as a column or a flag, where `kind` would be ambiguous.
    pub fn label(&self, key: &'static str) -> &'static str {
        if key == "kind" { self.name } else { key }
    }

    /// Adds the defaults to what was given, and checks the whole.
    pub fn complete(&self, mut given: Values) -> Result<Values> {
        self.add_defaults(&mut given);
        (self.check)(&given).map(|()| given)
    }

    /// Stored values need this too, since keys may have been added since they were stored.
    pub fn add_defaults(&self, values: &mut Values) {
        for key in self.keys() {
            if key.goes_with(values.kind()) && values.get(key.name).is_none() {
                key.default_value().into_iter().for_each(|value| values.set(key.name, value));
            }
        }
    }

    /// The values of typed settings, each checked as if it had been given by name. `fields` is an
    /// object, in which null or an empty list is no value.
    pub(crate) fn values_of(&self, fields: &Value) -> Result<Values> {
        let mut values = Values::default();
        for key in self.keys() {
            let is_empty = |value: &Value| *value == json!([]) || *value == json!({});
            // A null under a default was a float that JSON cannot hold.
            let is_given =
                |value: &&Value| !is_empty(value) && (!value.is_null() || key.default.is_some());
            if let Some(value) = fields.get(key.name).filter(is_given) {
                let refusal = |why| Error::bad_setting(key.name, format!("`{}` {why}", key.name));
                values.set(key.name, key.holds.accept(value).map_err(refusal)?);
            }
        }
        Ok(values)
    }
}

impl Key {
    /// A key without a default.
    pub const fn new(name: &'static str, holds: Type, help: &'static str) -> Self {
        Self { name, holds, help, default: None, kinds: &[], is_seeded: true }
    }

    /// The same key, for a setting that often changes nothing, and then should not change the draws.
    pub(crate) const fn unseeded(self) -> Self {
        Self { is_seeded: false, ..self }
    }

    /// The same key, with this default.
    pub const fn default(self, default: &'static str) -> Self {
        Self { default: Some(default), ..self }
    }

    /// Whether it is a setting of that kind.
    pub fn goes_with(&self, kind: &str) -> bool {
        self.kinds.is_empty() || self.kinds.contains(&kind)
    }

    /// Its default, as a value.
    pub fn default_value(&self) -> Option<Value> {
        self.holds.parse(self.default?).ok()
    }

    /// Its value among `values`, for a message.
    pub fn shown(&self, values: &Values) -> String {
        values
            .get(self.name)
            .map_or(self.default.unwrap_or("unset").into(), |_| values.shown(self.name))
    }
}

impl Type {
    /// How deep one value's own lists go. A list that is deeper is an axis.
    pub fn depth(self) -> usize {
        match self {
            Self::Words | Self::Numbers | Self::Pairs => 1,
            Self::Groups => 2,
            Self::Count(..)
            | Self::Positive
            | Self::Share
            | Self::Beta
            | Self::Choice(_)
            | Self::Text
            | Self::Path(_)
            | Self::NamedGroups
            | Self::States
            | Self::Nested(_)
            | Self::Flag => 0,
        }
    }

    /// Reads the text after a flag.
    pub fn parse(self, text: &str) -> Result<Value, String> {
        let number = |text: &str| {
            serde_json::from_str(text)
                .unwrap_or_else(|_| text.trim().parse::<f64>().map_or(json!(text), |x| json!(x)))
        };
        self.accept(&match self {
            Self::Count(..) | Self::Positive | Self::Share | Self::Flag => number(text),
            Self::Numbers => text.split(',').map(number).collect(),
            Self::Pairs => {
                let (layers, beta) = text.split_once('=').unwrap_or_default();
                let parts = layers.split_once('-').zip(beta.split_once(','));
                let ((from, to), (beta1, beta2)) =
                    parts.ok_or("must be two layers and their Beta, such as 1-3=1,9")?;
                let [from, to, beta1, beta2] = [from, to, beta1, beta2].map(number);
                json!([{ "from": from, "to": to, "beta1": beta1, "beta2": beta2 }])
            }
            Self::Beta => match text.split_once(',') {
                Some((beta1, beta2)) => json!({ "beta1": number(beta1), "beta2": number(beta2) }),
                None => {
                    return Err("must be two numbers with a comma between them, such as 2,1".into());
                }
            },
            Self::Choice(_) | Self::Text | Self::Path(_) | Self::Nested(_) => json!(text),
            Self::Words => json!(split(text)),
            Self::Groups => {
                let groups = text.split(';').filter(|group| !group.trim().is_empty());
                groups.map(|group| json!(split(group))).collect()
            }
            Self::NamedGroups | Self::States => {
                let (name, members) = text
                    .split_once('=')
                    .ok_or("must be a name, an equals sign and a list, such as dose=low,high")?;
                json!({ name: split(members) })
            }
        })
    }

    /// The one way that we write a value, so that `1` and `1.0` are the same setting.
    pub fn accept(self, value: &Value) -> Result<Value, String> {
        let within = |value: &Value, low: f64, high: f64| {
            value.as_f64().filter(|x| (low..=high).contains(x)).map(|x| json!(x + 0.0))
        };
        let accepted = match self {
            Self::Count(low, high) => {
                let whole = value
                    .as_f64()
                    .filter(|x| x.fract() == 0.0 && (0.0..9e15).contains(x))
                    .map(|x| x as u64);
                value
                    .as_u64()
                    .or(whole)
                    .filter(|count| (low..=high).contains(count))
                    .map(Value::from)
            }
            Self::Positive => within(value, 1e-100, 1e100),
            Self::Share => within(value, 0.0, 1.0),
            Self::Beta => {
                let [beta1, beta2] = ["beta1", "beta2"].map(|name| {
                    within(&value[name], 1e-100, 1e100).or(within(&value[name], 0.0, 0.0))
                });
                let pair = beta1.zip(beta2).filter(|pair| *pair != (json!(0.0), json!(0.0)));
                pair.filter(|_| value.as_object().is_some_and(|table| table.len() == 2))
                    .map(|(beta1, beta2)| json!({ "beta1": beta1, "beta2": beta2 }))
            }
            Self::Choice(choices) => {
                value.as_str().filter(|text| choices.contains(text)).map(Value::from)
            }
            Self::Text | Self::Path(_) => {
                value.as_str().filter(|text| !text.is_empty()).map(Value::from)
            }
            Self::Words => words(value),
            Self::Groups => value.as_array().and_then(|groups| groups.iter().map(words).collect()),
            Self::Flag => value.as_bool().map(Value::from),
            Self::Numbers => value
                .as_array()
                .and_then(|items| items.iter().map(|item| within(item, -1e6, 1e6)).collect()),
            Self::Pairs => value.as_array().and_then(|items| items.iter().map(pair).collect()),
            Self::Nested(section) => return nested(section, value),
            Self::States if value.is_number() => return Self::Count(2, 255).accept(value),
            Self::NamedGroups | Self::States => value.as_object().and_then(|table| {
                table.iter().map(|(name, group)| Some((name.clone(), words(group)?))).collect()
            }),
        };
        accepted.ok_or_else(|| self.expectation(value))
    }

    fn expectation(self, found: &Value) -> String {
        let expected = match self {
            Self::Count(low, high) => {
                return format!("must be a whole number from {low} to {high}");
            }
            Self::Choice(choices) => {
                let guess = found.as_str().and_then(|text| nearest(text, choices.iter().copied()));
                let guess =
                    guess.map_or(String::new(), |guess| format!("; did you mean `{guess}`?"));
                return format!("must be one of {}{guess}", listed(choices));
            }
            Self::Positive => "a positive number",
            Self::Share => "a number from 0 to 1",
            Self::Beta => {
                "like { beta1 = 2, beta2 = 1 }: two numbers, neither negative and not both 0"
            }
            Self::Text => "text in quotes",
            Self::Path(_) => "a path in quotes",
            Self::Words => r#"a list without repeats, like ["age", "sex"]"#,
            Self::Groups => r#"lists without repeats, like [["age", "sex"], ["disease"]]"#,
            Self::Flag => "true or false",
            Self::Numbers => "a list of numbers, like [0, 0, -1.5]",
            Self::Pairs => {
                "like [{ from = 1, to = 3, beta1 = 1, beta2 = 9 }], each from a layer to a higher one"
            }
            Self::Nested(_) => r#"a prior's kind, or like { kind = "sparse", edge_weight = 0.1 }"#,
            Self::NamedGroups | Self::States => {
                r#"named lists without repeats, like { dose = ["low", "high"] }"#
            }
        };
        format!("must be {expected}")
    }
}

/// Commas part the words, except inside double quotes.
fn split(text: &str) -> Vec<String> {
    let mut quoted = false;
    let ends = |c: char| {
        quoted ^= c == '"';
        c == ',' && !quoted
    };
    text.split(ends).map(|word| word.trim().trim_matches('"').into()).collect()
}

/// A list of distinct texts. Numbers count as labels, and one word as a list.
fn words(value: &Value) -> Option<Value> {
    let word = |item: &Value| {
        item.as_str()
            .map(String::from)
            .or((item.is_number() || item.is_boolean()).then(|| item.to_string()))
    };
    let words: Vec<_> = value
        .as_array()
        .map_or(std::slice::from_ref(value), Vec::as_slice)
        .iter()
        .map(word)
        .collect::<Option<_>>()?;
    (words.iter().collect::<std::collections::HashSet<_>>().len() == words.len())
        .then(|| words.into())
}

fn pair(value: &Value) -> Option<Value> {
    let [from, to] =
        ["from", "to"].map(|end| Type::Count(1, 1_000_000).accept(&value[end]).ok()?.as_u64());
    let beta =
        Type::Beta.accept(&json!({ "beta1": value["beta1"], "beta2": value["beta2"] })).ok()?;
    (from? < to? && value.as_object()?.len() == 4)
        .then(|| json!({ "from": from, "to": to, "beta1": beta["beta1"], "beta2": beta["beta2"] }))
}

/// A table of another section as one value, without its defaults.
fn nested(section: &'static Section, value: &Value) -> Result<Value, String> {
    let table = if value.is_string() { json!({ "kind": value }) } else { value.clone() };
    let kind = table["kind"].as_str().ok_or_else(|| Type::Nested(section).expectation(value))?;
    let mut given = Values::default();
    for (name, value) in table.as_object().into_iter().flatten() {
        let key = section
            .key(name)
            .filter(|key| key.goes_with(kind))
            .ok_or_else(|| format!("has `{name}`, which is not a setting of `{kind}`"))?;
        let value = key.holds.accept(value).map_err(|why| format!("has a `{name}` that {why}"))?;
        if name == "kind" || Some(&value) != key.default_value().as_ref() {
            given.set(name, value);
        }
    }
    Ok(given.to_json())
}
