//! A study's findings as text: for a terminal, Markdown, HTML or LaTeX.

mod arrows;
mod best;
mod calibration;
mod calibration_table;
mod convergence;
mod digest;
mod equations;
mod groups;
mod layout;
mod links;
mod markup;
mod metrics;
mod rates;
mod text;

pub use arrows::{how_to_order, in_words as arrows_in_words};
pub use best::by_layer;
pub(crate) use convergence::NOT_CONVERGED;
pub use digest::Digest;
pub(crate) use groups::Labels;
pub use layout::{Block, Text};
pub(crate) use links::strength_in_words;
pub use metrics::{METRICS, describe_metrics, metric_values};
pub use text::write;
