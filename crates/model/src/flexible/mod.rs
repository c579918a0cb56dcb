//! The flexible likelihood: each family is a regression whose form the data choose.
//!
//! A table is screened once, for each variable's scale and for the curves and products that its family may take. A
//! family's score then needs only sums of products, as BGe's does. Its parameters are fitted to the rows.

mod basis;
mod bounds;
mod coding;
mod complete;
mod continuous;
mod curve;
mod features;
mod fit;
mod incomplete;
mod normal_scores;
mod redraw;
mod residuals;
mod scorer;
mod screening;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use crate::inference::ParameterSource;
use crate::likelihood::require_complete;
use crate::{Dataset, Imputer, ModelError, Scale, ScoreSource};
use basis::Basis;
use complete::Complete;
use incomplete::Incomplete;

/// A table of any variables under the flexible likelihood. It may have missing values.
#[derive(Debug, Clone)]
pub struct FlexibleModel {
    basis: Arc<Basis>,
    /// On the model's scale.
    data: Arc<Dataset>,
}

impl FlexibleModel {
    /// In a table with more variables, it looks for no curves, products or spreads.
    pub const MOST_SCREENED: usize = screening::MOST_FOR_TERMS;

    /// Screens the table. [`Scale::None`] counts as [`Scale::Standard`].
    pub fn new(data: &Dataset, scale: Scale) -> Result<Self, ModelError> {
        let basis = screening::screen(data, scale)?;
        Ok(Self { data: Arc::new(basis::scaled(&basis.codings, data)?), basis: Arc::new(basis) })
    }

    /// For each variable, whether it is ordinal and its order would be used. That of mere codes would not.
    pub fn orders_used(data: &Dataset) -> Result<Vec<bool>, ModelError> {
        screening::orders_used(data)
    }

    fn complete(&self) -> Result<Complete, ModelError> {
        require_complete(&self.data)?;
        Ok(Complete::new(self.basis.clone(), self.data.clone()))
    }

    /// The family scores of a complete table.
    pub fn scores(&self) -> Result<Arc<dyn ScoreSource>, ModelError> {
        Ok(Arc::new(self.complete()?))
    }

    /// The posteriors of the parameters, on a complete table.
    pub fn parameters(&self) -> Result<Arc<dyn ParameterSource>, ModelError> {
        Ok(self.complete()?.parameters())
    }

    /// The model of the missing values. Its table has continuous variables on the model's scale.
    pub fn imputer(&self) -> Arc<dyn Imputer> {
        Arc::new(Incomplete::new(self.basis.clone(), self.data.clone()))
    }
}
