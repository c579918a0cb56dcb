//! Graphviz's DOT, and dagitty's dialect of it.

mod tokens;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;

use hoppe_learn::words::tidy;

use super::NamedGraph;
use super::marks::Way;
use crate::error::{Error, Result};
use crate::source::Source;
use tokens::{Token, skip_blanks};

const DEEPEST: usize = 64;
/// `{a b} -> {c d}` makes many edges of little text.
const MOST_EDGES: usize = 10_000_000;

type Attributes = BTreeMap<String, String>;

pub(super) fn is_dot(text: &str) -> bool {
    let first = skip_blanks(text).split(|c: char| c.is_whitespace() || "{\"".contains(c)).next();
    first.is_some_and(|word| {
        ["strict", "digraph", "graph", "dag", "pdag"].contains(&word.to_lowercase().as_str())
    }) && text.contains('{')
}

impl NamedGraph {
    pub(super) fn read_dot(&mut self, source: &Source) -> Result<()> {
        self.names_every_variable = false;
        let mut parser = Parser {
            source,
            tokens: tokens::split(source)?,
            at: 0,
            graph: self,
            labels: HashMap::new(),
        };
        while parser.word().is_some() {}
        parser.block(Attributes::new(), 0)?;
        if parser.tokens[parser.at].0 != Token::End {
            return Err(parser.expected("the end, after one graph,"));
        }
        let labels = parser.labels;
        self.use_labels(&labels);
        Ok(())
    }

    /// Many programs number the nodes, and give their names as labels.
    fn use_labels(&mut self, labels: &HashMap<usize, String>) {
        let is_numbered = |name: &str| {
            ["", "n", "N", "node", "Node"].iter().any(|start| {
                name.strip_prefix(start).is_some_and(|rest| rest.parse::<u64>().is_ok())
            })
        };
        if self.names().all(is_numbered)
            && labels.values().collect::<HashSet<_>>().len() == self.variables.len()
        {
            labels.iter().for_each(|(&node, label)| self.variables[node].name = tidy(label));
        }
    }
}

struct Parser<'a> {
    source: &'a Source,
    tokens: Vec<(Token, Range<usize>)>,
    at: usize,
    graph: &'a mut NamedGraph,
    labels: HashMap<usize, String>,
}

impl Parser<'_> {
    /// `{ ... }`, and the nodes in it. `usual` are the attributes of its edges.
    fn block(&mut self, mut usual: Attributes, depth: usize) -> Result<Vec<usize>> {
        if depth > DEEPEST || !self.take("{") {
            return Err(self.expected("a name, or `{` no more than 64 deep,"));
        }
        let mut members = Vec::new();
        while !self.take("}") {
            if self.keyword("edge") {
                usual.extend(self.attributes()?);
            } else if self.keyword("node") || self.keyword("graph") {
                self.attributes()?;
            } else if self
                .tokens
                .get(self.at + 1)
                .is_some_and(|(next, _)| *next == Token::Mark("="))
            {
                self.pair()?;
            } else if !self.take(";") && !self.take(",") {
                members.extend(self.statement(&usual, depth)?);
            }
        }
        members.sort_unstable();
        members.dedup();
        Ok(members)
    }

    /// A node, or a chain of edges.
    fn statement(&mut self, usual: &Attributes, depth: usize) -> Result<Vec<usize>> {
        let (mut ends, mut marks) = (vec![self.end(usual, depth)?], Vec::new());
        while let Some(mark) = ["->", "<-", "--", "<->"].into_iter().find(|mark| self.take(mark)) {
            marks.push((mark, self.tokens[self.at - 1].1.clone()));
            ends.push(self.end(usual, depth)?);
        }
        let mut given = self.attributes()?;
        if let (&[node], true) = (&ends[0][..], marks.is_empty()) {
            self.labels.extend(given.remove("label").map(|label| (node, label)));
        }
        let get = |key: &str| given.get(key).or(usual.get(key)).map(String::as_str);
        // An invisible edge only steers the layout.
        for ((mark, span), ends) in
            marks.iter().zip(ends.windows(2)).filter(|_| get("style") != Some("invis"))
        {
            if self.graph.edges.len() + self.graph.unsettled.len() + ends[0].len() * ends[1].len()
                > MOST_EDGES
            {
                return Err(self
                    .source
                    .error(format!("the graph has over {MOST_EDGES} edges"), span));
            }
            let way = drawn(mark, get("dir"), [get("arrowtail"), get("arrowhead")]);
            for edge in ends[0].iter().flat_map(|&from| ends[1].iter().map(move |&to| (from, to))) {
                self.graph.join(edge, way, |message| self.source.error(message, span));
            }
        }
        Ok(ends.concat())
    }

    /// A node with any port, or a subgraph.
    fn end(&mut self, usual: &Attributes, depth: usize) -> Result<Vec<usize>> {
        if self.keyword("subgraph") {
            self.word();
        } else if let Some(name) = self.word() {
            while self.take(":") && self.word().is_some() {}
            return Ok(vec![self.graph.node(&tidy(&name))]);
        }
        self.block(usual.clone(), depth + 1)
    }

    fn attributes(&mut self) -> Result<Attributes> {
        let mut all = Attributes::new();
        while self.take("[") {
            while !self.take("]") {
                if !self.take(",") && !self.take(";") {
                    all.extend([self.pair()?]);
                }
            }
        }
        Ok(all)
    }

    /// dagitty has keys without values.
    fn pair(&mut self) -> Result<(String, String)> {
        let key = self.word().ok_or_else(|| self.expected("an attribute"))?;
        let value = if self.take("=") {
            self.word().ok_or_else(|| self.expected("a value"))?
        } else {
            String::new()
        };
        Ok((key, value))
    }

    fn word(&mut self) -> Option<String> {
        let mut whole = None;
        while let Token::Bare(word) | Token::Quoted(word) = &self.tokens[self.at].0 {
            whole.get_or_insert_with(String::new).push_str(word);
            self.at += 1;
            if !self.take("+") {
                break;
            }
        }
        whole
    }

    fn keyword(&mut self, keyword: &str) -> bool {
        self.advance_if(matches!(&self.tokens[self.at].0, Token::Bare(word) if word.eq_ignore_ascii_case(keyword)))
    }

    fn take(&mut self, mark: &str) -> bool {
        self.advance_if(matches!(self.tokens[self.at].0, Token::Mark(found) if found == mark))
    }

    fn advance_if(&mut self, is_there: bool) -> bool {
        self.at += usize::from(is_there);
        is_there
    }

    fn expected(&self, wanted: &str) -> Error {
        self.source.error(format!("expected {wanted} in this DOT file"), &self.tokens[self.at].1)
    }
}

/// An edge goes where its one arrowhead is drawn. `shapes` are those of its tail and its head.
fn drawn(mark: &str, direction: Option<&str>, shapes: [Option<&str>; 2]) -> Way {
    let usual = match mark {
        "->" => "forward",
        "<-" => "back",
        _ => "none",
    };
    let is_on = |side| [side, "both"].contains(&direction.unwrap_or(usual));
    let [tail, head] = [("back", shapes[0]), ("forward", shapes[1])].map(|(side, shape)| {
        Some(shape.unwrap_or("normal")).filter(|&shape| is_on(side) && shape != "none")
    });
    match (tail, head) {
        (None, Some(shape)) if !shape.contains("dot") => Way::Forward,
        (Some(shape), None) if !shape.contains("dot") => Way::Backward,
        _ => Way::Unsettled,
    }
}
