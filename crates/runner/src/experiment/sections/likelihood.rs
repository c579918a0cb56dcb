use hoppe_model::Likelihood;

use crate::experiment::{Key, Section, Settings, Type};

pub const LIKELIHOOD: Section = Section {
    name: "likelihood",
    keys: &[
        Key::new("kind", Type::Choice(&["cooper-herskovits", "bdeu"]), "The likelihood")
            .default("cooper-herskovits"),
        Key::new("gamma", Type::Positive, "The pseudo-count of each cell")
            .default("1")
            .only(&["cooper-herskovits"]),
        Key::new("ess", Type::Positive, "The equivalent sample size").default("1").only(&["bdeu"]),
    ],
    check: |_| Ok(()),
};

pub fn build(settings: &Settings) -> Likelihood {
    let number = |key| settings.number(key).unwrap_or(1.0);
    match settings.kind() {
        "bdeu" => Likelihood::Bdeu { ess: number("ess") },
        _ => Likelihood::CooperHerskovits { gamma: number("gamma") },
    }
}
