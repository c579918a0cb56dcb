//! Observations of nominal, ordinal and continuous variables, some of which may be missing.

mod missing;
mod planes;
mod plausible;
mod subsample;

use std::collections::BTreeSet;
use std::sync::Arc;

pub(crate) use planes::{Block, Planes};

use crate::ModelError;

use crate::error::require;

/// The tertiles of a standard normal, and the states of a variable that is cut at them.
pub(crate) const TERTILES: [f64; 2] = [-0.4307, 0.4307];
pub(crate) const THIRDS: [&str; 3] = ["low", "middle", "high"];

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

/// What a variable's values are. [`Dataset::variable_type`] gives it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum VariableType {
    /// Categorical, and its states have no order.
    Nominal,
    /// Categorical, and its states have [an order](Dataset::ranks).
    Ordinal,
    /// It has [a number](Dataset::measurement) in each row. Its states are bins of those numbers, for the
    /// likelihoods that take only categorical variables.
    Continuous,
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

/// Observations of discrete variables, held as columns and as bit planes. A variable may also have
/// [measurements](Self::with_measurement), of which its states are the bins, and [gaps](Self::with_gaps).
#[derive(Debug, Clone)]
pub struct Dataset {
    variables: Vec<Variable>,
    columns: Vec<Vec<u16>>,
    planes: Planes,
    /// The cases that each row stands for, unless that is always one.
    counts: Option<Vec<u32>>,
    cases: usize,
    measurements: Vec<Option<Arc<[f64]>>>,
    /// For each variable whose states have an order, each state's rank.
    ranks: Vec<Option<Arc<[u16]>>>,
    /// For each variable, the rows in which it is missing, ascending.
    gaps: Vec<Vec<u32>>,
    /// For each variable, how often imputation has changed one of its states. Caches of counts go by it.
    revisions: Vec<u64>,
    /// For each of the last variables, if those were never measured, its sets of plausible values.
    plausible: Vec<Vec<Arc<[f64]>>>,
    /// The first row of each run of rows that a subsample keeps together. With none, rows are independent.
    blocks: Vec<usize>,
    /// For each variable, how many units its standard deviation counts for in a score. With none, each is one.
    pub(crate) stretches: Vec<f64>,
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
        let (measurements, gaps) = (vec![None; columns.len()], vec![Vec::new(); columns.len()]);
        let (ranks, revisions) = (vec![None; columns.len()], vec![0; columns.len()]);
        Ok(Self {
            variables,
            columns,
            planes,
            counts: None,
            cases: rows,
            measurements,
            ranks,
            gaps,
            revisions,
            plausible: Vec::new(),
            blocks: Vec::new(),
            stretches: Vec::new(),
        })
    }

    /// Lets each row stand for so many cases. Scores are then those of the table written out in full,
    /// and take the time of this one.
    pub fn with_counts(self, counts: Vec<u32>) -> Result<Self, ModelError> {
        let cases: u64 = counts.iter().map(|&count| u64::from(count)).sum();
        require(counts.len() == self.rows(), || "each row needs one count".into())?;
        require(cases <= Self::MAX_ROWS as u64, || {
            format!("there are over {} cases", Self::MAX_ROWS)
        })?;
        Ok(Self { counts: Some(counts), cases: cases as usize, ..self })
    }

    /// The same observations, with other names or with further states that no row has. A variable that gains
    /// states loses its order, since they have no place in it.
    pub fn with_variables(self, variables: Vec<Variable>) -> Result<Self, ModelError> {
        let set = self.interventions();
        let data = Self::new(variables, self.columns)?.with_interventions(&set)?;
        let Self { counts, cases, measurements, mut ranks, gaps, .. } = self;
        for (node, ranks) in ranks.iter_mut().enumerate() {
            ranks.take_if(|ranks| ranks.len() != data.states(node));
        }
        Ok(Self { counts, cases, measurements, ranks, gaps, ..data })
    }

    /// Makes a categorical variable ordinal, with a rank for each of its states. Only the order of the ranks
    /// counts, and states may tie.
    ///
    /// ```
    /// use hoppe_model::{Dataset, Variable, VariableType};
    ///
    /// let dose = Variable::new("dose", ["high", "low", "medium"]);
    /// let data = Dataset::new(vec![dose], vec![vec![0, 1, 2, 1]])?.with_ranks(0, vec![2, 0, 1])?;
    /// assert_eq!(data.variable_type(0), VariableType::Ordinal);
    /// # Ok::<(), hoppe_model::ModelError>(())
    /// ```
    pub fn with_ranks(mut self, node: usize, ranks: Vec<u16>) -> Result<Self, ModelError> {
        require(node < self.variables.len() && ranks.len() == self.states(node), || {
            "an ordinal variable needs a rank for each state".into()
        })?;
        self.ranks[node] = Some(ranks.into());
        Ok(self)
    }

    /// The rank of each of a variable's states, if they have an order. The states themselves may be listed
    /// in another order, such as that of the alphabet.
    pub fn ranks(&self, node: usize) -> Option<&[u16]> {
        self.ranks[node].as_deref()
    }

    /// Whether a variable is nominal, ordinal or continuous.
    pub fn variable_type(&self, node: usize) -> VariableType {
        match (&self.measurements[node], &self.ranks[node]) {
            (Some(_), _) => VariableType::Continuous,
            (None, Some(_)) => VariableType::Ordinal,
            (None, None) => VariableType::Nominal,
        }
    }

    /// Makes a variable a measurement, with a value for each row. That of a missing value may be any finite number.
    pub fn with_measurement(mut self, node: usize, values: Vec<f64>) -> Result<Self, ModelError> {
        // Sums of squares must be finite too.
        let fits = values.len() == self.rows() && values.iter().all(|value| value.abs() < 1e100);
        require(fits && node < self.variables.len(), || {
            "a measurement needs a number below 1e100 for each row".into()
        })?;
        self.measurements[node] = Some(values.into());
        Ok(self)
    }

    /// A variable's value in each row, if it is a measurement.
    #[inline]
    pub fn measurement(&self, node: usize) -> Option<&[f64]> {
        self.measurements[node].as_deref()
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

    /// As [`Dataset::with_interventions`] takes them.
    fn interventions(&self) -> Vec<Option<usize>> {
        let set_in = |row| (0..self.variables.len()).find(|&node| self.was_set(node, row));
        (0..self.rows()).map(set_in).collect()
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

    /// The number of observations: the rows, or the sum of their [counts](Self::with_counts).
    #[inline]
    pub fn cases(&self) -> usize {
        self.cases
    }

    /// The cases that a row stands for.
    #[inline]
    pub fn count(&self, row: usize) -> u32 {
        self.counts.as_ref().map_or(1, |counts| counts[row])
    }

    /// Whether a row may stand for several cases.
    #[doc(hidden)]
    #[inline]
    pub fn has_counts(&self) -> bool {
        self.counts.is_some()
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

    /// How many cases have each of a variable's states.
    pub fn state_counts(&self, node: usize) -> Vec<usize> {
        let mut counts = vec![0; self.states(node)];
        for row in self.seen_rows(node) {
            counts[usize::from(self.columns[node][row])] += self.count(row) as usize;
        }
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
