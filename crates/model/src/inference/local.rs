//! One variable given its parents.

use std::sync::Arc;

use super::Normal;
use super::regression::{Line, Regression, Term};
use super::table::{Counts, Table};
use crate::{Network, Random};

/// One variable's distribution given its parents, with fixed parameters.
///
/// A measurement has one line. A category has a table for its parents that are categories, and a line for
/// each other parent, which says how likely that parent's value is under each state.
#[derive(Debug, Clone)]
pub struct Local {
    child: usize,
    parents: Arc<[usize]>,
    table: Option<Table>,
    lines: Vec<Line>,
}

impl Local {
    /// Whose it is.
    #[inline]
    pub fn child(&self) -> usize {
        self.child
    }

    /// Ascending.
    #[inline]
    pub fn parents(&self) -> &[usize] {
        &self.parents
    }

    /// 0 for a measurement.
    #[inline]
    pub fn states(&self) -> usize {
        self.table.as_ref().map_or(0, |table| table.counts().states)
    }

    /// For a category, the cases that had the same states in its parents that are categories.
    pub fn cases(&self, values: &[f64]) -> f64 {
        self.table.as_ref().map_or(0.0, |table| table.counts().cases(values))
    }

    /// The parents and the child.
    pub(super) fn nodes(&self) -> impl Iterator<Item = usize> + Clone {
        self.parents.iter().copied().chain([self.child])
    }

    /// That of a measurement.
    pub(super) fn line(&self) -> Option<&Line> {
        self.lines.first().filter(|_| self.table.is_none())
    }

    /// The measured parents of a category.
    pub(super) fn tilting(&self) -> impl Iterator<Item = usize> {
        self.lines.iter().filter(|_| self.table.is_some()).map(|line| line.child)
    }

    /// A measurement's distribution, given its parents' `values`.
    #[inline]
    pub fn normal(&self, values: &[f64]) -> Normal {
        self.lines[0].normal(values)
    }

    /// Puts a category's distribution in `out`, given its parents' `values`.
    #[inline]
    pub fn chances(&self, values: &[f64], out: &mut Vec<f64>) {
        let Some(table) = &self.table else { return };
        out.resize(table.counts().states, 0.0);
        table.chances(values, out);
        if !self.lines.is_empty() {
            self.tilt(values, out);
        }
    }

    fn tilt(&self, values: &[f64], out: &mut [f64]) {
        out.iter_mut().for_each(|chance| *chance = libm::log(*chance));
        for line in &self.lines {
            let Some(Term::Shifts(shifts)) = line.term(self.child) else { continue };
            let rest = values[line.child] - line.mean_without(self.child, values);
            let precision = 1.0 / (line.spread * line.spread);
            // The square of `rest` is the same for every state.
            let gain = |shift: f64| precision * shift * (rest - 0.5 * shift);
            out.iter_mut().zip(shifts).for_each(|(log, &shift)| *log += gain(shift));
        }
        let top = out.iter().fold(f64::MIN, |top, &log| top.max(log));
        out.iter_mut().for_each(|log| *log = libm::exp((*log - top).max(-300.0)));
        let sum: f64 = out.iter().sum();
        out.iter_mut().for_each(|chance| *chance /= sum);
    }

    /// The log probability or density of the child's value, given its parents'.
    #[inline]
    pub fn log_density(&self, values: &[f64], scratch: &mut Vec<f64>) -> f64 {
        if self.table.is_none() {
            return self.normal(values).log_density(values[self.child]);
        }
        self.chances(values, scratch);
        libm::log(scratch[values[self.child] as usize])
    }
}

/// The posterior of one variable's parameters, given its parents.
#[derive(Debug)]
pub struct Family {
    mean: Local,
    regressions: Vec<Regression>,
}

impl Family {
    pub(super) fn new(
        child: usize,
        parents: &[usize],
        counts: Option<Counts>,
        regressions: Vec<Regression>,
    ) -> Self {
        let table = counts.map(|counts| Table::Mean(Arc::new(counts)));
        let lines = regressions.iter().map(Regression::mean).collect();
        Self { mean: Local { child, parents: parents.into(), table, lines }, regressions }
    }

    /// From counts, laid out as a table of `network` with these `parents` would be.
    pub fn of_counts(network: &Network, child: usize, parents: &[usize], cells: Vec<f64>) -> Self {
        let states = |node: usize| network.variables()[node].states.len();
        let sizes: Vec<_> = parents.iter().map(|&parent| (parent, states(parent))).collect();
        Self::new(child, parents, Some(Counts::of_table(states(child), &sizes, cells)), Vec::new())
    }

    /// With the posterior means.
    #[inline]
    pub fn mean(&self) -> &Local {
        &self.mean
    }

    /// With parameters drawn from the posterior.
    pub fn draw(&self, random: &mut Random) -> Local {
        Local {
            child: self.mean.child,
            parents: self.mean.parents.clone(),
            table: self.mean.table.as_ref().map(|table| table.draw(random)),
            lines: self.regressions.iter().map(|regression| regression.draw(random)).collect(),
        }
    }
}
