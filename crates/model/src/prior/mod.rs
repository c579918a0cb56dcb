//! Priors over graphs.
//!
//! Each but `Ordered` is a constant, times a factor for each family, times (for a layered prior) a
//! factor that depends on the layers. Samplers work with those parts and never ask which prior it is.

mod block_counts;
mod block_density;
mod block_model;
mod concordance;
mod conditioning;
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
use conditioning::Conditioning;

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
            conditioning: None,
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
        let has_layers = |factors: &Arc<dyn PriorFactors>| {
            factors.log_layers(&BlockCounts::new(nodes)).is_some()
        };
        density.is_layered = density.blocks.is_some()
            || density.learned.is_some()
            || density.custom.as_ref().is_some_and(has_layers);
        Ok(density)
    }

    /// The density on `nodes` nodes, of which those in the ascending list are `conditioned` on and not modelled.
    ///
    /// The graph among the other `d` nodes has the density [`Prior::on`] `d` nodes, in which they are numbered from
    /// 0 in their order. With `c` conditioned nodes, each edge from one of them to a modelled node is present
    /// independently with probability `1 / (c + 1)`. In a layering they have layer 0 to themselves, below the
    /// prior's layers.
    pub fn on_conditioned(
        &self,
        nodes: usize,
        conditioned: &[usize],
    ) -> Result<PriorDensity, ModelError> {
        let Some(&last) = conditioned.last() else { return self.on(nodes) };
        require(conditioned.is_sorted_by(|a, b| a < b) && last < nodes, || {
            "the conditioned nodes must ascend, and be among the graph's".into()
        })?;
        require(conditioned.len() < nodes, || "at least one variable must be modelled".into())?;
        let (modelled, conditioning) =
            (self.on(nodes - conditioned.len())?, Conditioning::new(nodes, conditioned));
        require(!modelled.counts_orders, || {
            "the `ordered` prior takes no conditioned nodes".into()
        })?;
        let log_constant = modelled.log_constant + conditioning.log_none;
        Ok(PriorDensity { nodes, log_constant, conditioning: Some(conditioning), ..modelled })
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
    conditioning: Option<Conditioning>,
    is_layered: bool,
}

impl PriorDensity {
    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.nodes
    }

    /// The log density of a graph; for `HoppeBeta`, jointly with its minimal layering.
    pub fn log_density(&self, dag: &Dag) -> f64 {
        self.log_joint(dag, &self.minimal_layering(dag))
    }

    /// A graph's minimal layering, with any conditioned nodes in a layer of their own below it.
    pub fn minimal_layering(&self, dag: &Dag) -> Layering {
        let mut layering = Layering::minimal(dag);
        self.conditioning.iter().for_each(|conditioning| conditioning.lift(dag, &mut layering));
        layering
    }

    /// [`Self::minimal_layering`], in place.
    #[doc(hidden)]
    #[inline]
    pub fn set_minimal(&self, layering: &mut Layering, dag: &Dag) {
        layering.set_minimal(dag);
        self.conditioning.iter().for_each(|conditioning| conditioning.lift(dag, layering));
    }

    /// Room for the counts that [`Self::score_layers`] takes.
    #[doc(hidden)]
    pub fn block_counts(&self) -> BlockCounts {
        match self.conditioning {
            Some(_) => BlockCounts::above_conditioned(self.nodes),
            None => BlockCounts::new(self.nodes),
        }
    }

    /// The log density of a graph jointly with a layering. Only `HoppeBeta` gives any weight to a
    /// layering other than the minimal one.
    pub fn log_joint(&self, dag: &Dag, layering: &Layering) -> f64 {
        assert_eq!(dag.nodes(), self.nodes, "the prior is for another number of nodes");
        let possible = if self.has_free_classes() {
            layering.fits(dag)
        } else {
            *layering == self.minimal_layering(dag)
        };
        if !possible || self.conditioning.as_ref().is_some_and(|nodes| !nodes.allows(dag, layering))
        {
            return f64::NEG_INFINITY;
        }
        self.log_joint_unchecked(dag, layering, &mut self.block_counts())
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
        if let Some(conditioning) = &self.conditioning {
            let family =
                |child| self.log_conditioned_family(conditioning, child, dag.parents(child));
            return self.log_constant + (0..self.nodes).map(family).sum::<f64>();
        }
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
        match &self.conditioning {
            Some(conditioning) => {
                self.log_conditioned_family(conditioning, child, parents.iter().copied())
            }
            None => self.log_modelled_family(child, parents.iter().copied(), parents.len()),
        }
    }

    #[inline]
    fn log_modelled_family(
        &self,
        child: usize,
        mut parents: impl Iterator<Item = usize>,
        count: usize,
    ) -> f64 {
        let log_weight = match (&self.concordance, &self.custom) {
            (None, None) => 0.0,
            (Some(weights), _) => weights.log_family(child, parents),
            (_, Some(custom)) => custom.log_family(child, &mut parents),
        };
        log_weight + self.log_edge_weight * count as f64
    }

    /// A layered prior charges for the edges from conditioned nodes in [`Self::score_layers`], as it does for all
    /// others. Where a sampler lets `sparse` stand in for that factor, no edge is then charged twice.
    fn log_conditioned_family(
        &self,
        conditioning: &Conditioning,
        child: usize,
        parents: impl Iterator<Item = usize> + Clone,
    ) -> f64 {
        let Some(child) = conditioning.place(child) else { return 0.0 };
        let modelled = parents.clone().filter_map(|parent| conditioning.place(parent));
        let count = modelled.clone().count();
        let charged = if self.is_layered { 0 } else { parents.count() - count };
        self.log_modelled_family(child, modelled, count) + conditioning.log_odds * charged as f64
    }

    /// Whether a factor depends on the layers.
    #[inline]
    pub fn is_layered(&self) -> bool {
        self.is_layered
    }

    /// That factor, for the counted graph; 1 where there is none.
    #[inline]
    pub fn score_layers(&self, counts: &BlockCounts) -> BlockScore {
        let plain = |log_rest| BlockScore { log_rest, violations: 0 };
        let mut score = match (&self.blocks, &self.learned, &self.custom) {
            (Some(blocks), ..) => blocks.score(counts),
            (None, Some(learned), _) => plain(learned.log_density(counts)),
            (None, None, Some(custom)) if self.is_layered => {
                plain(custom.log_layers(counts).unwrap_or(0.0))
            }
            (None, None, _) => return plain(0.0),
        };
        if let Some(conditioning) = &self.conditioning {
            score.log_rest += conditioning.log_odds * f64::from(counts.conditioned_edges());
        }
        score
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
