use hoppe_model::{Beta, BlockModel, Concordance, Formula, Prior};

use crate::experiment::{Key, Section, Settings, Type};

pub const KINDS: &[&str] =
    &["minimal-hoppe-beta", "hoppe-beta", "sparse", "uniform", "concordance", "ordered"];
/// The keys that only make sense with named variables.
pub const BY_NAME: &[&str] = &["weights", "groups", "in_degree", "strength"];
const CONCORDANCE: &[&str] = &["concordance"];
const LAYERED: &[&str] = &["minimal-hoppe-beta", "hoppe-beta"];

pub const PRIOR: Section = Section {
    name: "prior",
    keys: &[
        Key::new("kind", Type::Choice(KINDS), "The prior over graphs")
            .default("minimal-hoppe-beta"),
        Key::new("alpha", Type::Positive, "The urn's weight for a new layer")
            .default("1")
            .only(LAYERED),
        Key::new("adjacent", Type::Beta, "The Beta edge rate from a layer to the next")
            .default("2,1")
            .only(LAYERED),
        Key::new("distant", Type::Beta, "The Beta edge rate from a layer to any later one")
            .default("1,2")
            .only(LAYERED),
        Key::new(
            "formula",
            Type::Choice(&["corrected", "printed"]),
            "`printed` is the paper's formula, misprints and all",
        )
        .default("corrected")
        .only(&["minimal-hoppe-beta"]),
        Key::new(
            "edge_weight",
            Type::Positive,
            "The factor for each edge; by default 1 / variables for `sparse`, and 1 for `concordance`").only(&["sparse", "concordance"]),
        Key::new("pairs", Type::Pairs, "Betas for particular pairs of layers, in place of `adjacent` and `distant`").only(LAYERED),
        Key::new("edge_probability", Type::Share, "The chance of each forward edge; by default as many edges as variables are expected").only(&["ordered"]),
        Key::new("weights", Type::Path(&[]), "A table from,to,weight of log weights for edges between variables or groups").only(CONCORDANCE),
        Key::new("groups", Type::NamedGroups, "Groups of variables that `weights` can name").only(CONCORDANCE),
        Key::new("in_degree", Type::Numbers, "Log weights for 0, 1, 2, ... parents; the last serves for any more").only(CONCORDANCE),
        Key::new("strength", Type::Positive, "Multiplies all the log weights").default("1").only(CONCORDANCE),
    ],
    check: |prior| {
        if prior.get("groups").is_some() && prior.get("weights").is_none() {
            return Err(("groups", "`groups` only give names for `weights` to use, so give that too".into()));
        }
        block_model(prior).validate().map_err(|why| ("pairs", why.to_string()))
    },
};

/// A `concordance` prior still lacks its `weights`, which need the data's names.
pub fn build(settings: &Settings) -> Prior {
    match settings.kind() {
        "uniform" => Prior::Uniform,
        "sparse" => Prior::Sparse { edge_weight: settings.number("edge_weight") },
        "ordered" => Prior::Ordered { edge_probability: settings.number("edge_probability") },
        "concordance" => {
            let mut weights = Concordance::default();
            weights.any_edge = settings.number("edge_weight").map_or(0.0, libm::log);
            weights.in_degree = settings
                .items("in_degree")
                .filter_map(|weight| Some(weight.as_f64()? * strength(settings)))
                .collect();
            Prior::Concordance(weights)
        }
        "hoppe-beta" => Prior::HoppeBeta(block_model(settings)),
        _ if settings.text("formula") == Some("printed") => {
            Prior::MinimalHoppeBeta(block_model(settings), Formula::Printed)
        }
        _ => Prior::MinimalHoppeBeta(block_model(settings), Formula::Corrected),
    }
}

pub fn strength(settings: &Settings) -> f64 {
    settings.number("strength").unwrap_or(1.0)
}

pub fn block_model(settings: &Settings) -> BlockModel {
    let mut model = BlockModel::default();
    model.alpha = settings.number("alpha").unwrap_or(model.alpha);
    model.adjacent = settings.beta("adjacent").unwrap_or(model.adjacent);
    model.distant = settings.beta("distant").unwrap_or(model.distant);
    let pair = |item: &serde_json::Value| {
        let layer = |end: &str| item[end].as_u64().map(|layer| layer as usize - 1);
        Some((
            (layer("from")?, layer("to")?),
            Beta::new(item["beta1"].as_f64()?, item["beta2"].as_f64()?),
        ))
    };
    model.pairs = settings.items("pairs").filter_map(pair).collect();
    model
}
