//! Twelve variables are too many to enumerate. These answers come from weighted independent draws,
//! with no Markov chain.

use std::sync::Arc;

use hoppe_model::{Dataset, Likelihood, Prior, Variable};
use hoppe_sampler::{Budget, Chain, ChainOptions, Pooled, Sampler, Target};

fn fixture(name: &str) -> Vec<Vec<String>> {
    let path = format!("{}/tests/fixtures/layered/{name}.csv", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(path).unwrap();
    text.lines().map(|line| line.split(',').map(Into::into).collect()).collect()
}

/// The largest error of an edge's probability.
fn error(data: &str, answer: &str, likelihood: Likelihood, iterations: u64) -> f64 {
    let rows = fixture(data);
    let variables = rows[0].iter().map(|name| Variable::new(name, ["1", "2"])).collect();
    let column = |node: usize| rows[1..].iter().map(|row| u16::from(row[node] == "2")).collect();
    let table = Arc::new(Dataset::new(variables, (0..12).map(column).collect()).unwrap());
    let target = Arc::new(Target::new(table, likelihood, &Prior::default()).unwrap());
    let options = ChainOptions::new(Sampler::Posterior, Budget::Iterations(iterations));
    let chains = [1, 2].map(|seed| Chain::new(target.clone(), &options, seed).unwrap());
    let threads = chains.map(|chain| std::thread::spawn(|| chain.run()));
    let pooled = Pooled::new(&threads.map(|thread| thread.join().unwrap()), 1);

    let answer = fixture(&format!("{data}.{answer}"));
    assert_eq!(answer.len(), 1 + 12 * 11);
    let node = |name: &String| rows[0].iter().position(|column| column == name).unwrap();
    let error = |row: &Vec<String>| {
        let found =
            pooled.edges.iter().find(|edge| (edge.from, edge.to) == (node(&row[0]), node(&row[1])));
        (found.map_or(0.0, |edge| edge.probability) - row[2].parse::<f64>().unwrap()).abs()
    };
    answer[1..].iter().map(error).fold(0.0, f64::max)
}

#[test]
fn posterior_reaches_the_chain_free_answer_on_twelve_variables() {
    let (k2, bdeu) = (Likelihood::default(), Likelihood::Bdeu { ess: 1.0 });
    for (data, answer, likelihood) in [
        ("layered_500", "k2", k2),
        ("layered_500", "bdeu", bdeu),
        ("layered_100", "k2", k2),
        ("layered_100", "bdeu", bdeu),
    ] {
        let error =
            error(data, answer, likelihood, if data == "layered_100" { 120_000 } else { 20_000 });
        assert!(error < 0.02, "{error} on {data} under {answer}");
    }
}

#[test]
fn the_answer_to_another_question_is_told_apart() {
    assert!(error("layered_100", "k2", Likelihood::Bdeu { ess: 1.0 }, 2000) > 0.1);
}
