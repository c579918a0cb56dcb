use hoppe_model::Prior;
use serde::{Deserialize, Serialize};

use super::PriorKind;
use crate::keys::{Key, Type};
use crate::{Kind, Result};

/// The Minimal Hoppe-Beta prior with a prior over its own settings, so that the data decide how deep
/// and how sparse the graph is.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LearnedRates {
    /// The chance that the graph, if it has any structure, is plainly sparse and has no layers.
    pub unlayered: f64,
    /// Whether such a graph's density is learned too, so that a dense graph does not pass for a layered one.
    /// Variables without an edge then stand outside the layers.
    pub learn_density: bool,
}

impl LearnedRates {
    /// As the model crate has it.
    pub fn model(&self) -> hoppe_model::LearnedRates {
        let mut model = hoppe_model::LearnedRates::default();
        (model.unlayered, model.learn_density) = (self.unlayered, self.learn_density);
        model
    }
}

impl Kind for LearnedRates {
    const NAME: &'static str = "learned-rates";
    const KEYS: &'static [Key] = &[
        Key::new(
            "unlayered",
            Type::Share,
            "The chance that the graph is plainly sparse, and has no layers",
        )
        .default("0.9"),
        Key::new(
            "learn_density",
            Type::Flag,
            "Also learn the density of a graph without layers, and keep unlinked variables out of the \
             layers, as --auto does",
        )
        .default("false"),
    ];

    fn check(&self) -> Result<()> {
        Ok(self.prior().on(1).map(drop)?)
    }
}

impl PriorKind for LearnedRates {
    fn prior(&self) -> Prior {
        Prior::LearnedRates(self.model())
    }

    fn is_layered(&self) -> bool {
        true
    }
}
