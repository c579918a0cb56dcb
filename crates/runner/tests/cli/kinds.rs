//! Gaps and measurements.

use serde_json::Value;

use crate::harness::{Sandbox, assert_says, number};

const CLINIC: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../configs/clinic.bif");

/// `whole.csv`, and `blank.csv` with a fifth of its cells gone.
fn drawn(measured: f64, rows: usize) -> Sandbox {
    let sandbox = Sandbox::new().with("net.bif", std::fs::read(CLINIC).unwrap());
    for (name, gaps) in [("whole.csv", 0.0), ("blank.csv", 0.2)] {
        let flags = format!("--rows {rows} --measured {measured} --gaps {gaps}");
        sandbox.write(name, sandbox.ok(&format!("simulate net.bif {flags}")));
    }
    sandbox
}

fn cells(text: &str) -> Vec<&str> {
    text.lines().skip(1).flat_map(|line| line.split(',')).collect()
}

fn types(checked: &Value) -> String {
    let variables = checked["variables"].as_array().unwrap();
    variables.iter().map(|variable| &variable["type"].as_str().unwrap()[..1]).collect()
}

#[test]
fn auto_chooses_the_likelihood_from_the_table_and_finds_the_graph() {
    for (measured, file, likelihood) in [
        (0.0, "blank", "bdeu"),
        (1.0, "whole", "flexible"),
        (1.0, "blank", "flexible"),
        (0.5, "whole", "flexible"),
        (0.5, "blank", "flexible"),
    ] {
        let sandbox = drawn(measured, 1500);
        let flags = "--auto --sampler map --chains 1 --iterations 300 --truth net.bif --out out";
        let (printed, logs) = sandbox.ends(&format!("learn {file}.csv {flags}"), 0);
        assert!(!logs.contains("bins") && !printed.contains("--auto"), "{logs}");
        let (cell, best) = (&sandbox.table("out/cells")[0], &sandbox.table("out/graphs")[0]);
        assert_eq!([&cell["likelihood"], &cell["rows"]], [likelihood, "1500"]);
        assert!(number(best, "f1") > 0.85, "{likelihood}: {best:?}");
        assert_eq!(sandbox.path("out/best.bif").exists(), measured == 0.0);
        let score = sandbox.json(&format!("score {file}.csv --auto --graph out/best.csv"));
        assert!((score["log_score"].as_f64().unwrap() - number(best, "log_score")).abs() < 1e-6);
    }
}

#[test]
fn a_passenger_list_keeps_every_row() {
    let row = |at: usize| {
        let age = if at.is_multiple_of(5) { String::new() } else { (at * 37 % 70).to_string() };
        let cabin = if at.is_multiple_of(6) { ["A", "B", "C"][at / 6 % 3] } else { "" };
        let ticket = format!("{}{}", ["", "PC "][at / 2 % 2], 17000 + at / 2);
        format!(
            "\"Name, {at}\",{ticket},{age},{cabin},{},{},{}\n",
            1 + at % 3,
            15 + at % 9,
            at % 12
        )
    };
    let sandbox = Sandbox::new().with(
        "t.csv",
        (0..300)
            .map(row)
            .fold("name,ticket,age,cabin,class,grade,code\n".to_string(), |all, row| all + &row),
    );
    let checked = sandbox.json("check t.csv --auto");
    assert_eq!((checked["rows"].as_u64(), &*types(&checked)), (Some(300), "mcmc"));
    assert_says(
        &checked["warnings"].to_string(),
        &["`name`", "`ticket` is left out", "`cabin` is left out"],
    );
    assert_eq!(
        types(&sandbox.json("check t.csv --auto --categories age,grade --measurements code")),
        "cccm"
    );
    assert_eq!(types(&sandbox.json("check t.csv --auto --bins 3")), "cccc");
    sandbox.ok("learn t.csv --auto --iterations 50");
    sandbox.refuses("check t.csv --categories age --measurements age", &["`age`", "both"]);
}

#[test]
fn a_likelihood_that_does_not_suit_says_which_does() {
    let sandbox = drawn(0.5, 100);
    sandbox.refuses("learn whole.csv --likelihood bge", &["whole.csv", "--likelihood mixed"]);
    assert_says(
        &sandbox.ends("learn blank.csv --auto --likelihood adaptive-bdeu --iterations 9", 0).1,
        &["a state of its own"],
    );
    assert_says(
        &Sandbox::of("tables").ok("check skip-logic.csv --auto"),
        &["`fuel` depends strongly on `drives`"],
    );
    assert!(!sandbox.ok("check blank.csv --auto").contains("depends strongly"));
}

#[test]
fn the_adaptive_likelihood_learns_and_answers_with_missing_values() {
    let sandbox = drawn(0.0, 600);
    let flags = "--auto --likelihood adaptive-bdeu --missing sample --chains 1 --iterations 300";
    sandbox.ok(&format!("learn blank.csv {flags} --truth net.bif --out out"));
    let (cell, best) = (&sandbox.table("out/cells")[0], &sandbox.table("out/graphs")[0]);
    assert_eq!([&cell["likelihood"], &cell["rows"]], ["adaptive-bdeu", "600"]);
    assert!(number(best, "f1") > 0.7 && sandbox.path("out/best.bif").exists(), "{best:?}");
    assert!(!cells(&sandbox.ok("fill out")).contains(&"NA"));
    let target = sandbox.read("blank.csv").split(',').next().unwrap().to_string();
    sandbox.ok(&format!("query out {target}"));
}

#[test]
fn odd_measurements_give_a_result() {
    let row = |at: i32| format!("{at}.5,{}.5,{},7,{}\n", 2 * at, at * at % 5, -at % 3);
    let sandbox = Sandbox::new()
        .with("t.csv", format!("a,twice,b,constant,c\n{}", (0..3).map(row).collect::<String>()));
    for sampler in ["posterior", "map", "gibbs", "stochastic-search"] {
        sandbox.ok(&format!(
            "learn t.csv --likelihood bge --sampler {sampler} --iterations 100 --out {sampler}"
        ));
        assert!(!sandbox.read(&format!("{sampler}/best.csv")).contains("constant"));
    }
}

#[test]
fn filled_tables_keep_what_was_seen_and_guess_the_rest_well() {
    let sandbox = drawn(0.5, 400);
    sandbox.ok("learn blank.csv --auto --chains 1 --iterations 600 --out out");
    let (whole, blank, filled) =
        (sandbox.read("whole.csv"), sandbox.read("blank.csv"), sandbox.ok("fill out"));
    let (mut squares, mut count) = (0.0, 0.0);
    for ((whole, blank), filled) in cells(&whole).into_iter().zip(cells(&blank)).zip(cells(&filled))
    {
        assert!(filled != "NA" && (blank == "NA" || blank == filled));
        if let ("NA", Ok(whole), Ok(filled)) = (blank, whole.parse::<f64>(), filled.parse::<f64>())
        {
            (squares, count) = (squares + (whole - filled).powi(2), count + 1.0);
        }
    }
    // Each column's mean would give 1.
    assert!(count > 300.0 && squares / count < 0.8, "{}", squares / count);

    let several = sandbox.ok("fill out --times 3");
    let copy =
        |number| several.lines().filter_map(|line| line.strip_prefix(number)).collect::<Vec<_>>();
    assert!(
        several.starts_with(".imp,age,") && copy("3,").len() == 400 && copy("1,") != copy("3,")
    );
    let listed = sandbox.ok("fill out --probabilities");
    let weight = |row: &[&str]| row[3].parse().unwrap_or(1.0);
    let gaps = cells(&blank).into_iter().filter(|&cell| cell == "NA").count();
    assert!((cells(&listed).chunks(6).map(weight).sum::<f64>() - gaps as f64).abs() < 0.1);

    std::fs::rename(sandbox.path("blank.csv"), sandbox.path("moved.csv")).unwrap();
    sandbox.refuses("fill out", &["blank.csv", "--data"]);
    sandbox.refuses("fill out --data whole.csv", &["not the table"]);
    assert_eq!(sandbox.ok("fill out --data moved.csv"), filled);
}

#[test]
fn a_filled_value_may_lie_beyond_those_seen_and_no_label_is_altered() {
    let row = |at: usize| {
        let y = if at < 80 { (2 * at + at % 3).to_string() } else { String::new() };
        format!("{}.5,{y},{}\n", at, ["+", "-"][at % 2])
    };
    let sandbox = Sandbox::new()
        .with("t.csv", format!("x,y,sign\n{}", (0..100).map(row).collect::<String>()));
    sandbox.ok("learn t.csv --auto --columns x,y,sign --iterations 300 --out out");
    let filled = sandbox.ok("fill out");
    let [.., y, "-"] = cells(&filled)[..] else { panic!("{filled}") };
    assert!((190..208).contains(&y.parse().unwrap()), "{y}");
}

#[test]
fn codes_dates_and_infinities_are_taken_for_what_they_are() {
    let row = |at: usize| {
        let y = if at == 7 { "inf".into() } else { format!("{}.5", at % 50) };
        format!("{},{:03},2024-03-{:02},{y}\n", 101 + at % 30, at % 25, 1 + at % 28)
    };
    let sandbox = Sandbox::new()
        .with("t.csv", format!("site,zip,day,y\n{}", (0..300).map(row).collect::<String>()));
    let checked = sandbox.json("check t.csv --auto --categories site");
    assert_eq!(types(&checked), "ccmc");
    assert_eq!(checked["variables"][0]["states"].as_array().unwrap().len(), 30);
    assert_eq!(checked["variables"][2]["min"], 1_709_251_200.0);
    sandbox.refuses("check t.csv --auto --measurements y", &["line 9", "`inf`"]);
}

#[test]
fn each_case_of_a_counted_row_has_gaps_of_its_own() {
    let sandbox = Sandbox::new().with("t.csv", "a,b,n\nx,u,30\ny,v,20\nx,,7\n,v,0\n");
    let checked = sandbox.json("check t.csv --counts n --auto");
    assert_eq!([&checked["rows"], &checked["variables"][1]["gaps"]], [57, 7]);
    assert_says(&sandbox.ok("learn t.csv --counts n --auto --iterations 300"), &["| 1.00"]);
}

#[test]
fn an_experiment_sweeps_measurements_and_gaps_to_the_same_bits_on_any_threads() {
    let sweep = "auto = true\nchains = 2\nsampler.iterations = 60\n[data]\ngraph_prior = \
        'sparse'\nnodes = 5\n\
        rows = 200\nmeasured = [0, 0.6, 1]\ngaps = [0, 0.1]";
    let sandbox = Sandbox::new().with("sweep.toml", sweep);
    sandbox.ok("run sweep.toml --out one --threads 1");
    sandbox.ok("run sweep.toml --out two --threads 2");
    assert_eq!(sandbox.files("one/traces"), sandbox.files("two/traces"));
    let cells = sandbox.table("one/cells");
    assert!(cells.len() == 6 && cells.iter().all(|cell| cell["likelihood"] == "flexible"));
    sandbox.write("sweep.toml", format!("likelihood.kind = 'bge'\n{sweep}"));
    sandbox.refuses("run sweep.toml", &["`bge`", "categories"]);
}
