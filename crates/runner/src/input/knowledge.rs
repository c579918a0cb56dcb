//! What the user knows of the graph, checked for contradictions and compiled to one mask.

use std::path::Path;

use hoppe_model::{Constraints, Contradiction, Variable};

use super::NamedGraph;
use super::graph::cycle_error;
use super::table::tidy;
use crate::error::{Error, Result, listed, unknown_names};
use crate::experiment::Settings;

/// `settings` are the keys of `[constraints]`, whose paths start from `folder`.
pub fn constraints(
    settings: &Settings,
    folder: &Path,
    variables: &[Variable],
) -> Result<Constraints> {
    let names: Vec<_> = variables.iter().map(|variable| variable.name.as_str()).collect();
    let path = |key| settings.text(key).map(|name| folder.join(name));
    let edges = |key| {
        path(key)
            .map_or(Ok(Vec::new()), |path| NamedGraph::read(&path)?.edges_on(&names, "the data"))
    };
    let explain = |contradiction: Contradiction, cause: &str| {
        let error = match contradiction {
            Contradiction::Cycle(cycle) => cycle_error(&cycle.path, &names),
            Contradiction::Edge(from, to) => Error::input(format!(
                "the edge {} -> {} is required, but {cause}",
                listed([names[from]]),
                listed([names[to]])
            ))
            .help("remove one of the two"),
            Contradiction::Parents(node) => Error::input(format!(
                "{} has more required parents than `max_parents` allows",
                listed([names[node]])
            ))
            .help("raise the limit, or require fewer edges"),
            other => Error::input(other),
        };
        error.in_file(&path("required").unwrap_or_default())
    };

    let mut constraints = Constraints::none(names.len());
    edges("required")?
        .into_iter()
        .try_for_each(|(from, to)| constraints.require(from, to))
        .map_err(|why| explain(why, ""))?;
    if let Some(most) = settings.count("max_parents") {
        constraints.limit_parents(most as usize).map_err(|why| explain(why, ""))?;
    }
    let mut forbid = |edges: &mut dyn Iterator<Item = (usize, usize)>, cause: &str| {
        for (from, to) in edges {
            constraints.forbid(from, to).map_err(|why| explain(why, cause))?;
        }
        Ok::<_, Error>(())
    };
    forbid(&mut edges("forbidden")?.into_iter(), "it is also forbidden")?;
    let tiers = tiers(settings, &names)?;
    let backward = tiers.iter().flat_map(|&(from, later)| {
        tiers.iter().filter(move |&&(_, tier)| tier < later).map(move |&(to, _)| (from, to))
    });
    forbid(&mut { backward }, "it goes to an earlier tier")?;
    let constant = (0..names.len()).filter(|&node| variables[node].states.len() == 1);
    forbid(
        &mut constant.flat_map(|node| {
            (0..names.len()).flat_map(move |other| [(node, other), (other, node)])
        }),
        "one of them is constant, and so gets no edge",
    )?;
    Ok(constraints)
}

/// Each node that is in a tier, with that tier.
fn tiers(settings: &Settings, names: &[&str]) -> Result<Vec<(usize, usize)>> {
    let groups = settings.groups("tiers").into_iter().enumerate();
    let members: Vec<_> = groups
        .flat_map(|(tier, group)| group.into_iter().map(move |name| (tidy(name), tier)))
        .collect();
    unknown_names(
        "in `tiers`, the data has no variable",
        members.iter().map(|(name, _)| name.as_str()),
        names,
    )?;
    let mut tiers = vec![None; names.len()];
    for (name, tier) in members {
        let node = names.iter().position(|&own| own == name).unwrap_or_default();
        if tiers[node].replace(tier).is_some_and(|other| other != tier) {
            return Err(Error::input(format!("{} is in two `tiers`", listed([name])))
                .help("keep it in one, or in none to leave it free"));
        }
    }
    Ok(tiers.into_iter().enumerate().filter_map(|(node, tier)| Some((node, tier?))).collect())
}
