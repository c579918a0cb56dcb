//! The likelihoods. Each starts as its `default()`, whose fields can then be set.

use std::sync::Arc;

use hoppe_model::{Dag, Network, ScoreSource};

use crate::Prepared;
use crate::error::{Error, ErrorKind, Result};
use crate::keys::Section;

crate::kinds::kinds! {
    /// A likelihood with its settings.
    enum LikelihoodSettings: LikelihoodKind in SECTION("The likelihood", &[]) {
        cooper_herskovits::CooperHerskovits,
        bdeu::Bdeu,
        adaptive_bdeu::AdaptiveBdeu,
    }
}

/// The keys of `[likelihood]`.
pub const SECTION: Section = Section::new("likelihood", LikelihoodSettings::keys, |values| {
    LikelihoodSettings::parse(values).map(drop)
});

/// What a likelihood does.
pub trait LikelihoodKind {
    /// Its family scores on a table.
    fn scores(&self, table: &Prepared) -> Result<Arc<dyn ScoreSource>>;

    /// A graph with its posterior mean tables.
    fn network(&self, _table: &Prepared, _dag: &Dag) -> Result<Network> {
        Err(Error::new(ErrorKind::BadSetting, "this likelihood has no probability tables"))
    }
}
