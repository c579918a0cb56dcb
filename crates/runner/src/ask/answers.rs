//! Answers for people, and for programs.

use hoppe_learn::words::{counted, tidy};
use hoppe_learn::{Answer, Arrow, Distribution, Fit, Question, Reading, Relative};
use hoppe_report::summary::{Block, Text, how_to_order};
use serde_json::{Value, json};

use crate::error::Result;
use crate::store::{Column, Rows, row};

/// Less probable relatives are only in the JSON.
const LEAST_SHOWN: f64 = 0.1;

pub fn answer_as_json(question: &Question, answer: &Answer) -> Value {
    let pairs = |all: &[(String, String)]| {
        Value::Object(
            all.iter().map(|(name, value)| (name.clone(), value.as_str().into())).collect(),
        )
    };
    let mut fields = match &answer.distribution {
        Distribution::Category { states, probability, low, high, .. } => {
            json!({ "states": states, "probability": probability, "low": low, "high": high })
        }
        Distribution::Measurement { mean, low, high, spread, range, .. } => {
            json!({ "mean": mean, "low": low, "high": high, "sd": spread, "range": range })
        }
        _ => json!({}),
    };
    let reading = |Reading { condition, share, values, .. }: &Reading| match fields.get("mean") {
        Some(_) => json!({ "if": condition, "share": share, "mean": values[0] }),
        None => json!({ "if": condition, "share": share, "probability": values }),
    };
    let mut given = pairs(&question.given);
    for (name, rest) in question.restrictions() {
        let earlier = given[name].as_str().map(|earlier| format!("{earlier},")).unwrap_or_default();
        given[name] = (earlier + rest.strip_prefix('=').unwrap_or(&rest)).into();
    }
    let rest = [
        ("target", question.target.as_str().into()),
        ("given", given),
        ("horizon", question.horizon.into()),
        ("do", pairs(&question.set)),
        ("graphs", answer.graphs.into()),
        ("exact", answer.error.is_none().into()),
        ("error", answer.error.into()),
        ("readings", answer.readings.iter().map(reading).collect()),
        ("assumptions", answer.assumptions.into()),
        ("warnings", answer.warnings.clone().into()),
    ];
    rest.into_iter().for_each(|(name, value)| fields[name] = value);
    fields
}

pub fn answer_in_words(question: &Question, answer: &Answer) -> Text {
    let single = |(name, value): &(String, String)| format!("{name}={value}");
    let facts = |words: &str, all: Vec<String>| {
        if all.is_empty() { String::new() } else { format!(", {words} {}", all.join(", ")) }
    };
    let later = if question.horizon > 0 {
        format!(", {} later", counted(question.horizon, "step"))
    } else {
        String::new()
    };
    let set = facts("if we set", question.set.iter().map(single).collect());
    let several = question.restrictions().into_iter().map(|(name, rest)| format!("{name}{rest}"));
    let title = [
        &*question.target,
        &later,
        &set,
        &facts("given", question.given.iter().map(single).chain(several).collect()),
    ];
    let mut text = Text(vec![Block::Heading(title.concat())]);
    let (columns, digits) = match &answer.distribution {
        Distribution::Category { states, probability, low, high, .. } => {
            let row = |at: usize| {
                let range = format!("{} to {}", chance(low[at]), chance(high[at]));
                vec![states[at].clone(), chance(probability[at]), range]
            };
            let header = ["state", "probability", "95% interval"].map(String::from).into();
            text.0.push(Block::Table(
                1,
                [header].into_iter().chain((0..states.len()).map(row)).collect(),
            ));
            (states.clone(), None)
        }
        &Distribution::Measurement { mean, low, high, spread, range: [least, most], .. } => {
            let digits = (2.0 - spread.max(1e-12).log10().floor()).max(0.0) as usize;
            text.say(format!(
                "The mean is {mean:.digits$}, with a 95% interval of {low:.digits$} to {high:.digits$}."
            ));
            text.say(format!(
                "Single cases vary by a standard deviation of {spread:.digits$}, and 95% fall between \
                 {least:.digits$} and {most:.digits$}."
            ));
            (vec!["mean".into()], Some(digits))
        }
        _ => return text,
    };
    let graphs = counted(answer.graphs, "graph");
    text.say(match answer.error {
        None => format!("From {graphs}, by exact inference."),
        Some(error) => {
            let digits = digits.map_or(4, |digits| digits + 1);
            let error = error.max(0.1f64.powi(digits as i32));
            format!("From {graphs}, by sampling, which adds a standard error of {error:.digits$}.")
        }
    });
    if !answer.readings.is_empty() {
        // The readings go ahead of their average, which would otherwise be taken for the answer.
        let average = text.0.split_off(1);
        text.alarm(
            "Graphs disagree on what this does, and the data cannot rule any of these out. A share is what \
             the model prefers, which is no evidence of a direction:"
                .into(),
        );
        let row = |reading: &Reading| {
            let share = reading.share.map_or("not drawn".into(), |share| format!("{share:.2}"));
            let shown =
                |&value: &f64| digits.map_or(chance(value), |digits| format!("{value:.digits$}"));
            [reading.condition.clone(), share]
                .into_iter()
                .chain(reading.values.iter().map(shown))
                .collect()
        };
        let header: Vec<_> = ["if".into(), "share".into()].into_iter().chain(columns).collect();
        let named = header.len();
        text.0.push(Block::Table(
            named,
            [header].into_iter().chain(answer.readings.iter().map(row)).collect(),
        ));
        if answer.readings.iter().any(|reading| reading.share.is_none()) {
            text.say(
                "The model passed over a reading that is not drawn, and yet no arrow rules it out.",
            );
        }
        text.say("Averaged over the graphs that were drawn:");
        text.0.extend(average);
    }
    answer.assumptions.into_iter().for_each(|line| text.say(line));
    text
}

/// Nothing is shown as certain that is not.
fn chance(value: f64) -> String {
    match value {
        _ if value > 0.0 && value < 0.0005 => "<0.001".into(),
        _ if (0.9995..1.0).contains(&value) => ">0.999".into(),
        _ => format!("{value:.3}"),
    }
}

type Figure = fn(&Relative) -> f64;
/// A probability; and for a path, that by compelled edges and that by arrows.
type Figures = fn(&Relative) -> (f64, Option<[f64; 2]>);

/// The lists of the JSON.
const KINDS: [(&str, Figures); 3] = [
    ("causes", |relative| {
        (relative.cause, Some([relative.compelled_cause, relative.cause_by_arrows]))
    }),
    ("effects", |relative| {
        (relative.effect, Some([relative.compelled_effect, relative.effect_by_arrows]))
    }),
    ("blanket", |relative| (relative.blanket, None)),
];

/// The relatives whose `figure` is above 0, the highest first.
fn ranked(relatives: &[Relative], figure: impl Fn(&Relative) -> f64) -> Vec<&Relative> {
    let mut all: Vec<_> = relatives.iter().filter(|relative| figure(relative) > 0.0).collect();
    all.sort_by(|a, b| figure(b).total_cmp(&figure(a)));
    all
}

pub fn relatives_as_json(fit: &Fit, variable: &str, relatives: &[Relative]) -> Value {
    let mut fields = json!({ "variable": variable });
    for (name, figures) in KINDS {
        let one = |relative: &Relative| {
            let (probability, paths) = figures(relative);
            let mut entry =
                json!({ "variable": fit.names()[relative.node], "probability": probability });
            if let Some([compelled, by_arrows]) = paths {
                (entry["compelled"], entry["by_arrows"]) = (compelled.into(), by_arrows.into());
            }
            entry
        };
        fields[name] =
            ranked(relatives, |relative| figures(relative).0).into_iter().map(one).collect();
    }
    fields
}

pub fn relatives_in_words(fit: &Fit, variable: &str, relatives: &[Relative]) -> Text {
    let unordered: Figure = |relative| match relative.cause_by_arrows + relative.effect_by_arrows {
        by_arrows if by_arrows > 0.5 => 0.0,
        by_arrows => relative.cause + relative.effect - by_arrows,
    };
    // A list of causes or effects says whether its paths of arrows lead away from the variable.
    let lists: [(&str, &str, Figure, Option<bool>); 4] = [
        (
            "cause",
            "No path of arrows shows a cause of it.",
            |relative| relative.cause_by_arrows,
            Some(false),
        ),
        (
            "effect",
            "No path of arrows shows an effect of it.",
            |relative| relative.effect_by_arrows,
            Some(true),
        ),
        ("related; the data cannot tell whether one causes the other", "", unordered, None),
        (
            "in its Markov blanket",
            "No variable is likely to be in its Markov blanket.",
            |relative| relative.blanket,
            None,
        ),
    ];
    let mut text = Text(vec![Block::Heading(variable.into())]);
    for (title, if_none, figure, is_downwards) in lists {
        let firm = is_downwards.map(|way| reached_without_the_data(fit, variable, way));
        let likely = ranked(relatives, figure)
            .into_iter()
            .filter(|relative| figure(relative) >= LEAST_SHOWN);
        let row = |relative: &Relative| {
            let basis = firm.as_ref().map(|firm| match firm[relative.node] {
                true => "knowledge or interventions".into(),
                false => "a pattern in the data".into(),
            });
            let cells = [fit.names()[relative.node].clone(), format!("{:.2}", figure(relative))];
            cells.into_iter().chain(basis).collect()
        };
        let header =
            [title, "share of graphs"].into_iter().chain(is_downwards.map(|_| "direction from"));
        let header = header.map(String::from).collect();
        let rows: Vec<_> = [header].into_iter().chain(likely.map(row)).collect();
        match rows.len() {
            1 if if_none.is_empty() => (),
            1 => text.say(if_none),
            _ => text.0.push(Block::Table(1, rows)),
        }
    }
    let is_open = relatives.iter().any(|relative| unordered(relative) >= LEAST_SHOWN);
    text.say(format!(
        "A cause has a path of arrows to it, which assumes no hidden common cause. A direction from a pattern in \
         the data is a suggestion, and can be wrong. Given its Markov blanket, the rest say nothing of it. {}",
        if is_open { how_to_order(fit) } else { "" }
    ));
    text
}

/// For each variable, whether arrows from knowledge or interventions alone lead to it from `variable`, or back.
fn reached_without_the_data(fit: &Fit, variable: &str, is_downwards: bool) -> Vec<bool> {
    let firm =
        fit.links().iter().filter(|link| link.arrow.is_some_and(|arrow| arrow != Arrow::Data));
    let firm: Vec<_> = firm
        .map(|link| if is_downwards { (link.from, link.to) } else { (link.to, link.from) })
        .collect();
    let mut is_reached = vec![false; fit.names().len()];
    let mut open = Vec::from_iter(fit.names().iter().position(|name| *name == tidy(variable)));
    while let Some(node) = open.pop() {
        let next = firm.iter().filter(|edge| edge.0 == node).map(|edge| edge.1);
        open.extend(next.filter(|&next| !std::mem::replace(&mut is_reached[next], true)));
    }
    is_reached
}

pub fn doubt_of_relatives(fit: &Fit) -> Option<String> {
    match fit.draws() {
        [] => Some(
            "this run kept no draws, so these are shares of its best graphs, and no probabilities"
                .into(),
        ),
        _ if !fit.converged() => {
            Some("the chains have not converged, so these may be surer than they should be".into())
        }
        _ => None,
    }
}

/// A row for each other variable. Any reason to doubt the figures is logged as a warning.
pub fn relatives_as_rows(fit: &Fit, variable: &str) -> Result<Rows> {
    let figures = [
        "cause",
        "compelled_cause",
        "effect",
        "compelled_effect",
        "blanket",
        "cause_by_arrows",
        "effect_by_arrows",
    ];
    let mut rows = Rows::new(
        &[&[("variable", Column::Text)], &figures.map(|name| (name, Column::Float))[..]].concat(),
    );
    for relative in fit.relatives(variable)? {
        let name = fit.names()[relative.node].as_str();
        rows.push(&row![
            name,
            relative.cause,
            relative.compelled_cause,
            relative.effect,
            relative.compelled_effect,
            relative.blanket,
            relative.cause_by_arrows,
            relative.effect_by_arrows
        ]);
    }
    doubt_of_relatives(fit).into_iter().for_each(|doubt| tracing::warn!("{doubt}"));
    Ok(rows)
}
