//! Arrows that are earned, tiers in one line, and layers that are a finding.

use std::collections::BTreeSet;

use hoppe_model::Random;

use crate::harness::{Sandbox, assert_says, number};

const LEARN: &str = "learn t.csv --auto --chains 2 --iterations 700";

/// 1,000 rows. `make` is given standard noise for each column, and makes the row from it.
fn table<const N: usize>(header: &str, make: impl Fn([f64; N]) -> [f64; N]) -> Sandbox {
    let mut random = Random::new(1);
    let mut row = |_| {
        let noise = std::array::from_fn(|_| (0..12).map(|_| random.unit()).sum::<f64>() - 6.0);
        make(noise).map(|value| format!("{value:.4}")).join(",") + "\n"
    };
    Sandbox::new()
        .with("t.csv", format!("{header}\n{}", String::from_iter((0..1000).map(&mut row))))
}

/// `a -> c <- b`, and `c -> d`.
fn collider() -> Sandbox {
    table("a,b,c,d", |[a, b, c, d]| [a, b, a + b + c, a + b + c + d])
}

fn arrows(sandbox: &Sandbox, folder: &str) -> BTreeSet<String> {
    let links = sandbox.table(&format!("{folder}/links")).into_iter();
    let shown = links.filter(|link| link["arrow"] != "null" && number(link, "probability") > 0.5);
    shown.map(|link| format!("{}{} {}", link["from"], link["to"], link["arrow"])).collect()
}

fn set<const N: usize>(arrows: [&str; N]) -> BTreeSet<String> {
    arrows.map(String::from).into()
}

#[test]
fn a_collider_and_the_chain_below_it_earn_arrows_under_every_sampler() {
    let sandbox = collider();
    for sampler in ["bagged", "posterior"] {
        let printed = sandbox.ok(&format!("{LEARN} --sampler {sampler} --out {sampler}"));
        assert_eq!(arrows(&sandbox, sampler), set(["ac data", "bc data", "cd data"]));
        assert_says(&printed, &["| a -> c ", "3 suggested by the data"]);
        assert!(!printed.contains("known") && !printed.contains("--tiers"));
    }
    let answer = sandbox.json("query bagged d --do c=1");
    // No link is turned round to make a reading that was not drawn.
    assert!(answer["readings"].as_array().unwrap().iter().all(|own| own["share"].is_f64()));
    assert!(!answer["warnings"].to_string().contains("arrow"));
    assert_says(&answer["assumptions"].to_string(), &["arrows that the data only suggest"]);
    assert_says(&sandbox.ok("causes bagged d"), &["| a pattern in the data |"]);
    assert_says(&sandbox.read("bagged/report.html"), &["only if nothing unmeasured"]);
    assert!(sandbox.json("causes bagged d")["causes"][0]["by_arrows"].as_f64() > Some(0.9));
    // A folder from before there were arrows has them found in its copy of the table.
    std::fs::remove_file(sandbox.path("posterior/state/1/arrows.json")).unwrap();
    sandbox.ok("summarize posterior");
    assert_eq!(arrows(&sandbox, "posterior").len(), 3);
}

#[test]
fn a_collider_that_the_table_does_not_show_gets_no_arrow_and_no_sure_effect() {
    // `a` and `b` are too weakly related for a link, and yet not independent.
    let sandbox = table("a,b,c", |[a, b, c]| [a, b + 0.12 * a, a + b + c]);
    sandbox.write("none.csv", "from,to\na,b\nb,a\n");
    let printed = sandbox.ok(&format!("{LEARN} --forbidden none.csv --out out"));
    assert_says(&printed, &["The data cannot order", "--tiers", "\"age,sex;*;death\""]);
    let links = sandbox.table("out/links");
    assert!(links.iter().all(|link| number(link, "direction") - number(link, "reversible") > 0.9));
    assert!(links.len() == 2 && arrows(&sandbox, "out").is_empty());
    assert!(!sandbox.read("out/figures/cell-1-graph.svg").contains("<polygon"));
    assert!(!sandbox.read("out/figures/cell-1-best-graph.svg").contains("<polygon"));
    assert_says(&sandbox.ok("causes out c"), &["No path of arrows shows a cause", "cannot tell"]);
    for (question, reading) in
        [("c --do a=1", "a is no cause of c"), ("a --do c=2", "c is a cause of a")]
    {
        let (printed, warnings) = sandbox.ends(&format!("query out {question}"), 0);
        assert_says(&printed, &[reading]);
        assert_says(&warnings, &["no arrow", "--tiers"]);
    }
}

#[test]
fn tiers_come_in_one_line_or_as_a_table() {
    let sandbox = collider();
    let known = set(["ac knowledge", "bc knowledge", "cd knowledge"]);
    assert!(!sandbox.ok(&format!("{LEARN} --tiers a,b;*;d; --out line")).contains("pull"));
    assert_eq!(arrows(&sandbox, "line"), known);
    assert!(!sandbox.ok("query line d --do c=1").contains("suggest"));
    assert!(!sandbox.ok("causes line d").contains("| a pattern"));
    for (out, text) in [
        ("plain", "variable,tier\nd,10\nc,2\na,1\nb,1\n"),
        ("untidy", "\u{feff}\"Tier\";\"Variable\"\r\n3.0;d\r\n1;*\r\n2;c\r\n"),
    ] {
        sandbox.write("tiers.csv", text);
        sandbox.ok(&format!("{LEARN} --knowledge tiers.csv --out {out}"));
        assert_eq!(arrows(&sandbox, out), known);
    }
    sandbox.refuses(&format!("{LEARN} --tiers *;c;*"), &["`*` is in two"]);
    sandbox.write("tiers.csv", "variable,tier\na,1\nc,late\n");
    sandbox
        .refuses(&format!("{LEARN} --knowledge tiers.csv"), &["tiers.csv, line 3", "whole number"]);
    sandbox.write("tiers.csv", "variable,tier\naa,1\nc,2\n");
    sandbox.refuses(&format!("{LEARN} --knowledge tiers.csv"), &["tiers.csv", "`aa`"]);
}

#[test]
fn settings_that_defeat_themselves_get_a_warning() {
    let sandbox = collider().with("tiers.csv", "variable,tier\nc,1\na,2\nd,3\n");
    let warnings = |flags: &str| sandbox.ends(&format!("{LEARN} {flags}"), 0).1;
    assert_says(&warnings("--tiers a,b --out one"), &["a single tier"]);
    assert_says(&warnings("--tiers a;* --knowledge tiers.csv --out two"), &["puts `c` before `a`"]);
    assert!(!warnings("--tiers *;d --knowledge tiers.csv --out three").contains("before"));
    assert_says(&sandbox.ok(&format!("{LEARN} --member-rows 5 --out few")), &["only 5 rows"]);
}

#[test]
fn the_data_pull_against_wrong_tiers() {
    let sandbox = collider();
    let printed = sandbox.ok(&format!("{LEARN} --tiers c;* --out out")).replace('\n', " ");
    assert_says(
        &printed,
        &["pull strongly against", "`c` is put before `a`, yet `a` and `b` show no dependence"],
    );
    assert_says(&sandbox.read("out/report.html"), &["pull strongly against"]);
}

#[test]
fn an_intervention_gives_an_arrow() {
    let mut random = Random::new(1);
    let mut row = |at: usize| {
        let cause = random.unit() < 0.5;
        let effect =
            if at.is_multiple_of(3) { random.unit() < 0.5 } else { cause ^ (random.unit() < 0.1) };
        format!("{effect},{cause},{}\n", if at.is_multiple_of(3) { "y" } else { "" })
    };
    let sandbox = Sandbox::new()
        .with("t.csv", format!("y,x,set\n{}", String::from_iter((0..600).map(&mut row))));
    sandbox.ok(&format!("{LEARN} --interventions set --out out"));
    assert_eq!(arrows(&sandbox, "out"), set(["xy intervention"]));
}

#[test]
fn layers_are_listed_only_where_there_are_layers() {
    let layered = Sandbox::new();
    layered.write("t.csv", layered.ok("simulate layered-12 --rows 1000"));
    // Each variable follows the three before it.
    let band = table("a,b,c,d,e,f,g", |mut row: [f64; 7]| {
        (1..7).for_each(|at| row[at] += 0.5 * row[at.max(3) - 3..at].iter().sum::<f64>());
        row
    });
    for (sandbox, has_layers) in [(layered, true), (band, false)] {
        assert_eq!(sandbox.ok(&format!("{LEARN} --out out")).contains("layer 1:"), has_layers);
        assert_eq!(sandbox.read("out/report.html").contains("fall into"), has_layers);
        assert_eq!(sandbox.read("out/figures/cell-1-graph.svg").contains("layer 1"), has_layers);
    }
}
