//! Every table of an experiment file, with its keys.

mod constraints;
pub mod data;
pub mod likelihood;
pub mod prior;
pub mod sampler;

pub use constraints::CONSTRAINTS;
pub use data::DATA;
pub use likelihood::LIKELIHOOD;
pub use prior::PRIOR;
pub use sampler::SAMPLER;

use super::{Key, Section, Type};

/// The sections whose product is the grid, slowest first.
pub const AXES: [&Section; 5] = [&DATA, &LIKELIHOOD, &PRIOR, &SAMPLER, &CONSTRAINTS];

pub const TOP: Section = Section {
    name: "experiment",
    keys: &[
        Key::new("name", Type::Text, "Names the results folder; by default, the file's name"),
        Key::new(
            "seed",
            Type::Count(0, i64::MAX as u64),
            "Every other seed is derived from this one",
        )
        .default("1"),
        Key::new("chains", Type::Count(1, 100_000), "Chains in each cell").default("4"),
        Key::new("notes", Type::Text, "Printed under the summary"),
    ],
    check: |top| match top.text("name") {
        Some(name) if name.contains(['/', '\\', '\0']) || name == "." || name == ".." => Err((
            "name",
            "`name` names one folder, so it cannot be a path; use --out for that".into(),
        )),
        _ => Ok(()),
    },
};

pub const OUTPUT: Section = Section {
    name: "output",
    keys: &[
        Key::new(
            "thin",
            Type::Count(0, i64::MAX as u64),
            "Trace every nth iteration; 0 writes no trace",
        )
        .default("1"),
        Key::new("top", Type::Count(1, 10_000), "How many of the best distinct graphs to keep")
            .default("100"),
        Key::new(
            "changes",
            Type::Flag,
            "Store the edges added and removed at each traced iteration",
        )
        .default("false"),
    ],
    check: |output| match output.count("thin") {
        Some(0) if output.shown("changes") == "true" => {
            Err(("changes", "`changes` follow the trace, so `thin` cannot be 0".into()))
        }
        _ => Ok(()),
    },
};

pub const PUBLISHED: Section = Section {
    name: "published",
    keys: &[
        Key::new(
            "prior",
            Type::Choice(prior::KINDS),
            "The prior that these figures are shown beside",
        ),
        Key::new("tpr", Type::Share, "The published mean TPR"),
        Key::new("tpr_sd", Type::Share, "Its published spread"),
        Key::new("spc", Type::Share, "The published mean SPC"),
        Key::new("spc_sd", Type::Share, "Its published spread"),
    ],
    check: |row| {
        row.get("prior").map(drop).ok_or(("prior", "`[[published]]` needs a `prior`".into()))
    },
};
