//! Priors over graphs.
//!
//! Each is a constant, times a factor for each family, times (for the two layered priors) a factor
//! that depends on the layers. Samplers work with those parts and never ask which prior it is.

mod block_counts;
mod block_density;
mod block_model;
mod uniform;

pub use block_counts::BlockCounts;
pub use block_density::{BlockDensity, BlockScore};
pub use block_model::{Beta, BlockModel, Formula};

use crate::error::{require, require_positive};
use crate::{Dag, Layering, ModelError};

/// A prior over the DAGs on any number of nodes.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Prior {
    /// Every DAG is as likely as any other.
    Uniform,
    /// `edge_weight ^ edges`, not normalised.
    Sparse {
        /// `None` is one over the number of nodes.
        edge_weight: Option<f64>,
    },
    /// A joint prior over a DAG and ordered classes, which need not be its minimal layering.
    HoppeBeta(BlockModel),
    /// A prior over DAGs alone, through their minimal layering.
    MinimalHoppeBeta(BlockModel, Formula),
}

impl Default for Prior {
    fn default() -> Self {
        Self::MinimalHoppeBeta(BlockModel::default(), Formula::Corrected)
    }
}

impl Prior {
    /// The prior's density on `nodes` nodes, with its tables built.
    pub fn on(&self, nodes: usize) -> Result<PriorDensity, ModelError> {
        require(nodes > 0, || "a prior needs at least one node".into())?;
        let mut density =
            PriorDensity { nodes, log_constant: 0.0, log_edge_weight: 0.0, blocks: None };
        match self {
            Self::Uniform => density.log_constant = 0.0 - uniform::log_dag_count(nodes),
            Self::Sparse { edge_weight } => {
                let weight = edge_weight.unwrap_or(1.0 / nodes as f64);
                require_positive("edge_weight", weight)?;
                density.log_edge_weight = libm::log(weight);
            }
            Self::HoppeBeta(model) => density.blocks = Some(BlockDensity::new(model, None, nodes)?),
            Self::MinimalHoppeBeta(model, formula) => {
                density.blocks = Some(BlockDensity::new(model, Some(*formula), nodes)?)
            }
        }
        Ok(density)
    }
}

/// A [`Prior`] on a fixed number of nodes.
#[derive(Debug, Clone)]
pub struct PriorDensity {
    nodes: usize,
    log_constant: f64,
    log_edge_weight: f64,
    blocks: Option<BlockDensity>,
}

impl PriorDensity {
    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.nodes
    }

    /// The log density of a graph; for `HoppeBeta`, jointly with its minimal layering.
    pub fn log_density(&self, dag: &Dag) -> f64 {
        self.log_joint(dag, &Layering::minimal(dag))
    }

    /// The log density of a graph jointly with a layering. Only `HoppeBeta` gives any weight to a
    /// layering other than the minimal one.
    pub fn log_joint(&self, dag: &Dag, layering: &Layering) -> f64 {
        assert_eq!(dag.nodes(), self.nodes, "the prior is for another number of nodes");
        let possible = if self.has_free_classes() {
            layering.fits(dag)
        } else {
            *layering == Layering::minimal(dag)
        };
        if !possible {
            return f64::NEG_INFINITY;
        }
        self.log_joint_unchecked(dag, layering, &mut BlockCounts::new(self.nodes))
    }

    /// [`Self::log_joint`] for a layering known to be possible, without allocating.
    #[inline]
    pub fn log_joint_unchecked(
        &self,
        dag: &Dag,
        layering: &Layering,
        scratch: &mut BlockCounts,
    ) -> f64 {
        let layered = self.blocks.as_ref().map_or(0.0, |blocks| {
            scratch.recount(dag, layering.as_slice());
            blocks.score(scratch).log_density()
        });
        self.log_unlayered(dag) + layered
    }

    /// The constant and all the families' factors.
    #[inline]
    pub fn log_unlayered(&self, dag: &Dag) -> f64 {
        self.log_constant + self.log_edge_weight * dag.edge_count() as f64
    }

    /// The factor of one family.
    #[inline]
    pub fn log_family(&self, _child: usize, parents: &[usize]) -> f64 {
        self.log_edge_weight * parents.len() as f64
    }

    /// The factor that depends on the layers, if there is one.
    #[inline]
    pub fn blocks(&self) -> Option<&BlockDensity> {
        self.blocks.as_ref()
    }

    /// Whether the layering is part of the state, and not implied by the graph.
    #[inline]
    pub fn has_free_classes(&self) -> bool {
        self.blocks.as_ref().is_some_and(BlockDensity::has_free_classes)
    }
}
