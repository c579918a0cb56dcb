//! Everything that is read: tables, networks and graphs.

mod bif;
mod graph;
mod network;
mod source;
mod table;
mod text;

pub use graph::NamedGraph;
pub use network::{BUILT_IN_NETWORKS, NetworkSource};
pub use source::{Inputs, Observed};
pub use table::read_table;
pub use text::read_text;
