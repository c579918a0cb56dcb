//! The sample of graphs.

use std::collections::BTreeMap;

use crate::harness::{FIVE, Sandbox, number};

#[test]
fn learn_keeps_a_thousand_draws_spread_evenly_over_its_chains() {
    let sandbox = Sandbox::new().with("five.csv", FIVE);
    sandbox.ok("learn five.csv --iterations 5000 --out out");
    let (draws, traces) = (sandbox.table("out/draws"), sandbox.table("out/traces"));
    assert!(draws.iter().map(|draw| number(draw, "draw")).eq((1..=1000).map(f64::from)));

    let mut edges = BTreeMap::<_, f64>::new();
    let mut counts = vec![0; 1000];
    for edge in sandbox.table("out/draw_edges") {
        counts[number(&edge, "draw") as usize - 1] += 1;
        *edges.entry([edge["from"].clone(), edge["to"].clone()]).or_default() += 0.001;
    }
    for (draw, count) in draws.iter().zip(counts) {
        let at = (number(draw, "chain") - 1.0) * 5000.0 + number(draw, "iteration") - 1.0;
        let traced = &traces[at as usize];
        for column in ["chain", "iteration", "log_prior", "log_likelihood", "log_score"] {
            assert_eq!(draw[column], traced[column]);
        }
        assert_eq!(number(traced, "edges"), f64::from(count));
    }
    for chain in draws.chunks(250) {
        // 3,500 iterations follow burn-in, so even steps are of 14.
        let iterations: Vec<_> = chain.iter().map(|draw| number(draw, "iteration")).collect();
        assert!(iterations[0] > 1500.0 && iterations[249] > 4970.0);
        assert!(iterations.windows(2).all(|pair| (7.0..=28.0).contains(&(pair[1] - pair[0]))));
    }
    for edge in sandbox.table("out/edges") {
        let share = edges.get(&[edge["from"].clone(), edge["to"].clone()]).unwrap_or(&0.0);
        assert!((share - number(&edge, "probability")).abs() < 0.06, "{edge:?}: {share}");
    }
}

#[test]
fn run_keeps_draws_only_if_asked_and_only_of_samplers_that_draw() {
    let sweep = "data.file = 'five.csv'\nsampler = { kind = ['map', 'gibbs'], iterations = 100 }";
    let sandbox = Sandbox::new().with("five.csv", FIVE).with("none.toml", sweep);
    sandbox.ok("run none.toml --out none");
    assert!(!sandbox.path("none/draws").exists());

    sandbox.write("some.toml", format!("{sweep}\noutput.draws = 10"));
    sandbox.ok("run some.toml --out some");
    assert!(sandbox.table("some/draws").iter().map(|draw| &draw["cell"]).eq(["2"; 10]));
    assert_eq!(sandbox.files("some/traces"), sandbox.files("none/traces"));
}
