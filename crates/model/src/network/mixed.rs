//! Networks of continuous and categorical variables, with random parameters.

use std::collections::BTreeSet;

use super::relations::{Relations, likert_cuts};
use crate::data::{TERTILES, THIRDS, check_variables};
use crate::error::require;
use crate::{Dag, Dataset, Layering, ModelError, Random, RandomTables, Variable};

/// The size of an edge's weight is uniform between these, in units of the noise, and its sign is random.
const WEIGHTS: [f64; 2] = [0.4, 1.0];

/// The rows from which each continuous variable's mean and spread are found.
const CALIBRATION_ROWS: usize = 2000;

/// A continuous variable is a weighted sum of its parents plus normal noise, and is then standardised, so that its
/// variance tells nothing of its depth. A categorical variable has a random table for its parents that are
/// categorical variables, tilted by the others as in logistic regression.
#[derive(Debug, Clone)]
pub struct MixedNetwork {
    variables: Vec<Variable>,
    dag: Dag,
    tables: RandomTables,
    /// For each continuous variable, its mean and spread before it is standardised.
    moments: Vec<Option<[f64; 2]>>,
    relations: Relations,
    seed: u64,
    /// The graph with a later node for each hidden cause.
    whole: Dag,
}

/// The causes that a drawn table leaves out. Each is standard normal, and acts along a straight line.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct HiddenCauses {
    /// So many act on each variable with the probability 0.7.
    pub factors: usize,
    /// So many act on two variables that have no edge, as far as there are such pairs.
    pub pairs: usize,
}

impl HiddenCauses {
    const SHARE_MOVED: f64 = 0.7;

    /// The graph with a node for each cause, after its own.
    fn added_to(self, dag: &Dag, random: &mut Random) -> Result<Dag, ModelError> {
        let (nodes, mut edges) = (dag.nodes(), Vec::from_iter(dag.edges()));
        for factor in nodes..nodes + self.factors {
            edges.extend(
                (0..nodes).filter(|_| random.unit() < Self::SHARE_MOVED).map(|node| (factor, node)),
            );
        }
        let (room, mut pairs) = (nodes * (nodes - 1) / 2 - dag.edge_count(), BTreeSet::new());
        while pairs.len() < self.pairs.min(room) {
            let (a, b) = (random.below(nodes), random.below(nodes));
            pairs.extend((a < b && !dag.has_edge(a, b) && !dag.has_edge(b, a)).then_some([a, b]));
        }
        let all = nodes + self.factors + pairs.len();
        edges.extend(
            (nodes + self.factors..)
                .zip(pairs)
                .flat_map(|(cause, pair)| pair.map(|node| (cause, node))),
        );
        Ok(Dag::from_edges(all, edges)?)
    }
}

impl MixedNetwork {
    /// The given share of the variables, chosen at random, become continuous variables.
    pub fn new(
        variables: Vec<Variable>,
        dag: Dag,
        measured: f64,
        tables: RandomTables,
        random: &mut Random,
    ) -> Result<Self, ModelError> {
        Self::with_relations(variables, dag, (measured, Relations::Linear), tables, random)
    }

    /// The same, with curves, products or five-point scales.
    pub fn with_relations(
        variables: Vec<Variable>,
        dag: Dag,
        (measured, relations): (f64, Relations),
        tables: RandomTables,
        random: &mut Random,
    ) -> Result<Self, ModelError> {
        Self::with_hidden_causes(
            variables,
            dag,
            (measured, relations, HiddenCauses::default()),
            tables,
            random,
        )
    }

    /// The same, with causes that its tables leave out.
    pub fn with_hidden_causes(
        mut variables: Vec<Variable>,
        dag: Dag,
        (measured, relations, hidden): (f64, Relations, HiddenCauses),
        tables: RandomTables,
        random: &mut Random,
    ) -> Result<Self, ModelError> {
        check_variables(&variables)?;
        require(dag.nodes() == variables.len(), || {
            "the graph needs one node for each variable".into()
        })?;
        require((0.0..=1.0).contains(&measured), || "`measured` must be from 0 to 1".into())?;
        let (mut nodes, mut moments) = (Vec::from_iter(0..dag.nodes()), vec![None; dag.nodes()]);
        random.shuffle(&mut nodes);
        for &node in &nodes[..(measured * dag.nodes() as f64).round() as usize] {
            moments[node] = Some([0.0, 1.0]);
            variables[node].states = match relations {
                Relations::Likert => (1..=5).map(|point| point.to_string()).collect(),
                _ => THIRDS.map(Into::into).into(),
            };
        }
        let whole = hidden.added_to(&dag, random)?;
        moments.resize(whole.nodes(), Some([0.0, 1.0]));
        let mut columns = vec![Vec::new(); whole.nodes()];
        let mut network =
            Self { variables, dag, tables, moments, relations, seed: random.bits(), whole };
        for node in Layering::minimal(&network.whole).order() {
            let mut column = network.column(node, &columns, CALIBRATION_ROWS, random);
            if let Some(moments) = &mut network.moments[node] {
                let mean = column.iter().sum::<f64>() / column.len() as f64;
                let squares: f64 = column.iter().map(|value| (value - mean) * (value - mean)).sum();
                *moments = [mean, (squares / column.len() as f64).sqrt()];
                column.iter_mut().for_each(|value| *value = (*value - mean) / moments[1]);
            }
            columns[node] = column;
        }
        Ok(network)
    }

    /// The variables. A continuous variable's states are three bins, or the points of its scale.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The graph, without any hidden causes.
    pub fn dag(&self) -> &Dag {
        &self.dag
    }

    /// Draws independent rows.
    pub fn sample(&self, rows: usize, random: &mut Random) -> Result<Dataset, ModelError> {
        let mut columns = vec![Vec::new(); self.whole.nodes()];
        for node in Layering::minimal(&self.whole).order() {
            columns[node] = self.column(node, &columns, rows, random);
        }
        columns.truncate(self.dag.nodes());
        let is_likert = self.relations == Relations::Likert;
        let states = |(node, column): (usize, &Vec<f64>)| {
            let cuts = if is_likert {
                likert_cuts(&mut self.random_for(node, node)).into()
            } else {
                TERTILES.to_vec()
            };
            let bin = |value: f64| cuts.iter().filter(|&&cut| cut < value).count() as u16;
            column
                .iter()
                .map(|&value| if self.moments[node].is_some() { bin(value) } else { value as u16 })
                .collect()
        };
        let data =
            Dataset::new(self.variables.clone(), columns.iter().enumerate().map(states).collect())?;
        let mut measured =
            columns.into_iter().enumerate().filter(|&(node, _)| self.moments[node].is_some());
        measured.try_fold(data, |data, (node, values)| match is_likert {
            true => data.with_ranks(node, (0..5).collect()),
            false => data.with_measurement(node, values),
        })
    }

    /// The same numbers whenever it is asked: those of an edge or, with both ends the same, of a variable.
    fn random_for(&self, from: usize, to: usize) -> Random {
        Random::new(self.seed ^ ((from as u64) << 32 | to as u64))
    }

    /// An edge's weight, and if one end is a categorical variable, a level from -1 to 1 for each of its states.
    fn effect(&self, from: usize, to: usize) -> (f64, Vec<f64>) {
        let mut random = self.random_for(from, to);
        let weight =
            (WEIGHTS[0] + (WEIGHTS[1] - WEIGHTS[0]) * random.unit()).copysign(random.unit() - 0.5);
        let category = [from, to].into_iter().find(|&node| self.moments[node].is_none());
        let states = category.map_or(0, |node| self.variables[node].states.len());
        let mut levels: Vec<_> = (0..states)
            .map(|state| 2.0 * state as f64 / (states - 1).max(1) as f64 - 1.0)
            .collect();
        random.shuffle(&mut levels);
        (weight, levels)
    }

    fn column(
        &self,
        node: usize,
        columns: &[Vec<f64>],
        rows: usize,
        random: &mut Random,
    ) -> Vec<f64> {
        let is_measured = |&node: &usize| self.moments[node].is_some();
        let parents =
            self.whole.parents(node).filter(|parent| is_measured(parent) || is_measured(&node));
        let continuous = Vec::from_iter(
            self.whole
                .parents(node)
                .filter(|parent| is_measured(parent) && *parent < self.dag.nodes()),
        );
        let values = Vec::from_iter(continuous.iter().map(|&parent| &columns[parent][..]));
        let terms = self.relations.terms(&values, &mut self.random_for(node, node));
        let term = |parent: usize| {
            continuous.binary_search(&parent).ok().and_then(|at| terms[at].as_ref())
        };
        let effects: Vec<_> = parents
            .map(|parent| (term(parent).unwrap_or(&columns[parent]), self.effect(parent, node)))
            .collect();
        if let Some([mean, spread]) = self.moments[node] {
            let draw = |row: usize| {
                let part = |(column, (weight, levels)): &(&Vec<f64>, (f64, Vec<f64>))| {
                    weight
                        * if levels.is_empty() { column[row] } else { levels[column[row] as usize] }
                };
                (effects.iter().map(part).sum::<f64>() + random.gaussian() - mean) / spread
            };
            return (0..rows).map(draw).collect();
        }
        let (mut table, mut chances) =
            (self.tables.table(node, self.variables[node].states.len()), Vec::new());
        let draw = |row: usize| {
            let categories = self.whole.parents(node).filter(|parent| !is_measured(parent));
            table
                .row(categories.map(|parent| columns[parent][row] as u16))
                .clone_into(&mut chances);
            for (state, chance) in chances.iter_mut().enumerate() {
                let tilt: f64 = effects
                    .iter()
                    .map(|(column, (weight, levels))| weight * column[row] * levels[state])
                    .sum();
                *chance *= libm::exp(tilt.clamp(-300.0, 300.0));
            }
            random.weighted(&chances) as f64
        };
        (0..rows).map(draw).collect()
    }
}
