//! Priors over graphs.
//!
//! Each but `Ordered` is a constant, times a factor for each family, times (for a layered prior) a
//! factor that depends on the layers. Samplers work with those parts and never ask which prior it is.

mod block_counts;
mod block_density;
mod block_model;
mod concordance;
mod custom;
mod draw;
mod learned;
mod outpoints;
mod properties;
mod uniform;
mod unordered;

use std::sync::Arc;

pub use block_counts::BlockCounts;
pub use block_density::{BlockDensity, BlockScore};
pub use block_model::{Beta, BlockModel, Formula};

pub use concordance::Concordance;
pub use custom::{Custom, CustomPrior, PriorFactors};
pub use draw::GraphSource;
pub use learned::{LearnedRates, RatesPosterior};
pub use properties::{Estimate, PriorProperties};
pub use unordered::Partition;

use crate::error::{require, require_positive};
use crate::{Dag, Layering, ModelError};
use concordance::ConcordanceDensity;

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
    /// A uniformly random order of the nodes, with each forward edge present independently. Its
    /// density needs a count of a graph's orders, so it is for few nodes, and for no sampler.
    Ordered {
        /// Between 0 and 1, exclusive. `None` expects as many edges as nodes, and is at most 0.5.
        edge_probability: Option<f64>,
    },
    /// Weights for particular edges and for numbers of parents.
    Concordance(Concordance),
    /// `MinimalHoppeBeta` with a prior over its own settings.
    LearnedRates(LearnedRates),
    /// Any other.
    Custom(Custom),
}

impl Default for Prior {
    fn default() -> Self {
        Self::MinimalHoppeBeta(BlockModel::default(), Formula::Corrected)
    }
}

impl Prior {
    /// The prior's density on `nodes` nodes, with its tables built.
    pub fn on(&self, nodes: usize) -> Result<PriorDensity, ModelError> {
        self.validate(nodes)?;
        let mut density = PriorDensity {
            nodes,
            log_constant: 0.0,
            log_edge_weight: 0.0,
            concordance: None,
            counts_orders: false,
            blocks: None,
            learned: None,
            custom: None,
            is_layered: false,
        };
        match self {
            Self::Uniform => density.log_constant = 0.0 - uniform::log_dag_count(nodes),
            Self::Sparse { edge_weight: weight } => {
                density.log_edge_weight = libm::log(edge_weight(*weight, nodes))
            }
            Self::HoppeBeta(model) => density.blocks = Some(BlockDensity::new(model, None, nodes)),
            Self::MinimalHoppeBeta(model, formula) => {
                density.blocks = Some(BlockDensity::new(model, Some(*formula), nodes))
            }
            Self::Ordered { edge_probability: chance } => {
                Dag::check_countable(nodes)?;
                let chance = edge_probability(*chance, nodes);
                density.log_constant =
                    pairs(nodes) * libm::log1p(-chance) - crate::special::log_factorial(nodes);
                (density.log_edge_weight, density.counts_orders) =
                    (libm::log(chance) - libm::log1p(-chance), true);
            }
            Self::Concordance(weights) => {
                (density.log_edge_weight, density.concordance) =
                    (weights.any_edge, Some(ConcordanceDensity::new(weights, nodes)?));
            }
            Self::LearnedRates(rates) => {
                density.learned = Some(Arc::new(learned::LearnedDensity::new(rates, nodes)?))
            }
            Self::Custom(Custom(prior)) => density.custom = Some(prior.on(nodes)?),
        }
        let has_layers =
            |own: &Arc<dyn PriorFactors>| own.log_layers(&BlockCounts::new(nodes)).is_some();
        density.is_layered = density.blocks.is_some()
            || density.learned.is_some()
            || density.custom.as_ref().is_some_and(has_layers);
        Ok(density)
    }

    fn validate(&self, nodes: usize) -> Result<(), ModelError> {
        require(nodes > 0, || "a prior needs at least one node".into())?;
        match *self {
            Self::Sparse { edge_weight: Some(weight) } => require_positive("edge_weight", weight),
            Self::HoppeBeta(ref model) | Self::MinimalHoppeBeta(ref model, _) => model.validate(),
            Self::Ordered { edge_probability: Some(value) } if !(value > 0.0 && value < 1.0) => {
                Err(ModelError::Parameter {
                    name: "edge_probability",
                    expected: "above 0 and below 1",
                    value,
                })
            }
            Self::LearnedRates(LearnedRates { unlayered: value, .. })
                if !(0.0..1.0).contains(&value) =>
            {
                Err(ModelError::Parameter {
                    name: "unlayered",
                    expected: "at least 0 and below 1",
                    value,
                })
            }
            Self::Uniform
            | Self::Sparse { .. }
            | Self::Ordered { .. }
            | Self::Concordance(_)
            | Self::LearnedRates(_)
            | Self::Custom(_) => Ok(()),
        }
    }
}

fn edge_weight(given: Option<f64>, nodes: usize) -> f64 {
    given.unwrap_or(1.0 / nodes as f64)
}

fn edge_probability(given: Option<f64>, nodes: usize) -> f64 {
    given.unwrap_or((nodes as f64 / pairs(nodes)).min(0.5))
}

fn pairs(nodes: usize) -> f64 {
    (nodes * (nodes - 1) / 2) as f64
}

/// A [`Prior`] on a fixed number of nodes.
#[derive(Debug, Clone)]
pub struct PriorDensity {
    nodes: usize,
    log_constant: f64,
    log_edge_weight: f64,
    concordance: Option<ConcordanceDensity>,
    counts_orders: bool,
    blocks: Option<BlockDensity>,
    learned: Option<Arc<learned::LearnedDensity>>,
    custom: Option<Arc<dyn PriorFactors>>,
    is_layered: bool,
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
        if self.is_layered {
            scratch.recount(dag, layering.as_slice());
        }
        self.log_unlayered(dag) + self.score_layers(scratch).log_density()
    }

    /// All but the factor that depends on the layers.
    #[inline]
    pub fn log_unlayered(&self, dag: &Dag) -> f64 {
        let mut total = self.log_constant + self.log_edge_weight * dag.edge_count() as f64;
        if let Some(concordance) = &self.concordance {
            total += (0..self.nodes)
                .map(|child| concordance.log_family(child, dag.parents(child)))
                .sum::<f64>();
        }
        if let Some(custom) = &self.custom {
            total += (0..self.nodes)
                .map(|child| custom.log_family(child, &mut dag.parents(child)))
                .sum::<f64>();
        }
        if self.counts_orders {
            total += dag.orders().map_or(f64::NAN, libm::log);
        }
        total
    }

    /// The factor of one family.
    #[inline]
    pub fn log_family(&self, child: usize, parents: &[usize]) -> f64 {
        let own = match (&self.concordance, &self.custom) {
            (None, None) => 0.0,
            (Some(weights), _) => weights.log_family(child, parents.iter().copied()),
            (_, Some(custom)) => custom.log_family(child, &mut parents.iter().copied()),
        };
        own + self.log_edge_weight * parents.len() as f64
    }

    /// Whether a factor depends on the layers.
    #[inline]
    pub fn is_layered(&self) -> bool {
        self.is_layered
    }

    /// That factor, for the counted graph; 1 where there is none.
    #[inline]
    pub fn score_layers(&self, counts: &BlockCounts) -> BlockScore {
        let log_rest = match (&self.blocks, &self.learned, &self.custom) {
            (Some(blocks), ..) => return blocks.score(counts),
            (None, Some(learned), _) => learned.log_density(counts),
            (None, None, Some(custom)) => custom.log_layers(counts).unwrap_or(0.0),
            (None, None, None) => 0.0,
        };
        BlockScore { log_rest, violations: 0 }
    }

    /// That factor, if it is one of the two Hoppe-Beta priors'.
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
