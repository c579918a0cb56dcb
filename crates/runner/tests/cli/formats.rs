//! Folders that released versions wrote still open. The fixtures must never be remade.

use std::path::Path;

use crate::harness::{FIVE, Sandbox};

fn format_1() -> Sandbox {
    let sandbox = Sandbox::new().with("five.csv", FIVE);
    sandbox.copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1"), ".");
    sandbox
}

#[test]
fn finished_results_of_format_1_open_whole() {
    let sandbox = format_1();
    let names = ["cells", "chains", "graphs", "graph_edges", "edges", "layers", "summary"];
    let tables = || names.map(|name| sandbox.table(&format!("done/{name}")));
    let before = tables();
    for name in names {
        std::fs::remove_dir_all(sandbox.path(&format!("done/{name}"))).unwrap();
    }
    sandbox.ok("summarize done");
    for (old, new) in before.iter().zip(tables()) {
        assert!(!old.is_empty() && old.len() == new.len());
        // Later releases may add columns.
        for (old, new) in old.iter().zip(new) {
            assert!(old.iter().all(|(column, value)| new[column] == *value), "{old:?} {new:?}");
        }
    }
    sandbox.ok("report done");
}

#[test]
fn checkpoints_of_format_1_continue_under_every_sampler() {
    let sandbox = format_1();
    assert_eq!(sandbox.json("status stopped")["left"], 4);
    sandbox.ok("run sweep.toml --out stopped");
    let iterations = |folder: &str| {
        let rows = sandbox.table(&format!("{folder}/traces")).into_iter();
        rows.map(|row| (row["cell"].clone(), row["iteration"].clone())).collect::<Vec<_>>()
    };
    assert_eq!(iterations("stopped"), iterations("done"));
}
