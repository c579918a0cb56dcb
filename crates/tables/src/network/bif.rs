//! The Bayesian Interchange Format.

use std::ops::Range;

use super::blocks::{Blocks, Entry, Rows, probability};
use super::tokens::{Dialect, Tokens};
use crate::error::Result;
use crate::source::{Source, Word};

const BIF: Dialect =
    Dialect { name: "BIF", punctuation: "{}()[],;|", comment: "//", has_escapes: false };
/// bnlearn leaves brackets in the states that R's `cut` makes.
const AMONG_NAMES: &str = "{}(),;|";

pub fn parse(source: &Source) -> Result<Blocks> {
    let mut parser = Parser { source, tokens: Tokens::new(source, BIF) };
    let mut blocks = Blocks::default();
    loop {
        let token = parser.tokens.next()?;
        match token.text.to_ascii_lowercase().as_str() {
            "" if !token.is_word => return Ok(blocks),
            ";" => (),
            "network" => parser.network()?,
            "variable" => parser
                .variable(&token.span)
                .and_then(|(name, states)| blocks.declare(source, name, states))?,
            "probability" => blocks.families.push(parser.probability(&token.span)?),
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

    fn variable(&mut self, keyword: &Range<usize>) -> Result<(Word, Vec<Word>)> {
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

    fn states(&mut self) -> Result<Vec<Word>> {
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
        Ok(states)
    }

    fn probability(&mut self, keyword: &Range<usize>) -> Result<(Vec<Word>, Vec<Entry>)> {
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
                "table" => Rows::ByState,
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
                    probability(text)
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
            let token = self.tokens.next_with(AMONG_NAMES)?;
            match (token.text, groups.last_mut()) {
                (text, Some(group)) if token.is_word => group.push(Word::new(text, token.span)),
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
