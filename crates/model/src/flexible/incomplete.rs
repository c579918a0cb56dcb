//! A table with missing values under the flexible likelihood.
//!
//! A pass draws each family's parameters from the completed table, and then each missing value given those: Tanner and
//! Wong's data augmentation.

use std::sync::{Arc, OnceLock};

use super::basis::Basis;
use super::complete::Complete;
use super::features::value_in;
use super::fit::{Fitting, Thinning};
use super::redraw::Row;
use super::scorer::{Families, Summed};
use crate::gaussian::Moments;
use crate::inference::{ParameterSource, Transform};
use crate::likelihood::AdaptiveFamilies;
use crate::{Dag, Dataset, FamilyScore, Gaps, Imputation, Imputer, Random, ScoreSource};

/// A family's parameters are drawn from a part of the rows: so many for each of its missing values, within these
/// limits. Their extra doubt is then small beside that of the values themselves.
const ROWS_FOR_A_MISSING_VALUE: usize = 3;
const FITTED_ROWS: [usize; 2] = [400, 20_000];

#[derive(Debug)]
pub(super) struct Incomplete {
    basis: Arc<Basis>,
    /// On the model's scale.
    data: Arc<Dataset>,
    /// The `(row, node)` of each missing value, ascending.
    cells: Vec<(usize, usize)>,
    /// With 0 in every column that rests on a missing value.
    seen: OnceLock<Moments>,
}

impl Incomplete {
    pub fn new(basis: Arc<Basis>, data: Arc<Dataset>) -> Self {
        Self { cells: data.missing_cells(), basis, data, seen: OnceLock::new() }
    }

    fn seen(&self) -> &Moments {
        self.seen.get_or_init(|| self.basis.moments(&self.data))
    }

    /// The missing cells of each row that has any.
    fn rows(&self) -> impl Iterator<Item = &[(usize, usize)]> + Clone {
        self.cells.chunk_by(|a, b| a.0 == b.0)
    }

    fn moments_of(&self, completed: &Dataset) -> Moments {
        let (Basis { codings, features, .. }, rows) = (&*self.basis, Vec::from_iter(self.rows()));
        let mut moments = self.seen().clone();
        moments.fill(
            self.seen(),
            (completed, rows.iter().map(|cells| cells[0].0)),
            |place, out, gaps| {
                let lacks = |node: &usize| rows[place].iter().any(|cell| cell.1 == *node);
                features.write_row(codings, (completed, rows[place][0].0), out);
                gaps.extend(rows[place].iter().flat_map(|&(_, node)| {
                    features
                        .mains(node)
                        .chain(features.curve(node))
                        .chain(features.normal_scores(node))
                }));
                gaps.extend(
                    features
                        .products()
                        .filter(|(pair, _)| pair.iter().any(lacks))
                        .flat_map(|product| product.1),
                );
            },
        );
        moments
    }
}

impl Imputer for Incomplete {
    fn data(&self) -> &Dataset {
        &self.data
    }

    fn is_continuous(&self, node: usize) -> bool {
        self.basis.codings[node].is_continuous()
    }

    /// Each missing value starts as one that was seen in a random row.
    fn start(self: Arc<Self>, random: &mut Random) -> Box<dyn Imputation> {
        let seen =
            Vec::from_iter((0..self.basis.codings.len()).map(|node| match self.data.gaps(node) {
                [] => Vec::new(),
                _ => self.data.seen_rows(node).collect(),
            }));
        let first = |&(_, node): &(usize, usize)| match &seen[node][..] {
            [] => 0.0,
            rows => value_in(&self.data, node, rows[random.below(rows.len())]),
        };
        let (values, data) =
            (Vec::from_iter(self.cells.iter().map(first)), (*self.data).clone().into_complete());
        let families = Families::new(&self.basis, || AdaptiveFamilies::of_imputed(&data));
        let mut imputed =
            Imputed { source: self, data, values: Vec::new(), moments: OnceLock::new(), families };
        imputed.set(values);
        Box::new(imputed)
    }

    fn subsample(&self, cases: usize, random: &mut Random) -> Option<Arc<dyn Imputer>> {
        Some(Arc::new(Self::new(
            self.basis.clone(),
            Arc::new(self.data.subsample(cases, random).ok()?),
        )))
    }
}

#[derive(Debug)]
struct Imputed {
    source: Arc<Incomplete>,
    data: Dataset,
    values: Vec<f64>,
    /// They are summed when a score first needs them.
    moments: OnceLock<Moments>,
    families: Families,
}

impl Imputed {
    fn set(&mut self, values: Vec<f64>) {
        for (&(row, node), &value) in self.source.cells.iter().zip(&values) {
            match self.source.is_continuous(node) {
                true => self.data.set_measurement(node, row, value),
                false => self.data.set_state(node, row, value as u16),
            }
        }
        (self.values, self.moments) = (values, OnceLock::new());
        self.families.forget();
    }

    fn scoring(&mut self) -> (&mut Families, Summed<'_>) {
        let moments = self.moments.get_or_init(|| self.source.moments_of(&self.data));
        (&mut self.families, Summed { basis: &self.source.basis, data: &self.data, moments })
    }

    fn complete(&self) -> Complete {
        let moments = self.moments.get_or_init(|| self.source.moments_of(&self.data)).clone();
        Complete::imputed(
            self.source.basis.clone(),
            self.data.clone(),
            moments,
            self.source.data.clone(),
        )
    }
}

impl FamilyScore for Imputed {
    fn nodes(&self) -> usize {
        self.source.basis.codings.len()
    }

    fn family(&mut self, child: usize, parents: &[usize]) -> f64 {
        let (families, table) = self.scoring();
        families.score(table, child, parents)
    }

    fn extensions(&mut self, child: usize, parents: &[usize], scores: &mut [f64]) -> bool {
        let (families, table) = self.scoring();
        families.extensions(table, child, parents, scores)
    }

    fn joint_parents(&self, child: usize) -> &[[usize; 2]] {
        &self.source.basis.offers[child].pairs
    }

    fn gaps(&self) -> Option<&dyn Gaps> {
        Some(self)
    }

    fn gaps_mut(&mut self) -> Option<&mut dyn Gaps> {
        Some(self)
    }
}

impl Gaps for Imputed {
    fn redraw(&mut self, dag: &Dag, random: &mut Random) {
        let (source, nodes) = (self.source.clone(), dag.nodes());
        let (mut children, mut laws) = (vec![Vec::new(); nodes], Vec::new());
        for child in 0..nodes {
            let parents = Vec::from_iter(dag.parents(child));
            parents.iter().for_each(|&parent| children[parent].push(child));
            let missing: usize =
                parents.iter().chain([&child]).map(|&node| source.data.gaps(node).len()).sum();
            laws.push((missing > 0).then(|| {
                let rows =
                    (ROWS_FOR_A_MISSING_VALUE * missing).clamp(FITTED_ROWS[0], FITTED_ROWS[1]);
                let thinning = Thinning::to(rows, &self.data, random);
                self.family(child, &parents);
                Fitting {
                    basis: &source.basis,
                    data: &self.data,
                    child,
                    parents: &parents,
                    thinning,
                }
                .draw(&self.families.form, random)
            }));
        }
        let (codings, values) = (&source.basis.codings[..], vec![0.0; nodes]);
        let mut row = Row { codings, laws: &laws, values, room: Vec::new(), chances: Vec::new() };
        let (mut drawn, mut free) = (Vec::with_capacity(self.values.len()), Vec::new());
        for cells in source.rows() {
            let number = cells[0].0;
            row.values
                .iter_mut()
                .enumerate()
                .for_each(|(node, value)| *value = value_in(&self.data, node, number));
            for &(_, node) in cells {
                free.clear();
                free.extend(
                    children[node].iter().filter(|&&child| !self.data.was_set(child, number)),
                );
                row.redraw(node, &free, random);
                drawn.push(row.values[node]);
            }
        }
        self.set(drawn);
    }

    fn values(&self) -> &[f64] {
        &self.values
    }

    fn restore(&mut self, values: &[f64]) -> bool {
        let fits = |(&(_, node), &value): (&(usize, usize), &f64)| match self
            .source
            .is_continuous(node)
        {
            true => value.abs() < 1e100,
            false => value.fract() == 0.0 && (0.0..self.data.states(node) as f64).contains(&value),
        };
        let is_sound =
            values.len() == self.values.len() && self.source.cells.iter().zip(values).all(fits);
        if is_sound {
            self.set(values.into());
        }
        is_sound
    }

    fn completed(&self) -> Arc<dyn ScoreSource> {
        Arc::new(self.complete())
    }
}

impl Imputation for Imputed {
    fn in_table_units(&self) -> Vec<f64> {
        let cells = self.source.cells.iter().zip(&self.values);
        cells.map(|(&(_, node), &value)| self.source.basis.unscaled(node, value)).collect()
    }

    fn parameters(&self) -> Option<Arc<dyn ParameterSource>> {
        Some(self.complete().parameters())
    }
}
