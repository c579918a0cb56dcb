//! What a kernel shows of itself.

use hoppe_model::{Dag, Layering};

/// A kernel's current state. The logs are functions of that state, never running sums, so they
/// neither drift nor depend on where a run was resumed.
#[derive(Debug, Clone, Copy)]
pub struct View<'a> {
    pub(crate) dag: &'a Dag,
    pub(crate) layer: &'a [usize],
    pub(crate) layers: usize,
    pub(crate) log_prior: f64,
    pub(crate) log_likelihood: f64,
}

impl<'a> View<'a> {
    /// A graph in its layers, with their joint log prior.
    #[inline]
    pub fn new(dag: &'a Dag, layering: &'a Layering, log_prior: f64, log_likelihood: f64) -> Self {
        Self {
            dag,
            layer: layering.as_slice(),
            layers: layering.layers(),
            log_prior,
            log_likelihood,
        }
    }
}

/// What one iteration did.
#[derive(Debug, Clone, Copy)]
pub struct Outcome {
    /// False only if the state is known to be as before.
    pub(crate) moved: bool,
    pub(crate) proposed: u64,
    pub(crate) accepted: u64,
}

impl Outcome {
    /// An iteration that made so many proposals, and may have changed the state.
    pub fn new(proposed: u64, accepted: u64) -> Self {
        Self { moved: true, proposed, accepted }
    }
}
