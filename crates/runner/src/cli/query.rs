use std::path::PathBuf;

use clap::Args;
use hoppe_learn::words::{listed, tidy};
use hoppe_learn::{Bound, Control, Question};

use super::asking::{Threads, Which, warn};
use super::output;
use crate::ask::{answer_as_json, answer_in_words, predictor};
use crate::error::{Error, Result};

/// Give a variable's distribution, when others are seen or set
#[derive(Args)]
#[command(
    after_help = "Example:\n  hoppe query results/mine disease --given fever=yes --do diet=good"
)]
pub struct Query {
    /// The results folder, or a network in BIF, XDSL or Hugin's format
    dir: PathBuf,
    /// The variable to ask about
    target: String,
    /// A value that is seen, a range such as 'age>50', or states such as area=north,east; give the flag once for each
    #[arg(long, value_name = "A=a")]
    given: Vec<String>,
    /// A value that is set from outside; likewise
    #[arg(long = "do", value_name = "B=b")]
    set: Vec<String>,
    /// In a time series, how many steps later the target is; an earlier value is named as in x[t-1]
    #[arg(long, value_name = "STEPS", default_value_t = 0)]
    horizon: usize,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// The same seed gives the same interval
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    which: Which,
    #[command(flatten)]
    threads: Threads,
}

impl Query {
    pub fn run(self) -> Result<()> {
        let pool = self.threads.pool()?;
        let control = Control::default().on(&pool);
        let predictor = predictor(&self.which.of(self.dir), &control)?;
        let names = predictor.names();
        let mut question = Question::new(&self.target);
        for text in &self.given {
            question = match bounds(text, &names)[..] {
                [] => pair(text, &names).map(|(name, value)| question.given(&name, value))?,
                ref all => all.iter().fold(question, |question, (name, bound, limit)| {
                    question.given_bound(name, *bound, limit)
                }),
            };
        }
        if let Some(text) = self.set.iter().find(|text| !bounds(text, &names).is_empty()) {
            return Err(Error::input(format!(
                "{} is a range, and --do sets one value",
                listed([text])
            ))
            .help("write that value with an equals sign, or use --given"));
        }
        question.set = self.set.iter().map(|text| pair(text, &names)).collect::<Result<_>>()?;
        (question.seed, question.horizon) = (self.seed, self.horizon);
        let beat = crate::heartbeat::of("answering");
        let answer = predictor.query(&question, &control)?;
        drop(beat);
        warn(&answer.warnings);
        match self.json {
            true => output::print_json(&answer_as_json(&question, &answer)),
            false => output::print(&answer_in_words(&question, &answer).whole()),
        }
    }
}

/// A name may have an equals sign, and so may a state, as in `dose=<=5`.
fn pair(text: &str, names: &[&str]) -> Result<(String, String)> {
    let cuts = || text.match_indices('=').map(|(at, _)| (tidy(&text[..at]), text[at + 1..].into()));
    let known = cuts().rfind(|(name, _)| names.contains(&name.as_str()));
    if known.is_none() && text.contains("!=") {
        return Err(Error::input(format!("{} cannot be asked", listed([text])))
            .help("list the other states, or give a range"));
    }
    known.or(cuts().next()).ok_or_else(|| {
        Error::input(format!("{} is not a variable with its value", listed([text])))
            .help("write them with an equals sign, as in --given fever=yes")
    })
}

/// The bounds in `age>50`, `50<age` or `50<=age<60`. There are none if it starts with a variable and an equals sign.
fn bounds(text: &str, names: &[&str]) -> Vec<(String, Bound, String)> {
    let is_known = |name: &str| names.contains(&tidy(name).as_str());
    if text.match_indices('=').any(|(at, _)| is_known(&text[..at])) {
        return Vec::new();
    }
    let cuts = || {
        text.match_indices(['<', '>'])
            .filter_map(|(at, _)| Some((&text[..at], Bound::at_start_of(&text[at..])?)))
    };
    if let Some((name, (bound, limit))) = cuts().find(|(name, _)| is_known(name)) {
        return vec![(tidy(name), bound, limit.into())];
    }
    let Some((limit, (bound, rest))) = cuts().next() else { return Vec::new() };
    let turned = match bound {
        Bound::Above => Bound::Below,
        Bound::AtLeast => Bound::AtMost,
        Bound::Below => Bound::Above,
        Bound::AtMost => Bound::AtLeast,
    };
    match bounds(rest, names).pop().filter(|(name, ..)| is_known(name)) {
        Some(upper) => vec![(upper.0.clone(), turned, limit.trim().into()), upper],
        None if is_known(rest) => vec![(tidy(rest), turned, limit.trim().into())],
        // The name is misspelt, which the question will say.
        None => Vec::from_iter((!limit.contains('=')).then(|| (tidy(limit), bound, rest.into()))),
    }
}
