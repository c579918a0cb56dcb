use crate::experiment::key::Misfit;
use crate::experiment::{Key, Section, Settings, Type};
use crate::input::BUILT_IN_NETWORKS;

/// The keys that say where the data come from. All the others say how to read a `file`.
pub const SOURCES: &[&str] = &["file", "truth", "network", "rows", "replicates"];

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
        Key::new("columns", Type::Words, "Use only these columns"),
        Key::new("drop", Type::Words, "Leave these columns out"),
        Key::new(
            "states",
            Type::NamedGroups,
            "All the states of a variable, including any that the sample lacks",
        ),
        Key::new(
            "missing",
            Type::Choice(&["drop-rows", "state", "error"]),
            "What a missing value does; by default its row is dropped",
        ),
        Key::new(
            "missing_values",
            Type::Words,
            "The labels that mean missing, besides empty; by default NA,NaN,?",
        ),
        Key::new(
            "bins",
            Type::Count(0, 1000),
            "Quantile bins for a column of over 20 distinct numbers; by default 3, and 0 keeps each number",
        ),
        Key::new(
            "interventions",
            Type::Text,
            "The column that names, or gives the position of, the variable set in each row",
        ),
        Key::new(
            "separator",
            Type::Choice(&["comma", "semicolon", "tab", "bar", "space"]),
            "What parts the fields, if it is not detected",
        ),
        Key::new(
            "decimal",
            Type::Choice(&["point", "comma"]),
            "The decimal mark, if it is not detected",
        ),
        Key::new("encoding", Type::Text, "Such as windows-1250, if it is not detected"),
        Key::new(
            "header_line",
            Type::Count(0, 1_000_000),
            "The line of the names, if it is not detected; 0 for none",
        ),
        Key::new(
            "levels_row",
            Type::Choice(&["yes", "no"]),
            "Whether the first row gives the numbers of states, if that is not detected",
        ),
        Key::new("sheet", Type::Text, "The sheet of a spreadsheet; by default the fullest"),
    ],
    check,
};

fn check(data: &Settings) -> Result<(), Misfit> {
    let has = |key| data.get(key).is_some();
    if let Some(key) =
        DATA.keys.iter().find(|key| has("network") && has(key.name) && !SOURCES.contains(&key.name))
    {
        return Err((
            key.name,
            format!("`{}` says how to read a `file`, so it does not go with `network`", key.name),
        ));
    }
    if data.count("bins") == Some(1) {
        return Err((
            "bins",
            "`bins` must be at least 2, or 0 to keep each number as a state".into(),
        ));
    }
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
