//! Graph files. Variables are matched by name, never by position.

mod model_string;
mod tabular;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use hoppe_learn::words::listed;
use hoppe_model::{Dag, Variable};

use super::bif::Bif;
use super::table::{Notes, Raw, Reading};
use super::text::{decode, read_bytes};
use crate::error::{Error, Result};

/// A graph from a file: an edge list, an adjacency matrix, a model string or a BIF network.
#[derive(Debug, Default)]
pub struct NamedGraph {
    path: PathBuf,
    /// With their states, if the file is a network.
    pub(crate) variables: Vec<Variable>,
    nodes: HashMap<String, usize>,
    edges: Vec<(usize, usize)>,
    /// The entries of a matrix that are missing, and the error that the first is for most uses.
    gaps: Vec<(usize, usize)>,
    first_gap: Option<Error>,
    /// An edge list leaves out the variables that have no edge.
    pub(crate) names_every_variable: bool,
    warnings: Vec<String>,
}

impl NamedGraph {
    /// The form is told by the contents.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let (mut graph, _) = Self::read_with_gaps(path.as_ref())?;
        graph.first_gap.take().map_or(Ok(graph), Err)
    }

    /// Also gives the pairs that a matrix leaves missing. A model string can stand in place of a path.
    pub(crate) fn read_with_gaps(path: &Path) -> Result<(Self, Vec<(usize, usize)>)> {
        let mut graph = match path
            .to_str()
            .filter(|text| text.starts_with('[') && text.ends_with(']') && !path.exists())
        {
            Some(text) => Self::parse(text.into(), Path::new("the model string")),
            None => Self::parse(read_bytes(path)?, path),
        }?;
        let gaps = std::mem::take(&mut graph.gaps);
        Ok((graph, gaps))
    }

    pub(crate) fn parse(bytes: Vec<u8>, path: &Path) -> Result<Self> {
        let mut graph = Self { path: path.into(), names_every_variable: true, ..Self::default() };
        let text = decode(bytes.clone(), None).map(|decoded| decoded.text).unwrap_or_default();
        let read =
            if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("bif"))
                || (text.contains("variable") && text.contains('{'))
            {
                Bif::parse(text, path).map(|bif| {
                    bif.oddities.iter().for_each(|oddity| tracing::warn!("{oddity}"));
                    graph.edges = bif.edges().collect();
                    (graph.variables, graph.warnings) = (bif.variables, bif.oddities);
                })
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
    pub(crate) fn edges_on(&self, names: &[&str], owner: &str) -> Result<Vec<(usize, usize)>> {
        hoppe_learn::Error::check_names(&format!("{owner} has no variable"), self.names(), names)
            .map_err(|error| Error::from(error).in_file(&self.path))?;
        let places: HashMap<_, _> = names.iter().copied().zip(0..).collect();
        let place = |node: usize| places[self.variables[node].name.as_str()];
        Ok(self.edges.iter().map(|&(from, to)| (place(from), place(to))).collect())
    }

    /// The graph on `names`. An error calls what they belong to `owner`, such as "the data".
    pub fn on(&self, names: &[&str], owner: &str) -> Result<Dag> {
        let edges = self.edges_on(names, owner)?;
        if self.names_every_variable && self.variables.len() < names.len() {
            let own: HashSet<_> = self.names().collect();
            let lacking = listed(names.iter().filter(|&name| !own.contains(name)));
            let error = Error::input(format!("the graph lacks {lacking}, which {owner} has"))
                .in_file(&self.path);
            return Err(error.help(
                "leave them out of the data with --drop, or give the graph as an edge list, \
which need not name every variable",
            ));
        }
        Dag::from_edges(names.len(), edges)
            .map_err(|cycle| Error::cycle(&cycle, names).in_file(&self.path))
    }
}
