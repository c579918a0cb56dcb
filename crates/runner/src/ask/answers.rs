//! Answers for people, and for programs.

use hoppe_learn::words::counted;
use hoppe_learn::{Answer, Distribution, Fit, Question, Reading, Relative};
use serde_json::{Value, json};

use crate::error::Result;
use crate::store::{Column, Rows, row};
use crate::summary::{Block, HOW_TO_ORDER, Text};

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
    let rest = [
        ("target", question.target.as_str().into()),
        ("given", pairs(&question.given)),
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
    let facts = |words: &str, all: &[(String, String)]| {
        let all: Vec<_> = all.iter().map(|(name, value)| format!("{name}={value}")).collect();
        if all.is_empty() { String::new() } else { format!(", {words} {}", all.join(", ")) }
    };
    let title =
        [&*question.target, &facts("if we set", &question.set), &facts("given", &question.given)];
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
    ("causes", |own| (own.cause, Some([own.compelled_cause, own.cause_by_arrows]))),
    ("effects", |own| (own.effect, Some([own.compelled_effect, own.effect_by_arrows]))),
    ("blanket", |own| (own.blanket, None)),
];

/// Those with a figure above 0, the highest first.
fn ranked(relatives: &[Relative], figure: impl Fn(&Relative) -> f64) -> Vec<&Relative> {
    let mut all: Vec<_> = relatives.iter().filter(|own| figure(own) > 0.0).collect();
    all.sort_by(|a, b| figure(b).total_cmp(&figure(a)));
    all
}

pub fn relatives_as_json(fit: &Fit, variable: &str, relatives: &[Relative]) -> Value {
    let mut fields = json!({ "variable": variable });
    for (name, figures) in KINDS {
        let one = |relative: &Relative| {
            let (probability, paths) = figures(relative);
            let mut own =
                json!({ "variable": fit.names()[relative.node], "probability": probability });
            if let Some([compelled, by_arrows]) = paths {
                (own["compelled"], own["by_arrows"]) = (compelled.into(), by_arrows.into());
            }
            own
        };
        fields[name] = ranked(relatives, |own| figures(own).0).into_iter().map(one).collect();
    }
    fields
}

pub fn relatives_in_words(fit: &Fit, variable: &str, relatives: &[Relative]) -> Text {
    let unordered: Figure =
        |own| own.cause + own.effect - own.cause_by_arrows - own.effect_by_arrows;
    let lists: [(&str, &str, Figure); 4] = [
        ("cause", "No path of arrows shows a cause of it.", |own| own.cause_by_arrows),
        ("effect", "No path of arrows shows an effect of it.", |own| own.effect_by_arrows),
        ("related, in an order that the data cannot tell", "", unordered),
        ("in its Markov blanket", "No variable is likely to be in its Markov blanket.", |own| {
            own.blanket
        }),
    ];
    let mut text = Text(vec![Block::Heading(variable.into())]);
    for (title, if_none, figure) in lists {
        let likely = ranked(relatives, figure).into_iter().filter(|own| figure(own) >= LEAST_SHOWN);
        let row =
            |own: &Relative| vec![fit.names()[own.node].clone(), format!("{:.2}", figure(own))];
        let header = vec![title.into(), "probability".into()];
        let rows: Vec<_> = [header].into_iter().chain(likely.map(row)).collect();
        match rows.len() {
            1 if if_none.is_empty() => (),
            1 => text.say(if_none),
            _ => text.0.push(Block::Table(1, rows)),
        }
    }
    let is_open = relatives.iter().any(|own| unordered(own) >= LEAST_SHOWN);
    text.say(format!(
        "A cause has a path of arrows to it, which assumes no hidden common cause. Given its Markov blanket, the \
         rest say nothing of it. {}",
        if is_open { HOW_TO_ORDER } else { "" }
    ));
    text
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

/// It logs any doubt.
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
        &[&[("variable", Column::Text)], &figures.map(|own| (own, Column::Float))[..]].concat(),
    );
    for own in fit.relatives(variable)? {
        let name = fit.names()[own.node].as_str();
        rows.push(&row![
            name,
            own.cause,
            own.compelled_cause,
            own.effect,
            own.compelled_effect,
            own.blanket,
            own.cause_by_arrows,
            own.effect_by_arrows
        ]);
    }
    doubt_of_relatives(fit).into_iter().for_each(|doubt| tracing::warn!("{doubt}"));
    Ok(rows)
}
