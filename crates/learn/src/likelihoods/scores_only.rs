//! The least that a likelihood can be. Only tests list it.

use std::sync::Arc;

use hoppe_model::{DirichletScores, Likelihood, ScoreSource};
use serde::{Deserialize, Serialize};

use super::LikelihoodKind;
use crate::{Kind, Prepared, Result};

/// The K2 score, with no parameters and no imputation.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ScoresOnly {}

impl Kind for ScoresOnly {
    const NAME: &'static str = "scores-only";
}

impl LikelihoodKind for ScoresOnly {
    fn scores(&self, table: &Prepared) -> Result<Arc<dyn ScoreSource>> {
        Ok(Arc::new(DirichletScores::new(table.data().clone(), Likelihood::default())?))
    }
}
