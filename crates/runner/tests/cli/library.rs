//! The libraries give what the command gives.

use hoppe_learn::likelihoods::Bdeu;
use hoppe_learn::priors::Sparse;
use hoppe_learn::{Missing, Settings, learn};
use hoppe_runner::{Reading, ResultsFolder, Table};

use crate::harness::{FIVE, Sandbox, assert_says, number};

#[test]
fn a_fit_in_memory_has_the_numbers_of_the_command() {
    let sandbox = Sandbox::new().with("five.csv", FIVE);
    let usual = Settings::default().with_iterations(400);
    let mut other =
        usual.clone().with_seed(5).with_likelihood(Bdeu::default()).with_prior(Sparse::default());
    other.knowledge.max_parents = Some(2);
    other.knowledge.tiers = vec![vec!["e".into()], vec!["a".into(), "b".into()]];
    other.preparation.drop = vec!["d".into()];
    other.preparation.missing = Some(Missing::State);
    let flags = "--seed 5 --likelihood bdeu --prior sparse --max-parents 2 --tiers e;a,b --drop d --missing state";
    for (out, flags, settings) in [
        ("usual", "", usual),
        ("auto", "--auto", Settings::auto().with_iterations(400)),
        ("other", flags, other),
    ] {
        sandbox.ok(&format!("learn five.csv --iterations 400 --out {out} {flags}"));
        let table = Table::read(sandbox.path("five.csv"), &Reading::default()).unwrap();
        let fit = learn(table.frame, &settings).unwrap();
        let stored = sandbox.table(&format!("{out}/edges"));
        let stored =
            stored.iter().map(|row| (&*row["from"], &*row["to"], number(row, "probability")));
        assert!(fit.edges().len() > 4);
        assert!(fit.edges().map(|edge| (edge.from, edge.to, edge.probability)).eq(stored), "{out}");

        let folder = ResultsFolder::open(sandbox.path(out)).unwrap();
        let loaded = folder.fit(1).unwrap();
        assert!(loaded.pooled() == fit.pooled() && loaded.draws() == fit.draws());
        assert_eq!(loaded.links(), fit.links());
        assert_eq!(folder.summary().unwrap(), sandbox.read(&format!("{out}/summary.md")));
        assert_eq!(folder.report(&[]).unwrap(), sandbox.read(&format!("{out}/report.html")));
        assert!(folder.cells() == 1 && folder.fit(2).is_err());
    }
}

#[test]
fn an_error_about_a_row_can_be_placed_in_its_file() {
    let sandbox = Sandbox::new().with("gaps.csv", "a,b\n\nx,1\ny,\n");
    let table = Table::read(sandbox.path("gaps.csv"), &Reading::default()).unwrap();
    let mut settings = Settings::default();
    settings.preparation.missing = Some(Missing::Error);
    let error = learn(table.frame, &settings).unwrap_err();
    assert_eq!((error.column(), error.row()), (Some("b"), Some(1)));
    assert_says(&table.lines.locate(error).to_string(), &["gaps.csv, line 4", "`b`"]);
    assert!(ResultsFolder::open(sandbox.path("nowhere")).is_err());
}
