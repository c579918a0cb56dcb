//! The likelihoods. Each starts as its `default()`, whose fields can then be set.

mod scoring;

use std::sync::Arc;

use hoppe_model::inference::Parameters;
use hoppe_model::{Dag, Incomplete, Network, Scale, ScoreSource};

use hoppe_sampler::ExpectedScores;

use crate::error::{Error, ErrorKind, Result};
use crate::keys::{Section, Values};
use crate::{Modelled, Prepared};

crate::kinds::kinds! {
    /// A likelihood with its settings.
    enum LikelihoodSettings: LikelihoodKind in SECTION("The likelihood", &[]) {
        cooper_herskovits::CooperHerskovits,
        bdeu::Bdeu,
        adaptive_bdeu::AdaptiveBdeu,
        bge::Bge,
        mixed::Mixed,
    }
}

/// The keys of `[likelihood]`.
pub const SECTION: Section = Section::new("likelihood", LikelihoodSettings::keys, |values| {
    LikelihoodSettings::parse(values).map(drop)
});

/// What a likelihood does.
pub trait LikelihoodKind {
    /// What it can model. By default, only complete categories.
    fn models(&self) -> Modelled {
        Modelled { categories: true, ..Modelled::default() }
    }

    /// A table as it sees that, or why it does not suit.
    fn table(&self, table: &Prepared) -> Result<Prepared> {
        if table.data().has_gaps() && !self.models().gaps {
            return Err(cannot_sample());
        }
        Ok(if self.models().measurements { table.clone().measuring() } else { table.clone() })
    }

    /// Its model of a table's gaps.
    fn gaps(&self, _table: &Prepared) -> Result<Arc<Incomplete>> {
        Err(cannot_sample())
    }

    /// Its family scores on a complete table. [`LikelihoodSettings::scores_of`] takes any.
    fn scores(&self, table: &Prepared) -> Result<Arc<dyn ScoreSource>>;

    /// The posteriors of the parameters, on a complete table.
    #[doc(hidden)]
    fn parameters(&self, table: &Prepared) -> Result<Parameters> {
        Ok(Parameters::new(table.data().clone(), None, None))
    }

    /// A graph with its posterior mean tables.
    fn network(&self, _table: &Prepared, _dag: &Dag) -> Result<Network> {
        Err(Error::new(ErrorKind::BadSetting, "this likelihood has no probability tables"))
    }
}

impl LikelihoodSettings {
    /// The one that `--auto` chooses for a table that `needs` so much. A later release may choose better.
    pub fn suited_to(needs: Modelled) -> Self {
        match (needs.measurements, needs.categories, needs.gaps) {
            (true, true, _) => Mixed::default().into(),
            (true, false, _) => Bge { scale: Some(Scale::NormalIfSkewed) }.into(),
            (false, _, true) => Bdeu { ess: scoring::ESS_WITH_GAPS }.into(),
            (false, _, false) => AdaptiveBdeu::default().into(),
        }
    }

    /// Its settings by name.
    #[doc(hidden)]
    pub fn values(&self) -> Result<Values> {
        SECTION.values_of(&self.fields())
    }

    /// Its family scores on a table, with gaps or without.
    pub fn scores_of(&self, table: &Prepared) -> Result<Arc<dyn ScoreSource>> {
        let table = self.table(table)?;
        match table.data().has_gaps() {
            true => Ok(Arc::new(ExpectedScores::new(self.gaps(&table)?))),
            false => self.scores(&table),
        }
    }
}

fn cannot_sample() -> Error {
    Error::new(
        ErrorKind::UnsuitedLikelihood,
        "this likelihood is no model of how rows \
        arise, so it cannot sample gaps",
    )
    .with_help(
        "use --likelihood bdeu, or leave the choice to --auto; or use --missing \
            drop-rows or --missing state",
    )
}
