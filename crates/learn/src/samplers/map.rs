use std::sync::Arc;

use hoppe_sampler::{Method, Sampler};
use serde::{Deserialize, Serialize};

use super::SamplerKind;
use crate::Kind;

/// Finds the highest-scoring graph.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Map {}

impl Kind for Map {
    const NAME: &'static str = "map";
}

impl SamplerKind for Map {
    fn method(&self) -> Arc<dyn Method> {
        Arc::new(Sampler::Map)
    }

    fn seeks_the_best(&self) -> bool {
        true
    }
}
