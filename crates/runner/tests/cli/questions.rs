//! `query`, `predict`, `causes` and `validate`.

use std::io::Write;

use serde_json::Value;

use crate::harness::{FIVE, Sandbox, assert_says, number};

const CLINIC: &str = include_str!("../../../../configs/clinic.csv");

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|own| own.as_f64().unwrap()).collect()
}

fn rows(csv: &str) -> Vec<Vec<f64>> {
    csv.lines()
        .skip(1)
        .map(|line| line.split(',').map(|own| own.parse().unwrap()).collect())
        .collect()
}

#[track_caller]
fn assert_near(found: &[f64], wanted: &[f64], tolerance: f64) {
    let is_near = found.iter().zip(wanted).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near && found.len() == wanted.len(), "{found:?} {wanted:?}");
}

fn clinic() -> Sandbox {
    let sandbox = Sandbox::new().with("clinic.csv", CLINIC);
    sandbox.ok("learn clinic.csv --iterations 300 --draws 100 --out out");
    sandbox
}

#[test]
fn a_moved_folder_answers_without_its_data() {
    let (sandbox, ask) = (clinic(), "flu --given fever=yes --do season=winter");
    let before = sandbox.json(&format!("query out {ask} --threads 1"));
    std::fs::remove_file(sandbox.path("clinic.csv")).unwrap();
    std::fs::rename(sandbox.path("out"), sandbox.path("moved")).unwrap();
    sandbox.ok("summarize moved");
    assert_eq!(sandbox.json(&format!("query moved {ask} --threads 3")), before);
    let [low, chance, high] = ["low", "probability", "high"].map(|key| numbers(&before[key])[1]);
    // The network that made the table gives 0.903.
    assert!(
        before["states"][1] == "yes"
            && low < 0.903
            && 0.903 < high
            && (chance - 0.903).abs() < 0.04
    );
    assert_says(
        &sandbox.ok(&format!("query moved {ask}")),
        &["95% interval", "no hidden common cause"],
    );

    let causes = &sandbox.json("causes moved angina")["causes"][0];
    let pairs = sandbox.table("moved/ancestors");
    let pair = pairs.iter().find(|row| causes["variable"] == row["from"] && row["to"] == "angina");
    assert_eq!(causes["probability"], number(pair.unwrap(), "probability"));

    sandbox.refuses(
        "query moved flu --given fever=yse",
        &["`fever` has no state `yse`", "nearest is `yes`"],
    );
    sandbox.refuses("query moved flu --given fever", &["equals sign"]);
    sandbox.refuses("query moved patient", &["left out"]);
    sandbox.refuses("causes moved flue", &["nearest", "`flu`"]);
    sandbox.write(
        "moved/state/tables/1.table",
        &std::fs::read(sandbox.path("moved/state/tables/1.table")).unwrap()[..200],
    );
    sandbox.refuses("query moved flu", &["1.table", "damaged"]);
}

#[test]
fn a_folder_without_its_table_answers_from_the_file_or_else_from_its_best_graph() {
    let text = (0..300).map(|row| {
        format!("{row}.5,{},x\n", ["a b", "c"][usize::from((row < 100) ^ (row % 9 == 0))])
    });
    let sandbox =
        Sandbox::new().with("t.csv", format!("my dose,kind,same\n{}", String::from_iter(text)));
    sandbox.ok("learn t.csv --likelihood bdeu --iterations 200 --out out");
    sandbox.write("new.csv", "my dose\n7\n250\n");
    let predict = "predict out new.csv --target kind";
    let whole = sandbox.ok(predict);
    std::fs::remove_dir_all(sandbox.path("out/state/tables")).unwrap();
    assert_eq!(sandbox.ok(predict), whole);
    std::fs::rename(sandbox.path("t.csv"), sandbox.path("elsewhere.csv")).unwrap();
    assert_eq!(sandbox.ok(&format!("{predict} --data elsewhere.csv")), whole);
    sandbox.refuses(&format!("{predict} --data new.csv"), &["not the table that the run read"]);

    let (best, warnings) = sandbox.ends(predict, 0);
    assert_says(&warnings, &["best graph alone"]);
    assert!(best.starts_with("kind=a b,kind=c\n"));
    assert_near(&rows(&best).concat(), &rows(&whole).concat(), 1e-6);
    let answer = sandbox.json("query out kind");
    assert!((0.08..0.14).contains(&(numbers(&answer["high"])[0] - numbers(&answer["low"])[0])));
    std::fs::remove_file(sandbox.path("out/best.bif")).unwrap();
    sandbox.refuses(predict, &["cannot answer", "--data"]);
}

#[test]
fn a_folder_of_the_first_format_answers_with_its_data() {
    let sandbox = Sandbox::of("format-1").with("five.csv", FIVE);
    let (answer, warnings) = sandbox.ends("query done a --given b=2 --cell 4 --json", 0);
    assert_says(&warnings, &["best graph alone"]);
    assert!(
        (numbers(&serde_json::from_str::<Value>(&answer).unwrap()["probability"])
            .iter()
            .sum::<f64>()
            - 1.0)
            .abs()
            < 1e-9
    );
}

#[test]
fn the_first_format_of_a_stored_table_reads_as_its_file_does() {
    let sandbox = Sandbox::of("table-1");
    sandbox.ok("learn every.csv --auto --counts n --interventions set --categories price \
        --numbers price --iterations 100 --out out");
    let ask = || sandbox.json("query out size --given price=$31 --given kind=a");
    let fresh = ask();
    std::fs::remove_dir_all(sandbox.path("out/state/tables")).unwrap();
    assert_eq!(ask(), fresh);
    std::fs::remove_file(sandbox.path("every.csv")).unwrap();
    sandbox.write("out/state/tables/1.table", std::fs::read(sandbox.path("1.table")).unwrap());
    assert!(ask() == fresh && fresh["mean"].is_number());
}

#[test]
fn new_rows_are_read_with_the_training_tables_decisions() {
    let row = |row: usize| {
        let (code, ill) = (
            if row.is_multiple_of(7) { -99 } else { row as i32 % 3 },
            (row > 100) ^ (row.is_multiple_of(3)) ^ (row.is_multiple_of(11)),
        );
        format!(
            "{} kg,{code},2024-0{}-1{},{}\n",
            900 + row / 2 * 2,
            1 + row / 40,
            row % 10,
            ["No", "Yes"][usize::from(ill)]
        )
    };
    let sandbox = Sandbox::new()
        .with("t.csv", format!("load,code,day,ill\n{}", String::from_iter((0..240).map(row))));
    sandbox.ok("learn t.csv --numbers load,day --missing-values -99 --missing state --iterations 200 --out out");
    let predict = |text: &str| {
        sandbox.write("new.csv", text);
        sandbox.ends("predict out new.csv --target ill", 0)
    };
    let (plain, _) =
        predict("load,code,day\n905 kg,1,2024-01-12\n1120 kg,-99,2024-06-01\n,,\n1120 kg,0,\n");
    let untidy = "A title\n\nill;day;note;code;load\nmaybe;2024-01-13;x;1,0;906\n\
        ;2024-06-02;;;1.121 kg\n;;;;\n?;soon;y;0;1,121\n";
    let (same, warnings) = predict(untidy);
    assert_eq!(same, plain);
    assert_says(&warnings, &["`day`", "`soon`", "1 row"]);
    assert!(plain.starts_with("ill=No,ill=Yes\n") && rows(&plain).len() == 4);
    assert!(rows(&plain)[0][1] < 0.3 && rows(&plain)[1][1] > 0.6, "{plain}");
    let asked =
        sandbox.json("query out ill --given load=1120 --given code=-99 --given day=2024-06-01");
    assert_near(&rows(&plain)[1], &numbers(&asked["probability"]), 1e-12);
    assert_eq!(predict("load,code\n").0, "ill=No,ill=Yes\n");
    assert_says(&predict("Load,code\n1,2\n").1, &["`Load` is not used"]);
    sandbox.write("new.csv", "Load,Code\n1,2\n");
    sandbox.refuses(
        "predict out new.csv --target ill",
        &["none of the variables", "new.csv", "`Load`"],
    );
}

#[test]
fn a_long_file_streams_and_its_faults_keep_their_lines() {
    let sandbox = clinic();
    let three = format!("yes,\"{}\nmore\",no\nno,,\n,,\n", "x".repeat(200));
    let text = format!("fever,note,cough\n{}", three.repeat(12_000));
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(text.as_bytes()).unwrap();
    sandbox.write("new.csv.gz", packed.finish().unwrap());
    let found = rows(&sandbox.ok("predict out new.csv.gz --target flu"));
    assert!(
        found.len() == 36_000
            && found.chunks(3).all(|own| own == &found[..3])
            && found[0] != found[1]
    );
    sandbox.write("new.csv", text + "yes\n");
    let (printed, error) = sandbox.ends("predict out new.csv --target flu", 2);
    assert_says(&error, &["line 48002"]);
    assert!(rows(&printed).len() > 10_000);
}

#[test]
fn a_networks_file_is_taken_as_true() {
    let network = "network n {}\nvariable a { type discrete [ 2 ] { x, y }; }\n\
        variable b { type discrete [ 2 ] { x, y }; }\n\
        variable c { type discrete [ 2 ] { x, y }; }\nprobability ( a ) { table 0.2, 0.8; }\n\
        probability ( c ) { table 0.5, 0.5; }\n\
        probability ( b | a ) { (x) 1, 0; (y) 0.5, 0.5; }\n";
    let sandbox = Sandbox::new().with("n.bif", network);
    assert_near(
        &numbers(&sandbox.json("query n.bif a --given b=x")["probability"]),
        &[1.0 / 3.0, 2.0 / 3.0],
        1e-12,
    );
    assert_near(&numbers(&sandbox.json("query n.bif a --do b=x")["high"]), &[0.2, 0.8], 1e-12);
    sandbox.refuses("query n.bif c --given a=x --given b=y", &["impossible"]);
}

#[test]
fn models_are_compared_on_the_same_rows() {
    let sandbox = Sandbox::new().with("clinic.csv", CLINIC);
    let common = "validate clinic.csv --folds 2 --target flu --iterations 100 --chains 1";
    let found = sandbox.json(&format!("{common} --likelihood bdeu,cooper-herskovits --ess 5000"));
    let loss = |model: usize, basis: &str, key: &str| {
        found["models"][model][basis]["target"][key].as_f64().unwrap()
    };
    assert!(loss(1, "posterior", "log_loss") < 0.3 && loss(1, "empty_graph", "log_loss") > 0.55);
    let gap = loss(1, "posterior", "difference");
    assert!(gap < -2.0 * loss(1, "posterior", "difference_se"));
    assert_near(
        &[gap],
        &[loss(1, "posterior", "log_loss") - loss(0, "posterior", "log_loss")],
        1e-9,
    );
    // Only `auto` keeps the rows with a gap.
    assert_says(
        &sandbox.ok(&format!("{common} auto bdeu+uniform")),
        &["best graph", "cannot be compared"],
    );
    sandbox.refuses(&format!("{common} bdue"), &["nearest is `bdeu`"]);
    sandbox.refuses("validate clinic.csv --folds 1", &["`folds`"]);
}
