//! Folders that released versions wrote still open. The fixtures must never be remade.

use std::collections::BTreeSet;
use std::path::Path;

use crate::harness::{FIVE, Sandbox};

fn fixture(version: u32) -> Sandbox {
    let sandbox = Sandbox::new().with("five.csv", FIVE);
    sandbox.copy(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/format-{version}")),
        ".",
    );
    sandbox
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
    assert_opens_whole(&fixture(1), "done");
}

#[test]
fn checkpoints_of_format_1_continue_under_every_sampler() {
    let sandbox = fixture(1);
    assert_eq!(sandbox.json("status stopped")["left"], 4);
    sandbox.ok("run sweep.toml --out stopped");
    let iterations = |folder: &str| {
        let rows = sandbox.table(&format!("{folder}/traces")).into_iter();
        rows.map(|row| (row["cell"].clone(), row["iteration"].clone())).collect::<Vec<_>>()
    };
    assert_eq!(iterations("stopped"), iterations("done"));
}

#[test]
fn a_folder_of_format_1_grows_into_bundles() {
    let sandbox = fixture(1);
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
    let sandbox = fixture(2);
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
