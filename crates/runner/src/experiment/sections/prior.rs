use hoppe_model::{BlockModel, Formula, Prior};

use crate::experiment::{Key, Section, Settings, Type};

pub const KINDS: &[&str] = &["minimal-hoppe-beta", "hoppe-beta", "sparse", "uniform"];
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
            "The factor for each edge; by default 1 / variables",
        )
        .only(&["sparse"]),
    ],
    check: |_| Ok(()),
};

pub fn build(settings: &Settings) -> Prior {
    match settings.kind() {
        "uniform" => Prior::Uniform,
        "sparse" => Prior::Sparse { edge_weight: settings.number("edge_weight") },
        "hoppe-beta" => Prior::HoppeBeta(block_model(settings)),
        _ if settings.text("formula") == Some("printed") => {
            Prior::MinimalHoppeBeta(block_model(settings), Formula::Printed)
        }
        _ => Prior::MinimalHoppeBeta(block_model(settings), Formula::Corrected),
    }
}

fn block_model(settings: &Settings) -> BlockModel {
    let usual = BlockModel::default();
    BlockModel::new(
        settings.number("alpha").unwrap_or(usual.alpha),
        settings.beta("adjacent").unwrap_or(usual.adjacent),
        settings.beta("distant").unwrap_or(usual.distant),
    )
}
