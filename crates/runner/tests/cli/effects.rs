//! Effects, drivers, weights, ranges and a given graph, from the command.

use crate::harness::{Sandbox, assert_says};

const COURSE: &str = include_str!("../../../../configs/course.csv");
const LEARN: &str =
    "learn course.csv --auto --iterations 100 --case-weights survey_weight --out fit";

#[test]
fn a_folder_gives_effects_and_drivers_without_its_file() {
    let sandbox = Sandbox::new().with("course.csv", COURSE);
    sandbox.ok(&format!("{LEARN} --tiers age,area,siblings;schooling;course;promoted;wage;car"));
    std::fs::remove_file(sandbox.path("course.csv")).unwrap();
    let effect = sandbox.json("effect fit wage --of course --by area");
    let covers = |found: &serde_json::Value, truth: f64| {
        found["low"].as_f64() < Some(truth) && Some(truth) < found["high"].as_f64()
    };
    assert!(
        covers(&effect, 240.0)
            && covers(&effect["groups"][0], 100.0)
            && covers(&effect["difference"], 200.0),
        "{effect}"
    );
    assert!(
        effect["groups"][1]["state"] == "town"
            && effect["adjusted_for"]["age"] == 1.0
            && effect["adjusted_for"]["promoted"].is_null()
    );
    assert_eq!(effect, sandbox.json("effect fit wage --of course --by area --threads 1"));
    assert_says(
        &sandbox.ok("effect fit promoted --of age --from -5 --to 30"),
        &["probability of promoted=yes", "from -5 to 30"],
    );
    assert_says(&sandbox.ends("effect fit wage --of age --from 10", 0).1, &["ran from 20 to 60"]);

    let drivers = sandbox.json("drivers fit wage");
    let (first, last) = (&drivers["drivers"][0], &drivers["drivers"][6]);
    assert!(
        first["variable"] == "schooling" && first["is_cause"] == true && first["to"] == 16.0,
        "{first}"
    );
    assert!(
        last["variable"] == "car" && last["role"] == "companion" && last["is_cause"] == false,
        "{last}"
    );

    let methods = sandbox.ok("methods fit").replace('\n', " ");
    assert_says(
        &methods,
        &["`flexible`", "weighted by `survey_weight`", "Kish L (1965)", "member_share = 0.8"],
    );
    assert!(
        !methods.contains("Vehtari") && sandbox.read("fit/report.html").contains("Kish L (1965)")
    );
    sandbox.refuses("effect fit wage --of cours", &["`cours`", "`course`"]);
    sandbox.refuses("effect fit/summary.md wage --of course", &["need a results folder"]);
}

#[test]
fn a_range_can_be_written_in_several_ways() {
    let sandbox = Sandbox::new().with("course.csv", COURSE);
    sandbox.ok(&format!("{LEARN} --columns age,course,area"));
    let ask = |given: &str| sandbox.json(&format!("query fit course --given {given}"));
    let young = ask("25<=age<35");
    assert!(
        young["given"]["age"] == ">=25,<35"
            && young["probability"][1].as_f64() > ask("age>50")["probability"][1].as_f64()
    );
    for same in ["age>=25 --given age<35", "age=>=25,<35", "35>age --given 25<=age"] {
        assert_eq!(ask(same)["probability"], young["probability"]);
    }
    assert_says(
        &sandbox.ends("query fit course --given age=30,40", 0).1,
        &["read as the one number 30.4"],
    );
    sandbox.refuses("query fit course --given age>70", &["no value in the table", "from 20 to 60"]);
    sandbox.refuses("query fit course --given agee>50", &["`agee`", "`age`"]);
    sandbox.refuses("query fit course --given area>town", &["without an order"]);
    sandbox.refuses("query fit course --do age>50", &["--do sets one value"]);
}

#[test]
fn a_given_graph_is_fitted_as_it_is() {
    let sandbox = Sandbox::new()
        .with("course.csv", COURSE)
        .with("graph.csv", "from,to\nage,course\ncourse,wage\nsiblings,car\n");
    assert_says(
        &sandbox.ok(&format!("{LEARN} --graph graph.csv")),
        &["the one that you gave", "siblings -> car"],
    );
    assert_eq!(sandbox.table("fit/edges").len(), 3);
    assert_says(&sandbox.ok("methods fit").replace('\n', " "), &["specified in advance"]);
    assert!(sandbox.json("effect fit wage --of course")["readings"].as_array().unwrap().is_empty());
    sandbox.refuses(
        &format!("{LEARN} --graph graph.csv --required graph.csv"),
        &["leave out `required`"],
    );
    sandbox.refuses(
        &format!("{LEARN} --graph graph.csv --tiers wage;*"),
        &["graph.csv", "earlier tier"],
    );
}

#[test]
fn under_weights_every_missing_value_is_filled_in_its_own_row() {
    let row = |at: usize| {
        format!(
            "{at}.5,{},{}\n",
            if at % 5 == 2 { String::new() } else { (at + at % 3).to_string() },
            1 + at % 4
        )
    };
    let sandbox = Sandbox::new().with(
        "survey.csv",
        format!("x,y,w\n{}", String::from_iter((0..200).map(|at| row(at * 37 % 200)))),
    );
    sandbox.ok("learn survey.csv --auto --iterations 50 --case-weights w --columns x,y --out fit");
    for line in sandbox.ok("fill fit").lines().skip(1) {
        let values = Vec::from_iter(line.split(',').map(|value| value.parse::<f64>().unwrap()));
        assert!((values[0] - values[1]).abs() < 8.0, "{line}");
    }
}
