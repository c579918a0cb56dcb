use std::sync::Arc;

use hoppe_model::inference::{ParameterSource, Parameters};
use hoppe_model::{AdaptiveScores, Dag, Incomplete, Network, ScoreSource};
use serde::{Deserialize, Serialize};

use super::{LikelihoodKind, scoring};
use crate::{Kind, Modelled, Prepared, Result};

/// BDeu with no `ess` to choose, under which equivalent graphs still score the same.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AdaptiveBdeu {}

impl Kind for AdaptiveBdeu {
    const NAME: &'static str = "adaptive-bdeu";
}

impl LikelihoodKind for AdaptiveBdeu {
    fn models(&self) -> Modelled {
        scoring::DIRICHLET
    }

    fn gaps(&self, table: &Prepared) -> Result<Arc<Incomplete>> {
        scoring::incomplete(table, None)
    }

    fn parameters(&self, table: &Prepared) -> Result<Arc<dyn ParameterSource>> {
        Ok(Arc::new(Parameters::new(table.data().clone(), None, None)))
    }

    fn is_score_equivalent(&self) -> bool {
        true
    }

    fn scores(&self, table: &Prepared) -> Result<Arc<dyn ScoreSource>> {
        Ok(Arc::new(AdaptiveScores::new(table.data().clone())))
    }

    fn network(&self, table: &Prepared, dag: &Dag) -> Result<Network> {
        scoring::network(table, dag, None)
    }
}
