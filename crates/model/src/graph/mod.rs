//! Graphs, their layers and their comparison.

mod arrangement;
mod cpdag;
mod dag;
mod enumerate;
mod layering;
mod metrics;
mod orders;

pub use arrangement::Arrangement;
pub use cpdag::Cpdag;
pub use dag::{Dag, Nodes};
pub use enumerate::{all_dags, all_layerings};
pub use layering::Layering;
pub use metrics::Metrics;
