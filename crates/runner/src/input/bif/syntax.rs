//! The blocks of a BIF file, with no meaning given to their names yet.

use std::collections::HashSet;
use std::ops::Range;

use super::Source;
use super::tokens::Tokens;
use crate::error::Result;

#[derive(Debug, Clone)]
pub struct Word {
    pub text: String,
    pub span: Range<usize>,
}

pub enum Rows {
    /// The row of these parent states.
    One(Vec<Word>),
    /// Any row not given otherwise.
    Default,
    All,
}

pub struct Entry {
    pub rows: Rows,
    pub values: Vec<f64>,
    pub span: Range<usize>,
}

/// A variable's name and states.
pub type Declaration = (Word, Vec<String>);
/// A child followed by its parents, and its numbers.
pub type Block = (Vec<Word>, Vec<Entry>);

pub fn parse(source: &Source) -> Result<(Vec<Declaration>, Vec<Block>)> {
    let mut parser = Parser { source, tokens: Tokens::new(source) };
    let (mut declarations, mut blocks) = (Vec::new(), Vec::new());
    loop {
        let token = parser.tokens.next()?;
        match token.text.to_ascii_lowercase().as_str() {
            "" if !token.is_word => return Ok((declarations, blocks)),
            ";" => (),
            "network" => parser.network()?,
            "variable" => declarations.push(parser.variable(&token.span)?),
            "probability" => blocks.push(parser.probability(&token.span)?),
            _ => {
                return Err(parser
                    .tokens
                    .unexpected(&token, "`network`, `variable` or `probability`"));
            }
        }
    }
}

struct Parser<'a> {
    source: &'a Source,
    tokens: Tokens<'a>,
}

impl Parser<'_> {
    fn network(&mut self) -> Result<()> {
        self.groups("{")?;
        while !self.tokens.take("}")? {
            let token = self.tokens.next()?;
            if !token.is_word {
                return Err(self.tokens.unexpected(&token, "`property` or `}`"));
            }
            self.tokens.skip_property();
        }
        Ok(())
    }

    fn variable(&mut self, keyword: &Range<usize>) -> Result<Declaration> {
        let name = self
            .groups("{")?
            .into_iter()
            .flatten()
            .reduce(join)
            .ok_or_else(|| self.source.error("this variable has no name", keyword))?;
        let mut states = None;
        while !self.tokens.take("}")? {
            let token = self.tokens.next()?;
            match token.text {
                "property" => self.tokens.skip_property(),
                "type" => states = Some(self.states()?),
                _ => return Err(self.tokens.unexpected(&token, "`type`, `property` or `}`")),
            }
        }
        let states = states.ok_or_else(|| {
            self.source
                .error(format!("`{}` has no states", name.text), &name.span)
                .help("add `type discrete [ 2 ] { yes, no };`")
        })?;
        Ok((name, states))
    }

    fn states(&mut self) -> Result<Vec<String>> {
        let kind = self.tokens.next()?;
        if kind.text != "discrete" {
            return Err(self.tokens.unexpected(&kind, "`discrete`"));
        }
        self.tokens.expect("[")?;
        let token = self.tokens.next()?;
        let count = token
            .text
            .parse()
            .ok()
            .filter(|&count| count > 0)
            .ok_or_else(|| self.tokens.unexpected(&token, "the number of states"))?;
        self.tokens.expect("]")?;
        self.tokens.expect("{")?;
        let states = self.labels("}", count)?;
        self.tokens.take(";")?;
        if states.len() != count {
            return Err(self.source.error(
                format!("{count} states are announced, and {} are listed", states.len()),
                &token.span,
            ));
        }
        let mut seen = HashSet::new();
        match states.iter().find(|state| !seen.insert(&state.text)) {
            Some(twice) => Err(self
                .source
                .error(format!("the state `{}` is listed twice", twice.text), &twice.span)),
            None => Ok(states.into_iter().map(|state| state.text).collect()),
        }
    }

    fn probability(&mut self, keyword: &Range<usize>) -> Result<Block> {
        self.tokens.expect("(")?;
        let names = self.groups(")")?.concat();
        if names.is_empty() {
            return Err(self.source.error("this block names no variable", keyword));
        }
        self.tokens.expect("{")?;
        let mut entries = Vec::new();
        while !self.tokens.take("}")? {
            let token = self.tokens.next()?;
            let rows = match token.text {
                "property" => {
                    self.tokens.skip_property();
                    continue;
                }
                "table" => Rows::All,
                "default" => Rows::Default,
                "(" => Rows::One(self.labels(")", names.len() - 1)?),
                _ => return Err(self.tokens.unexpected(&token, "`(`, `table`, `default` or `}`")),
            };
            entries.push(Entry { rows, values: self.numbers()?, span: token.span });
        }
        Ok((names, entries))
    }

    fn numbers(&mut self) -> Result<Vec<f64>> {
        let mut numbers = Vec::new();
        loop {
            let token = self.tokens.next()?;
            match token.text {
                ";" => return Ok(numbers),
                "," => (),
                text => numbers.push(
                    text.parse()
                        .ok()
                        .filter(|p: &f64| p.is_finite() && *p >= 0.0)
                        .ok_or_else(|| self.tokens.unexpected(&token, "a probability or `;`"))?,
                ),
            }
        }
    }

    /// Spaces part labels in some files and belong to them in others; the expected count tells which.
    fn labels(&mut self, close: &str, count: usize) -> Result<Vec<Word>> {
        let groups = self.groups(close)?;
        if groups.len() == count {
            return Ok(groups
                .into_iter()
                .filter_map(|group| group.into_iter().reduce(join))
                .collect());
        }
        Ok(groups.concat())
    }

    /// The words up to `close`, in groups parted by commas or bars.
    fn groups(&mut self, close: &str) -> Result<Vec<Vec<Word>>> {
        let mut groups = vec![Vec::new()];
        loop {
            let token = self.tokens.next()?;
            match (token.text, groups.last_mut()) {
                (text, Some(group)) if token.is_word => {
                    group.push(Word { text: hoppe_learn::words::tidy(text), span: token.span })
                }
                ("," | "|", _) => groups.push(Vec::new()),
                (text, _) if text == close => return Ok(groups),
                _ => return Err(self.tokens.unexpected(&token, &format!("a name or `{close}`"))),
            }
        }
    }
}

fn join(first: Word, second: Word) -> Word {
    Word { text: first.text + " " + &second.text, span: first.span.start..second.span.end }
}
