//! Hidden factors, nuisances and wide tables, from the command.

use hoppe_model::Random;

use crate::harness::{Sandbox, assert_says, number};

/// A matrix with genes in its rows. `g0` and `g1` have 15 targets each, and a batch shifts every third gene.
fn genes(count: usize, has_batch: bool) -> String {
    let (mut random, mut rows) = (Random::new(1), Vec::<Vec<f64>>::new());
    let mut text =
        format!("gene{}\n", String::from_iter((0..100).map(|sample| format!(",s{sample}"))));
    for gene in 0..count {
        let regulated = |sample: usize| {
            if (2..32).contains(&gene) { 1.2 * rows[gene % 2][sample] } else { 0.0 }
        };
        let shift = |sample: usize| if gene % 3 == 2 { 2.5 * (sample % 2) as f64 } else { 0.0 };
        rows.push(
            (0..100).map(|sample| regulated(sample) + shift(sample) + random.gaussian()).collect(),
        );
        text += &format!(
            "g{gene}{}\n",
            String::from_iter(rows[gene].iter().map(|value| format!(",{value:.3}")))
        );
    }
    if has_batch {
        text += &format!("batch{}\n", ",early,late".repeat(50));
    }
    text
}

fn regulators(sandbox: &Sandbox) -> Vec<String> {
    let mut variables = sandbox.table("fit/variables");
    variables.retain(|row| row["variable"] != "batch" && number(row, "children") > 8.0);
    variables.iter().map(|row| row["variable"].clone()).collect()
}

const LEARN: &str = "learn genes.csv --transpose --auto --iterations 200 --chains 2 --out fit";

#[test]
fn a_wide_table_has_its_regulators_first_and_its_batch_as_a_factor() {
    let sandbox = Sandbox::new().with("genes.csv", genes(200, false));
    let summary = sandbox.ok(LEARN);
    assert_says(&summary[..400], &["The regulators", "| g0 ", "| g1 "]);
    assert_says(&summary, &["1 hidden factor"]);
    assert!(summary.lines().count() < 110);
    assert_eq!(regulators(&sandbox), ["g0", "g1"]);
    let loadings = sandbox.table("fit/factors");
    let is_moved = Vec::from_iter(loadings.iter().map(|row| number(row, "loading").abs() > 0.4));
    assert_eq!(is_moved, Vec::from_iter((0..200).map(|gene| gene % 3 == 2)));
    assert_says(&sandbox.read("fit/report.html"), &["Hidden factors", "The regulators"]);

    // The folder keeps them, and finds the rows' values again for a question.
    std::fs::remove_file(sandbox.path("genes.csv")).unwrap();
    sandbox.ok("summarize fit");
    assert_eq!(sandbox.table("fit/factors"), loadings);
    let mean =
        |fact: &str| sandbox.json(&format!("query fit g41 {fact}"))["mean"].as_f64().unwrap();
    assert!(mean("--given g44=3") - mean("--given g44=-1") > 1.5);
    assert!((mean("--do g44=3") - mean("--do g44=-1")).abs() < 0.2);
}

#[test]
fn a_recorded_batch_is_adjusted_for_and_not_drawn() {
    let sandbox = Sandbox::new().with("genes.csv", genes(60, true));
    let summary = sandbox.ok(&format!("{LEARN} --adjust batch"));
    assert_says(&summary, &["Adjusted for `batch`, which is likely to act on 2"]);
    assert!(!summary.contains("batch ->") && !summary.contains("hidden factor"));
    assert_eq!(regulators(&sandbox), ["g0", "g1"]);
    assert!(sandbox.table("fit/links").iter().all(|row| row["to"] != "batch"));
    assert!(!sandbox.read("fit/figures/cell-1-graph.svg").contains("batch"));
    sandbox.refuses(&format!("{LEARN}-2 --adjust bach"), &["`adjust`", "bach", "batch"]);
}

#[test]
fn only_the_most_linked_of_too_many_variables_are_modelled() {
    let sandbox = Sandbox::new().with("genes.csv", genes(600, false));
    assert_says(
        &sandbox.ok(&format!("{LEARN} --most-variables 150")),
        &["among the 150 of the 600"],
    );
    assert_eq!(regulators(&sandbox), ["g0", "g1"]);
    assert_eq!(sandbox.table("fit/variables").len(), 600);
    // The best of many chance correlations must not pass for links.
    let links = sandbox.table("fit/links");
    let likely = links.iter().filter(|row| number(row, "probability") > 0.5);
    assert!(likely.filter(|row| !["g0", "g1"].contains(&&*row["from"])).count() <= 2);
}

#[test]
fn drawn_tables_can_have_hidden_causes() {
    let sandbox = Sandbox::new().with(
        "hidden.toml",
        "auto = true\nchains = 2\nsampler = { iterations = 200 }\n[data]\ngraph_prior = 'sparse'\n\
         nodes = 16\nrows = 500\nhidden_factors = [0, 1]\n",
    );
    sandbox.ok("run hidden.toml --out sweep");
    let loadings = sandbox.table("sweep/factors");
    assert!(loadings.len() == 16 && loadings.iter().all(|row| row["cell"] == "2"));
    let [plain, pairs] = ["--measured 1", "--hidden-pairs 3"]
        .map(|flag| sandbox.ok(&format!("simulate layered-12 --rows 5 {flag}")));
    assert!(plain != pairs && plain.lines().next() == pairs.lines().next());
}
