//! Tables, graphs and networks in files: as people save them, and as hoppe stores its results.
//!
//! ```
//! use hoppe_tables::{Reading, Table};
//!
//! let table = Table::parse(b"dose;ill\n0,5;yes\n1;no\n".into(), "mine.csv".as_ref(), &Reading::default())?;
//! assert_eq!((table.frame.rows(), table.frame.columns()[0].label(0)), (2, "0,5"));
//! # Ok::<(), hoppe_tables::Error>(())
//! ```
//!
//! The modules are shared with `hoppe-runner`, and are no promise to anyone else.

#[doc(hidden)]
pub mod checksum;
#[doc(hidden)]
pub mod decode;
#[doc(hidden)]
pub mod encode;
#[doc(hidden)]
pub mod error;
#[doc(hidden)]
pub mod escape;
#[doc(hidden)]
pub mod export;
#[doc(hidden)]
pub mod graph;
#[doc(hidden)]
pub mod knowledge;
mod matching;
#[doc(hidden)]
pub mod memory;
#[doc(hidden)]
pub mod network;
#[doc(hidden)]
pub mod panics;
#[doc(hidden)]
pub mod rows;
mod source;
#[doc(hidden)]
pub mod stored;
#[doc(hidden)]
pub mod table;
#[doc(hidden)]
pub mod text;
mod tiers;
#[doc(hidden)]
pub mod weights;

#[doc(inline)]
pub use error::{Error, Result};
#[doc(inline)]
pub use graph::NamedGraph;
#[doc(inline)]
pub use network::read_network;
#[doc(inline)]
pub use table::{LevelsRow, Lines, Notes, Reading, Separator, Table};
