//! Missing values as unknowns of the model, missing at random.
//!
//! The parameters stay integrated out. A row is taken out of the counts and the sums of the families
//! that its missing values are in, drawn given all other rows, and put back.

mod adaptive;
mod counts;
mod redraw;
mod source;
mod sticky;
mod terms;
mod toggle;

use std::sync::Arc;

use crate::gaussian::{self, Design, Moments, Regressions};
use crate::inference::{ParameterSource, Parameters};
use crate::likelihood::AdaptiveFamilies;
use crate::{
    AdaptiveScores, Dag, Dataset, DirichletScores, FamilyScore, Gaps, Likelihood, MixedScores,
    ModelError, Random, Scale, ScoreSource, Scorer, Simd,
};
use redraw::Redrawing;
pub use source::{Imputation, Imputer};

/// Data with missing values, under a likelihood.
#[derive(Debug)]
pub struct Incomplete {
    data: Arc<Dataset>,
    /// That of the categorical variables, or `None` for the adaptive score.
    likelihood: Option<Likelihood>,
    /// If continuous variables are modelled: the design, and its moments with 0 for each missing value.
    continuous: Option<(Arc<Design>, Moments)>,
    /// The rows with a missing value, each with where its missing values start and end.
    rows: Vec<(usize, [usize; 2])>,
    /// Each missing value's variable.
    nodes: Vec<usize>,
}

impl Incomplete {
    /// Categorical variables are scored by `likelihood`. With a `scale`, continuous variables are scored as by
    /// [`MixedScores`], and without one their bins are categorical variables.
    pub fn new(
        data: Arc<Dataset>,
        likelihood: Likelihood,
        scale: Option<Scale>,
    ) -> Result<Arc<Self>, ModelError> {
        likelihood.validate()?;
        let design = scale.map(|scale| Design::new(&data, scale));
        Ok(Self::designed(data, Some(likelihood), design))
    }

    /// The same, with categorical variables scored as by [`AdaptiveScores`].
    pub fn adaptive(data: Arc<Dataset>, scale: Option<Scale>) -> Arc<Self> {
        let design = scale.map(|scale| Design::new(&data, scale));
        Self::designed(data, None, design)
    }

    /// The same model of a [`Dataset::subsample`].
    pub fn subsample(&self, cases: usize, random: &mut Random) -> Result<Arc<Self>, ModelError> {
        let data = Arc::new(self.data.subsample(cases, random)?);
        let design = self.design().map(|design| design.for_part(&data));
        Ok(Self::designed(data, self.likelihood, design))
    }

    fn designed(
        data: Arc<Dataset>,
        likelihood: Option<Likelihood>,
        design: Option<Design>,
    ) -> Arc<Self> {
        let (cells, mut end) = (data.missing_cells(), 0);
        let span = |of_row: &[(usize, usize)]| {
            end += of_row.len();
            (of_row[0].0, [end - of_row.len(), end])
        };
        let rows = cells.chunk_by(|a, b| a.0 == b.0).map(span).collect();
        let continuous = design.map(|design| {
            let moments = Moments::new(&design, &data);
            (Arc::new(design), moments)
        });
        let nodes = cells.into_iter().map(|(_, node)| node).collect();
        Arc::new(Self { data, likelihood, continuous, rows, nodes })
    }

    /// The data.
    pub fn data(&self) -> &Dataset {
        &self.data
    }

    /// The `(row, node)` of each missing value, in the order of [`Gaps::values`].
    pub fn cells(&self) -> impl Iterator<Item = (usize, usize)> {
        let of = |&(row, [start, end]): &(usize, [usize; 2])| {
            self.nodes[start..end].iter().map(move |&node| (row, node))
        };
        self.rows.iter().flat_map(of)
    }

    /// The number of missing values.
    pub fn gaps(&self) -> usize {
        self.nodes.len()
    }

    /// Whether a variable's missing values hold numbers, and not states.
    pub fn is_measured(&self, node: usize) -> bool {
        self.design().is_some_and(|design| design.is_continuous(node))
    }

    /// The likelihood under which categorical values are drawn, or else proposed.
    fn dirichlet(&self) -> Likelihood {
        self.likelihood.unwrap_or(adaptive::SURROGATE)
    }

    fn design(&self) -> Option<&Design> {
        self.continuous.as_ref().map(|(design, _)| &**design)
    }

    /// A scorer whose missing values start as values seen in other rows, at random.
    pub fn filling(self: &Arc<Self>, random: &mut Random) -> Filling {
        let data = &self.data;
        let width = self.design().map_or(0, Design::width);
        let mut numbers = vec![0.0; self.rows.len() * width];
        if let Some(design) = self.design() {
            let rows = self.rows.iter().zip(numbers.chunks_mut(width));
            rows.for_each(|(&(row, _), out)| design.write_row(data, row, out));
        }
        let start = |&node: &usize| {
            // A variable that is missing in nearly every row gets its first state, or its mean.
            let mut rows = (0..100).map(|_| random.below(data.rows()));
            let Some(row) = rows.find(|&row| !data.is_gap(node, row)) else { return 0.0 };
            match self.design().zip(data.measurement(node)) {
                Some((design, values)) => design.scaled(node, values[row]),
                None => data.column(node)[row].into(),
            }
        };
        let values: Vec<_> = self.nodes.iter().map(start).collect();
        let completed = Arc::new(Dataset::clone(data).into_complete());
        let mut filling = Filling {
            source: self.clone(),
            categories: CategoricalScorer {
                adaptive: self.likelihood.is_none().then(|| AdaptiveFamilies::of_imputed(data)),
                dirichlet: Scorer::validated(completed, self.dirichlet(), Simd::best()),
            },
            moments: self.continuous.as_ref().map(|(_, seen)| seen.clone()),
            regressions: Regressions::default(),
            numbers,
            values: values.clone(),
            redrawing: Redrawing::default(),
        };
        filling.restore(&values);
        filling
    }
}

impl Imputer for Incomplete {
    fn data(&self) -> &Dataset {
        &self.data
    }

    fn is_continuous(&self, node: usize) -> bool {
        self.is_measured(node)
    }

    fn start(self: Arc<Self>, random: &mut Random) -> Box<dyn Imputation> {
        Box::new(self.filling(random))
    }

    fn subsample(&self, cases: usize, random: &mut Random) -> Option<Arc<dyn Imputer>> {
        Some(self.subsample(cases, random).ok()?)
    }
}

/// The imputation of an [`Incomplete`] table. It scores the table as it is now completed.
#[derive(Debug)]
pub struct Filling {
    source: Arc<Incomplete>,
    categories: CategoricalScorer,
    moments: Option<Moments>,
    regressions: Regressions,
    /// The design's columns in each row with a missing value.
    numbers: Vec<f64>,
    /// For each missing cell, a state, or a number on the model's scale.
    values: Vec<f64>,
    redrawing: Redrawing,
}

/// Scores the categorical part of each family.
#[derive(Debug)]
struct CategoricalScorer {
    /// It holds the completed categorical columns.
    dirichlet: Scorer,
    adaptive: Option<AdaptiveFamilies>,
}

impl CategoricalScorer {
    fn data(&self) -> &Dataset {
        self.dirichlet.data()
    }

    fn family(&mut self, child: usize, parents: &[usize]) -> f64 {
        match &mut self.adaptive {
            Some(adaptive) => adaptive.score(self.dirichlet.data(), child, parents),
            None => self.dirichlet.family(child, parents),
        }
    }
}

impl Filling {
    /// For each missing cell, a state, or a number in the table's own units.
    pub fn in_own_units(&self) -> impl Iterator<Item = f64> {
        let unscaled = |(&node, &value)| {
            self.source.design().map_or(value, |design| design.unscaled(node, value))
        };
        self.source.nodes.iter().zip(&self.values).map(unscaled)
    }

    /// The incomplete row at this place in `Incomplete::rows`, and the counts with which to redraw it.
    fn row(&mut self, at: usize) -> (redraw::Row<'_>, &mut Redrawing) {
        let (source, (number, [start, end])) = (&*self.source, self.source.rows[at]);
        let width = source.design().map_or(0, Design::width);
        let row = redraw::Row {
            number,
            data: self.categories.dirichlet.data_mut(),
            design: source.design(),
            numbers: &mut self.numbers[at * width..][..width],
            nodes: &source.nodes[start..end],
            values: &mut self.values[start..end],
        };
        (row, &mut self.redrawing)
    }

    fn prepare(&mut self, dag: &Dag) {
        let model = self.source.design().zip(self.moments.as_ref());
        self.redrawing.prepare(dag, self.categories.data(), self.source.dirichlet(), model);
    }

    /// The data with their categorical columns completed.
    pub fn categories(&self) -> &Dataset {
        self.categories.data()
    }

    fn sum_moments(&mut self) {
        let Incomplete { data, continuous, rows, nodes, .. } = &*self.source;
        if let (Some(moments), Some((design, seen))) = (&mut self.moments, continuous) {
            let width = design.width();
            moments.fill(seen, (data, rows.iter().map(|&(row, _)| row)), |place, values, gaps| {
                let [start, end] = rows[place].1;
                values.copy_from_slice(&self.numbers[place * width..][..width]);
                gaps.extend(nodes[start..end].iter().flat_map(|&node| design.columns(node)));
            });
        }
    }
}

impl Imputation for Filling {
    fn in_table_units(&self) -> Vec<f64> {
        self.in_own_units().collect()
    }

    fn parameters(&self) -> Option<Arc<dyn ParameterSource>> {
        let design = self.source.continuous.as_ref().map(|(design, _)| design.clone());
        let (data, continuous) = (self.categories().clone(), design.zip(self.moments.clone()));
        Some(Arc::new(Parameters::of(Arc::new(data), self.source.likelihood, continuous)))
    }
}

impl FamilyScore for Filling {
    fn nodes(&self) -> usize {
        self.source.data.variables().len()
    }

    fn family(&mut self, child: usize, parents: &[usize]) -> f64 {
        let mut discrete = |categorical: &[usize]| self.categories.family(child, categorical);
        match self.source.design().zip(self.moments.as_ref()) {
            Some(model) => gaussian::family(&mut self.regressions, model, child, parents, discrete),
            None => discrete(parents),
        }
    }

    fn extensions(&mut self, child: usize, parents: &[usize], scores: &mut [f64]) -> bool {
        let model = self.source.design().zip(self.moments.as_ref());
        model.is_some_and(|model| self.regressions.extensions(model, child, parents, scores))
    }

    fn gaps(&self) -> Option<&dyn Gaps> {
        Some(self)
    }

    fn gaps_mut(&mut self) -> Option<&mut dyn Gaps> {
        Some(self)
    }
}

impl Gaps for Filling {
    fn redraw(&mut self, dag: &Dag, random: &mut Random) {
        self.prepare(dag);
        if let CategoricalScorer { dirichlet, adaptive: Some(scores) } = &mut self.categories {
            let is_incomplete = |node| !self.source.data.gaps(node).is_empty();
            self.redrawing.prepare_adaptive(dirichlet.data(), scores, is_incomplete);
        }
        for at in 0..self.source.rows.len() {
            let (row, redrawing) = self.row(at);
            redrawing.redraw(row, dag, random);
        }
        self.sum_moments();
    }

    fn sticky_edges(&mut self, dag: &Dag) -> Vec<(usize, usize)> {
        (0..dag.nodes())
            .flat_map(|child| {
                self.sticky_parents(dag, child).into_iter().map(move |from| (from, child))
            })
            .collect()
    }

    fn toggle(
        &mut self,
        dag: &Dag,
        edge: (usize, usize),
        log_prior: f64,
        random: &mut Random,
    ) -> bool {
        self.toggle_and_reimpute(dag, edge, log_prior, random)
    }

    fn values(&self) -> &[f64] {
        &self.values
    }

    fn restore(&mut self, values: &[f64]) -> bool {
        let source = &*self.source;
        let fits = |(&node, &value): (&usize, &f64)| match source.is_measured(node) {
            true => value.is_finite(),
            false => (0.0..source.data.states(node) as f64).contains(&value),
        };
        if values.len() != self.values.len() || !source.nodes.iter().zip(values).all(fits) {
            return false;
        }
        for at in 0..source.rows.len() {
            let ((_, [start, end]), (mut row, _)) = (self.source.rows[at], self.row(at));
            values[start..end].iter().enumerate().for_each(|(cell, &value)| row.write(cell, value));
        }
        self.redrawing = Redrawing::default();
        self.sum_moments();
        true
    }

    fn completed(&self) -> Arc<dyn ScoreSource> {
        let data = Arc::new(self.categories().clone());
        let categories: Arc<dyn ScoreSource> = match self.source.likelihood {
            Some(likelihood) => Arc::new(DirichletScores::validated(data, likelihood)),
            None => Arc::new(AdaptiveScores::of_imputed(data)),
        };
        match self.source.continuous.as_ref().zip(self.moments.clone()) {
            Some(((design, _), moments)) => {
                Arc::new(MixedScores::of(categories, design.clone(), moments))
            }
            None => categories,
        }
    }
}
