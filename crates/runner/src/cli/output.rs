//! Standard output.

use std::io::{self, BufWriter, ErrorKind, Write};

use serde_json::Value;

use crate::error::{Error, Result};
use crate::store::Field;

/// A reader that stops early, as `head` does, is no failure.
pub fn stream(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::failure(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

pub fn print(text: &str) -> Result<()> {
    stream(|out| out.write_all(text.as_bytes()))
}

pub fn print_json(value: &Value) -> Result<()> {
    print(&format!("{value}\n"))
}

/// Names and values in two columns.
pub fn print_pairs<'a>(pairs: impl IntoIterator<Item = (&'a str, String)>) -> Result<()> {
    stream(|out| pairs.into_iter().try_for_each(|(name, value)| writeln!(out, "{name:<16}{value}")))
}

/// JSON has no infinity, so such a number becomes null.
pub fn to_json(field: Field) -> Value {
    match field {
        Field::Null => Value::Null,
        Field::Whole(value) => value.into(),
        Field::Float(value) => value.into(),
        Field::Text(value) => value.into(),
        Field::Flag(value) => value.into(),
    }
}
