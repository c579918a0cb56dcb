use std::sync::Arc;

use hoppe_model::inference::{ParameterSource, Parameters};
use hoppe_model::{Dag, DirichletScores, Incomplete, Likelihood, Network, ScoreSource};
use serde::{Deserialize, Serialize};

use super::{LikelihoodKind, scoring};
use crate::keys::{Key, Type};
use crate::{Kind, Modelled, Prepared, Result};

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

impl Bdeu {
    fn likelihood(&self) -> Likelihood {
        Likelihood::Bdeu { ess: self.ess }
    }
}

impl LikelihoodKind for Bdeu {
    fn models(&self) -> Modelled {
        scoring::DIRICHLET
    }

    fn gaps(&self, table: &Prepared) -> Result<Arc<Incomplete>> {
        scoring::incomplete(table, Some(self.likelihood()))
    }

    fn parameters(&self, table: &Prepared) -> Result<Arc<dyn ParameterSource>> {
        Ok(Arc::new(Parameters::new(table.data().clone(), Some(self.likelihood()), None)))
    }

    fn is_score_equivalent(&self) -> bool {
        true
    }

    fn scores(&self, table: &Prepared) -> Result<Arc<dyn ScoreSource>> {
        Ok(Arc::new(DirichletScores::new(table.data().clone(), self.likelihood())?))
    }

    fn network(&self, table: &Prepared, dag: &Dag) -> Result<Network> {
        scoring::network(table, dag, Some(self.likelihood()))
    }
}
