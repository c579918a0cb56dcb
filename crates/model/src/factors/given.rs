//! The scores of graphs on the measured variables, in which the factors are further parents.

use std::sync::Arc;

use crate::{Dag, FamilyScore, Gaps, Random, ScoreSource};

/// The scores of a table's variables given its factors, which are the last nodes of another source.
#[derive(Debug, Clone)]
pub struct GivenFactors {
    whole: Arc<dyn ScoreSource>,
    is_moved: Arc<[bool]>,
    edge_cost: f64,
}

impl GivenFactors {
    /// The factors are parents of each variable that `is_moved`.
    ///
    /// If the variables were picked as the [most linked](super::most_linked) among a larger number that were `offered`,
    /// their pairs are the best of many more. Each edge then pays for that, as it would have under a sparse prior
    /// on them all.
    pub fn new(whole: Arc<dyn ScoreSource>, is_moved: &[bool], offered: usize) -> Self {
        let edge_cost = 2.0 * libm::log(offered as f64 / is_moved.len() as f64);
        Self { whole, is_moved: is_moved.into(), edge_cost }
    }

    fn around(&self, whole: Box<dyn FamilyScore>) -> Box<dyn FamilyScore> {
        let nodes = self.is_moved.len();
        let pairs_of = |child: usize| {
            let pairs = whole.joint_parents(child).iter().copied();
            pairs.filter(|pair| pair.iter().all(|&node| node < nodes)).collect()
        };
        Box::new(Scorer {
            pairs: (0..nodes).map(pairs_of).collect(),
            is_moved: self.is_moved.clone(),
            edge_cost: self.edge_cost,
            parents: Vec::new(),
            scores: vec![0.0; whole.nodes()],
            whole,
        })
    }
}

impl ScoreSource for GivenFactors {
    fn nodes(&self) -> usize {
        self.is_moved.len()
    }

    fn rows(&self) -> usize {
        self.whole.rows()
    }

    fn scorer(&self) -> Box<dyn FamilyScore> {
        self.around(self.whole.scorer())
    }

    fn has_measurements(&self) -> bool {
        true
    }

    fn scorer_with_gaps(&self) -> Option<Box<dyn FamilyScore>> {
        Some(self.around(self.whole.scorer_with_gaps()?))
    }

    fn gaps(&self) -> usize {
        self.whole.gaps()
    }

    fn subsample(&self, cases: usize, random: &mut Random) -> Option<Arc<dyn ScoreSource>> {
        Some(Arc::new(Self { whole: self.whole.subsample(cases, random)?, ..self.clone() }))
    }

    fn set_up(&self, seconds: f64, is_stopped: &dyn Fn() -> bool) -> f64 {
        self.whole.set_up(seconds, is_stopped)
    }
}

#[derive(Debug)]
struct Scorer {
    whole: Box<dyn FamilyScore>,
    is_moved: Arc<[bool]>,
    edge_cost: f64,
    pairs: Vec<Vec<[usize; 2]>>,
    parents: Vec<usize>,
    scores: Vec<f64>,
}

impl Scorer {
    fn factors_of(&self, child: usize) -> std::ops::Range<usize> {
        self.is_moved.len()..if self.is_moved[child] { self.scores.len() } else { 0 }
    }

    fn list(&mut self, child: usize, parents: &[usize]) {
        let factors = self.factors_of(child);
        self.parents.clear();
        self.parents.extend(parents.iter().copied().chain(factors));
    }

    fn with_factors(&self, dag: &Dag) -> Dag {
        let mut whole = Dag::empty(self.scores.len());
        for child in 0..dag.nodes() {
            let parents = dag.parents(child).chain(self.factors_of(child));
            parents.for_each(|parent| whole.set_edge_unchecked(parent, child, true));
        }
        whole
    }
}

impl FamilyScore for Scorer {
    fn nodes(&self) -> usize {
        self.is_moved.len()
    }

    fn family(&mut self, child: usize, parents: &[usize]) -> f64 {
        self.list(child, parents);
        self.whole.family(child, &self.parents) - self.edge_cost * parents.len() as f64
    }

    fn extensions(&mut self, child: usize, parents: &[usize], scores: &mut [f64]) -> bool {
        self.list(child, parents);
        let is_quick = self.whole.extensions(child, &self.parents, &mut self.scores);
        let cost = self.edge_cost * (parents.len() + 1) as f64;
        scores.iter_mut().zip(&self.scores).for_each(|(score, whole)| *score = whole - cost);
        is_quick
    }

    fn joint_parents(&self, child: usize) -> &[[usize; 2]] {
        &self.pairs[child]
    }

    fn gaps(&self) -> Option<&dyn Gaps> {
        self.whole.gaps().map(|_| self as &dyn Gaps)
    }

    fn gaps_mut(&mut self) -> Option<&mut dyn Gaps> {
        self.whole.gaps().is_some().then_some(self)
    }
}

/// It is offered only where the whole table's scorer has missing values.
impl Gaps for Scorer {
    fn redraw(&mut self, dag: &Dag, random: &mut Random) {
        let dag = self.with_factors(dag);
        self.whole.gaps_mut().into_iter().for_each(|gaps| gaps.redraw(&dag, random));
    }

    fn sticky_edges(&mut self, dag: &Dag) -> Vec<(usize, usize)> {
        let whole = self.with_factors(dag);
        let all = self.whole.gaps_mut().into_iter().flat_map(|gaps| gaps.sticky_edges(&whole));
        all.filter(|&(from, to)| from.max(to) < dag.nodes()).collect()
    }

    fn toggle(
        &mut self,
        dag: &Dag,
        edge: (usize, usize),
        log_prior: f64,
        random: &mut Random,
    ) -> bool {
        let log_prior =
            log_prior + if dag.has_edge(edge.0, edge.1) { self.edge_cost } else { -self.edge_cost };
        let dag = self.with_factors(dag);
        self.whole.gaps_mut().is_some_and(|gaps| gaps.toggle(&dag, edge, log_prior, random))
    }

    fn values(&self) -> &[f64] {
        self.whole.gaps().map_or(&[], Gaps::values)
    }

    fn restore(&mut self, values: &[f64]) -> bool {
        self.whole.gaps_mut().is_some_and(|gaps| gaps.restore(values))
    }

    fn completed(&self) -> Arc<dyn ScoreSource> {
        let gaps = self.whole.gaps().expect("only a scorer with missing values offers them");
        Arc::new(GivenFactors {
            whole: gaps.completed(),
            is_moved: self.is_moved.clone(),
            edge_cost: self.edge_cost,
        })
    }
}
