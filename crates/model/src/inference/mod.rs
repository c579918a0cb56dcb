//! Inference in one network: what some variables say of another.
//!
//! [`Structure::relevant`] prunes the graph, and [`infer`] works on what is left. It is exact if that is
//! possible within a [`Limit`], and samples if not.

mod alone;
mod blankets;
mod case;
mod eliminate;
mod exact;
mod factor;
mod linear;
mod local;
mod outcome;
mod parameters;
mod particles;
mod regression;
mod source;
mod structure;
mod table;
mod units;

pub use blankets::Blankets;
pub use case::Case;
pub use local::{Conditional, Family, FamilyPosterior, Local};
pub use outcome::{Marginal, Normal, Outcome};
pub use parameters::Parameters;
pub use source::ParameterSource;
pub use structure::Structure;
pub(crate) use table::{Counts, ProbabilityTable};
pub use units::{Transform, Units};

use crate::Random;

/// What one inference may use.
#[derive(Debug, Clone, Copy)]
pub struct Limit {
    /// The cells of all the tables that exact inference would make.
    pub cells: usize,
    /// Failing that, so many independent runs, of at least two.
    pub runs: usize,
    /// The particles in each.
    pub particles: usize,
}

/// The distribution of `target`, and the probability of what is seen in `part`. Each unknown parent in
/// `part` must have its own place there.
pub fn infer(
    part: &[&Local],
    case: &Case,
    target: Option<usize>,
    limit: Limit,
    random: &mut Random,
) -> Outcome {
    exact::infer(part, case, target, limit.cells)
        .or_else(|| alone::infer(part, case, target))
        .unwrap_or_else(|| particles::infer(part, case, target, limit, random))
}

/// The probabilities of some unknown categorical variables together, with the last changing fastest. `None` if that
/// would take over `cells`.
pub fn joint(part: &[&Local], case: &Case, nodes: &[usize], cells: usize) -> Option<Vec<f64>> {
    let (whole, ..) = exact::joint(part, case, nodes, cells)?;
    let sum: f64 = whole.weights.iter().sum();
    Some(whole.weights.iter().map(|weight| weight / sum).collect())
}
