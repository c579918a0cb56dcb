//! Hugin's NET language, for discrete chance nodes.

use super::blocks::{Blocks, Entry, Rows, probability};
use super::tokens::{Dialect, Token, Tokens};
use crate::error::Result;
use crate::source::{Source, Word};

const NET: Dialect =
    Dialect { name: "Hugin", punctuation: "{}();|=,", comment: "%", has_escapes: true };

pub fn is_hugin(text: &str) -> bool {
    let mut lines =
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('%'));
    let first = lines.next().and_then(|line| line.split([' ', '\t', '{']).next());
    first.is_some_and(|word| ["net", "class", "node", "discrete"].contains(&word))
        && text.contains('{')
}

pub fn parse(source: &Source) -> Result<Blocks> {
    let (mut tokens, mut blocks) = (Tokens::new(source, NET), Blocks::default());
    loop {
        let token = tokens.next()?;
        match token.text {
            "" if !token.is_word => return Ok(blocks),
            "discrete" | "}" => (),
            "net" => drop(attributes(&mut tokens)?),
            // A lone class holds its nodes among attributes of its own.
            "class" => tokens.next().and_then(|_| tokens.expect("{"))?,
            "node" => {
                let name = tokens.next()?;
                let states =
                    attributes(&mut tokens)?.into_iter().find(|(key, _)| key.text == "states");
                let states = states.map(|(_, states)| states).unwrap_or_default();
                // Numbered and interval nodes may leave their labels empty.
                let label = |(at, state): (usize, &Token)| match state.text {
                    "" => Word::new(&at.to_string(), state.span.clone()),
                    _ => word(state),
                };
                blocks.declare(
                    source,
                    word(&name),
                    states.iter().enumerate().map(label).collect(),
                )?;
            }
            "potential" => {
                tokens.expect("(")?;
                let names: Vec<_> = words(&mut tokens, ")")?.iter().map(word).collect();
                if names.is_empty() {
                    return Err(source.error("this potential names no node", &token.span));
                }
                let data = attributes(&mut tokens)?.into_iter().find(|(key, _)| key.text == "data");
                let number = |value: &Token| {
                    probability(value.text).ok_or_else(|| tokens.unexpected(value, "a probability"))
                };
                let values = data
                    .iter()
                    .flat_map(|(_, values)| values)
                    .map(number)
                    .collect::<Result<_>>()?;
                let rows = if data.is_some() { Rows::InOrder } else { Rows::Unknown };
                blocks.families.push((names, vec![Entry { rows, values, span: token.span }]));
            }
            "continuous" | "decision" | "utility" | "function" | "instance" => {
                return Err(source
                    .error(format!("this is a {} node", token.text), &token.span)
                    .help("hoppe reads only discrete chance nodes"));
            }
            _ if tokens.take("=")? => drop(words(&mut tokens, ";")?),
            _ => return Err(tokens.unexpected(&token, "`net`, `node` or `potential`")),
        }
    }
}

fn word(token: &Token) -> Word {
    Word::new(token.text, token.span.clone())
}

/// `{ key = value; ... }`, with each value's words.
fn attributes<'a>(tokens: &mut Tokens<'a>) -> Result<Vec<(Token<'a>, Vec<Token<'a>>)>> {
    tokens.expect("{")?;
    let mut all = Vec::new();
    while !tokens.take("}")? {
        let key = tokens.next()?;
        tokens.expect("=")?;
        all.push((key, words(tokens, ";")?));
    }
    Ok(all)
}

/// Up to `close`, without the punctuation between them.
fn words<'a>(tokens: &mut Tokens<'a>, close: &str) -> Result<Vec<Token<'a>>> {
    let mut words = Vec::new();
    loop {
        match tokens.next()? {
            token if token.is_word => words.push(token),
            token if token.text == close => return Ok(words),
            token if ["", "{", "}"].contains(&token.text) => {
                return Err(tokens.unexpected(&token, &format!("`{close}`")));
            }
            _ => (),
        }
    }
}
