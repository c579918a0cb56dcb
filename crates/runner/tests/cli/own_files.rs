//! Users' own tables, networks and knowledge.

use std::io::Write;
use std::process::Stdio;

use crate::harness::{FIVE, Sandbox, assert_says, number};

fn awkward(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/fixtures/awkward/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn log_likelihood(sandbox: &Sandbox, arguments: &str) -> f64 {
    sandbox.json(&format!("score {arguments}"))["log_likelihood"].as_f64().unwrap()
}

#[test]
fn untidy_twins_of_one_table_score_as_it_does() {
    for name in [
        "none-is-a-state",
        "genotypes",
        "yes-no-as-typed",
        "floats-from-pandas",
        "r-row-names",
        "benchpress-levels-row",
        "spreadsheet-export",
        "odd-names",
    ] {
        let sandbox = Sandbox::new().with("data.csv", awkward(&format!("{name}.csv")));
        let checked = sandbox.json("check data.csv");
        let names: Vec<_> = checked["variables"]
            .as_array()
            .unwrap()
            .iter()
            .map(|variable| variable["name"].as_str().unwrap().replace('"', "\"\""))
            .collect();
        assert_eq!((checked["rows"].as_u64(), names.len()), (Some(80), 5), "{name}");
        let edges = [(0, 2), (1, 2), (2, 3)]
            .map(|(from, to)| format!("\"{}\",\"{}\"\n", names[from], names[to]));
        sandbox.write("graph.csv", format!("from,to\n{}", edges.concat()));
        assert!(
            (log_likelihood(&sandbox, "data.csv --graph graph.csv") + 336.277392).abs() < 1e-6,
            "{name}"
        );
    }
}

#[test]
fn check_and_learn_give_the_same_warnings_and_the_manifest_keeps_them() {
    let cases: [(&str, u64, &[&str]); 5] = [
        ("constant-column", 80, &["`site` is constant"]),
        ("id-and-weight", 80, &["`patient` identifies", "`kg`", "3 quantile bins"]),
        ("gaps", 77, &["3 rows", "`c`", "--missing state", "--missing error"]),
        ("benchpress-levels-row", 80, &["numbers of states"]),
        ("genotypes", 80, &["differ only in case"]),
    ];
    for (name, rows, words) in cases {
        let sandbox = Sandbox::new().with("data.csv", awkward(&format!("{name}.csv")));
        assert_eq!(sandbox.json("check data.csv")["rows"], rows);
        let (_, logs) = sandbox.ends("learn data.csv --iterations 200 --out out", 0);
        [sandbox.ok("check data.csv"), logs, sandbox.read("out/manifest.json")]
            .iter()
            .for_each(|text| assert_says(text, words));
        assert!(
            sandbox
                .table("out/edges")
                .iter()
                .all(|edge| edge["from"] != "site" && edge["to"] != "site")
        );
    }
}

#[test]
fn many_states_and_configurations_score_exactly() {
    let sandbox = Sandbox::new()
        .with("data.csv", awkward("many-states.csv"))
        .with("graph.csv", awkward("many-states-graph.csv"));
    assert!((log_likelihood(&sandbox, "data.csv --graph graph.csv") + 81007.507910).abs() < 1e-6);
    assert!(
        (log_likelihood(&sandbox, "data.csv --graph graph.csv --likelihood bdeu") + 81672.714567)
            .abs()
            < 1e-6
    );
}

#[test]
fn odd_names_stay_text_and_the_best_graph_reads_back() {
    let sandbox = Sandbox::new().with("odd.csv", awkward("odd-names.csv"));
    sandbox.ok("learn odd.csv --sampler map --iterations 300 --out out");
    assert_says(&sandbox.read("out/best.csv"), &["'=1+1"]);
    assert_says(&sandbox.read("out/best.dot"), &[r#""a->b; \"c\"""#]);
    assert_says(&sandbox.read("out/summary.md"), &["`<b>x</b> & y`"]);
    assert!(sandbox.table("out/layers").iter().any(|row| row["variable"] == "=1+1"));
    assert_eq!(
        sandbox.json("score odd.csv --graph out/best.csv")["log_score"],
        number(&sandbox.table("out/summary")[0], "best_log_score")
    );
    assert_eq!(sandbox.ok("simulate out/best.bif --rows 3").lines().count(), 4);
}

#[test]
fn every_form_of_bif_is_read() {
    let sandbox = Sandbox::new()
        .with("forms.bif", include_str!("../fixtures/forms.bif"))
        .with("garden.bif", awkward("rows-out-of-order.bif"));
    for (network, pairs) in [
        ("forms", [["on,", "lit,1"], ["off,", "not lit,0"]]),
        ("garden", [["", "on,green"], ["", "off,brown"]]),
    ] {
        let rows = sandbox.ok(&format!("simulate {network}.bif --rows 60"));
        assert!(
            rows.lines().skip(1).all(|row| pairs
                .iter()
                .any(|[start, end]| row.starts_with(start) && row.ends_with(&format!(",{end}")))),
            "{rows}"
        );
    }
}

#[test]
fn every_form_of_graph_is_read() {
    let sandbox = Sandbox::new().with("truth.csv", "from,to\na,b\nc,b\n");
    let forms = [
        "[a][c][b|a:c]",
        "[1] \"[a][b|a:c][c]\"\n",
        "\"\",\"from\",\"to\"\n\"1\",\"a\",\"b\"\n\"2\",\"c\",\"b\"\n",
        ",a,b,c\nb,0,0,0\nc,0,1,0\na,0,1.0,0\n",
        "a b c\na 0 1 0\nb 0 0 0\nc 0 1 0\n",
    ];
    for form in forms {
        sandbox.write("graph.txt", form);
        assert_eq!(sandbox.json("compare graph.txt truth.csv")["shd"], 0, "{form}");
    }
}

#[test]
fn standard_input_is_kept_beside_the_results() {
    let sandbox = Sandbox::new();
    let mut child = sandbox
        .command("learn - --iterations 50 --out out --quiet")
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(FIVE.as_bytes()).unwrap();
    assert!(child.wait().unwrap().success());
    sandbox.ok("run out/experiment.toml --out again");
    assert_eq!(sandbox.files("again/traces"), sandbox.files("out/traces"));
}

#[test]
fn knowledge_is_obeyed_and_contradictions_are_refused() {
    let sandbox = Sandbox::new()
        .with("five.csv", FIVE)
        .with("yes.csv", "from,to\ne,d\nb,d\n")
        .with("no.csv", "from,to\na,c\nc,a\n");
    sandbox.ok("learn five.csv --required yes.csv --forbidden no.csv --tiers b --tiers c,d \
    --max-parents 2 --iterations 300 --out out");
    let edges: Vec<_> = sandbox
        .table("out/edges")
        .iter()
        .map(|edge| (format!("{}{}", edge["from"], edge["to"]), number(edge, "probability")))
        .collect();
    assert!(
        edges.contains(&("ed".into(), 1.0))
            && edges
                .iter()
                .all(|(edge, _)| !["ac", "ca", "cb", "db", "cd"].contains(&edge.as_str()))
    );
    sandbox.refuses(
        "learn five.csv --required yes.csv --forbidden yes.csv",
        &["`e` -> `d`", "also forbidden"],
    );
    sandbox.refuses("learn five.csv --required yes.csv --tiers d;e", &["earlier tier"]);
    sandbox.refuses("learn five.csv --required yes.csv --max-parents 1", &["`d`", "max_parents"]);
    sandbox.refuses("learn five.csv --required no.csv", &["a -> c -> a"]);
    sandbox.refuses("learn five.csv --tiers a;a,b", &["two `tiers`"]);
    sandbox.refuses("score five.csv --graph yes.csv --max-parents 1", &["`d`"]);
    assert!(!sandbox.path("results").exists());
}

#[cfg(target_os = "linux")]
#[test]
fn a_run_beyond_the_machines_memory_is_refused_at_once() {
    let sandbox = Sandbox::new()
        .with("big.toml", "chains = 10000\n[data]\nnetwork = 'layered-12'\nrows = 1000000000");
    sandbox.refuses("run big.toml", &["GB of memory"]);
}
