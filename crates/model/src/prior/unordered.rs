//! The paper's joint over a graph and classes whose order is summed out.

use crate::error::require;
use crate::{Beta, BlockModel, Dag, Layering, ModelError, Prior};

/// Classes without an order. Their numbers are only labels.
#[derive(Debug, Clone, PartialEq)]
pub struct Partition(Layering);

impl Partition {
    /// Node `v` is in `class[v]`. The labels must run from 0 without a gap.
    pub fn new(class: Vec<usize>) -> Result<Self, ModelError> {
        Layering::new(class).map(Self)
    }

    /// The paper's `g(G, z)`: the orders of the classes in which every edge goes upward.
    pub fn orders(&self, dag: &Dag) -> Result<f64, ModelError> {
        self.between_classes(dag)?.map_or(Ok(0.0), |between| between.orders())
    }

    /// The Hoppe-Beta log probability of the graph and these classes, in any order. Every pair of
    /// classes has the same `beta`, since only then is each order as likely as the others.
    pub fn log_joint(&self, dag: &Dag, alpha: f64, beta: Beta) -> Result<f64, ModelError> {
        let density = Prior::HoppeBeta(BlockModel::new(alpha, beta, beta)).on(dag.nodes())?;
        let Some(between) = self.between_classes(dag)? else { return Ok(f64::NEG_INFINITY) };
        let order = Layering::minimal(&between).order();
        let classes: Vec<Vec<_>> =
            order.into_iter().map(|class| self.0.members(class).collect()).collect();
        Ok(libm::log(between.orders()?) + density.log_joint(dag, &Layering::of_classes(&classes)))
    }

    /// The graph between the classes, if it is acyclic.
    fn between_classes(&self, dag: &Dag) -> Result<Option<Dag>, ModelError> {
        let class = self.0.as_slice();
        require(class.len() == dag.nodes(), || "each node needs one class".into())?;
        Ok(Dag::from_edges(self.0.layers(), dag.edges().map(|(from, to)| (class[from], class[to])))
            .ok())
    }
}
