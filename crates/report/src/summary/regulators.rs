//! The variables of a wide table that have the most children.

use super::layout::{Block, Text};
use crate::cell::CellResult;

/// Nobody reads through the links or the names of a table with more variables than this.
pub const MOST_READ: usize = 120;
const MOST_RANKED: usize = 15;
/// Fewer are common in any graph, and their edges could as well go the other way.
const FEWEST_CHILDREN: f64 = 6.0;
const CHILDREN_NAMED: usize = 4;

/// The variables with their expected numbers of children, the most first. A narrow table has no such list.
pub fn ranked(result: &CellResult) -> Vec<(usize, f64)> {
    let mut all =
        Vec::from_iter(result.degrees().into_iter().map(|[_, children]| children).enumerate());
    let is_wide = all.len() > MOST_READ;
    all.retain(|(node, children)| {
        is_wide && *children >= FEWEST_CHILDREN && !result.fit.adjusted().contains(node)
    });
    all.sort_by(|a, b| b.1.total_cmp(&a.1));
    all.truncate(MOST_RANKED);
    all
}

pub fn describe(text: &mut Text, result: &CellResult) {
    let (names, ranked) = (result.names(), ranked(result));
    if ranked.is_empty() {
        if names.len() > MOST_READ && result.best().is_some() {
            text.say(format!("No variable stands out as a regulator: none has {FEWEST_CHILDREN} expected children."));
        }
        return;
    }
    let row = |&(node, children): &(usize, f64)| {
        let mut likely = Vec::from_iter(
            result.links().filter(|link| link.from == node && link.probability > 0.5),
        );
        let size = |link: &&hoppe_learn::Link| link.strength.map_or(0.0, |strength| strength.size);
        likely.sort_by(|a, b| size(b).total_cmp(&size(a)));
        let strongest =
            Vec::from_iter(likely.iter().take(CHILDREN_NAMED).map(|link| &*names[link.to]));
        vec![
            names[node].clone(),
            strongest.join(", "),
            format!("{children:.1}"),
            likely.len().to_string(),
        ]
    };
    let among = match result.facts.as_ref().map_or(0, |facts| facts.screened_out.len()) {
        0 => String::new(),
        out => {
            format!(", among the {} of the {} that were modelled", names.len(), names.len() + out)
        }
    };
    text.say(format!("The regulators: the variables with the most children{among}."));
    let header = ["regulator", "strongest links", "expected children", "likely children"]
        .map(String::from)
        .into();
    text.0.push(Block::Table(2, [header].into_iter().chain(ranked.iter().map(row)).collect()));
    text.say(
        "The table `variables` has every variable. A regulator accounts for what its children share. So would the \
         best stand-in for a cause that is not in the table, and only an experiment can tell the two apart.",
    );
}
