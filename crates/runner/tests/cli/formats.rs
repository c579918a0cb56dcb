//! Folders that released versions wrote still open. The fixtures must never be remade.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::harness::{FIVE, Row, Sandbox, assert_says, number};

/// Each cell of format 1's stopped folder, with the iterations in its checkpoint.
const STOPPED_AT: [(f64, f64); 4] = [(1.0, 17339.0), (2.0, 1460.0), (3.0, 986.0), (4.0, 63.0)];

fn fixture(name: &str) -> Sandbox {
    Sandbox::of(name).with("five.csv", FIVE)
}

fn assert_opens_whole(sandbox: &Sandbox, folder: &str) {
    let names = ["cells", "chains", "graphs", "graph_edges", "edges", "layers", "summary"];
    let tables = || names.map(|name| sandbox.table(&format!("{folder}/{name}")));
    let before = tables();
    for name in names {
        std::fs::remove_dir_all(sandbox.path(&format!("{folder}/{name}"))).unwrap();
    }
    sandbox.ok(&format!("summarize {folder}"));
    for (old, new) in before.iter().zip(tables()) {
        assert!(!old.is_empty() && old.len() == new.len());
        // Later releases may add columns.
        for (old, new) in old.iter().zip(new) {
            assert!(old.iter().all(|(column, value)| new[column] == *value), "{old:?} {new:?}");
        }
    }
    sandbox.ok(&format!("report {folder}"));
}

#[test]
fn finished_results_of_format_1_open_whole() {
    assert_opens_whole(&fixture("format-1"), "done");
}

#[test]
fn checkpoints_of_format_1_continue_under_every_sampler() {
    let sandbox = fixture("format-1");
    assert_eq!(sandbox.json("status stopped")["left"], 4);
    let (_, logs) = sandbox.ends("run sweep.toml --out stopped --verbose", 0);
    let [stopped, done] =
        ["stopped", "done"].map(|folder| sandbox.table(&format!("{folder}/traces")));
    for (cell, iterations) in STOPPED_AT {
        assert_says(
            &logs,
            &[&format!("cell {cell}, chain 1: continues from iteration {iterations}\n")],
        );
        // Later rows may differ, if a sampler's path has changed.
        let was_stored =
            |row: &&Row| number(row, "cell") == cell && number(row, "iteration") <= iterations;
        assert!(stopped.iter().filter(was_stored).eq(done.iter().filter(was_stored)));
    }
    let place = |row: &Row| (row["cell"].clone(), row["iteration"].clone());
    assert!(stopped.iter().map(place).eq(done.iter().map(place)));
}

#[test]
fn a_folder_of_format_1_grows_into_bundles() {
    let sandbox = fixture("format-1");
    let before = ["chains", "traces"].map(|table| (table, sandbox.table(&format!("done/{table}"))));
    let more =
        "[[sampler]]\nkind = 'gibbs'\niterations = [100, 101, 102, 103, 104, 105, 106, 107, 108]";
    let sweep = sandbox.read("sweep.toml").replace("chains = 1", "chains = 5");
    sandbox.write("sweep.toml", format!("{sweep}\n{more}"));
    sandbox.ok("run sweep.toml --out done");
    assert!(sandbox.path("done/state/bundles").exists());
    assert_eq!(sandbox.table("done/chains").len(), 65);
    for (table, old) in before {
        let new: BTreeSet<_> = sandbox.table(&format!("done/{table}")).into_iter().collect();
        assert!(old.iter().all(|row| new.contains(row)));
    }
}

/// It has a finished bundle, and one with three chains finished and a checkpoint of the fourth.
#[test]
fn bundles_of_format_2_open_whole_and_continue() {
    let sandbox = fixture("format-2");
    assert_opens_whole(&sandbox, "stopped");
    let before = ["chains", "traces", "changes"]
        .map(|table| (table, sandbox.table(&format!("stopped/{table}"))));
    sandbox.ok("run sweep.toml --out stopped");
    assert_eq!(sandbox.table("stopped/traces").len(), 256 * 3);
    assert!(!sandbox.path("stopped/state/bundles/34-2.checkpoint").exists());
    for (table, old) in before {
        let new: BTreeSet<_> = sandbox.table(&format!("stopped/{table}")).into_iter().collect();
        assert!(old.iter().all(|row| new.contains(row)));
    }
}

/// Its records and checkpoints have version 2. One chain is finished, and the other is stopped.
#[test]
fn draws_open_whole_and_continue() {
    let sandbox = fixture("records-2");
    let draws = || ["draws", "draw_edges"].map(|table| sandbox.table(&format!("stopped/{table}")));
    let before = draws();
    assert_opens_whole(&sandbox, "stopped");
    assert!(before[0].len() == 5 && draws() == before);
    let (_, logs) = sandbox.ends("run sweep.toml --out stopped --verbose", 0);
    assert_says(&logs, &["chain 2: continues from iteration 90\n"]);
    assert!(draws()[0].len() == 10 && draws()[0].starts_with(&before[0]));
}

/// As if a release from before those keys had written it.
#[test]
fn a_folder_that_lacks_a_newer_key_is_the_same_experiment() {
    let sandbox = Sandbox::new().with("five.csv", FIVE);
    sandbox.ok("learn five.csv --iterations 100 --draws 0");
    let mut manifest: Value =
        serde_json::from_str(&sandbox.read("results/five/manifest.json")).unwrap();
    for (table, key) in [("output", "draws"), ("grid/settings/2/0", "formula")] {
        let table = manifest.pointer_mut(&format!("/experiment/{table}")).unwrap();
        table.as_object_mut().unwrap().remove(key).unwrap();
    }
    for name in ["manifest.json", "state/manifest-1.json"] {
        sandbox.write(&format!("results/five/{name}"), manifest.to_string());
    }
    let chains = sandbox.table("results/five/chains");
    sandbox.ok("learn five.csv --iterations 100");
    assert!(
        !sandbox.path("results/five-2").exists() && !sandbox.path("results/five/draws").exists()
    );
    assert_eq!(sandbox.table("results/five/chains"), chains);
}

/// Its table has missing values and both kinds of column, and an earlier `auto` chose its settings.
#[test]
fn folders_with_missing_values_open_whole_and_continue() {
    let sandbox = Sandbox::of("gaps-2");
    let links = sandbox.table("done/links");
    assert_opens_whole(&sandbox, "done");
    for (old, new) in links.iter().zip(sandbox.table("done/links")) {
        assert!(old.iter().all(|(column, value)| new[column] == *value), "{old:?} {new:?}");
    }
    let (_, logs) = sandbox.ends("run sweep.toml --out stopped --verbose", 0);
    assert_says(&logs, &["chain 1: continues from iteration 1620\n", "from iteration 1581\n"]);
    assert_eq!(sandbox.table("stopped/cells"), sandbox.table("done/cells"));
    assert_eq!(sandbox.table("stopped/traces").len(), sandbox.table("done/traces").len());
}

#[test]
fn the_command_that_made_a_folder_under_an_earlier_auto_continues_it() {
    let sandbox = Sandbox::of("gaps-2");
    // `learn` stores where its table is.
    let table = sandbox.path("mixed.csv").canonicalize().unwrap();
    for name in ["learning/manifest.json", "learning/state/manifest-1.json"] {
        let moved = sandbox.read(name).replace("/tables/mixed.csv", table.to_str().unwrap());
        sandbox.write(name, moved);
    }
    sandbox.copy(&sandbox.path("learning"), "results/mixed");
    let learn = "learn mixed.csv --auto --iterations 6000 --chains 2 --thin 500 --top 3 --draws 10";
    for (out, folder) in [("--out learning", "learning"), ("", "results/mixed")] {
        let (_, logs) = sandbox.ends(&format!("{learn} {out} --verbose"), 0);
        assert_says(&logs, &["chain 1: continues from iteration"]);
        assert_eq!(sandbox.table(&format!("{folder}/cells"))[0]["sampler"], "posterior");
        sandbox.ok(&format!("{learn} {out}"));
    }
    assert!(!sandbox.path("results/mixed-2").exists());
}
