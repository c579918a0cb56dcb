//! What a likelihood supplies so that missing values can be drawn under its own model.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use crate::inference::ParameterSource;
use crate::{Dataset, FamilyScore, Gaps, Random};

/// Data with missing values under a likelihood. Chains share one, and each makes its own [`Imputation`] from it.
pub trait Imputer: Debug + Send + Sync + RefUnwindSafe {
    /// The data, with their missing values.
    fn data(&self) -> &Dataset;

    /// Whether a variable's imputed values are numbers, and not states.
    fn is_continuous(&self, node: usize) -> bool;

    /// An imputation with some first value in each missing cell.
    fn start(self: Arc<Self>, random: &mut Random) -> Box<dyn Imputation>;

    /// The same model of a [`Dataset::subsample`] of so many cases. Bagged chains need it.
    fn subsample(&self, _cases: usize, _random: &mut Random) -> Option<Arc<dyn Imputer>> {
        None
    }
}

/// A table with a value in each missing cell. As a [`FamilyScore`] it scores that completed table, and its
/// [`FamilyScore::gaps`] and [`FamilyScore::gaps_mut`] must give itself. As [`Gaps`] it draws new values, which are
/// in the order of [`Dataset::missing_cells`].
pub trait Imputation: FamilyScore + Gaps {
    /// [`Gaps::values`] as the table would hold them: states, and numbers in their variables' own units.
    fn in_table_units(&self) -> Vec<f64>;

    /// The posteriors of the parameters given the completed table, without which it answers no questions. All the
    /// imputations of one table must have the same [`ParameterSource::units`].
    fn parameters(&self) -> Option<Arc<dyn ParameterSource>> {
        None
    }
}
