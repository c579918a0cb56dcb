//! Seeded damage to sample files. A parser may take the result or refuse it, but never panic or hang.

use hoppe_tables::Result;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};

const DEBRIS: [&[u8]; 28] = [
    b"<",
    b">",
    b"&",
    b"*",
    b"",
    b"\"",
    b"\\",
    b",",
    b";",
    b"\t",
    b" ",
    b"\n",
    b"\r",
    b"\0",
    b"\xff",
    b"\xc3\xa9",
    b"{",
    b"}",
    b"(",
    b"[",
    b"]",
    b"|",
    b"/*",
    b"=",
    b"-",
    b"0",
    b"1e999",
    b"99999999999999999999",
];

pub fn survives(sample: &[u8], parse: impl Fn(Vec<u8>) -> Result<()>) {
    parse(sample.into()).unwrap();
    let edits = prop::collection::vec(
        (any::<Index>(), prop_oneof![9 => 0usize..3, 1 => 0usize..200], select(&DEBRIS[..])),
        1..5,
    );
    let config = Config {
        cases: 1500,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&edits, |edits| {
        let mut bytes = sample.to_vec();
        for (at, removed, debris) in edits {
            let at = at.index(bytes.len() + 1);
            bytes.splice(at..bytes.len().min(at + removed), debris.iter().copied());
        }
        prop_assert!(parse(bytes).err().is_none_or(|error| error.is_bad_input()));
        Ok(())
    });
    outcome.unwrap();
}
