use std::sync::Arc;

use hoppe_model::inference::ParameterSource;
use hoppe_model::{Dag, FlexibleModel, Imputer, Network, Scale, ScoreSource};
use serde::{Deserialize, Serialize};

use super::{LikelihoodKind, Mixed, scoring};
use crate::keys::Key;
use crate::{Kind, Modelled, Prepared, Result};

/// Each family is a regression whose form the data choose: lines, smooth curves, products of two parents, and slopes
/// and spreads that differ by group. It uses the order of an ordinal variable.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Flexible {
    /// `None` is [`Scale::NormalIfSkewed`], which here goes by the noise that a variable's neighbours leave.
    pub scale: Option<Scale>,
}

impl Kind for Flexible {
    const NAME: &'static str = "flexible";
    const KEYS: &'static [Key] = &[scoring::SCALE];
}

impl Flexible {
    fn model(&self, table: &Prepared) -> Result<FlexibleModel> {
        Ok(FlexibleModel::new(table.data(), self.scale.unwrap_or(Scale::NormalIfSkewed))?)
    }
}

impl LikelihoodKind for Flexible {
    fn models(&self) -> Modelled {
        Modelled::ALL
    }

    fn table(&self, table: &Prepared) -> Result<Prepared> {
        Ok(table.clone().measuring_on(Scale::Standard).interpolating())
    }

    fn imputer(&self, table: &Prepared) -> Result<Arc<dyn Imputer>> {
        Ok(self.model(table)?.imputer())
    }

    fn scores(&self, table: &Prepared) -> Result<Arc<dyn ScoreSource>> {
        Ok(self.model(table)?.scores()?)
    }

    fn parameters(&self, table: &Prepared) -> Result<Arc<dyn ParameterSource>> {
        Ok(self.model(table)?.parameters()?)
    }

    fn fits_to_rows(&self) -> bool {
        true
    }

    /// Other tools read only probability tables, so each family gets a full one.
    fn network(&self, table: &Prepared, dag: &Dag) -> Result<Network> {
        Mixed::default().network(table, dag)
    }
}
