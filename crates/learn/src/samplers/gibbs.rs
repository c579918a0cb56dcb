use std::sync::Arc;

use hoppe_sampler::{Budget, Method, Sampler};
use serde::{Deserialize, Serialize};

use super::{BURN_IN, SamplerKind, check_burn_in};
use crate::keys::Key;
use crate::{Kind, Result};

/// The paper's Gibbs sampler, which draws each edge given all the others.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Gibbs {
    /// The share of the budget whose draws are discarded.
    pub burn_in: f64,
}

impl Kind for Gibbs {
    const NAME: &'static str = "gibbs";
    const KEYS: &'static [Key] = &[BURN_IN];

    fn check(&self) -> Result<()> {
        check_burn_in(self.burn_in)
    }
}

impl SamplerKind for Gibbs {
    fn method(&self) -> Arc<dyn Method> {
        Arc::new(Sampler::Gibbs)
    }

    fn usual_budget(&self) -> Budget {
        Budget::Iterations(1000)
    }

    fn burn_in(&self) -> Option<f64> {
        Some(self.burn_in)
    }

    fn proposals(&self, nodes: f64, _: bool) -> f64 {
        nodes * nodes
    }

    fn advice(&self) -> Option<&'static str> {
        Some("Use the `posterior` sampler, which mixes far faster than `gibbs`.")
    }
}
