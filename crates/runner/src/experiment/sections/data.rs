use hoppe_sampler::Target;

use crate::experiment::key::Misfit;
use crate::experiment::{Key, Section, Settings, Type};
use crate::input::BUILT_IN_NETWORKS;

/// The keys that say where the data come from. All the others say how to read a `file`.
pub const SOURCES: &[&str] =
    &["file", "truth", "network", "graph_prior", "nodes", "dirichlet", "rows", "replicates"];

pub const DATA: Section = Section {
    name: "data",
    keys: &[
        Key::new("file", Type::Path(&[]), "A table of observations"),
        Key::new("truth", Type::Path(&[]), "The true graph, to compare the results with"),
        Key::new("network", Type::Path(BUILT_IN_NETWORKS), "A network to draw observations from"),
        Key::new(
            "graph_prior",
            Type::Prior,
            "A prior to draw the true graph from, afresh for each replicate",
        ),
        Key::new(
            "nodes",
            Type::Count(1, Target::MAX_NODES as u64),
            "The number of variables of that graph",
        ),
        Key::new(
            "dirichlet",
            Type::Positive,
            "The pseudo-count of the Dirichlet that its tables are drawn from; by default 1",
        ),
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
            Type::States,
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
    let (source, needs, takes): (_, &[_], &[_]) = match ["file", "network", "graph_prior"].map(has)
    {
        [true, false, false] => ("file", &[], &["truth"]),
        [false, true, false] => ("network", &["rows"], &[]),
        [false, false, true] => ("graph_prior", &["rows", "nodes"], &["dirichlet", "states"]),
        _ => return Err((
            "network",
            "the experiment needs a `[data]` table with one of `file`, `network` and `graph_prior`"
                .into(),
        )),
    };
    if let Some(key) = needs.iter().find(|key| !has(key)) {
        return Err((source, format!("`{source}` needs `{key}`")));
    }
    let belongs = |key| {
        [source, "replicates"].contains(&key)
            || needs.contains(&key)
            || takes.contains(&key)
            || (source == "file" && !SOURCES.contains(&key))
    };
    if let Some(key) = DATA.keys.iter().find(|key| has(key.name) && !belongs(key.name)) {
        return Err((key.name, format!("`{}` does not go with `{source}`; remove it", key.name)));
    }
    if has("states") && data.count("states").is_some() == (source == "file") {
        return Err((
            "states",
            "`states` is a number with `graph_prior`, and lists of labels with `file`".into(),
        ));
    }
    if data.count("bins") == Some(1) {
        return Err((
            "bins",
            "`bins` must be at least 2, or 0 to keep each number as a state".into(),
        ));
    }
    Ok(())
}

/// What the `data` column shows.
pub fn name(data: &Settings) -> &str {
    data.text("file").or(data.text("network")).unwrap_or("graph_prior")
}
