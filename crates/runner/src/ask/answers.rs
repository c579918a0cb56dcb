//! Answers for people, and for programs.

use hoppe_learn::words::counted;
use hoppe_learn::{Answer, Distribution, Fit, Question, Reading, Relative};
use serde_json::{Value, json};

use crate::error::Result;
use crate::store::{Column, Rows, row};
use crate::summary::{Block, Text};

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
            "Graphs disagree on what this does, and the data cannot rule any of these out:".into(),
        );
        let row = |reading: &Reading| {
            let share = reading.share.map_or("equivalent".into(), |share| format!("{share:.2}"));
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

type Figures = fn(&Relative) -> (f64, Option<f64>);

/// Each with its name, its title, and its probability, in all and by compelled edges.
const KINDS: [(&str, &str, Figures); 3] = [
    ("causes", "cause", |own| (own.cause, Some(own.compelled_cause))),
    ("effects", "effect", |own| (own.effect, Some(own.compelled_effect))),
    ("blanket", "in its Markov blanket", |own| (own.blanket, None)),
];

/// The likeliest first.
fn ranked<'a>(
    fit: &'a Fit,
    relatives: &[Relative],
    figures: Figures,
) -> Vec<(&'a str, f64, Option<f64>)> {
    let of = |own: &Relative| (fit.names()[own.node].as_str(), figures(own).0, figures(own).1);
    let mut all: Vec<_> = relatives.iter().map(of).filter(|own| own.1 > 0.0).collect();
    all.sort_by(|a, b| b.1.total_cmp(&a.1));
    all
}

pub fn relatives_as_json(fit: &Fit, variable: &str, relatives: &[Relative]) -> Value {
    let mut fields = json!({ "variable": variable });
    for (name, _, figures) in KINDS {
        let one = |(variable, probability, compelled): (&str, f64, Option<f64>)| {
            let mut own = json!({ "variable": variable, "probability": probability });
            compelled.into_iter().for_each(|share| own["compelled"] = share.into());
            own
        };
        fields[name] = ranked(fit, relatives, figures).into_iter().map(one).collect();
    }
    fields
}

pub fn relatives_in_words(fit: &Fit, variable: &str, relatives: &[Relative]) -> Text {
    let mut text = Text(vec![Block::Heading(variable.into())]);
    for (name, title, figures) in KINDS {
        let row = |(variable, probability, compelled): (&str, f64, Option<f64>)| {
            let numbers = [probability].into_iter().chain(compelled).map(|own| format!("{own:.2}"));
            [variable.to_string()].into_iter().chain(numbers).collect::<Vec<_>>()
        };
        let likely = ranked(fit, relatives, figures).into_iter().filter(|own| own.1 >= LEAST_SHOWN);
        let mut rows: Vec<_> = likely.map(row).collect();
        let Some(width) = rows.first().map(Vec::len) else {
            let what = if name == "blanket" { "member of its Markov blanket" } else { title };
            text.say(format!("No {what} has a probability of {LEAST_SHOWN} or more."));
            continue;
        };
        rows.insert(
            0,
            [title, "probability", "compelled"][..width].iter().map(|&own| own.into()).collect(),
        );
        text.0.push(Block::Table(1, rows));
    }
    text.say(
        "A cause has a directed path to it, and `compelled` counts only paths that no equivalent graph turns \
         round. Both assume no hidden common cause. Given its Markov blanket, the rest say nothing of it.",
    );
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
    let figures = ["cause", "compelled_cause", "effect", "compelled_effect", "blanket"];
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
            own.blanket
        ]);
    }
    doubt_of_relatives(fit).into_iter().for_each(|doubt| tracing::warn!("{doubt}"));
    Ok(rows)
}
