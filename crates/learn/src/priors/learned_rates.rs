use hoppe_model::Prior;
use serde::{Deserialize, Serialize};

use super::PriorKind;
use crate::Kind;

/// The Minimal Hoppe-Beta prior with a prior over its own settings, so that the data decide how deep
/// and how sparse the graph is.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LearnedRates {}

impl Kind for LearnedRates {
    const NAME: &'static str = "learned-rates";
}

impl PriorKind for LearnedRates {
    fn prior(&self) -> Prior {
        Prior::LearnedRates(Default::default())
    }

    fn is_layered(&self) -> bool {
        true
    }
}
