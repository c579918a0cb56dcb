//! Grids, their seeds and their tables.

use crate::harness::{Sandbox, assert_says, number};

const GRID: &str = r#"
chains = 3
[data]
network = "layered-12"
rows = 100
replicates = 2
[prior]
kind = ["uniform", "hoppe-beta"]
alpha = [1, 2]
[[sampler]]
kind = "stochastic-search"
iterations = 400
[[sampler]]
kind = "gibbs"
iterations = 20
[output]
top = 10
"#;

#[test]
fn results_are_the_same_bytes_on_any_number_of_threads() {
    let sandbox = Sandbox::new().with("grid.toml", GRID);
    for threads in [1, 2, 7] {
        sandbox.ok(&format!("run grid.toml --threads {threads} --out {threads}"));
        for table in ["traces", "cells", "graphs", "graph_edges", "edges", "layers", "summary"] {
            assert!(
                sandbox.files(&format!("{threads}/{table}"))
                    == sandbox.files(&format!("1/{table}")),
                "{table}"
            );
        }
    }
    assert_eq!(sandbox.table("1/traces").len(), 2 * 3 * 3 * (400 + 20));
}

#[test]
fn another_value_on_an_axis_changes_no_other_cell() {
    let sandbox = Sandbox::new()
        .with("grid.toml", GRID)
        .with("wider.toml", GRID.replace("[1, 2]", "[0.5, 1.0, 2]"));
    let chains = |name: &str| {
        sandbox.ok(&format!("run {name}.toml"));
        let rows = sandbox.table(&format!("results/{name}/chains"));
        rows.iter()
            .map(|row| (row["seed"].clone(), row["best_log_score"].clone()))
            .collect::<Vec<_>>()
    };
    let (narrow, wide) = (chains("grid"), chains("wider"));
    assert_eq!((narrow.len(), wide.len()), (36, 48));
    assert!(narrow.iter().all(|chain| wide.contains(chain)));
    // Stored results rest on these: a change here changes every user's numbers.
    assert_eq!(narrow[0], ("5987945527445129325".into(), "-702.4751495715973".into()));
}

#[test]
fn a_thinned_trace_is_every_nth_row_across_files() {
    let toml = |thin| {
        format!(
            "chains = 1\ndata = {{ network = 'layered-12', rows = 50 }}\n\
             sampler = {{ kind = 'stochastic-search', iterations = 70000 }}\noutput.thin = {thin}"
        )
    };
    let sandbox = Sandbox::new()
        .with("2.toml", toml(2))
        .with("7000.toml", toml(7000))
        .with("0.toml", toml(0));
    let [dense, sparse, none] = ["2", "7000", "0"].map(|name| {
        sandbox.ok(&format!("run {name}.toml"));
        sandbox.table(&format!("results/{name}/traces"))
    });
    assert!(dense.iter().map(|row| number(row, "iteration") as u32).eq((2..=70_000).step_by(2)));
    assert!(dense.iter().skip(3499).step_by(3500).eq(&sparse));
    assert!(none.is_empty());
}

#[test]
fn summarize_remakes_the_tables_without_the_inputs() {
    let sandbox = Sandbox::new().with("grid.toml", GRID);
    let printed = sandbox.ok("run grid.toml --out out");
    let graphs = sandbox.files("out/graphs");
    std::fs::remove_dir_all(sandbox.path("out/graphs")).unwrap();
    std::fs::remove_file(sandbox.path("grid.toml")).unwrap();
    assert_eq!(sandbox.ok("summarize out"), printed);
    assert_eq!(sandbox.files("out/graphs"), graphs);
}

#[test]
fn a_dry_run_lists_the_cells_and_writes_nothing() {
    let sandbox = Sandbox::new().with("grid.toml", GRID);
    assert_says(
        &sandbox.ok("run grid.toml --dry-run"),
        &["cell 12: replicate=2", "alpha=2", "12 cells, 36 chains, 7560 trace rows"],
    );
    assert!(!sandbox.path("results").exists());
}

#[test]
fn the_papers_protocol_agrees_with_an_independent_implementation() {
    let paper = std::fs::read_to_string(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../experiments/hepar.toml"
    ))
    .unwrap();
    let sandbox = Sandbox::new().with(
        "paper.toml",
        paper.replace("replicates = 10", "replicates = 100").replace("thin = 1", "thin = 0"),
    );
    assert_says(
        &sandbox.ok("run paper.toml"),
        &["0.85 / 0.10", "not the usual specificity", "How to read this"],
    );
    let (cells, summary) =
        (sandbox.table("results/hepar/cells"), sandbox.table("results/hepar/summary"));
    for (prior, tpr, spc) in [
        ("uniform", 0.914, 0.868),
        ("minimal-hoppe-beta", 0.897, 0.842),
        ("hoppe-beta", 0.895, 0.843),
    ] {
        let rows = summary.iter().zip(&cells).filter(|(_, cell)| cell["prior"] == prior);
        let mean = |column| rows.clone().map(|(row, _)| number(row, column)).sum::<f64>() / 100.0;
        assert!(
            (mean("tpr_mean") - tpr).abs() < 0.02 && (mean("spc_mean") - spc).abs() < 0.02,
            "{prior}"
        );
    }
}

#[test]
fn a_converged_search_shows_the_layered_priors_advantage_in_paired_differences() {
    let file = std::fs::read_to_string(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../experiments/hepar-converged.toml"
    ))
    .unwrap();
    let sandbox =
        Sandbox::new().with("converged.toml", file.replace("replicates = 100", "replicates = 6"));
    let printed = sandbox.ok("run converged.toml --out out");
    let spc: Vec<_> =
        sandbox.table("out/summary").iter().map(|row| number(row, "spc_mean")).collect();
    let gains: Vec<_> = spc.chunks(4).map(|priors| priors[1] - priors[0]).collect();
    let mean = gains.iter().sum::<f64>() / 6.0;
    let error = (gains.iter().map(|gain| (gain - mean).powi(2)).sum::<f64>() / 30.0).sqrt();
    assert!(mean > 0.0);
    assert_says(&printed, &[&format!("{mean:+.3} ({error:.3})")]);
}
