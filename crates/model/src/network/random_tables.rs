use std::collections::HashMap;

use crate::data::check_variables;
use crate::error::{require, require_positive};
use crate::{Dag, Dataset, Layering, ModelError, Random, Variable};

/// Probability tables whose every row is drawn from a symmetric Dirichlet.
///
/// A row is made only when it is needed, from a seed of its own. So a node may have any number of
/// parents, and one seed gives one network however many observations are drawn from it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RandomTables {
    pseudo_count: f64,
    seed: u64,
}

impl RandomTables {
    /// With `pseudo_count` as `gamma`, these are the tables that Cooper-Herskovits assumes.
    pub fn new(pseudo_count: f64, seed: u64) -> Result<Self, ModelError> {
        require_positive("dirichlet", pseudo_count).map(|()| Self { pseudo_count, seed })
    }

    /// Draws independent rows from `dag` with these tables.
    pub fn sample(
        &self,
        variables: Vec<Variable>,
        dag: &Dag,
        rows: usize,
        random: &mut Random,
    ) -> Result<Dataset, ModelError> {
        check_variables(&variables)?;
        require(dag.nodes() == variables.len(), || {
            "the graph needs one node for each variable".into()
        })?;
        let mix = |seed: u64, value: u64| {
            Random::new(seed ^ value.wrapping_mul(0x9e37_79b9_7f4a_7c15)).bits()
        };
        let mut columns = vec![Vec::new(); dag.nodes()];
        for node in Layering::minimal(dag).order() {
            let (pseudo_counts, mut table) =
                (vec![self.pseudo_count; variables[node].states.len()], HashMap::new());
            let draw = |row: usize| {
                let seed = dag.parents(node).fold(mix(self.seed, node as u64), |seed, parent| {
                    mix(seed, u64::from(columns[parent][row]))
                });
                random.weighted(
                    table
                        .entry(seed)
                        .or_insert_with(|| Random::new(seed).dirichlet(&pseudo_counts)),
                ) as u16
            };
            columns[node] = (0..rows).map(draw).collect::<Vec<u16>>();
        }
        Dataset::new(variables, columns)
    }
}
