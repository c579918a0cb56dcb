//! Networks to draw data from.

mod bif;
mod blocks;
mod file;
mod hugin;
mod tokens;
mod xml;

use std::borrow::Cow;
use std::path::Path;

use hoppe_model::{Network, Random};

pub use file::NetworkFile;

use crate::error::Result;

pub const BUILT_IN_NETWORKS: &[&str] = &["layered-12", "two-layer"];

/// The network in a BIF, XMLBIF, XDSL or Hugin file, and what to warn of in it.
pub fn read_network(path: impl AsRef<Path>) -> Result<(Network, Vec<String>)> {
    let mut warnings = Vec::new();
    let network = NetworkFile::read(path.as_ref())?.network(&mut warnings)?;
    Ok((network, warnings))
}

pub enum NetworkSource {
    Fixed(Network),
    /// Its tables are drawn afresh for each replicate.
    Drawn(fn(&mut Random) -> Network),
}

impl NetworkSource {
    /// A built-in name, or a file within `folder`.
    pub fn open(name: &str, folder: &Path, warnings: &mut Vec<String>) -> Result<Self> {
        match name {
            "layered-12" => Ok(Self::Drawn(Network::layered_12)),
            "two-layer" => Ok(Self::Drawn(Network::two_layer)),
            _ => NetworkFile::read(&folder.join(name))?.network(warnings).map(Self::Fixed),
        }
    }

    pub fn draw(&self, random: &mut Random) -> Cow<'_, Network> {
        match self {
            Self::Fixed(network) => Cow::Borrowed(network),
            Self::Drawn(draw) => Cow::Owned(draw(random)),
        }
    }
}
