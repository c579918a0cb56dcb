//! A prior's settings that name variables, and so wait for the data.

use std::collections::HashMap;
use std::path::Path;

use hoppe_model::Prior;

use super::table::{Notes, Raw, tidy};
use super::text::read_bytes;
use crate::error::{Error, Result, listed, unknown_names};
use crate::experiment::Settings;
use crate::experiment::sections::prior;

/// The prior on the variables `names`. `settings` are the keys of `[prior]`, whose paths start from `folder`.
pub fn prior_on(settings: &Settings, folder: &Path, names: &[&str]) -> Result<Prior> {
    let mut prior = prior::build(settings);
    let (Prior::Concordance(concordance), Some(file)) = (&mut prior, settings.text("weights"))
    else {
        return Ok(prior);
    };

    let mut members: HashMap<_, _> =
        names.iter().enumerate().map(|(node, name)| (name.to_string(), vec![node])).collect();
    for (group, own) in settings.named_groups("groups") {
        let own: Vec<_> = own.into_iter().map(tidy).collect();
        unknown_names(
            "in `groups`, the data has no variable",
            own.iter().map(String::as_str),
            names,
        )?;
        let nodes =
            (0..names.len()).filter(|&node| own.iter().any(|name| name == names[node])).collect();
        if members.insert(tidy(group), nodes).is_some() {
            return Err(Error::input(format!(
                "the group {} has a variable's name",
                listed([group])
            ))
            .help("rename the group"));
        }
    }

    let path = folder.join(file);
    let raw = Raw::parse(read_bytes(&path)?, &path, &Settings::default(), &mut Notes::default())
        .map_err(|error| error.in_file(&path))?;
    let [Some(from), Some(to), Some(weight)] = ["from", "to", "weight"]
        .map(|name| raw.columns.iter().find(|column| column.name.eq_ignore_ascii_case(name)))
    else {
        return Err(raw.error_in_header("a file of weights needs the header `from,to,weight`"));
    };
    let mut known: Vec<_> = members.keys().collect();
    known.sort();
    unknown_names(
        "there is no variable or group",
        from.labels.iter().chain(&to.labels).map(String::as_str),
        &known,
    )
    .map_err(|error| error.in_file(&path))?;
    for row in 0..raw.rows() {
        let value = weight
            .label(row)
            .replace(',', ".")
            .parse::<f64>()
            .ok()
            .filter(|value| value.abs() <= 1e6);
        let value = value.ok_or_else(|| {
            raw.error_at(row, "a weight must be a number between -1e6 and 1e6")
                .help("to rule an edge out, use `forbidden`")
        })?;
        let edges = members[from.label(row)]
            .iter()
            .flat_map(|&from| members[to.label(row)].iter().map(move |&to| (from, to)));
        concordance.edges.extend(
            edges
                .filter(|(from, to)| from != to)
                .map(|edge| (edge, value * prior::strength(settings))),
        );
    }
    Ok(prior)
}
