//! Each variable's regression on its neighbours, found step by step, and the terms that showed promise on the way.

use std::ops::Range;

use crate::Dataset;
use crate::flexible::basis::{MOST_CONTRASTS, ceiling, term_cost};
use crate::flexible::coding::Coding;
use crate::flexible::features::{Features, Term, rows_of};
use crate::flexible::fit::Rows;
use crate::flexible::residuals::Residuals;
use crate::gaussian::{Moments, Scatter};

/// A regression chooses among so many variables, those that go most with the child, and any in its products.
const NEIGHBOURS: usize = 24;
/// It stops after so many steps, or when the best gains less than this.
const MOST_STEPS: usize = 24;
const LEAST_GAIN: f64 = 2.0;
/// A term is offered if at some step it would have lost less than this. One that loses more could seldom win in any
/// family, and each that is offered slows the scores.
const MOST_LOSS: f64 = 1.5;
/// For that reason, too, no more than so many are offered beyond those that the regression took.
const MOST_IN_RESERVE: usize = 6;

/// The sums of products of many columns, in a table on the model's scale. Missing values count as their means.
pub(super) struct Survey<'a> {
    pub codings: &'a [Coding],
    pub data: &'a Dataset,
    pub features: Features,
    pub moments: Moments,
}

/// What a survey finds for one child.
#[derive(Debug)]
pub(super) struct Findings {
    /// The columns of its regression on its neighbours, which may be its causes or its effects.
    pub regression: Features,
    /// The terms to offer its family: those of that regression, and then the others by their promise.
    pub terms: Vec<Term>,
}

/// A block of columns that a regression may take.
struct Candidate {
    /// `None` for a variable's main columns.
    term: Option<Term>,
    node: usize,
    columns: Range<usize>,
    /// The places of those that must be taken with it.
    needs: Vec<usize>,
    is_taken: bool,
    /// The most that it has added to those.
    promise: f64,
}

impl<'a> Survey<'a> {
    pub fn new(
        codings: &'a [Coding],
        data: &'a Dataset,
        terms: impl IntoIterator<Item = Term>,
    ) -> Self {
        let features = Features::new(codings, 0..codings.len(), terms);
        let moments = Moments::of_columns(data, features.width, |row, out| {
            features.write_row(codings, (data, row), out)
        });
        Self { codings, data, features, moments }
    }

    /// A variable's main columns and its coarse curve.
    pub fn smooth_columns(&self, node: usize) -> impl Iterator<Item = usize> + Clone {
        self.features.mains(node).chain(self.features.columns(self.codings, Term::Coarse(node)))
    }

    /// At `most` so many other variables, by how much they go with this one in any smooth way.
    pub fn nearest(&self, node: usize, most: usize) -> Vec<usize> {
        let scatter @ Scatter { cases, diagonal, .. } = self.moments.of(node);
        let excess = |ours: usize, theirs: usize| {
            cases * scatter.row(ours)[theirs].powi(2) / (diagonal[ours] * diagonal[theirs]) - 1.5
        };
        let strength = |other: usize| -> f64 {
            let theirs = self.features.mains(other).chain(self.features.curve(other));
            let with = |ours: usize| {
                theirs.clone().map(|theirs| excess(ours, theirs).max(0.0)).sum::<f64>()
            };
            self.smooth_columns(node).map(with).sum()
        };
        let mut all = Vec::from_iter(
            (0..self.codings.len())
                .filter(|&other| other != node)
                .map(|other| (strength(other), other)),
        );
        all.sort_by(|a, b| b.0.total_cmp(&a.0));
        all.into_iter().take(most).map(|(_, other)| other).collect()
    }

    /// Chooses among the neighbours' curves, and these `products`.
    pub fn explore(&self, child: usize, products: &[[usize; 2]]) -> Findings {
        let (codings, scatter) = (self.codings, self.moments.of(child));
        if !(1..=MOST_CONTRASTS).contains(&codings[child].mains()) {
            return Findings { regression: Features::new(codings, [], []), terms: Vec::new() };
        }
        let (mut candidates, mut residuals) =
            (self.candidates(child, products), Residuals::default());
        residuals.start(scatter, self.features.mains(child), ceiling(codings, self.data, child));
        let (mut terms, mut nodes) = (Vec::new(), Vec::new());
        for _ in 0..MOST_STEPS {
            let (now, mut best) = (residuals.gain(scatter).bounded, (LEAST_GAIN, None));
            residuals.keep();
            for at in 0..candidates.len() {
                // What it gains without the last block, and with it.
                let (mut gains, mut cost) = ([0.0; 2], 0.0);
                for block in lacking(&candidates, at) {
                    cost += candidates[block].add_to(&mut residuals, scatter);
                    gains = [gains[1], residuals.gain(scatter).bounded - now - cost];
                }
                residuals.go_back();
                candidates[at].promise = candidates[at].promise.max(gains[1] - gains[0]);
                if gains[1] > best.0 {
                    best = (gains[1], Some(at));
                }
            }
            let Some(best) = best.1 else { break };
            for at in Vec::from_iter(lacking(&candidates, best)) {
                candidates[at].add_to(&mut residuals, scatter);
                candidates[at].is_taken = true;
                terms.extend(candidates[at].term);
                nodes.push(candidates[at].node);
            }
        }
        let regression = Features::new(codings, nodes, terms.iter().copied());
        candidates.sort_by(|a, b| b.promise.total_cmp(&a.promise));
        let is_in_reserve =
            |candidate: &&Candidate| !candidate.is_taken && candidate.promise > -MOST_LOSS;
        for term in candidates
            .iter()
            .filter(is_in_reserve)
            .filter_map(|candidate| candidate.term)
            .take(MOST_IN_RESERVE)
        {
            for term in term.coarse().into_iter().chain([term]) {
                terms.extend((!terms.contains(&term)).then_some(term));
            }
        }
        Findings { regression, terms }
    }

    fn candidates(&self, child: usize, products: &[[usize; 2]]) -> Vec<Candidate> {
        let mut nodes = self.nearest(child, NEIGHBOURS);
        for &node in products.iter().flatten() {
            nodes.extend((!nodes.contains(&node)).then_some(node));
        }
        let mut all: Vec<Candidate> = Vec::new();
        let curves = nodes.iter().flat_map(|&node| [Term::Coarse(node), Term::Fine(node)]);
        let terms = curves
            .chain(products.iter().copied().map(Term::Product))
            .map(|term| (Some(term), term.nodes()[0]));
        for (term, node) in nodes.iter().map(|&node| (None, node)).chain(terms) {
            let own = term.map_or_else(
                || self.features.mains(node),
                |term| self.features.columns(self.codings, term),
            );
            let is_needed = |other: &Candidate| match (term, other.term) {
                (Some(term), None) => term.nodes().contains(&other.node),
                (Some(Term::Fine(node)), Some(other)) => other == Term::Coarse(node),
                _ => false,
            };
            if !own.is_empty() {
                let needs = (0..all.len()).filter(|&at| is_needed(&all[at])).collect();
                all.push(Candidate {
                    term,
                    node,
                    columns: own,
                    needs,
                    is_taken: false,
                    promise: f64::MIN,
                });
            }
        }
        all
    }

    /// Some columns in the rows of a child's family, and each one's row in the table.
    pub fn rows(&self, child: usize, features: &Features) -> (Rows, Vec<usize>) {
        self.every_nth_row(child, features, 1)
    }

    pub fn every_nth_row(
        &self,
        child: usize,
        features: &Features,
        step: usize,
    ) -> (Rows, Vec<usize>) {
        let (places, width) =
            (Vec::from_iter(rows_of(self.data, child).step_by(step.max(1))), features.width);
        let mut columns = vec![0.0; places.len() * width];
        for (out, &row) in columns.chunks_mut(width).zip(&places) {
            features.write_row(self.codings, (self.data, row), out);
        }
        let cases = places.iter().map(|&row| self.data.count(row).into()).collect();
        (Rows { width, columns, cases, outcomes: Vec::new() }, places)
    }
}

impl Candidate {
    /// Gives the log prior odds against it.
    fn add_to(&self, residuals: &mut Residuals, scatter: &Scatter) -> f64 {
        match self.term {
            Some(_) => residuals.add_term(scatter, self.columns.clone()),
            None => residuals.add_mains(scatter, self.columns.clone()),
        }
        self.term.map_or(0.0, |_| term_cost(scatter.cases))
    }
}

/// The blocks that taking one would bring in, with itself last.
fn lacking(candidates: &[Candidate], at: usize) -> impl Iterator<Item = usize> {
    candidates[at].needs.iter().copied().chain([at]).filter(|&block| !candidates[block].is_taken)
}
