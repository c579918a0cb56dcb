//! Discrete observations.

mod planes;

use std::collections::BTreeSet;

pub(crate) use planes::{Block, Planes};

use crate::ModelError;

use crate::error::require;

/// A discrete variable.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variable {
    /// Its name.
    pub name: String,
    /// The labels of its states. A state that never occurs still counts in a score.
    pub states: Vec<String>,
}

impl Variable {
    /// The most states that a variable can have.
    pub const MAX_STATES: usize = 65_535;

    /// A variable with the given states.
    pub fn new(
        name: impl Into<String>,
        states: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        Self { name: name.into(), states: states.into_iter().map(Into::into).collect() }
    }
}

pub(crate) fn check_variables(variables: &[Variable]) -> Result<(), ModelError> {
    require(!variables.is_empty(), || "there are no variables".into())?;
    let mut names = BTreeSet::new();
    for Variable { name, states } in variables {
        require(names.insert(name), || format!("two variables are named `{name}`"))?;
        require((1..=Variable::MAX_STATES).contains(&states.len()), || {
            format!(
                "`{name}` has {} states, and must have 1 to {}",
                states.len(),
                Variable::MAX_STATES
            )
        })?;
    }
    Ok(())
}

/// Complete observations of discrete variables, held as columns and as bit planes.
#[derive(Debug, Clone)]
pub struct Dataset {
    variables: Vec<Variable>,
    columns: Vec<Vec<u16>>,
    planes: Planes,
}

impl Dataset {
    /// The most rows that a data set can have.
    pub const MAX_ROWS: usize = 1_000_000_000;

    /// One column for each variable, holding indices into its states.
    pub fn new(variables: Vec<Variable>, columns: Vec<Vec<u16>>) -> Result<Self, ModelError> {
        check_variables(&variables)?;
        require(columns.len() == variables.len(), || "each variable needs one column".into())?;
        let rows = columns[0].len();
        require(rows <= Self::MAX_ROWS, || format!("there are over {} rows", Self::MAX_ROWS))?;
        for (Variable { name, states }, column) in variables.iter().zip(&columns) {
            require(column.len() == rows, || {
                format!("`{name}` has {} rows, not {rows}", column.len())
            })?;
            require(column.iter().all(|&state| usize::from(state) < states.len()), || {
                format!("`{name}` takes a state beyond its {}", states.len())
            })?;
        }
        let planes = Planes::new(&variables, &columns);
        Ok(Self { variables, columns, planes })
    }

    /// Says, for each row, which variable if any was set from outside. Such a row tells nothing of
    /// how that variable depends on its parents, and is left out of its counts alone.
    pub fn with_interventions(mut self, set: &[Option<usize>]) -> Result<Self, ModelError> {
        require(
            set.len() == self.rows()
                && set.iter().flatten().all(|&node| node < self.variables.len()),
            || {
                "interventions need one entry for each row, naming one of the variables or none"
                    .into()
            },
        )?;
        self.planes.set_interventions(set);
        Ok(self)
    }

    /// Whether a variable was set from outside in a row.
    #[inline]
    pub fn was_set(&self, node: usize, row: usize) -> bool {
        !self.planes.is_observed(node, row)
    }

    /// Whether a variable was set from outside in any row.
    #[inline]
    pub fn was_ever_set(&self, node: usize) -> bool {
        self.planes.has_interventions(node)
    }

    /// The number of rows.
    #[inline]
    pub fn rows(&self) -> usize {
        self.columns[0].len()
    }

    /// The variables; a variable's position is its node.
    #[inline]
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// One variable's state in each row.
    #[inline]
    pub fn column(&self, node: usize) -> &[u16] {
        &self.columns[node]
    }

    /// How many rows have each of a variable's states.
    pub fn state_counts(&self, node: usize) -> Vec<usize> {
        let mut counts = vec![0; self.states(node)];
        self.column(node).iter().for_each(|&state| counts[usize::from(state)] += 1);
        counts
    }

    #[inline]
    pub(crate) fn states(&self, node: usize) -> usize {
        self.variables[node].states.len()
    }

    #[inline]
    pub(crate) fn planes(&self) -> &Planes {
        &self.planes
    }
}
