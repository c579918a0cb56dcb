//! A JSON Schema of experiment files, so that editors can check and complete them.

use hoppe_learn::keys::{Key, Section, Type};
use serde_json::{Value, json};

use super::sections::{AXES, OUTPUT, PUBLISHED, TOP};

pub fn schema() -> Value {
    let mut schema = table(&TOP, false);
    for section in AXES {
        schema["properties"][section.name] = one_or_several(table(section, true));
    }
    schema["properties"][OUTPUT.name] = table(&OUTPUT, false);
    schema["properties"][PUBLISHED.name] = one_or_several(table(&PUBLISHED, false));
    schema["required"] = json!(["data"]);
    schema["title"] = json!("A hoppe experiment");
    schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    schema
}

fn table(section: &Section, has_axes: bool) -> Value {
    let property = |key: &Key| {
        let mut schema = if has_axes && key.name != "replicates" {
            one_or_several(value(key.holds))
        } else {
            value(key.holds)
        };
        schema["description"] = json!(key.help);
        key.default_value().into_iter().for_each(|default| schema["default"] = default);
        (key.name, schema)
    };
    let properties: Value = section.keys().iter().map(property).collect();
    json!({ "type": "object", "additionalProperties": false, "properties": properties })
}

fn one_or_several(one: Value) -> Value {
    json!({ "anyOf": [one, { "type": "array", "minItems": 1, "items": one }] })
}

fn value(holds: Type) -> Value {
    let list = |items: Value| json!({ "type": "array", "items": items });
    let all_of = |properties: Value| {
        let names: Vec<_> =
            properties.as_object().into_iter().flat_map(|properties| properties.keys()).collect();
        json!({ "type": "object", "additionalProperties": false, "required": names, "properties": properties })
    };
    let (weight, label) = (
        json!({ "type": "number", "minimum": 0 }),
        json!({ "type": ["string", "number", "boolean"] }),
    );
    match holds {
        Type::Count(low, high) => json!({ "type": "integer", "minimum": low, "maximum": high }),
        Type::Positive => json!({ "type": "number", "exclusiveMinimum": 0 }),
        Type::Share => json!({ "type": "number", "minimum": 0, "maximum": 1 }),
        Type::Beta => all_of(json!({ "beta1": weight, "beta2": weight })),
        Type::Pairs => {
            let [from, to] = [1, 2].map(|lowest| value(Type::Count(lowest, 1_000_000)));
            list(all_of(json!({ "from": from, "to": to, "beta1": weight, "beta2": weight })))
        }
        Type::Choice(choices) => json!({ "enum": choices }),
        Type::Text | Type::Path(_) => json!({ "type": "string" }),
        Type::Flag => json!({ "type": "boolean" }),
        Type::Numbers => list(json!({ "type": "number" })),
        Type::Words => json!({ "anyOf": [list(label.clone()), label] }),
        Type::Groups => list(value(Type::Words)),
        Type::NamedGroups => {
            json!({ "type": "object", "additionalProperties": value(Type::Words) })
        }
        Type::States => json!({ "anyOf": [value(Type::NamedGroups), value(Type::Count(2, 255))] }),
        Type::Nested(section) => {
            let kind = section.key("kind").map(|key| value(key.holds));
            json!({ "anyOf": [kind, table(section, false)] })
        }
    }
}
