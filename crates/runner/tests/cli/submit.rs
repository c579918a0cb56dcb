//! The scripts that `submit` makes, run by a shell as Slurm would run them.
#![cfg(unix)]

use std::process::Command;

use crate::harness::{FIVE, Sandbox, assert_says};

const SWEEP: &str =
    "chains = 4\ndata.file = 'five.csv'\nsampler = { kind = 'gibbs', iterations = 20 }";

#[test]
fn a_script_runs_its_shard_from_any_path_and_finished_shards_are_not_sent_again() {
    let (sandbox, folder) = (Sandbox::new(), "it's \"$(my)\" 100% folder");
    sandbox.write(&format!("{folder}/five.csv"), FIVE);
    sandbox.write(&format!("{folder}/sweep.toml"), SWEEP);
    let script = || {
        String::from_utf8(
            sandbox
                .command("submit sweep.toml --shards 4 --dry-run -- --time=5")
                .current_dir(sandbox.path(folder))
                .output()
                .unwrap()
                .stdout,
        )
        .unwrap()
    };
    assert_says(
        &script(),
        &["--array=0-3\n", "--signal=B:USR1", "--time=5", "100%% folder", "--dependency=afterany"],
    );
    assert!(!sandbox.path(folder).join("results").exists());

    let task = Command::new("sh")
        .args(["-c", &script()])
        .env("SLURM_ARRAY_TASK_ID", "1")
        .env("SLURM_CPUS_PER_TASK", "3")
        .output()
        .unwrap();
    assert_says(&String::from_utf8(task.stderr).unwrap(), &["1 chain of 4 on 3 threads"]);
    assert_says(&script(), &["--array=0,2-3\n", "/4\""]);
}

#[test]
fn more_shards_than_an_array_holds_go_as_several() {
    let sandbox =
        Sandbox::new().with("five.csv", FIVE).with("sweep.toml", SWEEP.replace("= 4", "= 1500"));
    sandbox.write(
        "configs/slurm.toml",
        "sbatch = ['--account=stats']\nsetup = 'module load x'\n\
    max_running = 9\nmax_array_size = 1001",
    );
    let words = [
        "--array=0-1000%9",
        "--array=0-198%9",
        "$((SLURM_ARRAY_TASK_ID + 1001))/1200",
        "--account=stats",
        "module load x\nexec",
    ];
    assert_says(&sandbox.ok("submit sweep.toml --shards 1200 --dry-run"), &words);
    sandbox.write("site.toml", "sbach = []");
    sandbox.refuses(
        "submit sweep.toml --shards 2 --profile site.toml",
        &["site.toml, line 1", "`sbatch`"],
    );
}
