//! Tables that would give a wrong answer if they were taken as they are.

use serde_json::Value;

use crate::harness::{Sandbox, assert_says};

/// Learns into the folder `out`, and gives the logs.
fn learn(sandbox: &Sandbox, arguments: &str) -> String {
    let _ = std::fs::remove_dir_all(sandbox.path("out"));
    sandbox.ends(&format!("learn {arguments} --auto --iterations 100 --chains 1 --out out"), 0).1
}

#[track_caller]
fn assert_mean(sandbox: &Sandbox, question: &str, expected: f64, tolerance: f64) {
    let mean = sandbox.json(&format!("query out {question}"))["mean"].as_f64().unwrap();
    assert!((mean - expected).abs() < tolerance, "{question}: {mean}");
}

fn warnings(found: &Value) -> String {
    found["warnings"].to_string()
}

#[test]
fn codes_slips_infinities_and_units_are_read_as_they_were_meant() {
    let sandbox = Sandbox::of("screening");
    for (file, words, question, expected, tolerance) in [
        (
            "codes-sitting",
            "`7777` or `9999` is taken for a missing value",
            "minutes_sitting",
            377.0,
            5.0,
        ),
        ("slip-weight", "`7140` lies far beyond", "weight_kg --given height_cm=190", 94.0, 2.0),
        ("infinite-log", "`-Inf` (2 rows)", "growth --given log_count=2", 4.0, 0.25),
        ("units-parcels", "in `g` are converted to `kg`", "postage --given mass=1200g", 6.4, 0.2),
        (
            "limits-crp",
            "`<0.5` (82 rows) is a limit of detection",
            "fatigue --given crp=<0.5",
            2.5,
            1.0,
        ),
    ] {
        assert_says(&learn(&sandbox, &format!("{file}.csv")), &[words]);
        assert_mean(&sandbox, question, expected, tolerance);
    }
    let plain = |file: &str| warnings(&sandbox.json(&format!("check {file}")));
    assert_says(
        &plain("codes-sitting.csv"),
        &["`7777` or `9999`", "`minutes_sitting`", "--missing-values"],
    );
    assert_says(
        &plain("slip-weight.csv --auto --missing-in weight_kg="),
        &["--missing-in 'weight_kg=7140'"],
    );
    assert_says(&plain("infinite-log.csv"), &["`-Inf`", "--numbers 'log_count'"]);
    assert_says(&plain("units-parcels.csv"), &["`kg` and `g`", "--numbers 'mass'"]);
    sandbox.refuses("check limits-crp.csv", &["`<0.5` is a limit of detection", "--numbers 'crp'"]);
}

#[test]
fn a_doubtful_table_gets_a_warning_that_answers_repeat_and_whose_advice_works() {
    let sandbox = Sandbox::of("screening");
    assert_says(
        &learn(&sandbox, "zeros-screening.csv"),
        &["`0`", "`glucose`", "`diastolic`", "--missing-in 'glucose=0'"],
    );
    assert_says(&warnings(&sandbox.json("query out glucose")), &["not measured"]);
    assert!(!warnings(&sandbox.json("query out waist")).contains("not measured"));
    learn(&sandbox, "zeros-screening.csv --missing-in glucose=0 --missing-in diastolic=0");
    assert_mean(&sandbox, "glucose", 110.0, 2.0);

    let advice = "diet=diet_meat,diet_fish,diet_plant";
    assert_says(&learn(&sandbox, "dummies-diet.csv"), &[advice]);
    assert_says(&warnings(&sandbox.json("query out fibre --do diet_meat=1")), &[advice]);
    learn(&sandbox, &format!("dummies-diet.csv --one-hot {advice}"));
    assert_mean(&sandbox, "fibre --given diet=meat", 18.0, 0.5);
    sandbox.write("dummies.csv", "diet_plant,diet_meat,diet_fish\n0,1,0\n");
    sandbox.write("joined.csv", "diet\nmeat\n");
    let [dummies, joined] = ["dummies", "joined"]
        .map(|new| sandbox.ok(&format!("predict out {new}.csv --target fibre")));
    assert_eq!(dummies, joined);

    assert_says(
        &learn(&sandbox, "apart-waves.csv"),
        &["no row has both `old_scale` and `new_scale`"],
    );
    assert_says(
        &warnings(&sandbox.json("query out new_scale --given old_scale=70")),
        &["no row of the table has both"],
    );
}

#[test]
fn rows_that_are_no_cases_are_noticed() {
    let sandbox = Sandbox::of("screening");
    sandbox.refuses("check matrix-correlations.csv --auto", &["a correlation matrix"]);
    sandbox.write("lower.csv", "a,b,c\n4.1,,\n1.2,9.3,\n0.4,2.2,1.5\n");
    sandbox.refuses("check lower.csv --auto", &["a covariance matrix"]);

    assert_says(&warnings(&sandbox.json("check sideways-genes.csv --auto")), &["--transpose"]);
    let turned = sandbox.json("check sideways-genes.csv --auto --transpose");
    assert_eq!((&turned["rows"], &turned["variables"][21]["name"]), (&60.into(), &"GEN22".into()));
    assert_eq!(warnings(&turned), "[]");
    sandbox.write("twice.csv", ",a,b\nx,1,2\nx,3,4\n");
    sandbox.refuses("check twice.csv --transpose", &["the name `x`", "line 3"]);

    let table = sandbox.read("infinite-log.csv");
    sandbox.write("doubled.csv", format!("{table}{}", table.split_once('\n').unwrap().1));
    assert_says(
        &warnings(&sandbox.json("check doubled.csv --auto")),
        &["300 of the 600 rows repeat", "--drop-repeats"],
    );
    assert_eq!(sandbox.json("check doubled.csv --auto --drop-repeats")["rows"], 300);
}

#[test]
fn new_values_are_matched_by_their_meaning() {
    let sandbox = Sandbox::of("screening")
        .with("new.csv", "smoker\n1\n0\n")
        .with("doses.csv", "dose_mg\n30\n");
    learn(&sandbox, "flags-smoker.csv");
    let found = sandbox.ok("predict out new.csv --target cough");
    let coughs =
        found.lines().skip(1).map(|line| line.split_once(',').unwrap().1.parse::<f64>().unwrap());
    assert_eq!(Vec::from_iter(coughs.map(|chance| (10.0 * chance).round())), [8.0, 1.0]);

    learn(&sandbox, "between-dose.csv");
    let asked = sandbox.json("query out pressure --given dose_mg=30")["mean"].as_f64().unwrap();
    assert!((asked - 145.0).abs() < 1.5, "{asked}");
    assert_says(&sandbox.ok("predict out doses.csv --target pressure"), &["\n14"]);

    sandbox.ok("learn between-dose.csv --auto --likelihood mixed --iterations 100 --out lines");
    sandbox.refuses(
        "query lines pressure --given dose_mg=35",
        &["the nearest is `40`", "--measurements 'dose_mg'"],
    );
    assert_says(
        &sandbox.ends("predict lines doses.csv --target pressure", 0).1,
        &["--measurements 'dose_mg'"],
    );
}

#[test]
fn routine_decisions_are_notes() {
    let sandbox = Sandbox::of("screening");
    let logs = learn(&sandbox, "codes-sitting.csv");
    assert!(
        logs.contains("note: codes-sitting.csv: missing values are sampled")
            && !logs.contains("warning"),
        "{logs}"
    );
    let manifest: Value = serde_json::from_str(&sandbox.read("out/manifest.json")).unwrap();
    assert_eq!(warnings(&manifest), "[]");
    assert_says(&manifest["notes"].to_string(), &["7777"]);
    assert_says(&sandbox.read("out/report.html"), &["7777"]);
}

#[test]
fn a_lost_record_and_a_changed_bit_are_named() {
    let sandbox = Sandbox::of("screening");
    sandbox.ok("learn flags-smoker.csv --auto --iterations 100 --chains 2 --out out");
    for name in ["cell.json", "arrows.json", "strengths.json"] {
        let path = format!("out/state/1/{name}");
        let whole = sandbox.read(&path).into_bytes();
        for at in [10, whole.len() - 16, whole.len() - 4] {
            let mut bytes = whole.clone();
            bytes[at] ^= 1;
            sandbox.write(&path, bytes);
            let command = if name == "strengths.json" { "report out" } else { "query out cough" };
            sandbox.refuses(command, &[name]);
        }
        sandbox.write(&path, whole);
    }
    std::fs::remove_file(sandbox.path("out/state/1/2.record")).unwrap();
    assert_says(&sandbox.ends("query out cough", 0).1, &["1 of the 2 chains", "state/1/2.record"]);
}

#[test]
fn a_limit_stays_near_its_scale_and_no_other_can_be_set() {
    let ph = |at: u32| {
        if at.is_multiple_of(25) {
            "<7.2".into()
        } else {
            format!("{:.3}", 7.2 + f64::from(at * 7 % 50) / 125.0)
        }
    };
    let rows: String =
        (0..100).map(|at| format!("{},{}\n", ph(at), at * 7 % 50 + at % 3)).collect();
    let sandbox = Sandbox::new().with("t.csv", format!("ph,y\n{rows}"));
    assert_eq!(
        sandbox.json("check t.csv --auto")["variables"][0]["min"]
            .as_f64()
            .map(|min| (100.0 * min).round()),
        Some(715.0)
    );
    learn(&sandbox, "t.csv");
    sandbox.ok("query out y --given ph=<7.2");
    sandbox.ok("query out y --given ph=<7.4");
    sandbox.refuses("query out y --do ph=<7.4", &["<7.4"]);
}
