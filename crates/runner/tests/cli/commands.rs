//! `score`, `compare`, `simulate` and `learn`.

use crate::harness::{FIVE, Sandbox, assert_says, number};

const GRAPH: &str = "from,to\na,c\nb,c\nc,d\n";
const GARDEN: &str = "network garden { }
variable rain { type discrete [ 2 ] { dry, wet }; }
variable lawn { type discrete [ 3 ] { brown, green, flooded }; }
probability ( lawn | rain ) { (wet) 0, 1, 0; (dry) 1, 0, 0; }
probability ( rain ) { table 0.5, 0.5; }";

fn five() -> Sandbox {
    Sandbox::new().with("five.csv", FIVE).with("graph.csv", GRAPH)
}

#[test]
fn score_matches_variables_by_name_in_every_form_of_graph() {
    let sandbox = five()
        .with("matrix.csv", "e,d,c,b,a\n0,0,0,0,0\n0,0,0,0,0\n0,1,0,0,0\n0,0,1,0,0\n0,0,1,0,0\n");
    for graph in ["graph.csv", "matrix.csv"] {
        let score = sandbox.json(&format!("score five.csv --graph {graph} --prior uniform"));
        assert!((score["log_likelihood"].as_f64().unwrap() + 336.277392).abs() < 1e-6);
        assert!((score["log_prior"].as_f64().unwrap() + 29281f64.ln()).abs() < 1e-9);
    }
}

#[test]
fn a_networks_states_count_even_if_unseen() {
    let sandbox =
        Sandbox::new().with("garden.bif", GARDEN).with("one.csv", "lawn,rain\ngreen,wet\n");
    let score = sandbox.json("score one.csv --graph garden.bif");
    assert!((score["log_likelihood"].as_f64().unwrap() + 6f64.ln()).abs() < 1e-9);
}

#[test]
fn compare_counts_a_reversed_edge_once() {
    let metrics =
        five().with("found.csv", "from,to\na,c\nd,c\nd,e\n").json("compare found.csv graph.csv");
    assert_eq!((metrics["shd"].as_u64(), metrics["spc"].as_f64()), (Some(3), Some(0.75)));
    assert_eq!(metrics["directed_tpr"], 1.0 / 3.0);
}

#[test]
fn simulate_is_seeded_and_matches_rows_by_label() {
    let sandbox = Sandbox::new().with("garden.bif", GARDEN);
    let rows = sandbox.ok("simulate garden.bif --rows 50 --seed 3");
    assert_eq!(rows.lines().count(), 51);
    assert!(rows.lines().skip(1).all(|row| ["wet,green", "dry,brown"].contains(&row)));
    assert_eq!(rows, sandbox.ok("simulate garden.bif --rows 50 --seed 3"));
    assert_ne!(rows, sandbox.ok("simulate garden.bif --rows 50 --seed 4"));
}

#[test]
fn learn_leaves_a_best_graph_and_an_experiment_that_repeats_it() {
    let sandbox = five();
    assert_says(
        &sandbox.ok("learn five.csv --truth graph.csv --iterations 300"),
        &["layer 1:", "log score", "cpdag_shd"],
    );
    let best = number(&sandbox.table("results/five/summary")[0], "best_log_score");
    assert_eq!(sandbox.json("score five.csv --graph results/five/best.csv")["log_score"], best);
    assert_says(&sandbox.read("results/five/best.dot"), &["digraph", "rank=same"]);

    sandbox.ok("run results/five/experiment.toml --out again");
    assert_eq!(sandbox.files("again/traces"), sandbox.files("results/five/traces"));
}

#[test]
fn learn_with_other_settings_takes_a_new_folder() {
    let sandbox = five();
    sandbox.ok("learn five.csv --iterations 20");
    sandbox.ok("learn five.csv --iterations 20 --prior sparse");
    assert_eq!(sandbox.table("results/five/cells")[0]["prior"], "minimal-hoppe-beta");
    assert_eq!(sandbox.table("results/five-2/cells")[0]["prior"], "sparse");
}

#[test]
fn a_budget_in_seconds_records_the_iterations_reached() {
    let sandbox = five();
    sandbox.ok("learn five.csv --seconds 0.02 --chains 1 --out out");
    assert_eq!(
        number(&sandbox.table("out/chains")[0], "iterations"),
        sandbox.table("out/traces").len() as f64
    );
}

#[test]
fn learn_without_a_budget_runs_until_it_has_converged() {
    let sandbox = five();
    assert_says(
        &sandbox.ok("learn five.csv --chains 2 --thin 0 --out out"),
        &["The chains converged: R-hat"],
    );
    assert_eq!(sandbox.table("out/summary")[0]["converged"], "true");
    assert!(sandbox.table("out/edges").iter().all(|edge| number(edge, "mcse") < 0.015));
    assert_says(
        &sandbox.ok("learn five.csv --sampler map --chains 2 --thin 0"),
        &["2 of 2 chains reached the best score"],
    );
}

#[test]
fn a_run_that_has_not_converged_says_so_and_what_to_do() {
    let sandbox = five();
    assert_says(
        &sandbox.ok("learn five.csv --iterations 30 --out out").replace('\n', " "),
        &["NOT converged", "fewer than 200 draws", "Run longer"],
    );
    assert_eq!(sandbox.table("out/summary")[0]["converged"], "false");
}

#[test]
fn a_run_that_gave_up_goes_on_from_where_it_was_when_given_more_time() {
    let sandbox = five();
    let learn = |limit| {
        sandbox
            .ok(&format!("learn five.csv --chains 2 --max-seconds {limit} --out out"))
            .replace('\n', " ")
    };
    let settled = || {
        sandbox.table("out/links").iter().map(|link| link["settled"] == "true").collect::<Vec<_>>()
    };
    assert_says(&learn(0.001), &["NOT converged", "--max-seconds 0.005"]);
    let (first, chains) = (sandbox.table("out/traces"), sandbox.table("out/chains"));
    learn(0.001);
    assert_eq!(sandbox.table("out/chains"), chains);
    assert!(!settled().contains(&true));

    assert_says(&learn(600.0), &["The chains converged"]);
    let all = sandbox.table("out/traces");
    let iterations =
        sandbox.table("out/chains").iter().map(|chain| number(chain, "iterations")).sum::<f64>();
    assert!(all.len() as f64 == iterations && first.iter().all(|row| all.contains(row)));
    assert_eq!(settled(), [true; 10]);
    assert!(
        sandbox
            .files("out/state/1")
            .keys()
            .all(|name| name != "paused" && !name.ends_with("checkpoint"))
    );
    sandbox.refuses(
        "learn five.csv --max-seconds 5 --seconds 1",
        &["`max_seconds`", "without a budget"],
    );
}

#[test]
fn links_that_are_not_settled_are_marked_and_the_rest_said_to_be() {
    let sandbox = Sandbox::new().with("clinic.csv", include_str!("../../../../configs/clinic.csv"));
    let said = sandbox
        .ok("learn clinic.csv --auto --iterations 500 --thin 0 --out out")
        .replace('\n', " ");
    assert_says(
        &said,
        &["The rest are settled", "do not trust the probabilities that are not settled"],
    );
    for link in sandbox.table("out/links").iter().filter(|link| number(link, "probability") >= 0.25)
    {
        let is_marked =
            |arrow: &&str| said.contains(&format!("| {} {arrow} {} ?", link["from"], link["to"]));
        assert_eq!(["->", "--"].iter().any(is_marked), link["settled"] == "false", "{link:?}");
    }
}
