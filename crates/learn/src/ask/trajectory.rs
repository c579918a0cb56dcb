//! One way in which a series may go on.

use hoppe_model::Random;
use hoppe_model::inference::{Case, Local, Marginal, Structure, infer};
use hoppe_model::series::Node;

use super::Predictor;
use super::average::Effort;
use crate::Layout;
use crate::error::{Error, ErrorKind, Result};
use crate::prepare::Timed;

/// A graph, with a distribution for each of the table's own variables.
pub(super) struct Dynamics<'a> {
    pub graph: &'a Structure,
    pub locals: Vec<&'a Local>,
}

/// The present of a series, with as much of its past as matters.
#[derive(Debug, Clone)]
pub(super) struct Trajectory<'a> {
    predictor: &'a Predictor,
    layout: &'a Layout,
    /// By node: a state, or a deviation in the table's units. NaN is unknown, which only the present can be.
    pub values: Vec<f64>,
}

impl Predictor {
    /// A deviation can be followed only as a number.
    pub(super) fn series(&self) -> Result<Option<&Timed>> {
        let is_binned = |node: usize| {
            self.table.data().measurement(node).is_some() && !self.table.is_measured(node)
        };
        match self.table.timed() {
            Some(_) if (0..self.measured()).any(is_binned) => {
                let message = "this series was modelled in bins, from which its later values cannot be worked out";
                Err(Error::new(ErrorKind::UnsuitedLikelihood, message)
                    .with_help("learn again with --auto, or with --likelihood flexible"))
            }
            timed => Ok(timed),
        }
    }

    /// Those of one of the graphs, which recur.
    pub(super) fn dynamics(&self, number: usize) -> Dynamics<'_> {
        let all = self.networks.as_drawn();
        let member = &all[number % all.len()];
        Dynamics {
            graph: &member.structure,
            locals: self.networks.locals(&member.families[..self.own_variables()]),
        }
    }

    /// A row of the table, with its earlier values.
    pub(super) fn window(&self, row: usize) -> Vec<f64> {
        let data = self.table.data();
        (0..self.measured())
            .map(|node| {
                data.measurement(node).map_or(data.column(node)[row].into(), |values| values[row])
            })
            .collect()
    }
}

impl<'a> Trajectory<'a> {
    pub fn new(predictor: &'a Predictor, timed: &'a Timed, values: Vec<f64>) -> Self {
        Self { predictor, layout: &timed.layout, values }
    }

    fn case(&self, set: &[usize]) -> Case {
        let scaled = |(node, &value): (usize, &f64)| {
            if value.is_nan() { value } else { self.predictor.units.scaled(node, value) }
        };
        Case { values: self.values.iter().enumerate().map(scaled).collect(), set: set.into() }
    }

    /// A variable's distribution now, given all else that is known, and that some variables were `set`.
    pub fn marginal(
        &self,
        dynamics: &Dynamics,
        target: usize,
        set: &[usize],
        random: &mut Random,
    ) -> Marginal {
        let mut case = self.case(set);
        case.values[target] = f64::NAN;
        let part = Vec::from_iter(
            dynamics
                .graph
                .relevant(&case, Some(target))
                .into_iter()
                .map(|node| dynamics.locals[node]),
        );
        infer(&part, &case, Some(target), Effort::ROW.limit, random).marginal
    }

    /// Draws each unknown value given its parents.
    pub fn complete(&mut self, dynamics: &Dynamics, random: &mut Random) {
        if self.values.iter().all(|value| !value.is_nan()) {
            return;
        }
        let (mut case, mut scratch) = (self.case(&[]), Vec::new());
        for node in dynamics.graph.order() {
            if case.lacks(node) {
                case.values[node] =
                    dynamics.locals[node].sample(&case.values, &mut scratch, random);
                self.values[node] = self.predictor.units.unscaled(node, case.values[node]);
            }
        }
    }

    /// The present becomes the past, and all that can change is unknown.
    pub fn advance(&mut self) {
        // Every lag has a copy of the same variables, in the same order.
        let copies =
            self.layout.nodes.iter().filter(|node| matches!(node, Node::Lagged(_, 1))).count();
        for (node, kind) in self.layout.nodes.iter().enumerate().rev() {
            self.values[node] = match *kind {
                Node::Lagged(variable, 0) if !self.layout.is_fixed(variable) => f64::NAN,
                Node::Lagged(variable, 1) => self.values[variable],
                Node::Lagged(_, 2..) => self.values[node - copies],
                Node::Lagged(_, 0) | Node::Baseline(..) => self.values[node],
            };
        }
    }
}
