//! The settings that both Hoppe-Beta priors have.

use hoppe_model::{Beta, BlockModel};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::keys::{Key, Type};

pub(super) const ALPHA: Key =
    Key::new("alpha", Type::Positive, "The urn's weight for a new layer").default("1");
pub(super) const ADJACENT: Key =
    Key::new("adjacent", Type::Beta, "The Beta edge rate from a layer to the next").default("2,1");
pub(super) const DISTANT: Key =
    Key::new("distant", Type::Beta, "The Beta edge rate from a layer to any later one")
        .default("1,2");
pub(super) const PAIRS: Key = Key::new(
    "pairs",
    Type::Pairs,
    "Betas for particular pairs of layers, in place of `adjacent` and `distant`",
);

/// Hoppe's urn for the layers, and a Beta edge rate for each pair of them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Blocks {
    /// The urn's weight for a new layer.
    pub alpha: f64,
    /// The rate from a layer to the next.
    pub adjacent: Beta,
    /// The rate from a layer to any later one.
    pub distant: Beta,
    /// Rates for particular pairs of layers, in place of those two.
    #[serde(default)]
    pub pairs: Vec<LayerPair>,
}

/// The edge rate between two layers, which count from 1.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct LayerPair {
    /// The lower layer.
    pub from: usize,
    /// The higher layer.
    pub to: usize,
    /// The weight of present edges.
    pub beta1: f64,
    /// The weight of absent edges.
    pub beta2: f64,
}

impl Blocks {
    /// As the model crate has them.
    pub fn model(&self) -> BlockModel {
        let pair = |pair: &LayerPair| {
            (
                (pair.from.saturating_sub(1), pair.to.saturating_sub(1)),
                Beta::new(pair.beta1, pair.beta2),
            )
        };
        let mut model = BlockModel::new(self.alpha, self.adjacent, self.distant);
        model.pairs = self.pairs.iter().map(pair).collect();
        model
    }

    pub(super) fn check(&self) -> Result<()> {
        self.model().validate().map_err(|why| Error::bad_setting("pairs", why))
    }
}
