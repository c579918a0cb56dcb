use std::sync::Arc;

use hoppe_model::inference::ParameterSource;
use hoppe_model::{Incomplete, Scale, ScoreSource};
use serde::{Deserialize, Serialize};

use super::{LikelihoodKind, Mixed, scoring};
use crate::keys::Key;
use crate::{Kind, Modelled, Prepared, Result};

/// Every variable is normal, and linear in its parents. Equivalent graphs score the same.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bge {
    /// `None` is [`Scale::Standard`].
    pub scale: Option<Scale>,
}

impl Kind for Bge {
    const NAME: &'static str = "bge";
    const KEYS: &'static [Key] = &[scoring::SCALE];
}

impl Bge {
    /// The mixed likelihood is BGe on a table without categorical variables.
    fn as_mixed(&self) -> Mixed {
        Mixed { scale: self.scale.or(Some(Scale::Standard)) }
    }
}

impl LikelihoodKind for Bge {
    fn models(&self) -> Modelled {
        Modelled { categories: false, ..Modelled::ALL }
    }

    fn table(&self, table: &Prepared) -> Result<Prepared> {
        self.as_mixed().table(&table.clone().all_numbers(Self::NAME)?)
    }

    fn gaps(&self, table: &Prepared) -> Result<Arc<Incomplete>> {
        self.as_mixed().gaps(&table.clone().all_numbers(Self::NAME)?)
    }

    fn parameters(&self, table: &Prepared) -> Result<Arc<dyn ParameterSource>> {
        self.as_mixed().parameters(&table.clone().all_numbers(Self::NAME)?)
    }

    fn is_score_equivalent(&self) -> bool {
        true
    }

    fn scores(&self, table: &Prepared) -> Result<Arc<dyn ScoreSource>> {
        self.as_mixed().scores(&table.clone().all_numbers(Self::NAME)?)
    }
}
