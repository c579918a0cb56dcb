//! Curves, groups, bounds and ordered scales, from the command.

use crate::harness::{Sandbox, assert_says, number};

const LEARN: &str = "--auto --iterations 500 --out fit";
const TRIAL: &str = "learn subgroups-trial.csv --tiers arm,metaboliser;change";

fn means(printed: &str) -> Vec<f64> {
    printed.lines().skip(1).map(|line| line.split(',').next().unwrap().parse().unwrap()).collect()
}

#[test]
fn a_drug_may_help_one_group_and_harm_another() {
    let sandbox = Sandbox::of("cases");
    assert_says(
        &sandbox.ok(&format!("{TRIAL} {LEARN}")),
        &["arm -> change", "change (89%)", "depends on metaboliser"],
    );
    let answer = sandbox.json("query fit change --do arm=drug --given metaboliser=slow");
    assert!(
        answer["low"].as_f64() < Some(4.0)
            && Some(4.0) < answer["high"].as_f64()
            && answer["low"].as_f64() > Some(3.6)
    );
    let predicted = means(&sandbox.ok("predict fit subgroups-trial-new.csv --target change"));
    assert!((predicted[0] - 4.0).abs() < 0.2 && predicted[1].abs() < 0.2, "{predicted:?}");

    let tables =
        || ["variables", "equations", "curves"].map(|name| sandbox.table(&format!("fit/{name}")));
    let [variables, equations, curves] = tables();
    let change = variables.iter().find(|row| row["variable"] == "change").unwrap();
    assert!(
        change["type"] == "continuous"
            && number(change, "parents") > 1.99
            && number(change, "children") == 0.0
    );
    assert!((number(change, "explained") - 0.89).abs() < 0.01);
    assert!(
        equations[0]["parent"] == "arm"
            && equations[0]["depends_on"] == "metaboliser"
            && curves.len() == 4
    );
    assert_says(
        &sandbox.read("fit/report.html"),
        &["change against its likely parents", "metaboliser = slow"],
    );

    // They are stored, and so outlast the data.
    std::fs::remove_dir_all(sandbox.path("fit/state/tables")).unwrap();
    sandbox.ok("summarize fit");
    assert_eq!(tables(), [variables, equations, curves]);
}

#[test]
fn a_model_without_interactions_says_that_it_misses_those_groups() {
    let sandbox = Sandbox::of("cases");
    sandbox.ok(&format!("{TRIAL} {LEARN} --likelihood mixed"));
    for question in [
        "query fit change --do arm=drug --given metaboliser=slow",
        "predict fit subgroups-trial-new.csv --target change",
    ] {
        assert_says(
            &sandbox.ends(question, 0).1,
            &["suits `change` badly", "--likelihood flexible"],
        );
    }
    let text = sandbox.read("subgroups-trial.csv").replacen("0.8", "", 1);
    sandbox.write("blank.csv", text);
    sandbox.write("edges.csv", "from,to\narm,change\nmetaboliser,change\n");
    sandbox.ok("learn blank.csv --auto --iterations 100 --likelihood mixed --required edges.csv --out blank");
    assert_says(&sandbox.ends("fill blank", 0).1, &["suits `change` badly"]);
}

#[test]
fn no_mark_is_over_100_percent() {
    let sandbox = Sandbox::of("cases");
    sandbox.ok(&format!("learn bounds-exam.csv {LEARN}"));
    let predicted = means(&sandbox.ok("predict fit bounds-exam-new.csv --target percent"));
    assert!(
        predicted.len() == 2 && predicted.iter().all(|mean| (99.0..=100.0).contains(mean)),
        "{predicted:?}"
    );
}

#[test]
fn an_order_comes_from_declared_states_or_from_the_numbers_in_labels() {
    let (bands, ranks) =
        (["under 18", "18-24", "25-64", "65+"], ["private", "corporal", "sergeant", "major"]);
    let rows =
        (0..200).map(|row| format!("{},{}\n", bands[row % 4], ranks[(row % 4 + row / 150).min(3)]));
    let sandbox =
        Sandbox::new().with("army.csv", format!("band,rank\n{}", rows.collect::<String>()));
    let said = sandbox.ok("check army.csv --auto --ordinal band,rank");
    assert_says(&said, &["note: `band` is taken to ascend as under 18 < 18-24 < 25-64 < 65+"]);
    assert_says(&said, &["warning: `rank` is taken to ascend as corporal < major", "--states"]);
    let printed = sandbox.ok(&format!(
        "learn army.csv --ordinal band,rank --states rank={} {LEARN}",
        ranks.join(",")
    ));
    assert_says(&printed, &["| +0."]);
    assert!(sandbox.table("fit/variables").iter().all(|row| row["type"] == "ordinal"));
    assert_eq!(sandbox.table("fit/cells")[0]["likelihood"], "flexible");
    sandbox.refuses("check army.csv --ordinal rnk", &["`rnk`", "`rank`"]);
    sandbox.refuses("check army.csv --ordinal band --measurements band", &["both"]);
}

#[test]
fn experiments_draw_curves_products_and_scales() {
    let experiment = "chains = 1\nprior.kind = 'sparse'\noutput.top = 1\nlikelihood.kind = ['mixed', 'flexible']\n\
        data = { network = 'two-layer', rows = 600, relations = ['bent', 'product', 'likert'] }\n\
        sampler = { kind = 'map', iterations = 100 }";
    let sandbox = Sandbox::new().with("shapes.toml", experiment);
    sandbox.ok("run shapes.toml --out fit");
    let errors = Vec::from_iter(sandbox.table("fit/graphs").iter().map(|row| number(row, "shd")));
    assert!(
        errors.len() == 6 && errors.chunks(2).all(|pair| pair[1] < 0.6 * pair[0]),
        "{errors:?}"
    );

    let drawn = sandbox.ok("simulate layered-12 --rows 50 --relations likert");
    assert!(
        drawn
            .lines()
            .skip(1)
            .flat_map(|line| line.split(','))
            .all(|field| ("1"..="5").contains(&field))
    );
    sandbox.refuses("simulate layered-12 --rows 5 --relations bent --measured 0", &["above 0"]);
}

#[test]
fn no_column_of_the_summary_has_moved() {
    let sandbox = Sandbox::of("cases");
    sandbox.ok("learn bounds-exam.csv --iterations 10 --out fit");
    let released = "chains_at_best,header_rows,counts,numbers,measurements,categories,\
        measured,gaps,scale,unlayered,knowledge,";
    assert_says(&sandbox.read("fit/summary.csv"), &[released]);
}
