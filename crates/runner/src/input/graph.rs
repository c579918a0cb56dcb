//! Graph files. Variables are matched by name, never by position.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use hoppe_model::{Dag, Variable};

use super::bif::Bif;
use super::table::read_rows;
use crate::error::{Error, Result, listed, nearest};

#[derive(Debug)]
pub struct NamedGraph {
    path: PathBuf,
    /// With their states, if the file is a network.
    pub variables: Vec<Variable>,
    pub edges: Vec<(usize, usize)>,
    /// An edge list leaves out the variables that have no edge.
    pub names_every_variable: bool,
}

impl NamedGraph {
    pub fn read(path: &Path) -> Result<Self> {
        let mut graph = Self {
            path: path.into(),
            variables: Vec::new(),
            edges: Vec::new(),
            names_every_variable: true,
        };
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("bif")) {
            let bif = Bif::read(path)?;
            (graph.edges, graph.variables) = (bif.edges().collect(), bif.variables);
            return Ok(graph);
        }
        let rows = read_rows(path)?;
        if rows[0].1 == ["from", "to"] {
            graph.names_every_variable = false;
            for (_, row) in &rows[1..] {
                let edge = (graph.node(&row[0]), graph.node(&row[1]));
                graph.edges.push(edge);
            }
        } else {
            graph.read_matrix(&rows)?;
        }
        Ok(graph)
    }

    fn node(&mut self, name: &str) -> usize {
        self.variables.iter().position(|variable| variable.name == name).unwrap_or_else(|| {
            self.variables.push(Variable::new(name, Vec::<String>::new()));
            self.variables.len() - 1
        })
    }

    fn read_matrix(&mut self, rows: &[(usize, Vec<String>)]) -> Result<()> {
        let nodes: Vec<_> = rows[0].1.iter().map(|name| self.node(name)).collect();
        if rows.len() != self.variables.len() + 1 || nodes.len() != self.variables.len() {
            return Err(Error::input("this is neither an edge list nor a square matrix")
                .in_file(&self.path)
                .help("start an edge list with the header `from,to`"));
        }
        for (from, (line, row)) in rows[1..].iter().enumerate() {
            for (to, field) in row.iter().enumerate() {
                match field.as_str() {
                    "0" => (),
                    "1" => self.edges.push((from, to)),
                    _ => {
                        return Err(Error::input(format!(
                            "an adjacency matrix holds 0 and 1, not `{field}`"
                        ))
                        .at_line(&self.path, *line));
                    }
                }
            }
        }
        Ok(())
    }

    pub fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.variables.iter().map(|variable| variable.name.as_str())
    }

    /// The edges between `names`, which belong to `owner`.
    pub fn edges_on(&self, names: &[&str], owner: &str) -> Result<Vec<(usize, usize)>> {
        let places: HashMap<_, _> = names.iter().copied().zip(0..).collect();
        let unknown: Vec<_> = self.names().filter(|name| !places.contains_key(name)).collect();
        if let Some(first) = unknown.first() {
            let guess = nearest(first, names.iter().copied()).unwrap_or_default();
            let error = Error::input(format!("{owner} has no variable {}", listed(&unknown)))
                .in_file(&self.path);
            return Err(error
                .help(format!("names must match exactly; the nearest to `{first}` is `{guess}`")));
        }
        let place = |node: usize| places[self.variables[node].name.as_str()];
        Ok(self.edges.iter().map(|&(from, to)| (place(from), place(to))).collect())
    }

    /// The graph on `names`, which belong to `owner`.
    pub fn on(&self, names: &[&str], owner: &str) -> Result<Dag> {
        let edges = self.edges_on(names, owner)?;
        if self.names_every_variable && self.variables.len() < names.len() {
            let lacking = names.iter().filter(|&&name| self.names().all(|own| own != name));
            let error =
                Error::input(format!("the graph lacks {}, which {owner} has", listed(lacking)))
                    .in_file(&self.path);
            return Err(error.help(
                "add them to the graph, or give it as an edge list, which may leave variables out",
            ));
        }
        Dag::from_edges(names.len(), edges)
            .map_err(|cycle| cycle_error(&cycle.path, names).in_file(&self.path))
    }
}

pub fn cycle_error(path: &[usize], names: &[&str]) -> Error {
    let path: Vec<_> = path.iter().map(|&node| crate::escape::terminal(names[node])).collect();
    Error::input(format!("the edges form a cycle: {}", path.join(" -> ")))
        .help("remove or reverse one of these edges")
}
