//! Bayesian networks with their probability tables.

mod fit;
mod layered_12;
mod mixed;
mod random_tables;
mod relations;
mod two_layer;

pub use mixed::{HiddenCauses, MixedNetwork};
pub use random_tables::RandomTables;
pub use relations::Relations;

use crate::data::check_variables;
use crate::error::require;
use crate::{Dag, Dataset, Layering, ModelError, Random, Variable};

/// A graph, with each variable's distribution given its parents.
#[derive(Debug, Clone)]
pub struct Network {
    variables: Vec<Variable>,
    dag: Dag,
    tables: Vec<Vec<f64>>,
}

impl Network {
    /// A network from one table for each node.
    ///
    /// A table has one row of probabilities for each configuration of the node's parents. The
    /// parents are in ascending order, and the last changes fastest. Rows are scaled to sum to 1.
    pub fn new(
        variables: Vec<Variable>,
        dag: Dag,
        mut tables: Vec<Vec<f64>>,
    ) -> Result<Self, ModelError> {
        check_variables(&variables)?;
        require(dag.nodes() == variables.len() && tables.len() == variables.len(), || {
            "a network needs one node and one table for each variable".into()
        })?;
        for (node, table) in tables.iter_mut().enumerate() {
            let Variable { name, states } = &variables[node];
            let cells = dag.parents(node).try_fold(states.len(), |cells, parent| {
                cells.checked_mul(variables[parent].states.len())
            });
            require(cells == Some(table.len()), || {
                format!("the table of `{name}` has the wrong size")
            })?;
            for row in table.chunks_mut(states.len()) {
                let sum: f64 = row.iter().sum();
                require(sum.is_normal() && row.iter().all(|&p| p >= 0.0), || {
                    format!("the table of `{name}` has a row that is not a distribution")
                })?;
                row.iter_mut().for_each(|p| *p /= sum);
            }
        }
        Ok(Self { variables, dag, tables })
    }

    /// The variables; a variable's position is its node.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The graph.
    pub fn dag(&self) -> &Dag {
        &self.dag
    }

    /// A node's table, laid out as [`Network::new`] describes.
    pub fn table(&self, node: usize) -> &[f64] {
        &self.tables[node]
    }

    /// Draws independent rows, parents before children.
    pub fn sample(&self, rows: usize, random: &mut Random) -> Result<Dataset, ModelError> {
        let order = Layering::minimal(&self.dag).order();
        let mut columns = vec![Vec::new(); order.len()];
        let mut configurations = vec![0; rows];
        for node in order {
            configurations.fill(0);
            for parent in self.dag.parents(node) {
                let states = self.variables[parent].states.len();
                for (configuration, &state) in configurations.iter_mut().zip(&columns[parent]) {
                    *configuration = *configuration * states + usize::from(state);
                }
            }
            let states = self.variables[node].states.len();
            let draw =
                |&row: &usize| random.weighted(&self.tables[node][row * states..][..states]) as u16;
            columns[node] = configurations.iter().map(draw).collect();
        }
        Dataset::new(self.variables.clone(), columns)
    }
}
