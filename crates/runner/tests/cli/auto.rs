//! `--auto`, and what is said of the links.

use crate::harness::{FIVE, Row, Sandbox, assert_says, number};

fn case(name: &str) -> Sandbox {
    let path = format!("{}/tests/fixtures/cases/{name}.csv", env!("CARGO_MANIFEST_DIR"));
    Sandbox::new().with("case.csv", std::fs::read(path).unwrap())
}

fn likely(sandbox: &Sandbox) -> Vec<Row> {
    sandbox
        .table("out/links")
        .into_iter()
        .filter(|link| number(link, "probability") > 0.5)
        .collect()
}

#[test]
fn a_product_is_caused_by_its_factors() {
    let sandbox = case("direction-product");
    let printed = sandbox.ok("learn case.csv --auto --iterations 3000 --out out");
    assert_says(&printed, &["| boxes -> items ", "| per_box -> items ", "converged"]);
    assert!(!printed.contains("--auto"));
    assert_eq!(sandbox.read("out/consensus.csv"), "from,to\nboxes,items\nper_box,items\n");
    for link in likely(&sandbox) {
        assert!(number(&link, "direction") > 0.99 && number(&link, "reversible") < 0.01);
        assert!(number(&link, "strength") > 0.99 && link["sign"] == "1");
    }
    // Without the data, all is as it was.
    let links = sandbox.files("out/links");
    std::fs::remove_file(sandbox.path("case.csv")).unwrap();
    assert_eq!(sandbox.ok("summarize out"), printed);
    assert_eq!(sandbox.files("out/links"), links);
    let report = sandbox.read("out/report.html");
    assert!(report.find("boxes -&gt; items").unwrap() < report.find("<figure").unwrap());
}

#[test]
fn a_pair_is_joined_in_no_direction() {
    let sandbox = case("direction-pair");
    assert_says(&sandbox.ok("learn case.csv --auto --iterations 3000 --out ordinal"), &[" -- "]);
    let flags = "--auto --likelihood adaptive-bdeu --iterations 3000 --out out";
    assert_says(&sandbox.ok(&format!("learn case.csv {flags}")), &[" -- "]);
    let [link] = &likely(&sandbox)[..] else { panic!("not one link") };
    assert!(number(link, "probability") >= 0.99 && number(link, "direction") < 0.55);
    assert_eq!(link["reversible"], "1");
}

#[test]
fn noise_gets_no_link_or_else_a_warning() {
    let sandbox = case("noise-binned");
    assert_says(&sandbox.ok("learn case.csv --auto --iterations 3000 --out out"), &["No link is"]);
    assert!(likely(&sandbox).is_empty() && sandbox.read("out/consensus.csv") == "from,to\n");

    let printed = sandbox.ok("learn case.csv --iterations 3000");
    assert_says(&printed, &["Warning: this graph looks like the prior's work"]);
    assert_says(printed.lines().last().unwrap(), &["--auto"]);
    assert!(!case("direction-pair").ok("learn case.csv --iterations 300").contains("Warning"));
}

#[test]
fn what_the_user_sets_wins_and_the_choices_are_stored_as_plain_settings() {
    let sandbox = Sandbox::new().with("five.csv", FIVE);
    for (out, flags, likelihood, prior) in [
        ("a", "", "adaptive-bdeu", "learned-rates"),
        ("b", "--prior uniform", "adaptive-bdeu", "uniform"),
        ("c", "--alpha 2", "adaptive-bdeu", "minimal-hoppe-beta"),
        ("d", "--ess 2", "bdeu", "learned-rates"),
    ] {
        let (_, logs) =
            sandbox.ends(&format!("learn five.csv --auto --iterations 50 --out {out} {flags}"), 0);
        assert_says(&logs, &[likelihood, prior]);
        let cell = &sandbox.table(&format!("{out}/cells"))[0];
        assert_eq!([&cell["likelihood"], &cell["prior"]], [likelihood, prior]);
        assert!(!sandbox.read(&format!("{out}/experiment.toml")).contains("auto"));
    }
    let sweep = "auto = true\ndata.file = 'five.csv'\nsampler.iterations = 50\noutput.draws = 1000";
    sandbox.write("auto.toml", sweep);
    sandbox.ok("run auto.toml --out e");
    assert_eq!(sandbox.files("e/links"), sandbox.files("a/links"));
    sandbox.write("auto.toml", format!("{sweep}\nprior.alpha = [1, 2]"));
    assert_says(
        &sandbox.ok("run auto.toml --dry-run"),
        &["adaptive-bdeu prior=minimal-hoppe-beta alpha=2"],
    );

    let score =
        sandbox.json("score five.csv --auto --graph a/best.csv")["log_score"].as_f64().unwrap();
    assert!((score - number(&sandbox.table("a/summary")[0], "best_log_score")).abs() < 1e-9);
    let rates = sandbox.table("a/rates");
    assert!((rates.iter().map(|row| number(row, "probability")).sum::<f64>() - 4.0).abs() < 1e-9);
}

#[test]
fn without_draws_no_direction_is_claimed() {
    let sandbox = case("direction-product");
    let printed = sandbox.ok("learn case.csv --auto --iterations 300 --draws 0 --out out");
    assert!(
        !printed.contains("->") && likely(&sandbox).iter().all(|link| link["reversible"] == "null")
    );
}

#[test]
fn auto_bags_unless_a_sampler_is_named_and_stops_when_its_links_are_precise() {
    let sandbox = Sandbox::new().with("five.csv", FIVE);
    assert_says(
        &sandbox.ok("learn five.csv --auto --out bagged"),
        &["The chains converged", "members"],
    );
    let links = sandbox.table("bagged/links");
    assert!(links.iter().all(|link| number(link, "mcse") <= 0.025 && link["settled"] == "true"));
    sandbox.ok("learn five.csv --auto --sampler posterior --iterations 50 --out exact");
    sandbox.ok("learn five.csv --auto --prior learned-rates --iterations 50 --out named");
    for (out, sampler, density) in
        [("bagged", "bagged", "true"), ("exact", "posterior", "true"), ("named", "bagged", "false")]
    {
        let cell = &sandbox.table(&format!("{out}/cells"))[0];
        assert_eq!([&cell["sampler"], &cell["learn_density"]], [sampler, density]);
    }
    sandbox.refuses("learn five.csv --auto --member-share 0", &["`member_share` must be above 0"]);
}

#[test]
fn bagged_chains_that_are_cut_short_say_how_precise_they_are() {
    let sandbox = Sandbox::new().with("five.csv", FIVE);
    let learn = "learn five.csv --auto --member-share 0.4 --iterations 1500";
    let printed = sandbox.ok(&format!("{learn} --threads 1 --out one")).replace('\n', " ");
    assert_says(&printed, &["With 64 members", "give or take"]);
    assert_eq!(sandbox.table("one/summary")[0]["converged"], "false");
    sandbox.ok(&format!("{learn} --threads 9 --out many"));
    for table in ["links", "draws", "graphs", "traces"] {
        assert_eq!(sandbox.files(&format!("one/{table}")), sandbox.files(&format!("many/{table}")));
    }
}

#[test]
fn one_blank_cell_does_not_change_the_likelihood() {
    for (blanks, likelihood) in [(0, "adaptive-bdeu"), (1, "adaptive-bdeu"), (40, "bdeu")] {
        let row = |at: usize| {
            format!("{},{}\n", at % 3, if at < blanks { "" } else { ["no", "yes"][at % 2] })
        };
        let sandbox =
            Sandbox::new().with("t.csv", format!("a,b\n{}", String::from_iter((0..200).map(row))));
        let (_, logs) = sandbox.ends("learn t.csv --auto --iterations 20", 0);
        assert_says(&logs, &[&format!("the likelihood is {likelihood},")]);
        assert_eq!(logs.contains("missing values are sampled"), blanks > 0);
    }
}
