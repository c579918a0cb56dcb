//! The Bayesian Interchange Format.

mod syntax;
mod tables;
mod tokens;

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use hoppe_model::{Dag, Network, Variable};

use super::graph::cycle_error;
use crate::error::{Error, Result};
use syntax::Entry;

/// A file whose structure is sound. Its numbers are checked only when a network is asked for.
pub struct Bif {
    source: Source,
    pub variables: Vec<Variable>,
    families: Vec<Family>,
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
            return Err(Error::input("the network has no variables").in_file(path).help("a BIF file declares each with `variable NAME { type discrete [ 2 ] { yes, no }; }`"));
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
            if families[members[0]].replace(family).is_some() {
                return Err(source
                    .error(
                        format!("`{}` has two `probability` blocks", names[0].text),
                        &names[0].span,
                    )
                    .help("remove one"));
            }
        }
        let complete = |(family, (name, _)): (Option<Family>, &(syntax::Word, _))| {
            family.ok_or_else(|| {
                source
                    .error(format!("`{}` has no `probability` block", name.text), &name.span)
                    .help("add one, or see whether the file was cut short")
            })
        };
        let families = families.into_iter().zip(&declared).map(complete).collect::<Result<_>>()?;
        let variables =
            declared.into_iter().map(|(name, states)| Variable::new(name.text, states)).collect();
        Ok(Self { source, variables, families })
    }

    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        self.families
            .iter()
            .enumerate()
            .flat_map(|(child, family)| family.parents.iter().map(move |&parent| (parent, child)))
    }

    pub fn network(self, warnings: &mut Vec<String>) -> Result<Network> {
        let names: Vec<_> = self.variables.iter().map(|variable| variable.name.as_str()).collect();
        let dag = Dag::from_edges(names.len(), self.edges())
            .map_err(|cycle| cycle_error(&cycle.path, &names).in_file(&self.source.path))?;
        let tables =
            (0..names.len()).map(|node| self.table(node, warnings)).collect::<Result<_>>()?;
        Network::new(self.variables, dag, tables)
            .map_err(|why| Error::from(why).in_file(&self.source.path))
    }
}
