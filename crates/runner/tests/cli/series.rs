//! Time series and repeated subjects, from the command.

use crate::harness::{Sandbox, assert_says, number};

#[test]
fn a_drawn_panel_is_learned_shown_and_asked_about() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "panel.csv",
        sandbox.ok("simulate layered-12 --rows 600 --lags 1 --subjects 20 --gaps 0.02"),
    );
    assert_says(
        &sandbox.ends("check panel.csv", 0).0,
        &["`subject` recurs", "--subject 'subject' --time 'time'"],
    );
    let learn = "learn panel.csv --auto --iterations 100 --time time --subject subject --out fit";
    assert_says(&sandbox.ok(learn), &["(lag 1)", "from time"]);
    let links = sandbox.table("fit/links");
    let is_own = |link: &&crate::harness::Row| {
        link["from"] == link["to"] && number(link, "probability") > 0.9
    };
    assert_eq!(
        links
            .iter()
            .filter(is_own)
            .filter(|link| link["lag"] == "1" && link["arrow"] == "time")
            .count(),
        12
    );
    assert!(
        links.iter().all(|link| !link["from"].contains('['))
            && sandbox.table("fit/variables").len() == 12
    );
    assert_eq!(sandbox.read("fit/figures/cell-1-graph.svg").matches("class=\"node\"").count(), 12);

    let name = &links[0]["to"];
    assert!(
        sandbox.json(&format!("effect fit {name} --of {name} --horizon 1"))["low"].as_f64()
            > Some(0.0)
    );
    assert_eq!(
        sandbox.json(&format!("query fit {name} --given {name}=1 --horizon 2"))["horizon"],
        2
    );
    sandbox.write("next.csv", "subject,time\n1,31\n1,32\n");
    assert_eq!(sandbox.ok(&format!("predict fit next.csv --target {name}")).lines().count(), 3);
    assert!(sandbox.read("panel.csv").contains("NA") && !sandbox.ok("fill fit").contains("NA"));
    assert_says(&sandbox.ok("methods fit").replace('\n', " "), &["20 subjects"]);
    sandbox.refuses("learn panel.csv --auto --time time", &["line 32", "--subject"]);
    sandbox
        .refuses("learn panel.csv --auto --subject subject --lags 40", &["the longest run has 30"]);
}

#[test]
fn an_experiment_draws_series_and_knows_their_truth() {
    let text = "auto = true\nchains = 2\n[data]\nnetwork = \"layered-12\"\nrows = 800\nlags = 2\nsubjects = \
        [1, 20]\n[sampler]\niterations = 100\n";
    let sandbox = Sandbox::new().with("series.toml", text);
    sandbox.ok("run series.toml --out out");
    let summary = sandbox.table("out/summary");
    assert!(
        summary.len() == 2
            && summary
                .iter()
                .all(|row| number(row, "tpr_mean") > 0.8 && number(row, "spc_mean") > 0.85),
        "{summary:?}"
    );
    assert!(sandbox.table("out/true_edges").iter().any(|edge| edge["from"].ends_with("[t-2]")));
}
