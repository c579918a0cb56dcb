//! A table with its hidden factors, which are further parents of the variables that they move.

use std::ops::Range;
use std::sync::Arc;

use hoppe_model::series::SeriesScores;
use hoppe_model::{Dag, FactorSearch, Factors, GivenFactors, ScoreSource};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::likelihoods::LikelihoodSettings;
use crate::{Knowledge, Prepared};

/// A factor belongs to the first tier by which it has acted on so many variables.
const CHILDREN_THAT_PLACE_A_FACTOR: usize = 3;

/// An unmeasured cause that many variables share, such as a batch or a size.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Factor {
    /// Its correlation with each variable of [`Fit::names`](crate::Fit::names), on that variable's modelled scale.
    /// That with a nominal variable of three or more states has no sign.
    pub loadings: Vec<f64>,
}

impl Factor {
    /// A variable with a loading of this size counts as moved by it, as is usual in factor analysis.
    pub const SALIENT: f64 = 0.3;

    /// The share of a variable's variance that it accounts for, on average over the variables.
    pub fn explained(&self) -> f64 {
        self.loadings.iter().map(|loading| loading * loading).sum::<f64>()
            / self.loadings.len() as f64
    }

    /// The variables that it moves, with their loadings, the largest first.
    pub fn moved(&self) -> Vec<(usize, f64)> {
        let mut all = Vec::from_iter(self.loadings.iter().copied().enumerate());
        all.retain(|(_, loading)| loading.abs() >= Self::SALIENT);
        all.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        all
    }
}

/// A table's factors, and the search that finds them again. Results folders store it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct FoundFactors {
    count: usize,
    chooses: bool,
    given: Vec<usize>,
    pub(crate) factors: Vec<Factor>,
}

impl FoundFactors {
    /// Whether there is no factor.
    pub fn is_empty(&self) -> bool {
        self.factors.is_empty()
    }

    /// Whether it is about so many variables.
    pub fn is_for(&self, nodes: usize) -> bool {
        self.factors.iter().all(|factor| factor.loadings.len() == nodes)
    }

    fn search(&self, nodes: usize) -> FactorSearch {
        let is_given = (0..nodes).map(|node| self.given.contains(&node)).collect();
        FactorSearch { count: self.count, chooses: self.chooses, is_given }
    }
}

/// A table under a likelihood, with a further variable for each of its factors, if it has any.
#[derive(Debug, Clone)]
pub struct Augmented {
    pub(crate) table: Prepared,
    /// For each of the table's own variables, whether the factors are its parents.
    is_moved: Vec<bool>,
    /// What to store of it.
    pub found: FoundFactors,
}

impl Augmented {
    /// With no factors.
    pub(crate) fn plain(table: Prepared) -> Self {
        Self { is_moved: vec![false; table.names().len()], table, found: FoundFactors::default() }
    }

    /// With the factors that the `knowledge` asks for.
    pub fn new(
        table: &Prepared,
        likelihood: &LikelihoodSettings,
        knowledge: &Knowledge,
    ) -> Result<Self> {
        let table = likelihood.table(table)?;
        let (names, data) = (table.names(), table.data());
        let mut found = FoundFactors {
            count: knowledge
                .factors
                .or(knowledge.most_factors.filter(|_| !knowledge.is_whole_graph))
                .unwrap_or(0),
            chooses: knowledge.factors.is_none(),
            given: knowledge.conditioned_nodes(&names)?,
            factors: Vec::new(),
        };
        Self::check(&table, likelihood, knowledge)?;
        if found.count == 0
            || !likelihood.models().measurements
            || data.has_counts()
            || table.layout().is_some()
        {
            return Ok(Self::plain(table));
        }
        let mut factors = found.search(names.len()).run(data)?;
        // Age may act on a whole syndrome, and a factor that moved age too would hide that.
        let earlier = factors.iter().flat_map(|factors| before_all(factors, knowledge, &names));
        let earlier = Vec::from_iter(earlier.filter(|node| !found.given.contains(node)));
        if factors.iter().any(|factors| earlier.iter().any(|&node| factors.is_moved[node])) {
            found.given.extend(earlier);
            factors = found.search(names.len()).run(data)?;
        }
        Self::with(table, factors, found)
    }

    /// With the factors that were `found` in this same table before.
    pub(crate) fn again(table: Prepared, found: &FoundFactors) -> Result<Self> {
        let factors = match found.is_empty() {
            true => None,
            false => found.search(table.names().len()).run(table.data())?,
        };
        Self::with(table, factors, found.clone())
    }

    fn with(table: Prepared, factors: Option<Factors>, found: FoundFactors) -> Result<Self> {
        let Some(factors) = factors else { return Ok(Self::plain(table)) };
        let name = |number: usize| {
            let mut name = format!("factor {number}");
            while table.names().contains(&name.as_str()) {
                name.push('\'');
            }
            name
        };
        let data =
            factors.beside(table.data(), (1..=factors.loadings.len()).map(name).collect())?;
        let Factors { loadings, is_moved, .. } = factors;
        let factors = loadings.into_iter().map(|loadings| Factor { loadings }).collect();
        Ok(Self { table: table.widened(data), is_moved, found: FoundFactors { factors, ..found } })
    }

    /// Refuses a number of factors that the table cannot have.
    pub fn check(
        table: &Prepared,
        likelihood: &LikelihoodSettings,
        knowledge: &Knowledge,
    ) -> Result<()> {
        let Some(count @ 1..) = knowledge.factors else { return Ok(()) };
        let refusal = |message: String, help: &str| {
            Err(Error::bad_setting("factors", message).with_help(help))
        };
        let (data, given) = (table.data(), knowledge.conditioned_nodes(&table.names())?);
        let varies =
            |node: &usize| data.variables()[*node].states.len() > 1 && !given.contains(node);
        let room = ((0..data.variables().len()).filter(varies).count() / 3).min(data.rows() / 4);
        if !likelihood.models().measurements {
            let message = format!(
                "a factor is continuous, and `{}` takes only categorical variables",
                likelihood.name()
            );
            refusal(message, "use --likelihood flexible, or leave the choice to --auto")
        } else if table.layout().is_some() {
            refusal(
                "a time series or a table of subjects can have no factors".into(),
                "leave out --factors",
            )
        } else if table.data().has_counts() {
            let message = "each case has its own factors, so no row may stand for several".into();
            refusal(message, "write each case in a row of its own, and leave out --counts")
        } else if count > room {
            let message = format!(
                "`factors` is {count}, and this table has room for {room}: each needs three variables and four rows"
            );
            refusal(message, "ask for fewer, or leave the number to --auto")
        } else {
            Ok(())
        }
    }

    /// The number of the table's own variables.
    pub(crate) fn measured(&self) -> usize {
        self.is_moved.len()
    }

    /// The nodes of the factors.
    pub(crate) fn factors(&self) -> Range<usize> {
        self.measured()..self.measured() + self.found.factors.len()
    }

    /// Those that are parents of one of the table's own variables: all, or none.
    pub(crate) fn factors_of(&self, node: usize) -> Range<usize> {
        if self.is_moved[node] { self.factors() } else { 0..0 }
    }

    /// The edges that every graph has besides its own.
    pub(crate) fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.measured())
            .flat_map(|node| self.factors_of(node).map(move |factor| (factor, node)))
    }

    /// A graph of the table's own variables, with those edges.
    pub(crate) fn graph(&self, own: &Dag) -> Dag {
        let mut whole = Dag::empty(self.factors().end);
        own.edges()
            .chain(self.edges())
            .for_each(|(from, to)| whole.set_edge_unchecked(from, to, true));
        whole
    }

    /// The scores of graphs on the table's own variables.
    pub(crate) fn scores(&self, likelihood: &LikelihoodSettings) -> Result<Arc<dyn ScoreSource>> {
        if let Some(timed) = self.table.timed() {
            let names = Vec::from_iter(self.table.names().into_iter().map(String::from));
            let (within, between) = timed.tables(&names)?;
            return Ok(Arc::new(SeriesScores {
                within: within
                    .iter()
                    .map(|table| likelihood.scores_of(table))
                    .collect::<Result<_>>()?,
                between: between.map(|table| likelihood.scores_of(&table)).transpose()?,
                is_fixed: timed.series.is_fixed.as_slice().into(),
                weight: timed.series.weight(),
            }));
        }
        let whole = likelihood.scores_of(&self.table)?;
        let offered = self.measured() + self.table.screened_out().len();
        Ok(match self.found.is_empty() && offered == self.measured() {
            true => whole,
            false => Arc::new(GivenFactors::new(whole, &self.is_moved, offered)),
        })
    }
}

/// The variables whose tiers come before that of every factor.
fn before_all(factors: &Factors, knowledge: &Knowledge, names: &[&str]) -> Vec<usize> {
    let tiers = knowledge.tiers_of(names).unwrap_or_default();
    let place = |children: &Vec<usize>| {
        let of_children = tiers.iter().filter(|(node, _)| children.binary_search(node).is_ok());
        let mut of_children = Vec::from_iter(of_children.map(|&(_, tier)| tier));
        of_children.sort_unstable();
        of_children.get(CHILDREN_THAT_PLACE_A_FACTOR - 1).copied().unwrap_or(0)
    };
    let first = factors.children.iter().map(place).min().unwrap_or(0);
    tiers.iter().filter(|&&(_, tier)| tier < first).map(|&(node, _)| node).collect()
}
