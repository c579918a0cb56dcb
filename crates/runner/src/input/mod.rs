//! Everything that is read: tables, networks and graphs.

mod graph;
mod knowledge;
mod matching;
mod network;
mod source;
#[cfg(test)]
mod tests;
mod text;
mod tiers;
mod weights;

pub use graph::NamedGraph;
use hoppe_tables::table;
pub use knowledge::KnowledgeFile;
#[cfg(test)]
pub use network::NetworkFile;
pub use network::{BUILT_IN_NETWORKS, NetworkSource, read_network};
pub use table::{LevelsRow, Lines, Notes, Reading, Separator, Table, parts, read_parts};
pub use text::{STANDARD_INPUT, read_bytes, read_text};
pub use weights::read_weights;
