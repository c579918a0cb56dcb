//! The parameters of both Hoppe-Beta priors.

use crate::ModelError;
use crate::error::{require, require_positive};

/// The distribution of the edge rate between two layers.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Beta {
    /// The weight of present edges; 0 makes the rate exactly 0.
    pub beta1: f64,
    /// The weight of absent edges; 0 makes the rate exactly 1.
    pub beta2: f64,
}

impl Beta {
    /// Beta(`beta1`, `beta2`).
    pub const fn new(beta1: f64, beta2: f64) -> Self {
        Self { beta1, beta2 }
    }

    /// The mean edge rate.
    pub fn mean(&self) -> f64 {
        self.beta1 / (self.beta1 + self.beta2)
    }

    /// Checks that both parameters are in range, and that one at least is positive.
    pub fn validate(&self) -> Result<(), ModelError> {
        require(self.beta1 != 0.0 || self.beta2 != 0.0, || {
            "`beta1` and `beta2` cannot both be 0".into()
        })?;
        let parameters = [("beta1", self.beta1), ("beta2", self.beta2)];
        parameters
            .into_iter()
            .filter(|&(_, value)| value != 0.0)
            .try_for_each(|(name, value)| require_positive(name, value))
    }
}

/// Hoppe's urn for the layers, and a Beta edge rate for each pair of them.
/// The default is the paper's: `alpha` 1, `adjacent` (2, 1), `distant` (1, 2).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct BlockModel {
    /// The urn's weight for a new layer.
    pub alpha: f64,
    /// The rate from a layer to the next.
    pub adjacent: Beta,
    /// The rate from a layer to any later one.
    pub distant: Beta,
    /// Rates for particular `(lower, upper)` pairs of layers, from 0, in place of those two.
    pub pairs: Vec<((usize, usize), Beta)>,
}

impl Default for BlockModel {
    fn default() -> Self {
        Self::new(1.0, Beta::new(2.0, 1.0), Beta::new(1.0, 2.0))
    }
}

impl BlockModel {
    /// A model with these parameters.
    pub fn new(alpha: f64, adjacent: Beta, distant: Beta) -> Self {
        Self { alpha, adjacent, distant, pairs: Vec::new() }
    }

    /// The rate from layer `lower` to layer `upper`.
    pub fn beta(&self, lower: usize, upper: usize) -> Beta {
        let own = self.pairs.iter().find(|&&(pair, _)| pair == (lower, upper));
        own.map_or(if upper == lower + 1 { self.adjacent } else { self.distant }, |&(_, beta)| beta)
    }

    /// Every Beta of the model.
    pub fn betas(&self) -> impl Iterator<Item = Beta> {
        [self.adjacent, self.distant].into_iter().chain(self.pairs.iter().map(|&(_, beta)| beta))
    }

    /// Checks that every parameter is in range.
    pub fn validate(&self) -> Result<(), ModelError> {
        require_positive("alpha", self.alpha)?;
        for (at, &((lower, upper), _)) in self.pairs.iter().enumerate() {
            let is_new = self.pairs[..at].iter().all(|&(pair, _)| pair != (lower, upper));
            require(lower < upper && is_new, || {
                "each pair of layers must go upward, and be given once".into()
            })?;
        }
        self.betas().try_for_each(|beta| beta.validate())
    }
}

/// Which formula the Minimal Hoppe-Beta prior uses.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
pub enum Formula {
    /// The distribution that the paper's four steps generate.
    #[default]
    Corrected,
    /// The paper's formula as printed, which does not sum to 1. Where it is undefined, it is 0.
    Printed,
}
