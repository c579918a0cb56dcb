//! `prior`, `classes`, and priors as the truth of an experiment.

use crate::harness::{FIVE, Sandbox, assert_says, number};

#[test]
fn draws_are_numbered_from_one_and_an_empty_one_keeps_its_row() {
    let sandbox = Sandbox::new();
    let rows = sandbox.ok("prior sample --nodes 2 --prior uniform --draws 60");
    assert!(rows.starts_with("draw,from,to\n1,") && rows.lines().count() == 61);
    assert_says(&rows, &[",,\n", ",1,2\n", ",2,1\n"]);
    sandbox.refuses("prior sample --nodes 3 --formula printed", &["not a distribution"]);
}

#[test]
fn suggested_settings_describe_as_was_asked() {
    let sandbox = Sandbox::new();
    assert!(
        (sandbox.json("prior describe --nodes 4")["probability_empty"].as_f64().unwrap() - 0.25)
            .abs()
            < 1e-12
    );
    let advice = sandbox.ok("prior describe --nodes 30 --layers 3 --edges 40");
    let found = sandbox.json(&format!(
        "prior describe --nodes 30 {}",
        advice.lines().next().unwrap().strip_prefix("suggested: ").unwrap()
    ));
    assert!(
        (found["expected_layers"].as_f64().unwrap() - 3.0).abs() < 0.01
            && (found["expected_edges"].as_f64().unwrap() - 40.0).abs() < 0.1
    );
}

#[test]
fn ordered_concordance_and_pairs_score_as_defined() {
    let sandbox = Sandbox::new()
        .with("five.csv", FIVE)
        .with("weights.csv", "from,to,weight\na,c,2\nearly,c,0.5\n");
    let log_prior = |flags: &str| {
        sandbox.json(&format!("score five.csv --graph [a][b][c|a:b][d|c][e] {flags}"))["log_prior"]
            .as_f64()
            .unwrap()
    };
    // a and b in either order, and e in any of five places.
    assert!(
        (log_prior("--prior ordered --edge-probability 0.5") - (10.0f64 / 120.0 / 1024.0).ln())
            .abs()
            < 1e-9
    );
    assert_eq!(
        log_prior(
            "--prior concordance --weights weights.csv --groups early=a,b --in-degree 0,0,-1 --strength 2"
        ),
        2.0 * (3.0 - 1.0)
    );
    assert_eq!(log_prior("--pairs 1-3=5,1"), log_prior("--distant 5,1"));
    sandbox.refuses("learn five.csv --prior ordered", &["ordered", "no sampler"]);
    sandbox.refuses(
        "learn five.csv --prior concordance --weights weights.csv",
        &["weights.csv", "`early`"],
    );
    sandbox.refuses("learn five.csv --pairs 3-1=1,1", &["--pairs"]);
}

#[test]
fn every_sampler_heeds_a_concordance_weight() {
    let sandbox =
        Sandbox::new().with("five.csv", FIVE).with("weights.csv", "from,to,weight\nd,b,30\n");
    for sampler in ["posterior", "map", "gibbs", "stochastic-search"] {
        sandbox.ok(&format!(
            "learn five.csv --prior concordance --weights weights.csv \
        --sampler {sampler} --iterations 1500 --out {sampler}"
        ));
        assert_says(&sandbox.read(&format!("{sampler}/best.csv")), &["d,b"]);
    }
}

#[test]
fn a_truth_from_a_prior_changes_with_the_replicate_and_not_with_the_rows() {
    let toml = "chains = 1\n[data]\ngraph_prior = { kind = 'ordered', edge_probability = 0.4 }\n\
    nodes = 8\nstates = 3\nrows = [30, 60]\nreplicates = 2\n[sampler]\niterations = 100";
    let sandbox = Sandbox::new()
        .with("drawn.toml", toml)
        .with("bad.toml", toml.replace("edge_probability", "alpha"));
    assert_says(&sandbox.ok("run drawn.toml --out out"), &["Calibration"]);
    let edges = sandbox.table("out/true_edges");
    let truth = |cell| {
        edges
            .iter()
            .filter(|edge| number(edge, "cell") == cell)
            .map(|edge| (&edge["from"], &edge["to"]))
            .collect::<Vec<_>>()
    };
    assert!(truth(1.0) == truth(3.0) && truth(1.0) != truth(2.0));
    sandbox.refuses("run bad.toml", &["line 3", "`alpha`"]);
}

#[test]
fn classes_take_unobserved_pairs_from_a_matrix_or_a_list() {
    let sandbox = Sandbox::new()
        .with("gaps.csv", "a,b,c\n0,1,NA\n0,0,0\nNA,0,0\n")
        .with("graph.csv", "from,to\na,b\n")
        .with("hidden.csv", "from,to\nc,a\n");
    let found = sandbox.json("classes gaps.csv --iterations 500");
    assert_eq!(found, sandbox.json("classes graph.csv --unobserved hidden.csv --iterations 500"));
    assert_ne!(found["together"], sandbox.json("classes [a][b|a][c] --iterations 500")["together"]);
    assert_says(&sandbox.ok("classes gaps.csv --iterations 500"), &["class 1: a", "share a class"]);
    sandbox.refuses("compare gaps.csv graph.csv", &["line 4", "`NA`"]);
}
