//! All that a sampler knows of the data: the score of a family.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use crate::{Dag, Random};

/// Scores families. It may hold scratch space, so each thread needs its own.
pub trait FamilyScore: Debug + Send {
    /// The number of variables.
    fn nodes(&self) -> usize;

    /// The log likelihood of `child` given `parents`, which are distinct and other than `child`.
    /// It must be finite, and the same to the bit whatever was asked before.
    fn family(&mut self, child: usize, parents: &[usize]) -> f64;

    /// If it has a quick way, puts in `scores` that of `child` given `parents` and each one other node,
    /// and says so. They only steer, so they may be a little off; those of the family's own nodes
    /// mean nothing.
    fn extensions(&mut self, _child: usize, _parents: &[usize], _scores: &mut [f64]) -> bool {
        false
    }

    /// Pairs of nodes that may matter to `child` only together, so that a search which adds one parent at a time
    /// would miss them. They only steer.
    fn joint_parents(&self, _child: usize) -> &[[usize; 2]] {
        &[]
    }

    /// The imputed values on which its scores depend, if there are any.
    fn gaps(&self) -> Option<&dyn Gaps> {
        None
    }

    /// The same, to be changed.
    fn gaps_mut(&mut self) -> Option<&mut dyn Gaps> {
        None
    }
}

/// The cells of a table that were not seen, each with a value for now.
pub trait Gaps {
    /// Gives each a new value, in a way that leaves their posterior under this graph invariant.
    fn redraw(&mut self, dag: &Dag, random: &mut Random);

    /// The `(from, to)` edges, in the graph or not, that would be in doubt but for the present values. Values
    /// drawn under a graph favour it, by more the larger an edge's table is. Samplers offer these edges to
    /// [`Gaps::toggle`], which helps them to mix and is not needed for them to be right.
    fn sticky_edges(&mut self, _dag: &Dag) -> Vec<(usize, usize)> {
        Vec::new()
    }

    /// Metropolis-Hastings for adding or removing an edge while its family's missing values are imputed anew. The
    /// change must leave a DAG, whose log prior is higher by `log_prior`. It says whether it is accepted.
    fn toggle(
        &mut self,
        _dag: &Dag,
        _edge: (usize, usize),
        _log_prior: f64,
        _random: &mut Random,
    ) -> bool {
        false
    }

    /// One for each missing value. The scores depend on nothing else.
    fn values(&self) -> &[f64];

    /// Takes on [`Gaps::values`], and says whether they fit.
    fn restore(&mut self, values: &[f64]) -> bool;

    /// The scores of the table as it is now completed.
    fn completed(&self) -> Arc<dyn ScoreSource>;
}

impl<S: FamilyScore + ?Sized> FamilyScore for Box<S> {
    fn nodes(&self) -> usize {
        (**self).nodes()
    }

    #[inline]
    fn family(&mut self, child: usize, parents: &[usize]) -> f64 {
        (**self).family(child, parents)
    }

    fn extensions(&mut self, child: usize, parents: &[usize], scores: &mut [f64]) -> bool {
        (**self).extensions(child, parents, scores)
    }

    fn joint_parents(&self, child: usize) -> &[[usize; 2]] {
        (**self).joint_parents(child)
    }

    fn gaps(&self) -> Option<&dyn Gaps> {
        (**self).gaps()
    }

    fn gaps_mut(&mut self) -> Option<&mut dyn Gaps> {
        (**self).gaps_mut()
    }
}

/// Data under a likelihood. Chains share one, and each makes its own scorer from it.
pub trait ScoreSource: Debug + Send + Sync + RefUnwindSafe {
    /// The number of variables.
    fn nodes(&self) -> usize;

    /// The number of observations, which tells a sampler how sharp the scores are, and how dear.
    fn rows(&self) -> usize;

    /// A scorer for one thread.
    fn scorer(&self) -> Box<dyn FamilyScore>;

    /// Whether it models continuous variables, whose sharp scores call for other moves.
    fn has_measurements(&self) -> bool {
        false
    }

    /// If the table has missing values, a scorer that has [values for them](FamilyScore::gaps), which a sampler must
    /// draw along with the graph. [`ScoreSource::scorer`] then only steers it, and ranks graphs.
    fn scorer_with_gaps(&self) -> Option<Box<dyn FamilyScore>> {
        None
    }

    /// The number of those missing values.
    fn gaps(&self) -> usize {
        0
    }

    /// The same likelihood on a [`Dataset::subsample`](crate::Dataset::subsample) of so many cases. Bagged
    /// chains need it.
    fn subsample(&self, _cases: usize, _random: &mut Random) -> Option<Arc<dyn ScoreSource>> {
        None
    }

    /// Does any slow work that its scorers need, once for all of them and in about so many seconds at most. It gives
    /// the seconds that each chain should count for it. Once it `is_stopped`, its scores may be poor for good.
    fn set_up(&self, _seconds: f64, _is_stopped: &dyn Fn() -> bool) -> f64 {
        0.0
    }
}
