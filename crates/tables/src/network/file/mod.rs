//! A network from a file of any format.

mod tables;

use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;

use hoppe_model::{Dag, Network, Variable};

use super::blocks::{Blocks, Entry, Rows};
use super::{bif, hugin, xml};
use crate::error::{Error, Result};
use crate::source::{Source, Word};
use crate::text::read_text;

/// A file whose structure is sound. Its numbers are checked only when a network is asked for.
pub struct NetworkFile {
    source: Source,
    pub variables: Vec<Variable>,
    families: Vec<Family>,
    /// What the reader should be warned of.
    pub oddities: Vec<String>,
}

struct Family {
    /// In the file's order.
    parents: Vec<usize>,
    entries: Vec<Entry>,
    span: Range<usize>,
}

impl NetworkFile {
    /// Whether a graph's file is one.
    pub fn is_one(text: &str, path: &Path) -> bool {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("bif"))
            || (text.contains("variable") && text.contains('{'))
            || xml::is_xml(text)
            || hugin::is_hugin(text)
    }

    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(read_text(path)?, path)
    }

    pub fn parse(text: String, path: &Path) -> Result<Self> {
        let source = Source { path: path.into(), text };
        let Blocks { declared, families: blocks, mut oddities } = match &source.text {
            text if xml::is_xml(text) => xml::parse(&source),
            text if hugin::is_hugin(text) => hugin::parse(&source),
            _ => bif::parse(&source),
        }?;
        if declared.is_empty() {
            return Err(Error::input("the network has no variables").in_file(path).help(
                "a network is a BIF, XMLBIF, XDSL or Hugin file; BIF declares each with \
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

        for (names, entries) in blocks {
            let mut members = Vec::new();
            for name in &names {
                let node = nodes.get(name.text.as_str()).ok_or_else(|| {
                    source
                        .error(format!("`{}` is not declared", name.text), &name.span)
                        .help("declare it, with its states")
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
        let complete = |(family, (name, states)): (Option<Family>, &(Word, Vec<String>))| {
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
