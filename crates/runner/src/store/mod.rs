//! The results folder, on a disk or in memory.
//!
//! Every file appears whole or not at all, and is named after its chain or its bundle. What the
//! chains leave in `state/` is all that the other tables are made from.

mod atomic;
mod bundle;
mod changes;
mod checkpoint;
mod claim;
mod facts;
mod folder;
mod in_memory;
mod integrity;
mod lease;
mod manifest;
mod observed;
mod paths;
mod paused;
mod reading;
mod records;
mod results;
mod segment;
mod summarized;
mod table;
mod traces;

pub use bundle::Bundle;
pub use changes::Changes;
pub use checkpoint::Checkpoint;
pub use folder::{ChainId, Folder};
pub use hoppe_report::cell::{CellFacts, Truth};
pub use hoppe_tables::row;
use hoppe_tables::rows;
pub use in_memory::InMemory;
pub use integrity::Damage;
pub use lease::Lease;
pub use manifest::Manifest;
pub use observed::table_key;
pub use records::{BundleWriter, Finished};
pub use results::Results;
pub use rows::{Column, Field, Rows};
pub use segment::Segment;
pub use table::TableWriter;
