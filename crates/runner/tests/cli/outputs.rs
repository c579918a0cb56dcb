//! The report, exports, and the files that `init` and `schema` write.

use std::collections::BTreeSet;

use crate::harness::{FIVE, Sandbox, assert_says, number};

fn repository_file(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../../{name}", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
        .replace('\r', "")
}

#[test]
fn a_run_writes_its_report_figures_and_latex_with_names_as_text() {
    let sandbox = Sandbox::new()
        .with("odd.csv", FIVE.replacen("a,b", "<script>&,50%_b", 1))
        .with("truth.csv", "from,to\n<script>&,c\n50%_b,c\n");
    sandbox.ok("learn odd.csv --truth truth.csv --iterations 300 --out out");
    let page = sandbox.read("out/report.html");
    assert!(
        page.contains("&lt;script&gt;&amp;")
            && !page.contains("<script>&")
            && !page.contains("NaN")
    );
    let folder = sandbox.path("").canonicalize().unwrap();
    assert!(page.contains("odd.csv") && !page.contains(folder.to_str().unwrap()));
    let figures = [
        "best",
        "best-graph",
        "chain-bests",
        "chains",
        "graph",
        "layers",
        "posterior",
        "precision-recall",
        "top",
        "traces",
        "truth",
    ];
    assert_eq!(
        sandbox.files("out/figures").into_keys().collect::<BTreeSet<_>>(),
        figures.map(|name| format!("cell-1-{name}.svg")).into()
    );
    assert_says(&sandbox.read("out/summary.tex"), &["\\begin{tabular}", "50\\%\\_b"]);

    let summary = sandbox.read("out/summary.csv");
    let columns: Vec<_> = summary.lines().next().unwrap().split(',').collect();
    assert_eq!(columns.iter().collect::<BTreeSet<_>>().len(), columns.len());
    let place = |name| columns.iter().position(|&own| own == name).unwrap();
    assert_eq!(place("max_parents") + 1, place("best_log_score"));
    assert!(place("unlayered") > place("chains_at_best"));

    std::fs::remove_file(sandbox.path("out/report.html")).unwrap();
    sandbox.ok("report out");
    assert_eq!(sandbox.read("out/report.html"), page);
    sandbox.refuses("report out --cell 2", &["no cell 2"]);
}

#[test]
fn changes_replay_to_the_traced_graphs_and_export_in_benchpress_formats() {
    let sandbox = Sandbox::new().with("five.csv", FIVE);
    sandbox.ok("learn five.csv --sampler gibbs --chains 1 --iterations 400 --burn-in 0 --changes --out out");
    let (changes, mut graph, mut visits) =
        (sandbox.table("out/changes"), BTreeSet::new(), Vec::new());
    for row in sandbox.table("out/traces") {
        for change in changes.iter().filter(|change| change["iteration"] == row["iteration"]) {
            let edge = format!("{}{}", change["from"], change["to"]);
            assert!(if change["added"] == "true" {
                graph.insert(edge)
            } else {
                graph.remove(&edge)
            });
        }
        assert_eq!(graph.len() as f64, number(&row, "edges"));
        visits.extend(graph.clone());
    }
    let edges = sandbox.table("out/edges");
    assert_eq!(edges.len(), visits.iter().collect::<BTreeSet<_>>().len());
    for edge in edges {
        let name = format!("{}{}", edge["from"], edge["to"]);
        let share = visits.iter().filter(|&visit| *visit == name).count() as f64 / 400.0;
        assert!((number(&edge, "probability") - share).abs() < 1e-12);
    }

    let trajectory = sandbox.ok("export out --format trajectory");
    assert!(trajectory.starts_with(
        "index,score,added,removed\n-2,0.0,[a->b;a->c;a->d;a->e],[]\n\
    -1,0.0,[],[a->b;a->c;a->d;a->e]\n0,-"
    ));
    assert_eq!(trajectory.matches("->").count(), 8 + changes.len());
    sandbox.write("matrix.csv", sandbox.ok("export out"));
    assert_eq!(sandbox.json("compare matrix.csv out/best.csv")["shd"], 0);
}

#[test]
fn init_writes_the_repositorys_experiments_and_never_overwrites() {
    let sandbox = Sandbox::new();
    for (template, file) in [("", "hepar.toml"), ("converged", "hepar-converged.toml")] {
        sandbox.ok(&format!("init {template}"));
        assert_eq!(sandbox.read(file), repository_file(&format!("experiments/{file}")));
    }
    sandbox.refuses("init", &["hepar.toml exists", "--out"]);
    sandbox.ok("init starter");
    sandbox.ok("run experiment.toml");
    assert_says(
        &sandbox.read("results/starter/report.html"),
        &["The winner is prior ", "standard error", "id=\"sweep-rows\"", "id=\"sweep-alpha\""],
    );
}

#[test]
fn the_schema_is_current_and_every_command_has_an_example_and_completions() {
    let sandbox = Sandbox::new();
    assert_eq!(
        sandbox.ok("schema"),
        repository_file("configs/experiment.schema.json"),
        "run `hoppe schema > configs/experiment.schema.json`"
    );
    let (help, completions) = (sandbox.ok("--help"), sandbox.ok("completions bash"));
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands: Vec<_> = listed
        .filter(|line| !line.starts_with("   "))
        .filter_map(|line| line.split_whitespace().next())
        .filter(|&name| name != "help")
        .collect();
    assert!(commands.len() > 14);
    for command in commands {
        assert_says(
            &sandbox.ok(&format!("{command} --help")),
            &[&format!("Example:\n  hoppe {command}")],
        );
        assert_says(&completions, &[command]);
    }
}

#[test]
fn the_tables_say_what_each_mechanism_did() {
    let sandbox = Sandbox::new().with("five.csv", FIVE);
    sandbox.ok("learn five.csv --iterations 500 --chains 1 --switch-off reversal --out out");
    let counts = sandbox.table("out/mechanisms");
    let accepted = |name: &str| {
        let rows = counts.iter().filter(|row| row["mechanism"] == name && row["phase"] == "cold");
        rows.map(|row| number(row, "accepted")).sum::<f64>()
    };
    assert!(accepted("parent-set") > 0.0 && accepted("reversal") == 0.0);
    let temperatures = sandbox.table("out/temperatures");
    assert!(temperatures.len() > 1 && number(&temperatures[0], "inverse_temperature") == 1.0);
    assert!(
        number(&temperatures[0], "swap_rate") > 0.0
            && number(&temperatures[0], "round_trips") > 0.0
    );
}
