//! Runs `posterior` on one target with some mechanisms changed, or computes that target's reference answer.
//! `scripts/bench/ablation.py` drives it.
//!
//! ```text
//! weigh TARGET reference DRAWS
//! weigh TARGET map ITERATIONS SEED
//! weigh TARGET posterior ITERATIONS SEED [MECHANISM=RATE]...
//! ```
//!
//! `TARGET` is a name from `tests/hard`, or `FILE:PRIOR:LIKELIHOOD` for a CSV file of categories without quotes.
//! The result is one line of JSON. A chain's statistics go to the standard error.

#[path = "../tests/hard/mod.rs"]
mod hard;

use std::error::Error;
use std::sync::Arc;

use hoppe_model::{BlockModel, Dataset, LearnedRates, Likelihood, Prior, Variable};
use hoppe_sampler::Tuning;
use hoppe_sampler::{
    Budget, Chain, ChainOptions, ChainRecord, Doubt, Method, Pooled, Sampler, Target,
};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn read_table(path: &str) -> Result<Dataset> {
    let text = std::fs::read_to_string(path)?;
    let rows = Vec::from_iter(text.lines().map(|line| Vec::from_iter(line.split(','))));
    let (names, rows) = rows.split_first().ok_or("the file is empty")?;
    let column = |(at, &name): (usize, &&str)| {
        let mut states = Vec::from_iter(rows.iter().map(|row| row[at]));
        states.sort_unstable();
        states.dedup();
        let codes = rows.iter().map(|row| states.partition_point(|&state| state < row[at]) as u16);
        let codes = Vec::from_iter(codes);
        (Variable::new(name, states), codes)
    };
    let (variables, columns) = names.iter().enumerate().map(column).unzip();
    Ok(Dataset::new(variables, columns)?)
}

fn target(name: &str) -> Result<Arc<Target>> {
    if hard::NAMES.contains(&name) {
        return Ok(hard::target(name));
    }
    let [likelihood, prior, path] = name.rsplitn(3, ':').collect::<Vec<_>>()[..] else {
        return Err(
            format!("a target is FILE:PRIOR:LIKELIHOOD, or one of {:?}", hard::NAMES).into()
        );
    };
    let prior = match prior {
        "uniform" => Prior::Uniform,
        "sparse" => Prior::Sparse { edge_weight: None },
        "minimal-hoppe-beta" => Prior::default(),
        "hoppe-beta" => Prior::HoppeBeta(BlockModel::default()),
        "learned-rates" => Prior::LearnedRates(LearnedRates::default()),
        _ => return Err(format!("there is no prior `{prior}`").into()),
    };
    let likelihood = match likelihood {
        "k2" => Likelihood::default(),
        "bdeu" => Likelihood::Bdeu { ess: 1.0 },
        _ => return Err("the likelihood is `k2` or `bdeu`".into()),
    };
    Ok(Arc::new(Target::new(Arc::new(read_table(path)?), likelihood, &prior)?))
}

fn tuning(rates: &[&str]) -> Result<Tuning> {
    let mut tuning = Tuning::default();
    for setting in rates {
        let (name, rate) = setting.split_once('=').ok_or("a setting is MECHANISM=RATE")?;
        tuning = tuning.with_rate(name.parse()?, rate.parse()?);
    }
    Ok(tuning)
}

fn run(
    target: &Arc<Target>,
    method: impl Method,
    iterations: &str,
    seed: &str,
) -> Result<ChainRecord> {
    let options = ChainOptions::new(method, Budget::Iterations(iterations.parse()?));
    Ok(Chain::new(target.clone(), &options, seed.parse()?)?.run())
}

fn main() -> Result<()> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    match Vec::from_iter(arguments.iter().map(String::as_str))[..] {
        [name, "reference", draws] => {
            let answer = match hard::NAMES.contains(&name) {
                true => hard::answer(name, draws.parse()?),
                false => hard::reference::reference(&*target(name)?, draws.parse()?),
            };
            println!(
                r#"{{"effective_draws": {:.0}, "edges": {:.4?}}}"#,
                answer.effective_draws, answer.edges
            );
        }
        [name, "map", iterations, seed] => {
            let best = &run(&target(name)?, Sampler::Map, iterations, seed)?.best[0];
            println!(
                r#"{{"score": {}, "log_likelihood": {}}}"#,
                best.log_score(),
                best.log_likelihood
            );
        }
        [name, "posterior", iterations, seed, ref rates @ ..] => {
            let target = target(name)?;
            let records = [run(&target, tuning(rates)?, iterations, seed)?];
            records[0].statistics.iter().for_each(|statistics| eprintln!("{statistics}"));
            let checks = Pooled::new(&records, 1).diagnostics;
            let is_confined = checks.is_some_and(|checks| checks.doubts.contains(&Doubt::Confined));
            let edges = hard::estimate(&records, target.nodes());
            println!(r#"{{"confined": {is_confined}, "edges": {edges:.5?}}}"#);
        }
        _ => return Err("see the top of examples/weigh.rs for the arguments".into()),
    }
    Ok(())
}
