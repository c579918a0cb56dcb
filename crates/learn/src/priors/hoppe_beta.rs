use hoppe_model::Prior;
use serde::{Deserialize, Serialize};

use super::PriorKind;
use super::blocks::{ADJACENT, ALPHA, Blocks, DISTANT, PAIRS};
use crate::keys::Key;
use crate::{Kind, Result};

/// A joint prior over a DAG and ordered classes, which need not be its minimal layering.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HoppeBeta {
    /// The urn and the edge rates.
    #[serde(flatten)]
    pub blocks: Blocks,
}

impl Kind for HoppeBeta {
    const NAME: &'static str = "hoppe-beta";
    const KEYS: &'static [Key] = &[ALPHA, ADJACENT, DISTANT, PAIRS];

    fn check(&self) -> Result<()> {
        self.blocks.check()
    }
}

impl PriorKind for HoppeBeta {
    fn prior(&self) -> Prior {
        Prior::HoppeBeta(self.blocks.model())
    }

    fn is_layered(&self) -> bool {
        true
    }
}
