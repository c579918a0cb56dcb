//! Everything that is read: tables, networks and graphs.

mod bif;
#[cfg(test)]
mod damage;
mod graph;
pub mod knowledge;
mod network;
mod source;
mod table;
mod text;
mod weights;

pub use graph::NamedGraph;
pub use network::{BUILT_IN_NETWORKS, NetworkSource};
pub use source::{Inputs, Observed};
pub use table::Table;
pub use text::{STANDARD_INPUT, read_bytes, read_text};
pub use weights::prior_on;
