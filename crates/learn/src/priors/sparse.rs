use hoppe_model::Prior;
use serde::{Deserialize, Serialize};

use super::{EDGE_WEIGHT, PriorKind};
use crate::Kind;
use crate::keys::Key;

/// `edge_weight` to the power of the number of edges.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sparse {
    /// `None` is one over the number of variables.
    pub edge_weight: Option<f64>,
}

impl Kind for Sparse {
    const NAME: &'static str = "sparse";
    const KEYS: &'static [Key] = &[EDGE_WEIGHT];
}

impl PriorKind for Sparse {
    fn prior(&self) -> Prior {
        Prior::Sparse { edge_weight: self.edge_weight }
    }
}
