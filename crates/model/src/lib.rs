//! What a score is: graphs and their layers, data, likelihoods, priors and metrics.
//!
//! This crate opens no file and starts no thread. Nodes and layers are numbered from 0, and logs
//! are natural.
//!
//! ```
//! use std::sync::Arc;
//! use hoppe_model::{Likelihood, Network, Prior, Random, Scorer};
//!
//! let mut random = Random::new(1);
//! let network = Network::layered_12(&mut random);
//! let data = Arc::new(network.sample(500, &mut random)?);
//!
//! let log_likelihood = Scorer::new(data, Likelihood::default())?.graph(network.dag());
//! let log_prior = Prior::default().on(12)?.log_density(network.dag());
//! assert!((log_prior + 37.938762).abs() < 1e-6);
//! assert!(log_likelihood < 0.0);
//! # Ok::<(), hoppe_model::ModelError>(())
//! ```

mod association;
mod constraints;
mod count;
mod data;
#[doc(hidden)]
pub mod effect;
mod error;
mod factors;
mod flexible;
mod gaussian;
mod graph;
mod imputation;
mod independence;
#[doc(hidden)]
pub mod inference;
mod likelihood;
mod network;
mod prior;
mod random;
#[doc(hidden)]
pub mod series;
mod special;
mod square;
mod survey;

pub use association::{Association, Ranks};
pub use constraints::{Constraints, Contradiction};
pub use count::Simd;
pub use data::{Dataset, Variable, VariableType};
pub use error::{Cycle, ModelError};
#[doc(hidden)]
pub use factors::{FactorSearch, Factors, GivenFactors, most_linked};
#[doc(hidden)]
pub use flexible::FlexibleModel;
pub use gaussian::{LinearAssociations, MixedScores, Scale};
#[doc(hidden)]
pub use graph::Arrangement;
pub use graph::{Cpdag, Dag, Layering, Metrics, Nodes, all_dags, all_layerings};
pub use imputation::{Filling, Incomplete};
#[doc(hidden)]
pub use imputation::{Imputation, Imputer};
#[doc(hidden)]
pub use independence::{Dependence, IndependenceTests};
pub use likelihood::{
    AdaptiveScores, DirichletScores, FamilyCache, FamilyScore, Gaps, Likelihood, ScoreSource,
    Scorer,
};
pub use network::{HiddenCauses, MixedNetwork, Network, RandomTables, Relations};
pub use prior::{
    Beta, BlockCounts, BlockDensity, BlockModel, BlockScore, Concordance, Custom, CustomPrior,
    Estimate, Formula, GraphSource, LearnedRates, Partition, Prior, PriorDensity, PriorFactors,
    PriorProperties, RatesPosterior,
};
pub use random::Random;
#[doc(hidden)]
pub use special::{log_sum, normal_quantile};
