use hoppe_model::Prior;
use serde::{Deserialize, Serialize};

use super::PriorKind;
use crate::Kind;
use crate::keys::{Key, Type};

/// A random order of the variables, with each forward edge present independently. No sampler takes it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Ordered {
    /// `None` expects as many edges as variables.
    pub edge_probability: Option<f64>,
}

impl Kind for Ordered {
    const NAME: &'static str = "ordered";
    const KEYS: &'static [Key] = &[Key::new(
        "edge_probability",
        Type::Share,
        "The chance of each forward edge; by default as many edges as variables are expected",
    )];
}

impl PriorKind for Ordered {
    fn prior(&self) -> Prior {
        Prior::Ordered { edge_probability: self.edge_probability }
    }
}
