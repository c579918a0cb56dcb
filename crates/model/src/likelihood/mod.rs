//! The marginal likelihood of a graph, one family at a time.

mod adaptive;
mod cache;
mod joint;
mod scorer;
mod source;
mod terms;

pub use adaptive::AdaptiveScores;
pub(crate) use adaptive::{AdaptiveFamilies, size_posteriors};
pub use cache::FamilyCache;
pub(crate) use joint::SIZES;
pub(crate) use scorer::require_complete;
pub use scorer::{DirichletScores, Scorer};
pub use source::{FamilyScore, Gaps, ScoreSource};

use crate::ModelError;
use crate::error::require_positive;

/// The Dirichlet prior on each row of each probability table.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Likelihood {
    /// The same pseudo-count in every cell; with 1, the K2 score.
    CooperHerskovits {
        /// The pseudo-count.
        gamma: f64,
    },
    /// A fixed total spread over each table's cells; equivalent graphs score the same.
    Bdeu {
        /// The total: the equivalent sample size.
        ess: f64,
    },
}

impl Default for Likelihood {
    fn default() -> Self {
        Self::CooperHerskovits { gamma: 1.0 }
    }
}

impl Likelihood {
    /// Checks that the parameter is in range.
    pub fn validate(&self) -> Result<(), ModelError> {
        match *self {
            Self::CooperHerskovits { gamma } => require_positive("gamma", gamma),
            Self::Bdeu { ess } => require_positive("ess", ess),
        }
    }

    /// The pseudo-count of one cell in a table of `cells`.
    #[inline]
    pub fn pseudo_count(&self, cells: f64) -> f64 {
        match *self {
            Self::CooperHerskovits { gamma } => gamma,
            Self::Bdeu { ess } => ess / cells,
        }
    }
}
