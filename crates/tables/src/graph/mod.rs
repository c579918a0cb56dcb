//! Graph files. Variables are matched by name, never by position.

mod dot;
mod marks;
mod model_string;
mod tabular;
mod tetrad;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use hoppe_learn::words::listed;
use hoppe_model::{Dag, Variable};

use crate::error::{Error, Result};
use crate::matching;
use crate::network::NetworkFile;
use crate::source::Source;
use crate::table::{Notes, Raw, Reading};
use crate::text::{decode, read_bytes};
use marks::Way;

const CHOOSE_A_DAG: &str = "hoppe needs a DAG, and gives no edge a direction itself; save \
    one DAG of the class, as bnlearn's cextend() gives";

/// A graph from a file: an edge list, an adjacency matrix, a model string, DOT, Tetrad's text or a network.
#[derive(Debug, Default)]
pub struct NamedGraph {
    path: PathBuf,
    /// The variables. They have states only if the file is a network.
    #[doc(hidden)]
    pub variables: Vec<Variable>,
    nodes: HashMap<String, usize>,
    edges: Vec<(usize, usize)>,
    /// The edges without one direction, and the error that the first is for most uses.
    unsettled: Vec<(usize, usize)>,
    first_unsettled: Option<Error>,
    /// The entries of a matrix that are missing, and the error that the first is for most uses.
    missing: Vec<(usize, usize)>,
    first_missing: Option<Error>,
    /// An edge list leaves out the variables that have no edge.
    #[doc(hidden)]
    pub names_every_variable: bool,
    warnings: Vec<String>,
}

impl NamedGraph {
    /// The form is told by the contents.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::open(path.as_ref())?.directed()
    }

    /// It is an error if an edge has no direction, or a matrix has a missing value.
    #[doc(hidden)]
    pub fn directed(mut self) -> Result<Self> {
        self.first_unsettled.take().or(self.first_missing.take()).map_or(Ok(self), Err)
    }

    /// An edge without a direction stands for both.
    #[doc(hidden)]
    pub fn both_ways(mut self) -> Result<Self> {
        self.edges.extend(self.unsettled.iter().flat_map(|&(a, b)| [(a, b), (b, a)]));
        self.first_missing.take().map_or(Ok(self), Err)
    }

    /// Also gives the pairs that a matrix leaves missing.
    #[doc(hidden)]
    pub fn read_with_missing(path: &Path) -> Result<(Self, Vec<(usize, usize)>)> {
        let mut graph = Self::open(path)?;
        let missing = std::mem::take(&mut graph.missing);
        graph.first_unsettled.take().map_or(Ok((graph, missing)), Err)
    }

    /// A model string can stand in place of a path.
    #[doc(hidden)]
    pub fn open(path: &Path) -> Result<Self> {
        match path
            .to_str()
            .filter(|text| text.starts_with('[') && text.ends_with(']') && !path.exists())
        {
            Some(text) => Self::parse(text.into(), Path::new("the model string")),
            None => Self::parse(read_bytes(path)?, path),
        }
    }

    #[doc(hidden)]
    pub fn parse(bytes: Vec<u8>, path: &Path) -> Result<Self> {
        let mut graph = Self { path: path.into(), names_every_variable: true, ..Self::default() };
        let text = decode(bytes.clone(), None).map(|decoded| decoded.text).unwrap_or_default();
        let read = if dot::is_dot(&text) {
            graph.read_dot(&Source { path: path.into(), text })
        } else if tetrad::is_tetrad(&text) {
            graph.read_tetrad(&Source { path: path.into(), text })
        } else if NetworkFile::is_one(&text, path) {
            NetworkFile::parse(text, path).map(|file| {
                file.oddities.iter().for_each(|oddity| tracing::warn!("{oddity}"));
                graph.edges = file.edges().collect();
                (graph.variables, graph.warnings) = (file.variables, file.oddities);
            })
        } else if text.trim_start().starts_with('{') || text.trim_start().starts_with("/knowledge")
        {
            Err(Error::input(
                "this is JSON or Tetrad's knowledge, and not a graph that hoppe reads",
            )
            .help(
                "give constraints to --knowledge; save a graph as text, DOT, or \
                        an edge list with the header `from,to`",
            ))
        } else if let Some(start) = model_string::start(&text) {
            graph.read_model_string(&text, start)
        } else {
            Raw::parse(bytes, path, &Reading::default(), &mut Notes::default())
                .and_then(|raw| graph.read_table(raw))
        };
        read.map(|()| graph).map_err(|error| error.in_file(path))
    }

    fn node(&mut self, name: &str) -> usize {
        *self.nodes.entry(name.into()).or_insert_with(|| {
            self.variables.push(Variable::new(name, Vec::<String>::new()));
            self.variables.len() - 1
        })
    }

    /// `place` gives a message its place in the file.
    fn join(&mut self, (a, b): (usize, usize), way: Way, place: impl FnOnce(&str) -> Error) {
        match way {
            Way::Forward => self.edges.push((a, b)),
            Way::Backward => self.edges.push((b, a)),
            Way::Unsettled => {
                self.unsettled.push((a, b));
                self.first_unsettled.get_or_insert_with(|| {
                    let ends = listed([a, b].map(|node| &self.variables[node].name));
                    place(&format!(
                        "the edge between {ends} is undirected, or has no one direction"
                    ))
                    .help(CHOOSE_A_DAG)
                });
            }
        }
    }

    /// What to warn of in the file.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The `(from, to)` edges. They may hold cycles.
    pub fn edges(&self) -> impl Iterator<Item = (&str, &str)> {
        let name = |node: usize| self.variables[node].name.as_str();
        self.edges.iter().map(move |&(from, to)| (name(from), name(to)))
    }

    /// The variables that it names.
    pub fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.variables.iter().map(|variable| variable.name.as_str())
    }

    /// The edges between `names`, which belong to `owner`. They may hold cycles.
    #[doc(hidden)]
    pub fn edges_on(&self, names: &[&str], owner: &str) -> Result<Vec<(usize, usize)>> {
        self.places(names, owner).map(|places| self.placed(&places).collect())
    }

    /// Where each of its variables is among `names`.
    fn places(&self, names: &[&str], owner: &str) -> Result<Vec<usize>> {
        let found = matching::places(
            &self.names().collect::<Vec<_>>(),
            names,
            &format!("{owner} has no variable"),
        );
        let (places, respelled) = found.map_err(|error| Error::from(error).in_file(&self.path))?;
        respelled.iter().for_each(|words| tracing::warn!("{}: {words}", self.path.display()));
        Ok(places)
    }

    fn placed(&self, places: &[usize]) -> impl Iterator<Item = (usize, usize)> {
        self.edges.iter().map(|&(from, to)| (places[from], places[to]))
    }

    /// The graph on `names`. An error calls what they belong to `owner`, such as "the data".
    pub fn on(&self, names: &[&str], owner: &str) -> Result<Dag> {
        let places = self.places(names, owner)?;
        if self.names_every_variable && self.variables.len() < names.len() {
            let named: HashSet<_> = places.iter().map(|&at| names[at]).collect();
            let lacking = listed(names.iter().filter(|&name| !named.contains(name)));
            let error = Error::input(format!("the graph lacks {lacking}, which {owner} has"))
                .in_file(&self.path);
            return Err(error.help(
                "leave them out of the data with --drop, or give the graph as an edge list, \
which need not name every variable",
            ));
        }
        Dag::from_edges(names.len(), self.placed(&places)).map_err(|cycle| {
            let error = Error::cycle(&cycle, names).in_file(&self.path);
            match cycle.path.len() {
                3 => error.help(format!(
                    "remove one of these edges. If they stand for an \
                    undirected edge: {CHOOSE_A_DAG}"
                )),
                _ => error,
            }
        })
    }
}
