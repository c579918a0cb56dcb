//! The example prior of docs/extending.md. Only tests list it.

use std::sync::Arc;

use hoppe_model::{Custom, CustomPrior, ModelError, Prior, PriorFactors};
use serde::{Deserialize, Serialize};

use super::PriorKind;
use crate::Kind;
use crate::keys::{Key, Type};

/// Each further parent costs more than the last.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FewParents {
    /// The cost of `k` parents is this times `k` squared.
    pub crowding: f64,
}

impl Kind for FewParents {
    const NAME: &'static str = "few-parents";
    const KEYS: &'static [Key] =
        &[Key::new("crowding", Type::Positive, "The cost of many parents").default("1")];
}

impl PriorKind for FewParents {
    fn prior(&self) -> Prior {
        Prior::Custom(Custom(Arc::new(self.clone())))
    }
}

impl CustomPrior for FewParents {
    fn on(&self, _nodes: usize) -> Result<Arc<dyn PriorFactors>, ModelError> {
        Ok(Arc::new(self.clone()))
    }
}

impl PriorFactors for FewParents {
    fn log_family(&self, _child: usize, parents: &mut dyn Iterator<Item = usize>) -> f64 {
        -self.crowding * parents.count().pow(2) as f64
    }
}
