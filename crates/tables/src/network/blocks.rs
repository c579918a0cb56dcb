//! What every format of network says, with no meaning given to its names yet.

use std::collections::HashSet;
use std::ops::Range;

use crate::error::Result;
use crate::source::{Source, Word};

pub enum Rows {
    /// The row of these parent states.
    One(Vec<Word>),
    /// Any row not given otherwise.
    Default,
    /// The child's state changes slowest, and then the parents' as listed.
    ByState,
    /// Row after row, with the last parent's state changing fastest.
    InOrder,
    /// The table is given in a way that we cannot work out, such as a formula.
    Unknown,
}

pub struct Entry {
    pub rows: Rows,
    pub values: Vec<f64>,
    pub span: Range<usize>,
}

#[derive(Default)]
pub struct Blocks {
    /// Each variable's name and states.
    pub declared: Vec<(Word, Vec<String>)>,
    /// A child followed by its parents, and its numbers.
    pub families: Vec<(Vec<Word>, Vec<Entry>)>,
    /// What the reader should be warned of.
    pub oddities: Vec<String>,
}

impl Blocks {
    pub fn declare(&mut self, source: &Source, name: Word, states: Vec<Word>) -> Result<()> {
        let mut seen = HashSet::new();
        if let Some(twice) = states.iter().find(|state| !seen.insert(&state.text)) {
            return Err(
                source.error(format!("the state `{}` is listed twice", twice.text), &twice.span)
            );
        }
        if states.is_empty() {
            return Err(source
                .error(format!("`{}` has no states", name.text), &name.span)
                .help("list them; hoppe reads only discrete chance variables"));
        }
        self.declared.push((name, states.into_iter().map(|state| state.text).collect()));
        Ok(())
    }
}

pub fn probability(text: &str) -> Option<f64> {
    text.parse().ok().filter(|p: &f64| p.is_finite() && *p >= 0.0)
}
