use crate::experiment::key::Misfit;
use crate::experiment::{Key, Section, Settings, Type};
use crate::input::BUILT_IN_NETWORKS;

pub const DATA: Section = Section {
    name: "data",
    keys: &[
        Key::new("file", Type::Path(&[]), "A table of observations"),
        Key::new("truth", Type::Path(&[]), "The true graph, to compare the results with"),
        Key::new("network", Type::Path(BUILT_IN_NETWORKS), "A network to draw observations from"),
        Key::new("rows", Type::Count(1, 1_000_000_000), "How many rows to draw"),
        Key::new(
            "replicates",
            Type::Count(1, 1_000_000),
            "How many data sets to draw; for a file, how many times to run",
        ),
    ],
    check,
};

fn check(data: &Settings) -> Result<(), Misfit> {
    let has = |key| data.get(key).is_some();
    let (key, why) = match (has("file"), has("network")) {
        (true, true) => ("network", "give `file` or `network`, not both"),
        (false, false) => {
            ("file", "the experiment needs a `[data]` table with `file` or `network`")
        }
        (true, false) if has("rows") => {
            ("rows", "`rows` goes with `network`; all the rows of a `file` are used")
        }
        (false, true) if has("truth") => {
            ("truth", "`truth` goes with `file`; a `network` is its own truth")
        }
        (false, true) if !has("rows") => {
            ("network", "`network` needs `rows`, the number of rows to draw")
        }
        _ => return Ok(()),
    };
    Err((key, why.into()))
}

/// What the `data` column shows.
pub fn name(data: &Settings) -> &str {
    data.text("file").or(data.text("network")).unwrap_or_default()
}
