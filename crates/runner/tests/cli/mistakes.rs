//! Bad input is refused before any work, with its place and its fix.

use crate::harness::{FIVE, Sandbox};

#[test]
fn a_wrong_experiment_file_is_shown_at_its_line() {
    let cases: [(&str, &[&str]); 13] = [
        ("[prior]\nalhpa = 1", &["line 5", "alhpa = 1", "did you mean `alpha`"]),
        ("[prior]\nalpha = [\n1,\n-2]", &["line 7", "`alpha` must be a positive number"]),
        ("[prior]\nalpha = nan", &["line 5", "positive"]),
        ("[prior]\nalpha = []", &["line 5", "empty list"]),
        ("[prior]\nalpha = [1, 1.0]", &["line 4", "twice"]),
        ("[prior]\nkind = 'unifrom'", &["line 5", "did you mean `uniform`"]),
        ("[prior]\nkind = 'uniform'\nalpha = 2", &["line 6", "not a setting of `uniform`"]),
        ("[prior]\nadjacent = { beta1 = 0, beta2 = 0 }", &["line 5", "not both 0"]),
        (
            "[prior]\ndistant = { beta1 = 1, beta2 = 0 }\n[sampler]\nkind = 'gibbs'",
            &["line 4", "another sampler"],
        ),
        ("[sampler]\niterations = 5\nseconds = 1", &["line 6", "not both"]),
        ("[samplr]", &["line 4", "did you mean `sampler`"]),
        ("seed = 3", &["line 4", "top of the file"]),
        ("[prior\n", &["line 4", "not valid TOML"]),
    ];
    for (mistake, words) in cases {
        let sandbox = Sandbox::new()
            .with("bad.toml", format!("[data]\nnetwork = 'layered-12'\nrows = 10\n{mistake}"));
        sandbox.refuses("run bad.toml", &[&["bad.toml"], words].concat());
        assert!(!sandbox.path("results").exists());
    }
}

#[test]
fn missing_files_and_oversized_grids_are_named() {
    let sandbox = Sandbox::new().with("lost.toml", "[data]\nfile = 'gone.csv'");
    sandbox.refuses("run lost.toml", &["line 2", "gone.csv"]);
    sandbox.refuses("learn gone.csv", &["gone.csv"]);
    sandbox.refuses("summarize nowhere", &["nowhere", "manifest.json"]);
    sandbox
        .write("huge.toml", "[data]\nnetwork = 'layered-12'\nrows = [1, 2]\nreplicates = 1000000");
    sandbox.refuses("run huge.toml", &["2000000 cells"]);
}

#[test]
fn bad_graphs_and_flags_say_what_is_wrong() {
    let sandbox = Sandbox::new()
        .with("five.csv", FIVE)
        .with("cycle.csv", "from,to\na,b\nb,c\nc,a\n")
        .with("stranger.csv", "from,to\nA,b\n");
    sandbox.refuses("score five.csv --graph cycle.csv", &["cycle.csv", "a -> b -> c -> a"]);
    sandbox.refuses("score five.csv --graph stranger.csv", &["no variable `A`", "is `a`"]);
    sandbox.refuses("learn five.csv --ess 2", &["--ess", "bdeu"]);
    sandbox.refuses("learn five.csv --alpha -1", &["--alpha", "positive"]);
}

#[test]
fn a_folder_of_other_files_is_left_alone() {
    let sandbox = Sandbox::new().with("five.csv", FIVE).with("out/summary.csv", "mine");
    sandbox.refuses("learn five.csv --out out", &["summary.csv", "--out"]);
    assert_eq!(sandbox.read("out/summary.csv"), "mine");
}
