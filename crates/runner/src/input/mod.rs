//! Everything that is read: tables, networks and graphs.

mod bif;
mod graph;
mod network;
#[cfg(test)]
mod tests;
mod text;
mod weights;

#[cfg(test)]
pub use bif::Bif;
pub use graph::NamedGraph;
use hoppe_tables::table;
pub use network::{BUILT_IN_NETWORKS, NetworkSource, read_network};
pub use table::{LevelsRow, Lines, Notes, Reading, Separator, Table};
pub use text::{STANDARD_INPUT, read_bytes, read_text};
pub use weights::read_weights;
