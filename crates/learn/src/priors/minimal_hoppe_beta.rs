use hoppe_model::{Formula, Prior};
use serde::{Deserialize, Serialize};

use super::PriorKind;
use super::blocks::{ADJACENT, ALPHA, Blocks, DISTANT, PAIRS};
use crate::keys::{Key, Type};
use crate::{Kind, Result};

/// A prior over DAGs through their minimal layering, from Rios, Noble and Koski.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MinimalHoppeBeta {
    /// The urn and the edge rates.
    #[serde(flatten)]
    pub blocks: Blocks,
    /// Corrected, or as the paper prints it.
    pub formula: Formula,
}

impl Kind for MinimalHoppeBeta {
    const NAME: &'static str = "minimal-hoppe-beta";
    const KEYS: &'static [Key] = &[
        ALPHA,
        ADJACENT,
        DISTANT,
        Key::new(
            "formula",
            Type::Choice(&["corrected", "printed"]),
            "`printed` is the paper's formula, misprints and all",
        )
        .default("corrected"),
        PAIRS,
    ];

    fn check(&self) -> Result<()> {
        self.blocks.check()
    }
}

impl PriorKind for MinimalHoppeBeta {
    fn prior(&self) -> Prior {
        Prior::MinimalHoppeBeta(self.blocks.model(), self.formula)
    }

    fn is_layered(&self) -> bool {
        true
    }
}
