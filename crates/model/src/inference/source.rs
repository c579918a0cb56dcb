//! What a likelihood supplies so that questions are answered under its own model.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;

use super::{Family, Units};

/// Complete data under a likelihood, as the posterior of any family's parameters.
pub trait ParameterSource: Debug + Send + Sync + RefUnwindSafe {
    /// The posterior for `child` given `parents`, which ascend. The result is kept, so this is the place for the
    /// fitting. [`Family::new`] makes a family of any form.
    fn family(&self, child: usize, parents: &[usize]) -> Family;

    /// The scales on which the families take and give continuous values.
    fn units(&self) -> Units;
}
