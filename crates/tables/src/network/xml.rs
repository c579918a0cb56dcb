//! GeNIe's XDSL, and XMLBIF.

use std::ops::Range;

use quick_xml::escape::unescape;
use quick_xml::events::Event;

use super::blocks::{Blocks, Entry, Rows, probability};
use crate::error::{Error, Result};
use crate::source::{Source, Word};

/// Far deeper than either format goes.
const DEEPEST: usize = 64;

#[derive(Default)]
struct Element {
    /// In lower case.
    tag: String,
    id: String,
    kind: String,
    text: String,
    children: Vec<Element>,
    span: Range<usize>,
}

impl Element {
    fn all<'a>(&'a self, tags: &'a [&str]) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(|child| tags.contains(&child.tag.as_str()))
    }

    fn word(&self) -> Word {
        Word::new(if self.id.is_empty() { &self.text } else { &self.id }, self.span.clone())
    }

    fn words(&self) -> impl Iterator<Item = Word> {
        self.text.split_whitespace().map(|text| Word::new(text, self.span.clone()))
    }

    fn table(&self, source: &Source) -> Result<Entry> {
        let number = |text| {
            probability(text)
                .ok_or_else(|| source.error(format!("`{text}` is not a probability"), &self.span))
        };
        let values = self.text.split_whitespace().map(number).collect::<Result<_>>()?;
        Ok(Entry { rows: Rows::InOrder, values, span: self.span.clone() })
    }

    fn unknown_table(&self) -> Entry {
        Entry { rows: Rows::Unknown, values: Vec::new(), span: self.span.clone() }
    }
}

pub fn is_xml(text: &str) -> bool {
    let start: String = text.trim_start().chars().take(6).collect();
    ["<?xml", "<!", "<smile", "<bif"].iter().any(|mark| start.to_lowercase().starts_with(mark))
}

pub fn parse(source: &Source) -> Result<Blocks> {
    let (document, mut blocks) = (tree(source)?, Blocks::default());
    match document.children.first() {
        Some(root) if root.tag == "smile" => xdsl(source, root, &mut blocks),
        Some(root) if root.tag == "bif" => {
            root.all(&["network"]).try_for_each(|network| xmlbif(source, network, &mut blocks))
        }
        _ => Err(Error::input("this XML is neither GeNIe's XDSL nor XMLBIF")
            .in_file(&source.path)
            .help("save the graph as DOT, or as an edge list with the header `from,to`")),
    }
    .map(|()| blocks)
}

fn xdsl(source: &Source, root: &Element, blocks: &mut Blocks) -> Result<()> {
    let mut nodes = root.all(&["nodes"]).flat_map(|nodes| &nodes.children);
    nodes.try_for_each(|node| xdsl_node(source, node, blocks))?;
    if source.text.contains("app=\"aGrUM")
        && blocks.families.iter().any(|(names, _)| names.len() > 2)
    {
        blocks.oddities.push(
            "its tables are read in GeNIe's order, and pyAgrum 3.3 writes those with several parents \
             in another; if more than the graph matters, save it from pyAgrum as BIF".into());
    }
    Ok(())
}

fn xdsl_node(source: &Source, node: &Element, blocks: &mut Blocks) -> Result<()> {
    if !["cpt", "deterministic", "noisymax", "noisyadder"].contains(&node.tag.as_str()) {
        return Err(not_chance(source, node, &node.tag));
    }
    let states: Vec<_> = node.all(&["state"]).map(Element::word).collect();
    let entry = match (node.all(&["probabilities"]).next(), node.all(&["resultingstates"]).next()) {
        (Some(table), _) => table.table(source)?,
        (_, Some(results)) => {
            let row = |result: Word| {
                states.iter().map(move |state| f64::from(u8::from(state.text == result.text)))
            };
            Entry {
                rows: Rows::InOrder,
                values: results.words().flat_map(row).collect(),
                span: results.span.clone(),
            }
        }
        _ => node.unknown_table(),
    };
    let names = [node.word()].into_iter().chain(node.all(&["parents"]).flat_map(Element::words));
    blocks.families.push((names.collect(), vec![entry]));
    blocks.declare(source, node.word(), states)
}

fn xmlbif(source: &Source, network: &Element, blocks: &mut Blocks) -> Result<()> {
    let needed = |element: &Element, tag: &str| {
        let lacking =
            || source.error(format!("this lacks its `{}`", tag.to_uppercase()), &element.span);
        element.all(&[tag]).next().map(Element::word).ok_or_else(lacking)
    };
    for variable in network.all(&["variable"]) {
        if ["decision", "utility"].contains(&variable.kind.as_str()) {
            return Err(not_chance(source, variable, &variable.kind));
        }
        blocks.declare(
            source,
            needed(variable, "name")?,
            variable.all(&["outcome", "value"]).map(Element::word).collect(),
        )?;
    }
    for family in network.all(&["definition", "probability"]) {
        let names =
            [needed(family, "for")?].into_iter().chain(family.all(&["given"]).map(Element::word));
        let entry = family
            .all(&["table"])
            .next()
            .map_or(Ok(family.unknown_table()), |table| table.table(source))?;
        blocks.families.push((names.collect(), vec![entry]));
    }
    Ok(())
}

fn not_chance(source: &Source, node: &Element, kind: &str) -> Error {
    source
        .error(format!("this node's kind is `{kind}`"), &node.span)
        .help("hoppe reads only discrete chance nodes")
}

/// The document, as an element without a tag.
fn tree(source: &Source) -> Result<Element> {
    let (mut reader, mut open, mut current) =
        (quick_xml::Reader::from_str(&source.text), Vec::new(), Element::default());
    reader.config_mut().expand_empty_elements = true;
    loop {
        let (start, event) = (reader.buffer_position() as usize, reader.read_event());
        let span = start..reader.buffer_position() as usize;
        let invalid = |why: &dyn std::fmt::Display| {
            source.error(format!("this is not valid XML: {why}"), &span)
        };
        let plain = |text: &str| unescape(text).map(String::from).map_err(|why| invalid(&why));
        match event.map_err(|why| invalid(&why))? {
            Event::Start(_) if open.len() == DEEPEST => {
                return Err(invalid(&"it is nested too deeply"));
            }
            Event::Start(start) => {
                let mut element = Element {
                    tag: start.name().0.to_lowercase(),
                    span: span.clone(),
                    ..Element::default()
                };
                for attribute in start.attributes() {
                    let attribute = attribute.map_err(|why| invalid(&why))?;
                    match attribute.key.0 {
                        "id" => element.id = plain(&attribute.value)?,
                        "TYPE" | "type" => element.kind = attribute.value.to_lowercase(),
                        _ => (),
                    }
                }
                open.push(std::mem::replace(&mut current, element));
            }
            Event::End(_) => {
                let child = std::mem::replace(&mut current, open.pop().unwrap_or_default());
                current.children.push(child);
            }
            Event::Text(text) => current.text += &text,
            Event::CData(text) => current.text += &text,
            Event::GeneralRef(name) => current.text += &plain(&format!("&{};", &*name))?,
            Event::Eof if open.is_empty() => return Ok(current),
            Event::Eof => {
                return Err(source
                    .error("this element is never closed", &current.span)
                    .help("see whether the file was cut short"));
            }
            _ => (),
        }
    }
}
