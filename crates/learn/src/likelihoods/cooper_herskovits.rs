use std::sync::Arc;

use hoppe_model::{Dag, DirichletScores, Likelihood, Network, ScoreSource};
use serde::{Deserialize, Serialize};

use super::LikelihoodKind;
use crate::keys::{Key, Type};
use crate::{Kind, Prepared, Result};

/// The same pseudo-count in every cell, as in the paper; with 1, the K2 score.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CooperHerskovits {
    /// The pseudo-count.
    pub gamma: f64,
}

impl Kind for CooperHerskovits {
    const NAME: &'static str = "cooper-herskovits";
    const KEYS: &'static [Key] =
        &[Key::new("gamma", Type::Positive, "The pseudo-count of each cell").default("1")];
}

impl LikelihoodKind for CooperHerskovits {
    fn scores(&self, table: &Prepared) -> Result<Arc<dyn ScoreSource>> {
        let likelihood = Likelihood::CooperHerskovits { gamma: self.gamma };
        Ok(Arc::new(DirichletScores::new(table.data().clone(), likelihood)?))
    }

    fn network(&self, table: &Prepared, dag: &Dag) -> Result<Network> {
        Ok(Network::fit(table.data(), dag, Likelihood::CooperHerskovits { gamma: self.gamma })?)
    }
}
