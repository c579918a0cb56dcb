//! What goes to standard error, and in which form.

use serde_json::Value;

use crate::harness::{FIVE, Sandbox};

const LEARN: &str = "learn five.csv --iterations 50";

fn logs(arguments: &str, rust_log: &str) -> String {
    let sandbox = Sandbox::new().with("five.csv", FIVE);
    let output = sandbox.command(arguments).env("RUST_LOG", rust_log).output().unwrap();
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn rust_log_sets_the_level_unless_a_flag_does() {
    let (routine, detail) = ("running 4 chains", "chain 1: 50 iterations");
    for (flag, rust_log, shown) in [
        ("", "", [true, false]),
        ("", "debug", [true, true]),
        ("", "warn", [false, false]),
        ("", "warn,hoppe_runner::execute::keeper=debug", [false, true]),
        ("", "another_program=trace", [true, false]),
        ("--quiet", "debug", [false, false]),
    ] {
        let text = logs(&format!("{LEARN} {flag}"), rust_log);
        assert_eq!(
            [routine, detail].map(|words| text.contains(words)),
            shown,
            "{rust_log}: {text}"
        );
    }
    assert!(logs(LEARN, "hoppe=loud").starts_with("warning: RUST_LOG is ignored"));
}

#[test]
fn json_logs_hold_errors_too() {
    let lines = |arguments: &str| -> Vec<Value> {
        let text = logs(&format!("{arguments} --log-format json"), "");
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    assert!(
        lines(LEARN).iter().any(|line| line["level"] == "INFO" && line["timestamp"].is_string())
    );
    let [error] = &lines("learn six.csv")[..] else { panic!("one line") };
    assert!(error["level"] == "ERROR" && error["status"] == 2);
    assert!(error["message"].as_str().unwrap().contains("six.csv"));
}
