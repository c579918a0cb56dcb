//! The priors over graphs. Each starts as its `default()`, whose fields can then be set.

mod blocks;

use hoppe_model::Prior;

pub use blocks::{Blocks, LayerPair};

use crate::error::Result;
use crate::keys::{Key, Section, Type};

crate::kinds::kinds! {
    /// A prior with its settings.
    enum PriorSettings: PriorKind in SECTION("The prior over graphs", &[]) {
        minimal_hoppe_beta::MinimalHoppeBeta,
        hoppe_beta::HoppeBeta,
        sparse::Sparse,
        uniform::Uniform,
        concordance::Concordance,
        ordered::Ordered,
        learned_rates::LearnedRates,
        #[cfg(test)] few_parents::FewParents,
    }
}

/// The keys of `[prior]`.
pub const SECTION: Section =
    Section::new("prior", PriorSettings::keys, |values| PriorSettings::parse(values).map(drop));

const EDGE_WEIGHT: Key = Key::new(
    "edge_weight",
    Type::Positive,
    "The factor for each edge; by default 1 / variables for `sparse`, and 1 for `concordance`",
);

/// What a prior does.
pub trait PriorKind {
    /// The prior, without any of its settings that name variables.
    fn prior(&self) -> Prior;

    /// The prior on variables with these names.
    fn prior_on(&self, _names: &[&str]) -> Result<Prior> {
        Ok(self.prior())
    }

    /// Whether it weighs layers, which makes chains dearer. Only guesses at their time use this.
    fn is_layered(&self) -> bool {
        false
    }
}
