//! The columns of a wide table, and the choice of those that are worth a model.

use std::collections::BTreeSet;

use super::columns::Column;
use crate::gaussian::{add_scaled, dot};
use crate::square::{components, remove_parts};
use crate::{Dataset, ModelError, Random, VariableType};

/// Variables are screened on as many rows as take so many products, within limits.
const PRODUCTS: usize = 30_000_000_000;
const ROWS: [usize; 2] = [150, 2000];
/// The columns that stay in the processor's cache while all others pass by.
const BLOCK: usize = 64;
const MOST_COMPONENTS: usize = 8;

/// All the modelled columns of a wide table, from which a panel is picked.
#[derive(Debug)]
pub(super) struct Wide {
    /// Less their regressions on those that are given.
    values: Vec<Vec<f64>>,
}

impl Wide {
    pub fn new(sample: &Dataset, given: &[Column], columns: &[Column]) -> Self {
        let basis = orthogonal(given.iter().map(|column| column.filled(sample)));
        let adjusted = |column: &Column| {
            let mut values = column.filled(sample);
            remove_parts(&mut values, &basis);
            values
        };
        Self { values: columns.iter().map(adjusted).collect() }
    }

    /// The scores of up to `most` principal components. Beyond the `fewest`, they must stand out from noise.
    pub fn components(&self, [fewest, most]: [usize; 2]) -> Vec<Vec<f64>> {
        let rows = self.values[0].len();
        let mut found = components(rows, most, |vector| {
            let mut image = vec![0.0; rows];
            for column in &self.values {
                add_scaled(&mut image, dot(column, vector) / rows as f64, column);
            }
            image
        });
        let least = noise_level(self.values.len(), rows as f64);
        found.truncate(
            fewest.max(found.iter().take_while(|vector| dot(vector, vector) > least).count()),
        );
        found
    }

    /// The places of so many columns that go most with each of some `scores` given the others, taken by turns.
    pub fn nearest(&self, scores: &[Vec<f64>], count: usize) -> BTreeSet<usize> {
        let size = |scores: &Vec<f64>| dot(scores, scores).sqrt().max(1e-9);
        let parts_of = |column: &Vec<f64>| {
            let parts =
                Vec::from_iter(scores.iter().map(|scores| dot(column, scores) / size(scores)));
            ((dot(column, column) - dot(&parts, &parts)).max(1e-9), parts)
        };
        let parts = Vec::from_iter(self.values.iter().map(parts_of));
        let ranking = |at: usize| {
            let likeness =
                Vec::from_iter(parts.iter().map(|(left, parts)| parts[at].powi(2) / left));
            let mut order = Vec::from_iter(0..likeness.len());
            order.sort_by(|&a, &b| likeness[b].total_cmp(&likeness[a]));
            order
        };
        let (rankings, mut taken) =
            (Vec::from_iter((0..scores.len()).map(ranking)), BTreeSet::new());
        for at in (0..count.min(self.values.len()))
            .flat_map(|rank| rankings.iter().map(move |order| order[rank]))
        {
            if taken.len() < count {
                taken.insert(at);
            }
        }
        taken
    }
}

/// The largest eigenvalue that so many independent columns would have, about (Marchenko and Pastur, 1967).
fn noise_level(columns: usize, cases: f64) -> f64 {
    (1.0 + (columns as f64 / cases).sqrt()).powi(2)
}

/// Orthogonal columns that span the same as these.
fn orthogonal(columns: impl Iterator<Item = Vec<f64>>) -> Vec<Vec<f64>> {
    let mut basis = Vec::new();
    for mut column in columns {
        remove_parts(&mut column, &basis);
        basis.push(column);
    }
    basis
}

/// So many of a table's variables, ascending: those with the most evidence of links. This is sure independence
/// screening (Fan and Lv, 2008), after any principal component that could fill the list alone is taken out.
pub fn most_linked(data: &Dataset, count: usize) -> Result<Vec<usize>, ModelError> {
    let nodes = data.variables().len();
    let sample = data
        .subsample((2 * PRODUCTS / (nodes * nodes)).clamp(ROWS[0], ROWS[1]), &mut Random::new(0))?;
    let (columns, cases) = (Column::all(&sample, &vec![false; nodes]), sample.rows() as f64);
    // The squared correlation at which a link pays for itself.
    let cost = 0.5 * libm::log(cases) + libm::log(nodes as f64);
    let least = -libm::expm1(-2.0 * cost / cases);
    let mut evidence = vec![0.0; nodes];
    if !columns.is_empty() {
        let mut wide = Wide::new(&sample, &[], &columns);
        let mut pervasive = wide.components([0, MOST_COMPONENTS]);
        pervasive.retain(|scores| {
            let least = least * cases * dot(scores, scores);
            4 * wide.values.iter().filter(|column| dot(column, scores).powi(2) > least).count()
                > count
        });
        // A factor must still be found from what is kept, and so must a hub that looks like one.
        wide.nearest(&pervasive, count / 8)
            .into_iter()
            .for_each(|at| evidence[columns[at].node] = f64::INFINITY);
        wide.values.iter_mut().for_each(|column| remove_parts(column, &pervasive));
        for (column, of_column) in columns.iter().zip(link_evidence(wide.values, least)) {
            evidence[column.node] += of_column;
        }
    }
    // A few categorical variables among many numbers describe the samples.
    let is_categorical = |&node: &usize| data.variable_type(node) != VariableType::Continuous;
    let are_few = 8 * (0..nodes).filter(is_categorical).count() <= count;
    let is_needed = |node: &usize| data.was_ever_set(*node) || are_few && is_categorical(node);
    let mut order = Vec::from_iter(0..nodes);
    order.sort_by(|a, b| {
        is_needed(b).cmp(&is_needed(a)).then(evidence[*b].total_cmp(&evidence[*a]))
    });
    order.truncate(count);
    order.sort_unstable();
    Ok(order)
}

/// For each column, the sum of its squared correlations that are over the `least`, and the largest of all.
pub(super) fn link_evidence(mut columns: Vec<Vec<f64>>, least: f64) -> Vec<f64> {
    for column in &mut columns {
        let size = dot(column, column).sqrt().max(1e-9);
        column.iter_mut().for_each(|value| *value /= size);
    }
    let mut found = vec![[0.0f64; 2]; columns.len()];
    for start in (0..columns.len()).step_by(BLOCK) {
        for later in start + 1..columns.len() {
            for earlier in start..later.min(start + BLOCK) {
                let square = dot(&columns[earlier], &columns[later]).powi(2);
                for at in [earlier, later] {
                    let [sum, most] = found[at];
                    found[at] = [sum + if square > least { square } else { 0.0 }, most.max(square)];
                }
            }
        }
    }
    found.into_iter().map(|[sum, most]| sum + most).collect()
}
