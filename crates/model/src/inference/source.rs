//! What a likelihood supplies so that questions are answered under its own model.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::{Family, Units};
use crate::ScoreSource;

/// Complete data under a likelihood, as the posterior of any family's parameters.
pub trait ParameterSource: Debug + Send + Sync + RefUnwindSafe {
    /// The posterior for `child` given `parents`, which ascend. The result is kept, so this is the place for the
    /// fitting. [`Family::new`] makes a family of any form.
    fn family(&self, child: usize, parents: &[usize]) -> Family;

    /// Whether a variable whose Markov blanket is known is better predicted by [`Self::predictive_family`] than by
    /// Bayes' rule from its children. That is so where a family reversed is no longer of the same form.
    fn predicts_directly(&self, _child: usize, _blanket: &[usize]) -> bool {
        false
    }

    /// The posterior for `child` given its Markov blanket. Few of these are needed, so each may take a second.
    fn predictive_family(&self, child: usize, blanket: &[usize]) -> Family {
        self.family(child, blanket)
    }

    /// The family scores of the same table, if they come at no further cost.
    fn scores(&self) -> Option<Arc<dyn ScoreSource>> {
        None
    }

    /// The scales on which the families take and give continuous values.
    fn units(&self) -> Units;
}
