//! A value keeps its meaning, whichever way it comes.

use serde_json::{Value, json};

use crate::harness::{Sandbox, assert_says};

/// `y` is about the logarithm of `x`, which runs from 5 to 3,000.
fn wide_range(written: impl Fn(f64) -> String) -> String {
    let row = |at: u32| {
        let x = 5.0 * 600f64.powf(f64::from(at * 37 % 200) / 199.0);
        format!("{}\t{}\n", written(x), written(10.0 * x.ln() + f64::from(at % 5)))
    };
    format!("x\ty\n{}", (0..200).map(row).collect::<String>())
}

fn variable(found: &Value, name: &str) -> Value {
    found["variables"]
        .as_array()
        .unwrap()
        .iter()
        .find(|variable| variable["name"] == name)
        .unwrap()
        .clone()
}

#[test]
fn a_decimal_point_is_never_taken_for_a_separator_of_thousands() {
    let sandbox = Sandbox::new()
        .with("points.tsv", wide_range(|x| format!("{x:.1}")))
        .with("whole.tsv", wide_range(|x| format!("{x:.0}")))
        .with("commas.tsv", wide_range(|x| format!("{x:.1}").replace('.', ",")))
        .with("new.csv", "x\n2.125\n");
    let mean = |fit: &str, x: &str| {
        sandbox.json(&format!("query {fit} y --given x={x}"))["mean"].as_f64().unwrap()
    };
    for fit in ["points", "whole", "commas"] {
        sandbox.ok(&format!("learn {fit}.tsv --auto --iterations 50 --chains 1 --out {fit}"));
        assert!(mean(fit, "2.1250") < 30.0 && mean(fit, "2125") > 65.0);
    }
    for fit in ["points", "whole"] {
        assert_eq!(mean(fit, "2.125"), mean(fit, "2.1250"));
        let found = sandbox.ok(&format!("predict {fit} new.csv --target y"));
        assert!(
            found.lines().nth(1).unwrap().split(',').next().unwrap().parse::<f64>().unwrap() < 30.0
        );
    }
    assert_eq!(mean("points", "2,125"), mean("points", "2125"));
    assert_eq!(mean("commas", "2,125"), mean("commas", "2.1250"));
    sandbox.refuses("query commas y --given x=2.125", &["could be 2.125 or 2125"]);
    sandbox.refuses(
        "predict commas new.csv --target y",
        &["could be 2.125 or 2125", "line 2", "--decimal"],
    );
    sandbox.ok("predict commas new.csv --target y --decimal point");
}

#[test]
fn spss_stata_and_sas_keep_their_types_labels_and_missing_values() {
    let sandbox = Sandbox::of("packages");
    for file in ["typed.sav", "typed.zsav", "typed.dta", "old.dta", "typed.sas7bdat"] {
        let found = sandbox.json(&format!("check {file} --missing state"));
        assert_eq!(
            variable(&found, "day")["states"],
            json!(["2024-02-05", "2024-02-06"]),
            "{file}"
        );
        assert_eq!(variable(&found, "dose")["states"], json!(["0.1", "2.125", "NA"]));
        assert_eq!(variable(&found, "code")["states"], json!(["250.1", "250.10"]));
        if !file.ends_with("sas7bdat") {
            let answer = variable(&found, "answer");
            assert_eq!(
                [&answer["states"], &answer["counts"]],
                [&json!(["low", "mid", "high", "NA"]), &json!([9, 9, 9, 3])]
            );
        }
        let bytes = std::fs::read(sandbox.path(file)).unwrap();
        sandbox.write("cut", &bytes[..bytes.len() / 3]);
        sandbox.refuses("check cut", &["cannot be read"]);
    }
    sandbox.ok("learn labelled-work.sav --auto --iterations 100 --chains 1 --out out");
    let mean =
        |question: &str| sandbox.json(&format!("query out {question}"))["mean"].as_f64().unwrap();
    assert!((mean("hours") - 38.2).abs() < 0.3);
    assert_eq!(mean("pay --given union=Yes"), mean("pay --given union=1"));
}

#[test]
fn dates_are_read_in_usual_spellings_and_an_unclear_order_is_asked_about() {
    let table = |date: fn(usize, usize) -> String| {
        let rows =
            (0..120).map(|at| format!("{},{}\n", date(at % 12 + 1, at / 12 % 3 + 1), at % 7));
        format!("day,n\n{}", rows.collect::<String>())
    };
    let sandbox = Sandbox::new()
        .with("iso.csv", table(|day, month| format!("2024-{month:02}-{day:02}")))
        .with("slashes.csv", table(|day, month| format!("2024/{month:02}/{day:02}")))
        .with(
            "words.csv",
            table(|day, month| format!("{day} {} 2024", ["Jan", "Feb", "Mar"][month - 1])),
        )
        .with("unclear.csv", table(|day, month| format!("{day:02}/{month:02}/2024")));
    let heading = "@relation r\n@attribute day date \"dd.MM.yy HH'h'\" % noted\n@attribute n numeric\n@data\n";
    let rows = table(|day, month| format!("'{day:02}.{month:02}.24 00h'"))
        .replace('\n', ", % a comment, too\n");
    sandbox.write("weka.arff", format!("{heading}{}", rows.split_once('\n').unwrap().1));
    let days =
        |arguments: &str| variable(&sandbox.json(&format!("check {arguments} --auto")), "day");
    for other in ["slashes.csv", "words.csv", "unclear.csv --date-order day-first", "weka.arff"] {
        assert_eq!(days(other), days("iso.csv"), "{other}");
    }
    assert_says(
        &sandbox.ok("check unclear.csv --auto"),
        &["warning: `day` holds dates", "--date-order day-first"],
    );
    sandbox.refuses("check unclear.csv --numbers day", &["`02/01/2024`", "line 3", "--date-order"]);
}

#[test]
fn tetrads_knowledge_forbids_what_tetrad_does() {
    let sandbox =
        Sandbox::new().with("t.csv", format!("a,b b,c\n{}", "0,1,0\n1,0,0\n1,1,1\n".repeat(2)));
    let edges = |knowledge: &str| {
        sandbox.write("k.txt", knowledge);
        let _ = std::fs::remove_dir_all(sandbox.path("out"));
        sandbox.ok(
            "learn t.csv --prior uniform --knowledge k.txt --iterations 500 --chains 1 --out out",
        );
        let drawn = sandbox.table("out/edges").into_iter().filter(|row| row["probability"] != "0");
        let mut all: Vec<_> =
            drawn.map(|row| format!("{}{}", &row["from"][..1], &row["to"][..1])).collect();
        all.sort();
        all.join(" ")
    };
    assert_eq!(edges("/knowledge comma\naddtemporal\n1 a, b b\n2 c\n"), "ab ac ba bc");
    assert_eq!(edges("/knowledge\naddtemporal\n1- a\n3 \"b b\" c\n"), "bc cb");
    assert_eq!(edges("/knowledge\naddtemporal\n1* a b.b c\nrequiredirect\na c\n"), "ac");
    assert_eq!(
        edges("/knowledge\naddtemporal\n1 a\n2 c\ntierstructure second\n1 b.b\n2 a\n"),
        "ac ba bc cb"
    );
}

#[test]
fn a_name_or_a_state_stays_text_in_what_is_written() {
    let rows = (0..60)
        .map(|at| format!("{},{}\n", ["=1+1", "no", ""][if at == 9 { 2 } else { at % 2 }], at % 2));
    let sandbox = Sandbox::new().with("t.csv", format!("a|b,c\n{}", rows.collect::<String>()));
    let logs =
        sandbox.ends("learn t.csv --auto --iterations 100 --chains 1 --tiers c --out out", 0).1;
    assert_says(&logs, &["a single tier"]);
    assert_says(&sandbox.ok("fill out --probabilities"), &["10,a|b,'=1+1,"]);
    assert_says(&sandbox.read("out/summary.md"), &["a\\|b"]);
}

#[test]
fn numbers_are_read_as_people_type_them() {
    let table = |written: fn(f64) -> String| {
        let rows = (0..60)
            .map(|at| format!("{},{}\n", written(f64::from(at * 7 % 60) / 4.0 - 8.0), at % 2));
        format!("profit,late\n{}", rows.collect::<String>())
    };
    let sandbox = Sandbox::new()
        .with("plain.csv", table(|x| x.to_string()))
        .with("brackets.csv", table(|x| if x < 0.0 { format!("({})", -x) } else { x.to_string() }))
        .with("trailing.csv", table(|x| if x < 0.0 { format!("{}-", -x) } else { x.to_string() }))
        .with("wide.csv", table(|x| x.to_string().replace('2', "\u{ff12}")))
        .with("fenced.csv", format!("```csv\n{}```\n", table(|x| x.to_string())));
    let read = |file: &str| sandbox.json(&format!("check {file}.csv --auto"))["variables"].clone();
    for file in ["brackets", "trailing", "wide", "fenced"] {
        assert_eq!(read(file), read("plain"), "{file}");
    }
    sandbox.ok("learn plain.csv --auto --iterations 20 --chains 1 --out out");
    let predicted = |file: &str| sandbox.ends(&format!("predict out {file}.csv --target late"), 0);
    sandbox.write("blank.csv", "profit,late\n1,0\n,\n");
    assert_says(&predicted("blank").1, &["nothing at all is known in 1 row"]);
}
