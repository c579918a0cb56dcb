//! The samplers. A kernel that claims draws must leave the posterior invariant.

mod bagged;
mod built_in;
mod gibbs;
mod imputations;
mod map;
mod posterior;
pub(crate) mod saving;
mod stochastic_search;
#[cfg(test)]
mod tests;

use std::fmt::Debug;
use std::sync::Arc;
use std::time::Instant;

use hoppe_model::{Dag, Layering, Prior, Random};

pub use bagged::Bagging;
pub use built_in::Sampler;
pub use stochastic_search::Repair;

use crate::record::TopGraphs;
use crate::{Outcome, SamplerError, Statistics, Target, View};

/// A way of moving over graphs, with its settings. [`Sampler`] lists ours.
pub trait Method: Debug + Send + Sync {
    /// Checkpoints store it, so it may never change.
    fn name(&self) -> &'static str;

    /// Whether a chain's states are draws from the posterior.
    fn draws(&self) -> bool;

    /// Whether its kernel draws a table's gaps too. One that [draws](Method::draws) and does not is refused
    /// such a table.
    fn samples_gaps(&self) -> bool {
        false
    }

    /// Whether its kernel [has members](Kernel::member_draws), several of which can run at once.
    fn has_members(&self) -> bool {
        false
    }

    /// A kernel at its start. Its [`Target::scores`] may take `cache_bytes` in all.
    fn kernel(
        &self,
        target: Arc<Target>,
        cache_bytes: usize,
    ) -> Result<Box<dyn Kernel>, SamplerError>;

    /// Checks, before there are data, that it can work under `prior` with so many required edges.
    fn check(&self, prior: &Prior, _required_edges: usize) -> Result<(), SamplerError> {
        crate::target::check_prior(prior)
    }

    /// How many [`Target::scores`] a kernel holds.
    fn scorers(&self) -> usize {
        1
    }

    /// About the most bytes that a kernel and its tally take besides. The default covers a tally.
    fn bytes(&self, nodes: usize) -> f64 {
        4.5 * nodes as f64 * nodes as f64
    }
}

impl<M: Method + ?Sized> Method for Arc<M> {
    fn name(&self) -> &'static str {
        (**self).name()
    }

    fn draws(&self) -> bool {
        (**self).draws()
    }

    fn samples_gaps(&self) -> bool {
        (**self).samples_gaps()
    }

    fn has_members(&self) -> bool {
        (**self).has_members()
    }

    fn kernel(
        &self,
        target: Arc<Target>,
        cache_bytes: usize,
    ) -> Result<Box<dyn Kernel>, SamplerError> {
        (**self).kernel(target, cache_bytes)
    }

    fn check(&self, prior: &Prior, required_edges: usize) -> Result<(), SamplerError> {
        (**self).check(prior, required_edges)
    }

    fn scorers(&self) -> usize {
        (**self).scorers()
    }

    fn bytes(&self, nodes: usize) -> f64 {
        (**self).bytes(nodes)
    }
}

/// The moving part of a [`Chain`](crate::Chain). One whose whole state is its graph needs only the
/// first three methods.
pub trait Kernel: Send {
    /// Makes one iteration. Only learning allocates, and a sampler stops that after burn-in.
    fn step(&mut self, moment: Moment, random: &mut Random) -> Outcome;

    /// If its draws come in runs that are independent of each other, as those of [`Bagging`] do: the length
    /// of each. Errors then come from the spread of those members.
    fn member_draws(&self) -> Option<u64> {
        None
    }

    /// In a kernel with members, this comes before each draw. It works towards that draw, and says whether it
    /// is ready. If not, it has paused, and is called again. Where it pauses may change nothing.
    fn prepare_draw(&mut self, _moment: Moment, _means: Means, _random: &mut Random) -> bool {
        true
    }

    /// The current state.
    fn view(&self) -> View<'_>;

    /// Moves a new kernel to a state that the target allows.
    fn start_from(&mut self, dag: &Dag, layering: &Layering);

    /// Names the layout of [`Kernel::save`]. A checkpoint with another version is never loaded: its
    /// chain goes on from its graph, and keeps all that it has recorded.
    fn version(&self) -> u64 {
        1
    }

    /// All that decides the kernel's future, but for the random stream.
    fn save(&self, _out: &mut Vec<u8>) {}

    /// Makes a new kernel what a saved one was, and takes what it reads off `bytes`.
    fn load(&mut self, _bytes: &mut &[u8]) -> Result<(), SamplerError> {
        Ok(())
    }

    /// The draws so far are discarded, and a longer burn-in starts.
    fn burn_in_again(&mut self) {}

    /// Whether the kernel has cause to think that its draws missed an important part of the
    /// posterior. `share` gives the share of them that have a `(from, to)` edge.
    fn is_confined(&mut self, _share: &dyn Fn(usize, usize) -> f64) -> bool {
        false
    }

    /// What its mechanisms have done so far, if it keeps count.
    fn statistics(&self) -> Option<Statistics> {
        None
    }
}

/// What a kernel is told, and lent, for one iteration.
#[derive(Debug)]
pub struct Moment<'a> {
    /// The share of burn-in that has passed; 1 or more once draws count.
    pub burnt_in: f64,
    /// For good graphs that the kernel passes without stopping at.
    pub(crate) top: &'a mut TopGraphs,
    /// Under a budget in seconds, when the chain must end, or else its burn-in.
    pub(crate) deadline: Option<Instant>,
}

/// What a kernel may use to [prepare a draw](Kernel::prepare_draw).
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Means {
    /// How many threads of the current rayon pool.
    pub threads: usize,
    /// When it should pause.
    pub pause: Option<Instant>,
    /// When the chain's time is up.
    pub end: Option<Instant>,
}
