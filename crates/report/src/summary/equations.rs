//! Each variable's equation, in words.

use hoppe_learn::words::{counted, listed, significant};
use hoppe_learn::{ParentEffect, Shape};

use super::layout::{Block, Text};
use super::regulators::MOST_READ;
use crate::cell::CellResult;

const ABOUT: &str = "Each variable is regressed on its likely parents. A change is in the variable's own units, or in \
    the probability of a state, with the other parents as they are in the table. Its 95% interval takes those parents \
    as given. Where a link has no arrow, this is an association that could as well be read the other way.";

pub fn describe(text: &mut Text, result: &CellResult) {
    let (names, mut rows) = (result.names(), Vec::new());
    let mut all = Vec::from_iter(result.fit.equations().iter().zip(names));
    all.sort_by(|a, b| b.0.explained.unwrap_or(0.0).total_cmp(&a.0.explained.unwrap_or(0.0)));
    for (equation, name) in all {
        for (at, effect) in equation.effects.iter().enumerate() {
            let [from, to] = effect.between.map(|at| &effect.curve[at].label);
            let explained = equation
                .explained
                .map_or(String::new(), |share| format!(" ({:.0}%)", 100.0 * share));
            rows.push(vec![
                if at == 0 { format!("{name}{explained}") } else { String::new() },
                format!("{}: {from} to {to}", names[effect.parent]),
                change(effect),
                form(effect, names),
            ]);
        }
    }
    if !rows.is_empty() && names.len() <= MOST_READ {
        let factors = if result.fit.factors().is_empty() {
            ""
        } else {
            " The factors count among the parents."
        };
        text.say(format!("{ABOUT}{factors}"));
        rows.insert(
            0,
            ["variable (explained)", "parent", "change", "form"].map(String::from).into(),
        );
        text.0.push(Block::Table(4, rows));
    }
}

/// To the digits that its interval supports.
fn change(effect: &ParentEffect) -> String {
    let [low, high] = effect.interval;
    let digits = (1.0 - (high - low).log10().floor()).clamp(0.0, 9.0) as usize;
    let state = effect.state.as_ref().map_or(String::new(), |state| format!(" in P({state})"));
    format!("{:+.digits$} ({low:.digits$} to {high:.digits$}){state}", effect.change)
}

fn form(effect: &ParentEffect, names: &[String]) -> String {
    let shape = match (effect.slope(), effect.shape) {
        (Some(slope), _) => Some(format!("{} a unit", significant(slope))),
        (_, Shape::Groups) => None,
        (_, Shape::Turns) => Some("rises and falls".into()),
        (_, shape) => Some(shape.name().into()),
    };
    let depends = effect.depends_on.map(|other| format!("depends on {}", names[other]));
    Vec::from_iter(shape.into_iter().chain(depends)).join("; ")
}

/// Those of the others are in `variables/`.
pub fn warn_of_misfits(text: &mut Text, result: &CellResult) {
    let all = result.fit.equations().iter().zip(result.names());
    let missed =
        Vec::from_iter(all.filter_map(|(equation, name)| Some((equation.misfit.as_ref()?, name))));
    let [(first, _), others @ ..] = &missed[..] else { return };
    let others = match others.len() {
        0 => String::new(),
        count => format!(
            " It also misses some rows of {}, as the table `variables` says: {}.",
            counted(count, "other variable"),
            listed(others.iter().map(|other| other.1))
        ),
    };
    text.verdict(format!(
        "Warning: {first}.{others} Links and answers about such cases may be wrong."
    ));
}
