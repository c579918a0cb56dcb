use std::sync::Arc;

use hoppe_model::{Dag, DirichletScores, Likelihood, Network, ScoreSource};
use serde::{Deserialize, Serialize};

use super::LikelihoodKind;
use crate::keys::{Key, Type};
use crate::{Kind, Prepared, Result};

/// A fixed total spread over each table's cells, so that equivalent graphs score the same.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bdeu {
    /// That total: the equivalent sample size.
    pub ess: f64,
}

impl Kind for Bdeu {
    const NAME: &'static str = "bdeu";
    const KEYS: &'static [Key] =
        &[Key::new("ess", Type::Positive, "The equivalent sample size").default("1")];
}

impl LikelihoodKind for Bdeu {
    fn scores(&self, table: &Prepared) -> Result<Arc<dyn ScoreSource>> {
        let likelihood = Likelihood::Bdeu { ess: self.ess };
        Ok(Arc::new(DirichletScores::new(table.data().clone(), likelihood)?))
    }

    fn network(&self, table: &Prepared, dag: &Dag) -> Result<Network> {
        Ok(Network::fit(table.data(), dag, Likelihood::Bdeu { ess: self.ess })?)
    }
}
