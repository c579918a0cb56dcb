use std::sync::Arc;

use hoppe_model::inference::{ParameterSource, Parameters};
use hoppe_model::{Dag, Incomplete, Likelihood, MixedScores, Network, Scale, ScoreSource};
use serde::{Deserialize, Serialize};

use super::{AdaptiveBdeu, LikelihoodKind, scoring};
use crate::keys::Key;
use crate::{Kind, Modelled, Prepared, Result};

/// Categorical and continuous variables, either of which may be a parent of the other. Equivalent graphs score the
/// same.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Mixed {
    /// `None` is [`Scale::NormalIfSkewed`].
    pub scale: Option<Scale>,
}

impl Kind for Mixed {
    const NAME: &'static str = "mixed";
    const KEYS: &'static [Key] = &[scoring::SCALE];
}

const IF_INCOMPLETE: Likelihood = Likelihood::Bdeu { ess: scoring::ESS_IF_INCOMPLETE };

impl Mixed {
    fn scale(&self) -> Scale {
        self.scale.unwrap_or(Scale::NormalIfSkewed)
    }
}

impl LikelihoodKind for Mixed {
    fn models(&self) -> Modelled {
        Modelled::ALL
    }

    fn table(&self, table: &Prepared) -> Result<Prepared> {
        Ok(table.clone().measuring_on(self.scale()))
    }

    fn gaps(&self, table: &Prepared) -> Result<Arc<Incomplete>> {
        let scale = table.clone().measuring().has_measurements().then(|| self.scale());
        Ok(Incomplete::new(table.data().clone(), IF_INCOMPLETE, scale)?)
    }

    fn parameters(&self, table: &Prepared) -> Result<Arc<dyn ParameterSource>> {
        let scale = table.clone().measuring().has_measurements().then(|| self.scale());
        Ok(Arc::new(Parameters::new(table.data().clone(), None, scale)))
    }

    fn is_score_equivalent(&self) -> bool {
        true
    }

    fn scores(&self, table: &Prepared) -> Result<Arc<dyn ScoreSource>> {
        match table.clone().measuring().has_measurements() {
            true => Ok(Arc::new(MixedScores::new(table.data().clone(), self.scale())?)),
            false => AdaptiveBdeu {}.scores(table),
        }
    }

    /// The network in which continuous variables are replaced by their bins.
    fn network(&self, table: &Prepared, dag: &Dag) -> Result<Network> {
        match table.data().has_gaps() {
            true => scoring::network(table, dag, Some(IF_INCOMPLETE)),
            false => AdaptiveBdeu {}.network(table, dag),
        }
    }
}
