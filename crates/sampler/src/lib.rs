//! How one chain moves over DAGs, what it records, and what several chains say together.
//!
//! This crate opens no file, and uses other threads only if [`ChainOptions::threads`] allows it.
//!
//! ```
//! use std::sync::Arc;
//! use hoppe_model::{Likelihood, Metrics, Network, Prior, Random};
//! use hoppe_sampler::{Budget, Chain, ChainOptions, Pooled, Sampler, Target};
//!
//! let mut random = Random::new(1);
//! let network = Network::layered_12(&mut random);
//! let data = Arc::new(network.sample(500, &mut random)?);
//! let target = Arc::new(Target::new(data, Likelihood::default(), &Prior::default())?);
//!
//! let options = ChainOptions::new(Sampler::Posterior, Budget::Iterations(2000));
//! let mut records = Vec::new();
//! for seed in 1..=2 {
//!     records.push(Chain::new(target.clone(), &options, seed)?.run());
//! }
//! let pooled = Pooled::new(&records, 100);
//! let best = pooled.graphs[0].dag()?;
//! assert!(Metrics::new(&best, network.dag()).tpr > Some(0.7));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod budget;
mod chain;
mod checkpoint;
mod classes;
mod clusters;
mod codec;
mod diagnostics;
mod error;
mod expected;
mod kernel;
mod moves;
mod options;
mod pooled;
mod record;
mod signature;
mod state;
mod statistics;
mod target;
mod tuning;
mod view;
mod walker;

pub use budget::{Budget, Sequel};
pub use chain::{Chain, Draw};
pub use classes::Classes;
pub use diagnostics::{Diagnostics, Doubt};
pub use error::SamplerError;
pub use expected::ExpectedScores;
pub use kernel::{Bagging, Kernel, Means, Method, Moment, Repair, Sampler};
pub use options::ChainOptions;
pub use pooled::{EdgeProbability, LayerProbability, Pooled, Pooling};
pub use record::{ChainRecord, SampledGraph, ScoredGraph};
pub use statistics::{Count, MechanismCounts, Statistics};
pub use target::{Scores, Target};
pub use tuning::{Mechanism, Tuning};
pub use view::{Outcome, View};
pub use walker::Walker;
