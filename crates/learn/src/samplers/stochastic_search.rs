use std::sync::Arc;

use hoppe_sampler::{Budget, Method, Repair, Sampler};
use serde::{Deserialize, Serialize};

use super::SamplerKind;
use crate::Kind;
use crate::keys::{Key, Type};

/// The paper's optimiser. Its visits are not posterior draws.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StochasticSearch {
    /// The weight of a new layer for the variable that moves.
    pub proposal_alpha: f64,
    /// What happens to variables left without a parent in the layer below.
    pub repair: Repair,
}

impl Kind for StochasticSearch {
    const NAME: &'static str = "stochastic-search";
    const KEYS: &'static [Key] = &[
        Key::new("proposal_alpha", Type::Positive, "The weight of a new layer in a proposal")
            .default("1"),
        Key::new(
            "repair",
            Type::Choice(&["relayer", "add-edges"]),
            "How a proposal makes its layering minimal",
        )
        .default("relayer"),
    ];
}

impl SamplerKind for StochasticSearch {
    fn method(&self) -> Arc<dyn Method> {
        Arc::new(Sampler::StochasticSearch {
            proposal_alpha: self.proposal_alpha,
            repair: self.repair,
        })
    }

    /// The paper's.
    fn usual_budget(&self) -> Budget {
        Budget::Iterations(5000)
    }

    fn proposals(&self, nodes: f64, _: bool) -> f64 {
        1.0 + nodes / 12.0
    }
}
