//! The Bayesian Interchange Format.

mod syntax;
mod tables;
mod tokens;

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use hoppe_model::{Dag, Network, Variable};

use crate::error::{Error, Result};
use syntax::{Entry, Rows};

/// A file whose structure is sound. Its numbers are checked only when a network is asked for.
pub struct Bif {
    source: Source,
    pub variables: Vec<Variable>,
    families: Vec<Family>,
    /// What the reader should be warned of.
    pub oddities: Vec<String>,
}

struct Source {
    path: PathBuf,
    text: String,
}

impl Source {
    fn error(&self, message: impl std::fmt::Display, span: &Range<usize>) -> Error {
        Error::input(message).at_span(&self.path, &self.text, span.clone())
    }
}

struct Family {
    /// In the file's order.
    parents: Vec<usize>,
    entries: Vec<Entry>,
    span: Range<usize>,
}

impl Bif {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(super::read_text(path)?, path)
    }

    pub fn parse(text: String, path: &Path) -> Result<Self> {
        let source = Source { path: path.into(), text };
        let (declared, blocks) = syntax::parse(&source)?;
        if declared.is_empty() {
            return Err(Error::input("the network has no variables").in_file(path).help(
                "a BIF file declares each with \
`variable NAME { type discrete [ 2 ] { yes, no }; }`",
            ));
        }
        let mut nodes = HashMap::new();
        for (node, (name, _)) in declared.iter().enumerate() {
            if nodes.insert(name.text.as_str(), node).is_some() {
                return Err(source
                    .error(format!("`{}` is declared twice", name.text), &name.span)
                    .help("rename or remove one"));
            }
        }
        let mut families: Vec<Option<Family>> = declared.iter().map(|_| None).collect();
        let mut oddities = Vec::new();
        for (names, entries) in blocks {
            let mut members = Vec::new();
            for name in &names {
                let node = nodes.get(name.text.as_str()).ok_or_else(|| {
                    source
                        .error(format!("`{}` is not declared", name.text), &name.span)
                        .help("add a `variable` block for it")
                })?;
                if members.contains(node) {
                    return Err(source.error(
                        format!("`{}` is named twice in one family", name.text),
                        &name.span,
                    ));
                }
                members.push(*node);
            }
            let family =
                Family { parents: members.split_off(1), entries, span: names[0].span.clone() };
            // Some writers state a variable's table first without its parents, and then with them.
            if families[members[0]].replace(family).is_some() {
                oddities.push(format!(
                    "`{}` has two `probability` blocks, and the last is used",
                    names[0].text
                ));
            }
        }
        if families.iter().flatten().count() * 2 < families.len() {
            return Err(Error::input("most variables have no `probability` block")
                .in_file(path)
                .help("see whether the file was cut short"));
        }
        let complete = |(family, (name, states)): (Option<Family>, &syntax::Declaration)| {
            family.unwrap_or_else(|| {
                let outcome = "so it gets no parents and equal probabilities";
                oddities.push(format!("`{}` has no `probability` block, {outcome}", name.text));
                let values = vec![1.0 / states.len() as f64; states.len()];
                let equal = Entry { rows: Rows::Default, values, span: name.span.clone() };
                Family { parents: Vec::new(), entries: vec![equal], span: name.span.clone() }
            })
        };
        let families = families.into_iter().zip(&declared).map(complete).collect();
        let variables =
            declared.into_iter().map(|(name, states)| Variable::new(name.text, states)).collect();
        Ok(Self {
            source,
            variables,
            families,
            oddities: oddities
                .into_iter()
                .map(|oddity| format!("{}: {oddity}", path.display()))
                .collect(),
        })
    }

    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        self.families
            .iter()
            .enumerate()
            .flat_map(|(child, family)| family.parents.iter().map(move |&parent| (parent, child)))
    }

    pub fn network(self, warnings: &mut Vec<String>) -> Result<Network> {
        warnings.extend(self.oddities.iter().cloned());
        let names: Vec<_> = self.variables.iter().map(|variable| variable.name.as_str()).collect();
        let dag = Dag::from_edges(names.len(), self.edges())
            .map_err(|cycle| Error::cycle(&cycle, &names).in_file(&self.source.path))?;
        let tables =
            (0..names.len()).map(|node| self.table(node, warnings)).collect::<Result<_>>()?;
        Network::new(self.variables, dag, tables)
            .map_err(|why| Error::from(why).in_file(&self.source.path))
    }
}
