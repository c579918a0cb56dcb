use std::path::PathBuf;

use clap::Args;
use hoppe_learn::words::{listed, tidy};
use hoppe_learn::{Control, Question};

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
    /// A value that is seen; give the flag once for each
    #[arg(long, value_name = "A=a")]
    given: Vec<String>,
    /// A value that is set from outside; likewise
    #[arg(long = "do", value_name = "B=b")]
    set: Vec<String>,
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
        let pairs =
            |all: &[String]| all.iter().map(|text| pair(text, &names)).collect::<Result<_>>();
        let mut question = Question::new(&self.target);
        (question.given, question.set, question.seed) =
            (pairs(&self.given)?, pairs(&self.set)?, self.seed);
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
    known.or(cuts().next()).ok_or_else(|| {
        Error::input(format!("{} is not a variable with its value", listed([text])))
            .help("write them with an equals sign, as in --given fever=yes")
    })
}
