//! The text in which Tetrad and causal-learn print a graph.

use hoppe_learn::words::tidy;

use super::NamedGraph;
use super::marks::Way;
use crate::error::Result;
use crate::source::Source;

const NODES: &str = "Graph Nodes:";
const EDGES: &str = "Graph Edges:";

pub(super) fn is_tetrad(text: &str) -> bool {
    text.lines().any(|line| line.trim() == NODES)
}

impl NamedGraph {
    pub(super) fn read_tetrad(&mut self, source: &Source) -> Result<()> {
        let mut section = "";
        for line in source.text.lines().map(str::trim).filter(|line| !line.is_empty()) {
            if line.ends_with(':') {
                section = line;
            } else if section == NODES {
                for name in line
                    .split(if line.contains(';') { ';' } else { ',' })
                    .map(tidy)
                    .filter(|name| !name.is_empty())
                {
                    self.node(&name);
                }
            } else if section == EDGES {
                let error = |message: &str| source.error(message, &source.span(line));
                let (edge, way) = self.tetrad_edge(line).ok_or_else(|| {
                    error("expected an edge between two of the nodes, as in `1. a --> b`")
                })?;
                self.join(edge, way, error);
            }
        }
        Ok(())
    }

    /// Properties and bootstrap frequencies may follow the second name.
    fn tetrad_edge(&self, line: &str) -> Option<((usize, usize), Way)> {
        let words: Vec<_> = line.split_whitespace().collect();
        let (at, way) = words
            .iter()
            .enumerate()
            .find_map(|(at, word)| Some((at, Way::of(word).filter(|_| word.len() == 3)?)))?;
        let node = |words: &[&str]| self.nodes.get(&tidy(&words.join(" "))).copied();
        let from = (0..at.min(2)).rev().find_map(|start| node(&words[start..at]))?;
        let to = (at + 2..=words.len()).rev().find_map(|end| node(&words[at + 1..end]))?;
        Some(((from, to), way))
    }
}
