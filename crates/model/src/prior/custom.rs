//! Priors that are defined outside this crate.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use crate::{BlockCounts, Dag, ModelError, Random};

/// A prior over DAGs that [`Prior`](crate::Prior) does not list.
pub trait CustomPrior: Debug + Send + Sync + RefUnwindSafe {
    /// Its density on `nodes` nodes, with any tables built.
    fn on(&self, nodes: usize) -> Result<Arc<dyn PriorFactors>, ModelError>;

    /// An exact draw, if there is a way to make one. That may not depend on `random`.
    fn draw(&self, _nodes: usize, _random: &mut Random) -> Option<Dag> {
        None
    }
}

/// A density as a factor for each family, times one for the minimal layering. Both must be finite.
pub trait PriorFactors: Debug + Send + Sync + RefUnwindSafe {
    /// The log factor of one family, whose parents are ascending.
    fn log_family(&self, _child: usize, _parents: &mut dyn Iterator<Item = usize>) -> f64 {
        0.0
    }

    /// The log factor of the layers: for every graph, or for none.
    fn log_layers(&self, _counts: &BlockCounts) -> Option<f64> {
        None
    }
}

/// A [`CustomPrior`] within a [`Prior`](crate::Prior). It equals only its own clones.
#[derive(Debug, Clone)]
pub struct Custom(pub Arc<dyn CustomPrior>);

impl PartialEq for Custom {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}
