use hoppe_model::Prior;
use serde::{Deserialize, Serialize};

use super::PriorKind;
use crate::Kind;

/// Every DAG is as likely as any other.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Uniform {}

impl Kind for Uniform {
    const NAME: &'static str = "uniform";
}

impl PriorKind for Uniform {
    fn prior(&self) -> Prior {
        Prior::Uniform
    }
}
